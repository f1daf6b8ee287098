"""Runs one whole job: takes on the goal, looks, plans and executes, and plans again if the scene has changed."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Protocol

from mblr_ros.execution.admission import Admission
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.kept_goals import KeptGoal, KeptGoals, Step
from mblr_ros.execution.orders import Inventory, PlanResult, Progress
from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import replay
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.view import View
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import WORTH_ANOTHER_PLAN, Code, Fault, as_fault
from mblr_ros.workcell.description import Workcell

MOST_PLANS = 6
_REFUSALS = (Code.BAD_INPUT, Code.PLANNING_FAILED, Code.MOTION_REFUSED, Code.BUSY)


class Executor(Protocol):
    """The executor, as a job on the planner's side commands it."""

    def keep(self, step: Step, job_goal: JobGoal | None = None, fault: Fault | None = None) -> KeptGoals: ...

    def inventory(self, dry_run: bool) -> Inventory: ...

    def park(self, dry_run: bool) -> PlanResult: ...

    def execute(self, plan: Plan, dry_run: bool) -> PlanResult: ...


@dataclass
class JobResult:
    """How a job ended.

    Attributes:
        completed: How many operations were done, over all its plans.
        end: The arrangement to which its last plan leads.
        note: A sentence that names the missing objects that the job went on without.
        declined: Whether an automatic job found no reason to start, or could not see the lattice yet.
    """

    fault: Fault | None = None
    verified: bool = False
    completed: int = 0
    plans: int = 0
    travel: float = 0.0
    predicted_seconds: float = 0.0
    progress: Progress | None = None
    end: View | None = None
    note: str = ""
    declined: bool = False

    @property
    def refused(self) -> bool:
        """Whether the job was refused before any operation, as opposed to being stopped by a fault."""
        return self.fault is not None and self.fault.code in _REFUSALS and not self.completed


@dataclass
class _Job:
    """A running job. `own` is its goal's entry in the journal, if any. `excused` labels may be missing."""

    job_goal: JobGoal
    kept: KeptGoals
    own: KeptGoal | None
    job_result: JobResult
    excused: Counter[str] = field(default_factory=Counter)


@dataclass
class Rearranger:
    """Runs jobs, one at a time.

    Attributes:
        plan: Plans a problem, given the fraction of full speed at which the arm moves.
        read_goal: Reads the goal file in a goal's `request`, given the lattice and what the heads hold.
        check_cancel: Raises if the job has been cancelled.
        on_state: Is told each state that the job enters.
    """

    workcell: Workcell
    perception: Perception
    executor: Executor
    plan: Callable[[Problem, float], Plan]
    read_goal: Callable[[JobGoal, View, Inventory], JobGoal]
    check_cancel: Watch
    on_state: Callable[[str], None] = lambda state: None

    def __post_init__(self) -> None:
        self._admission = Admission(self.executor.keep)

    def run(self, job_goal: JobGoal) -> JobResult:
        """Run the job. This never raises: every error is returned in the result."""
        job_result, job = JobResult(), None
        try:
            self.on_state("looking")
            job = self._job(job_goal, self._admission.admit(job_goal), job_result)
            self._work(job)
        except Exception as error:
            job_result.fault = as_fault(error)
        with suppress(Fault):  # an executor that has gone keeps the goal all the same
            if job and job_goal.automatic and (job_result.declined or job_result.refused):
                self._withdraw(job)
            self.executor.keep(Step.END, None, job_result.fault if job and job.own and not job_goal.dry_run else None)
        return job_result

    def _job(self, job_goal: JobGoal, kept: KeptGoals, job_result: JobResult) -> _Job:
        own = kept.unfinished if job_goal.resume or not job_goal.dry_run else None
        if own and own.cells != self.workcell.deck.cells:
            raise BadInput(
                f"the unfinished job is for {own.cells}: start the nodes with that shape, "
                "or give the job up with `mblr run --fresh`"
            )
        return _Job(
            replace(own.job_goal, dry_run=job_goal.dry_run, automatic=job_goal.automatic) if own else job_goal,
            kept,
            own,
            job_result,
        )

    def _work(self, job: _Job) -> None:
        job_result, setbacks = job.job_result, 0
        while True:
            self._attempt(job)
            if job_result.fault is None or job_result.fault.code not in WORTH_ANOTHER_PLAN:
                return
            # A look from the rest pose between operations is no setback.
            setbacks += not (
                job_result.fault.code == Code.CELL_HIDDEN and job_result.progress and job_result.progress.completed
            )
            if setbacks >= MOST_PLANS:
                raise Fault(
                    job_result.fault.code, f"{MOST_PLANS} plans came to nothing; at the last, {job_result.fault}"
                )
            job_result.progress = None
            self.on_state("looking")

    def _attempt(self, job: _Job) -> None:
        job_result, dry_run = job.job_result, job.job_goal.dry_run
        inventory = self.executor.inventory(dry_run)
        if job_result.plans:
            view = self._look(job.job_goal, inventory, after_a_stop=True)
        elif first_view := self._first_look(job, inventory):
            view = first_view
            self._check_goal(job, view, inventory)
        else:
            return
        self.on_state("planning")
        plan = self.plan(self._problem(job, view, inventory), inventory.speed_scale)
        self.check_cancel()
        job_result.plans += 1
        job_result.travel, job_result.end = plan.travel, View(replay(plan.problem, plan).end, view.unread)
        self.on_state("executing")
        result = self.executor.execute(plan, dry_run)
        job_result.fault, job_result.verified, job_result.progress = result.fault, result.verified, result.progress
        job_result.completed += result.progress.completed
        job_result.predicted_seconds = result.predicted_seconds

    def _first_look(self, job: _Job, inventory: Inventory) -> View | None:
        """Return the arrangement to plan from, or None if an automatic job finds it as the last job left it.

        An automatic job never moves the arm to see better.
        """
        if not job.job_goal.automatic:
            return self._look(job.job_goal, inventory, after_a_stop=False)
        try:
            view = self.perception.look(
                self.check_cancel, inventory.pending_changes, job.job_goal.needed(self.workcell)
            )
        except Fault as fault:
            job.job_result.declined = fault.code == Code.CAMERA_FAULT
            raise
        job.job_result.declined = job.kept.result is not None and not view.changes_from(job.kept.result)
        return None if job.job_result.declined else view

    def _look(self, job_goal: JobGoal, inventory: Inventory, after_a_stop: bool) -> View:
        cells = job_goal.needed(self.workcell)
        if not inventory.parked:
            # Stay put if the view is clear, so that a goal that proves unusable has moved nothing.
            if not after_a_stop:
                view = self.perception.look(self.check_cancel, inventory.pending_changes)
                if not (view.unread | self.perception.hidden_now) & cells:
                    return view
            if fault := self.executor.park(job_goal.dry_run).fault:
                raise fault
        # Whether a goal file may do without some cells is known once it is read.
        return self.perception.look(
            self.check_cancel, inventory.pending_changes, frozenset() if job_goal.request else cells, cells
        )

    def _check_goal(self, job: _Job, view: View, inventory: Inventory) -> None:
        """Check the goal against the first view. A goal that has never fitted the lattice is refused and forgotten."""
        if job.own is None and not job.job_goal.dry_run:
            job.job_goal = job.kept.completed_by(view) or job.job_goal
            job.own = self.executor.keep(Step.ACCEPTED, job.job_goal).unfinished
        checked = job.own is not None and job.own.checked
        try:
            if job.job_goal.request:
                job.job_goal = self.read_goal(job.job_goal, view, inventory)
            if checked:
                job.excused = Counter(job.job_goal.missing(view.labels, inventory.held).values())
            self._problem(job, view, inventory).check_solvable(self.workcell.tool.capacity)
        except BadInput:
            if not checked:
                self._withdraw(job)
            raise
        if not job.job_goal.dry_run:
            self.executor.keep(Step.CHECKED, job.job_goal)

    def _problem(self, job: _Job, view: View, inventory: Inventory) -> Problem:
        missing = job.job_goal.missing(view.labels, inventory.held)
        gone = Counter(missing.values()) - job.excused
        if gone and job.job_result.plans:
            raise Fault(
                Code.SCENE_CHANGED,
                f"the camera no longer sees {some(map(quoted, gone))}; put it back, or `mblr run` goes on without it",
            )
        name = self.workcell.deck.cell_name
        gaps = some((f"{quoted(label)} ({name(cell)})" for cell, label in sorted(missing.items())), most=20)
        job.job_result.note = gaps and f"missing, so its goal cell stays empty: {gaps}"
        job_goal = job.job_goal if gone else job.job_goal.without(missing)
        return job_goal.problem(self.workcell, view, inventory.held, inventory.origins)

    def _withdraw(self, job: _Job) -> None:
        if not job.job_goal.dry_run:
            job.own = None
            self.executor.keep(Step.WITHDRAWN)

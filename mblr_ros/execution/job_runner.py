"""Runs one whole job: takes it on, looks, plans and executes, and plans again if the scene has changed."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Protocol

from mblr_ros.execution.admission import Admission
from mblr_ros.execution.events import Abandoned, Abandoning, Accepted, Checked, Closed, RawGoalFile, Step, Withdrawn
from mblr_ros.execution.job import Job, JobProgress, JobRequest, JobResult, JobState
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import Inventory, PlanResult, Progress
from mblr_ros.goals.putting_back import BY_HAND, put_back
from mblr_ros.goals.settled import missing, without
from mblr_ros.goals.types import Settled, is_settled, settle
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import replay
from mblr_ros.model.tool import Tool
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.picture import Claims, Lookout, Picture, Sight
from mblr_ros.perception.recognition import repeated_barcodes
from mblr_ros.perception.view import View
from mblr_ros.planners.head_search import StopTimes
from mblr_ros.planners.open_cells import Carrier
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import WORTH_ANOTHER_PLAN, Code, Fault, as_fault
from mblr_ros.workcell.description import Workcell

MOST_PLANS = 6


class Executor(Protocol):
    """The executor, as a job on the planner's side commands it."""

    def keep(self, step: Step) -> JobBook: ...

    def inventory(self, dry_run: bool) -> Inventory: ...

    def picture(self, since: float | None) -> Picture: ...

    def park(self, dry_run: bool) -> PlanResult: ...

    def execute(self, plan: Plan, dry_run: bool) -> PlanResult: ...


@dataclass
class _Run:
    """A job while it runs. It `is_kept` if it is the journal's unfinished one. `excused` labels may be missing.

    `sight` is its last look at the racks, unless a plan has begun since.
    """

    request: JobRequest
    job: Job
    is_kept: bool
    book: JobBook
    result: JobResult
    excused: Counter[str] = field(default_factory=Counter)
    sight: Sight | None = None


@dataclass
class JobRunner:
    """Runs jobs, one at a time.

    Attributes:
        plan: Plans a problem, given the fraction of full speed at which the arm moves.
        settle_raw_file: Reads a goal file that an earlier release has left in the journal.
        check_cancel: Raises if the job has been cancelled.
        stop_times: Gives the seconds by which open cells are chosen for heads on slides.
        on_progress: Is told all news of the job.
    """

    workcell: Workcell
    perception: Perception
    executor: Executor
    plan: Callable[[Problem, float], Plan]
    settle_raw_file: Callable[[RawGoalFile, Arrangement, Tool], Settled]
    check_cancel: Watch
    stop_times: Callable[[], StopTimes | None]
    on_progress: Callable[[JobProgress], None] = lambda progress: None

    def __post_init__(self) -> None:
        self._admission = Admission(lambda step: self.executor.keep(step), self.workcell.layout)
        self._lookout = Lookout(self.perception, lambda since: self.executor.picture(since), self.check_cancel)
        self.progress = JobProgress()

    def run(self, request: JobRequest) -> JobResult:
        """Run the job. This never raises: every error is returned in the result."""
        result, run = JobResult(), None
        try:
            self._enter(JobState.LOOKING, "")
            run = self._admitted(request, result)
            result.job = run.job.id
            self._work(run)
        except Exception as error:
            result.fault = as_fault(error)
        with suppress(Fault):  # an executor that has gone keeps the job all the same
            if run and request.automatic and (result.declined or result.refused):
                self._withdraw(run)
            cause = result.fault if run and run.is_kept and not request.dry_run else None
            contradicted = run.sight.contradicted if run and run.sight and run.job.begun else frozenset()
            self.executor.keep(Closed(cause.code, str(cause), contradicted) if cause else Closed())
        return result

    def hear(self, progress: Progress) -> None:
        """Pass on how far the executor has come with the plan."""
        self.progress = replace(self.progress, completed=progress.completed, total=progress.total, held=progress.held)
        self.on_progress(self.progress)

    def _admitted(self, request: JobRequest, result: JobResult) -> _Run:
        new = self._admission.new_job(request)
        book = self._admission.admit(request)
        kept = book.unfinished if request.resume or not request.dry_run else None
        if request.abandon:
            return _Run(request, book.half_done or book.stack[-1], True, book, result)
        if kept and not kept.layout.has_cells_of(self.workcell.layout):
            raise BadInput(
                f"the unfinished job is for {kept.layout}: start the nodes with that shape, "
                "or give the job up with `mblr abandon`"
            )
        if kept:
            kept.layout.check_barcodes(new.layout, "the unfinished job")
        return _Run(request, kept or new, kept is not None, book, result)

    def _work(self, run: _Run) -> None:
        result, setbacks = run.result, 0
        while True:
            self._enter(JobState.LOOKING, run.job.id)
            (self._abandon if run.request.abandon else self._attempt)(run)
            if result.fault is None or result.fault.code not in WORTH_ANOTHER_PLAN:
                return
            # A look from the rest pose between operations is no setback.
            setbacks += not (result.fault.code == Code.CELL_HIDDEN and result.progress and result.progress.completed)
            if setbacks >= MOST_PLANS:
                raise Fault(result.fault.code, f"{MOST_PLANS} plans came to nothing; at the last, {result.fault}")
            result.progress = None

    def _attempt(self, run: _Run) -> None:
        inventory = self.executor.inventory(run.request.dry_run)
        if run.request.automatic and not run.result.plans:
            start = self._glance(run, inventory)
            if run.result.declined:
                return
        else:
            start = self._look(run, inventory)
        if not run.result.plans:
            self._check_goal(run, start)
        self._carry_out(run, self._problem(run, start), start, inventory)

    def _abandon(self, run: _Run) -> None:
        """Empty the heads, and end the job. With empty heads, that needs no look at the racks."""
        inventory = self.executor.inventory(dry_run=False)
        if any(inventory.held):
            if not (run.job.begun and run.job.layout.has_cells_of(self.workcell.layout)):
                raise BadInput(f"this job has not gripped what the heads hold: {BY_HAND}")
            start = self._look(run, inventory)
            assert run.sight
            try:
                problem = put_back(start, inventory.origins, run.job.goal.keep)
            except BadInput as error:
                raise run.sight.refusal(self._needed(run)) or error from None
            self.executor.keep(Abandoning())
            self._carry_out(run, problem, start, inventory)
            if run.result.fault:
                return
        run.result.fault = None
        self.executor.keep(Abandoned())

    def _carry_out(self, run: _Run, problem: Problem, start: Arrangement, inventory: Inventory) -> None:
        result = run.result
        self._enter(JobState.PLANNING, run.job.id)
        plan = self.plan(problem, inventory.speed_scale)
        self.check_cancel()
        result.plans += 1
        result.travel, result.end = plan.travel, View(replay(plan.problem, plan).end, start.unread)
        self._enter(JobState.EXECUTING, run.job.id)
        run.sight = None
        done = self.executor.execute(plan, run.request.dry_run)
        result.fault, result.verified, result.progress = done.fault, done.verified, done.progress
        result.completed += done.progress.completed
        result.predicted_seconds = done.predicted_seconds

    def _glance(self, run: _Run, inventory: Inventory) -> Arrangement:
        """An automatic job never moves the arm to see better. It declines what the last job has left."""
        try:
            seen = self._see(run, inventory, self._needed(run))
        except Fault as fault:
            run.result.declined = fault.code == Code.CAMERA_FAULT
            raise
        run.result.declined = run.book.result is not None and not seen.changes_from(run.book.result)
        return seen

    def _look(self, run: _Run, inventory: Inventory) -> Arrangement:
        cells = self._needed(run)
        if not inventory.parked and not inventory.picture.is_scanned:
            # Stay put if the view is clear, so that a goal that proves unusable has moved nothing.
            if not run.result.plans:
                seen = self._see(run, inventory)
                assert run.sight
                if (run.sight.seen.unread | self.perception.sensor.hidden_now()).isdisjoint(cells):
                    return seen
            if fault := self.executor.park(run.request.dry_run).fault:
                raise fault
        # Whether a goal may do without some cells is known once it is settled.
        is_known = is_settled(run.job.goal) and not run.request.abandon
        return self._see(run, inventory, cells if is_known else frozenset(), cells)

    def _needed(self, run: _Run) -> frozenset[int]:
        return frozenset(range(self.workcell.layout.size)) - run.job.goal.keep

    def _see(
        self,
        run: _Run,
        inventory: Inventory,
        needed: frozenset[int] = frozenset(),
        wanted: frozenset[int] = frozenset(),
    ) -> Arrangement:
        run.job = replace(run.job, begun=run.job.id == inventory.picture.job)
        claims = Claims(run.job.layout.racks, run.job.begun)
        run.sight = self._lookout.look(inventory.picture, inventory.pending_changes, claims, needed, wanted)
        if run.sight.replaced and not run.job.checked:
            self._withdraw(run)
            raise BadInput(". Also, ".join(run.sight.doubts[site] for site in sorted(run.sight.replaced)))
        return replace(run.sight.require(needed).arrangement, held=inventory.held)

    def _check_goal(self, run: _Run, start: Arrangement) -> None:
        """Settle the goal at the first look. One that has never fitted the racks is refused and forgotten."""
        if not (run.is_kept or run.request.dry_run):
            job = replace(run.job, goal=run.book.completed_by(start) or run.job.goal)
            run.job, run.is_kept = self.executor.keep(Accepted(job)).stack[-1], True
        try:
            self._settle(run, start)
            if run.job.checked:
                run.excused = Counter(missing(run.job.goal, start).values())
            self._problem(run, start).check_solvable(self.workcell.tool.capacity)
        except BadInput:
            if not run.job.checked:
                self._withdraw(run)
            raise
        if not run.request.dry_run:
            self.executor.keep(Checked(run.job))
        run.job = replace(run.job, checked=True)

    def _settle(self, run: _Run, start: Arrangement) -> None:
        goal, tool, sight = run.job.goal, self.workcell.tool.capacity, run.sight
        assert sight
        needed = self._needed(run)
        may_go_on = goal.leave_unread and len(start.unread) < start.layout.size
        if (refusal := sight.refusal(needed)) and not may_go_on:
            raise refusal
        if not goal.leave_unread and (unread := sight.lacking(needed)):
            # No BadInput, for nothing is wrong with the goal, and the job keeps it.
            cells = self.perception.names(unread)
            raise Fault(Code.BAD_INPUT, f"the camera cannot read {cells}; pass --unread keep to leave such cells alone")
        if isinstance(goal, RawGoalFile):
            settled = self.settle_raw_file(goal, start, tool)
        else:
            settled = settle(goal, start, Carrier(tool, self.stop_times))
        run.job = replace(run.job, goal=settled.goal, layout=replace(run.job.layout, racks=start.layout.racks))
        notes = [refusal and f"some racks are left alone: {refusal}", repeated_barcodes(start)]
        for remark in (*settled.remarks, *(f"note: {note}" for note in notes if note)):
            self.on_progress(replace(self.progress, remark=remark))

    def _problem(self, run: _Run, start: Arrangement) -> Problem:
        goal = run.job.goal
        absent = missing(goal, start)
        gone = Counter(absent.values()) - run.excused
        if gone and run.result.plans:
            raise Fault(
                Code.SCENE_CHANGED,
                f"the camera no longer sees {some(map(quoted, gone))}; "
                "put it back, or `mblr run --resume` goes on without it",
            )
        name = start.layout.cell_name
        gaps = some((f"{quoted(label)} ({name(cell)})" for cell, label in sorted(absent.items())), most=20)
        run.result.note = gaps and f"missing, so its goal cell stays empty: {gaps}"
        return (goal if gone else without(goal, absent)).resolve(start)

    def _withdraw(self, run: _Run) -> None:
        if not run.request.dry_run:
            run.is_kept = False
            self.executor.keep(Withdrawn())

    def _enter(self, state: JobState, job: str) -> None:
        self.progress = JobProgress(job, state)
        self.on_progress(self.progress)

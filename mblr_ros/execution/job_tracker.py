"""The executor's record of a job that may span several plans: its goal, and whether the arm was stopped meanwhile."""

from mblr_ros.execution.events import Abandoned, Abandoning, Accepted, Checked, Closed, Opened, Step, Withdrawn
from mblr_ros.execution.hardware import ArmInterface, ArmStop
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.job import Job, new_job_id
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import PlanRequest
from mblr_ros.goals.settled import goal_of, is_pursued_by
from mblr_ros.model.layout import Layout
from mblr_ros.model.problem import Problem
from mblr_ros.runtime.faults import Code, Fault


class JobTracker:
    def __init__(self, layout: Layout, tracker: InventoryTracker, arm: ArmInterface) -> None:
        self._layout, self._tracker, self._arm = layout.bare, tracker, arm
        self._stop_before_job: ArmStop | None = None
        self._is_abandoning = False

    @property
    def running(self) -> bool:
        """Whether the planner has begun a job and not ended it, whether or not a plan is running."""
        return self._stop_before_job is not None

    @property
    def unfinished(self) -> Job | None:
        """The unfinished job, if it is for this workcell's sites."""
        job = self._tracker.jobs.unfinished
        return job if job and job.layout.has_cells_of(self._layout) else None

    def keep(self, step: Step) -> JobBook:
        """Take a step of a job, and return the jobs that the journal then keeps."""
        unfinished = self._tracker.jobs.unfinished
        match step:
            case Opened():
                self._stop_before_job, self._is_abandoning = self._arm.last_stop(), False
            case Abandoning():
                self._is_abandoning = True
            case Closed():
                self._stop_before_job, self._is_abandoning = None, False
                if step.contradicted or (step.code and str(self._tracker.stop) != step.message):
                    self._tracker.note(step)
            case Accepted():
                self._check_sites(step.job)
                self._accept(step)
            case Abandoned():
                self._tracker.intend(step)
            # A half-done job is given up only for another.
            case Checked() | Withdrawn() if unfinished and not unfinished.begun:
                self._tracker.note(step)
        return self._tracker.jobs

    def stop_before(self, request: PlanRequest) -> ArmStop:
        """The arm's last stop before the request. For a request of the planner node, that is before its job."""
        return (request.supervised and self._stop_before_job) or self._arm.last_stop()

    def abandoned_by(self, request: PlanRequest) -> Job | None:
        """The half-done job, if this plan only puts back what that has left on the heads."""
        return self._tracker.jobs.half_done if self._is_abandoning and request.supervised else None

    def claim(self, problem: Problem, dry_run: bool) -> tuple[Job, bool]:
        """Return the job that a plan serves, and whether it was journalled just now or is the unfinished one."""
        if (own := self.unfinished) and is_pursued_by(own.goal, problem):
            return own, False
        job = Job(new_job_id(), goal_of(problem), self._layout)
        if not dry_run:
            self.keep(Accepted(job))
        return job, not dry_run

    def _accept(self, step: Accepted) -> None:
        try:
            self._tracker.intend(step)
        except Fault as fault:
            raise Fault(fault.code, f"the goal is refused, as {fault}; give it again once that is mended") from None

    def _check_sites(self, job: Job) -> None:
        """A plan gives only the cells' numbers, and those would mean other places here."""
        if not job.layout.has_cells_of(self._layout):
            raise Fault(
                Code.BAD_INPUT,
                f"the planner has {job.layout}, but the executor has {self._layout}: "
                "give both nodes the same cell file and shape",
            )

"""The executor's record of a job that may span several plans: its goal, and whether the arm was stopped meanwhile."""

from mblr_ros.execution.hardware import ArmInterface, ArmStop
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.kept_goals import KeptGoals, Step
from mblr_ros.execution.orders import Order
from mblr_ros.model.problem import Problem
from mblr_ros.workcell.description import Workcell


class JobTracker:
    def __init__(self, workcell: Workcell, tracker: InventoryTracker, arm: ArmInterface) -> None:
        self._workcell, self._tracker, self._arm = workcell, tracker, arm
        self._stop_before_job: ArmStop | None = None

    @property
    def running(self) -> bool:
        """Whether the planner has begun a job and not ended it, whether or not a plan is running."""
        return self._stop_before_job is not None

    def keep(self, step: Step, job_goal: JobGoal | None = None) -> KeptGoals:
        """Take a step of a job, and return the goals that the journal then keeps."""
        unfinished = self._tracker.goals.unfinished
        if step in (Step.BEGIN, Step.END):
            self._stop_before_job = self._arm.last_stop() if step == Step.BEGIN else None
        # The goal of a half-done job is given up only for another.
        elif step == Step.ACCEPTED or (step != Step.ASK and unfinished and not unfinished.begun):
            self._tracker.keep_goal(step, job_goal)
        return self._tracker.goals

    def stop_before(self, order: Order) -> ArmStop:
        """The arm's last stop before the order was given. For the planner node's orders, that is before their job."""
        return (order.supervised and self._stop_before_job) or self._arm.last_stop()

    def claim_goal(self, problem: Problem, dry_run: bool) -> tuple[JobGoal, bool]:
        """Return the goal that a plan serves, and whether it was journalled just now or is the unfinished job's."""
        own = self._tracker.goals.unfinished
        if own and own.cells == self._workcell.deck.cells and own.job_goal.is_pursued_by(problem):
            return own.job_goal, False
        if not dry_run:
            self.keep(Step.ACCEPTED, JobGoal.from_problem(problem))
        return JobGoal.from_problem(problem), not dry_run

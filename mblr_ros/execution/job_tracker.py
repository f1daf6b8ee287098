"""The executor's side of a job, which may span several plans: its goal, and whether the arm was stopped meanwhile."""

from mblr_ros.execution.account import Account
from mblr_ros.execution.hardware import Arm, ArmStop
from mblr_ros.execution.kept_goals import KeptGoals, Step
from mblr_ros.execution.orders import Order
from mblr_ros.execution.wish import Wish
from mblr_ros.model.problem import Problem
from mblr_ros.motion.cell import Cell


class JobTracker:
    def __init__(self, cell: Cell, account: Account, arm: Arm) -> None:
        self._cell, self._account, self._arm = cell, account, arm
        self._stop_before_job: ArmStop | None = None

    @property
    def running(self) -> bool:
        """Whether the planner has begun a job and not ended it, whether or not a plan is running."""
        return self._stop_before_job is not None

    def keep(self, step: Step, wish: Wish | None = None) -> KeptGoals:
        """Take a step of a job, and return the goals that the journal then keeps."""
        unfinished = self._account.goals.unfinished
        if step in (Step.BEGIN, Step.END):
            self._stop_before_job = self._arm.last_stop() if step == Step.BEGIN else None
        # The goal of a half-done job is given up only for another.
        elif step == Step.ACCEPTED or (unfinished and not unfinished.begun):
            self._account.keep_goal(step, wish)
        return self._account.goals

    def stop_before(self, order: Order) -> ArmStop:
        """The arm's last stop before the order was asked for. The planner's orders were asked for with their job."""
        return (order.supervised and self._stop_before_job) or self._arm.last_stop()

    def claim_goal(self, problem: Problem, dry_run: bool) -> tuple[Wish, bool]:
        """The goal that a plan serves, and whether the plan has brought it: if not, it is the unfinished job's."""
        own = self._account.goals.unfinished
        if own and own.shape == problem.shape and own.wish.is_pursued_by(problem, self._cell):
            return own.wish, False
        if not dry_run:
            self.keep(Step.ACCEPTED, Wish.behind(problem))
        return Wish.behind(problem), not dry_run

"""One whole job: look, plan, execute, and again if the scene has changed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from mblr_ros.execution.clock import Watch
from mblr_ros.execution.codes import Code, Fault, as_fault
from mblr_ros.execution.orders import Inventory, Progress, Result
from mblr_ros.execution.perception import Perception, View
from mblr_ros.execution.wish import Wish
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import replay
from mblr_ros.motion.cell import Cell

MOST_PLANS = 6
_WORTH_ANOTHER_PLAN = (Code.SCENE_CHANGED, Code.START_MISMATCH, Code.CELL_HIDDEN)


class Executor(Protocol):
    def inventory(self, dry_run: bool) -> Inventory: ...

    def park(self, dry_run: bool) -> Result: ...

    def execute(self, plan: Plan, dry_run: bool) -> Result: ...


@dataclass
class Report:
    """How a job ended. `completed` counts the operations of all its plans, and `end` is where the last one leads."""

    fault: Fault | None = None
    verified: bool = False
    completed: int = 0
    plans: int = 0
    travel: float = 0.0
    predicted_seconds: float = 0.0
    progress: Progress | None = None
    end: View | None = None


@dataclass
class Rearranger:
    """`plan` is given the problem and the share of full speed at which the arm moves."""

    cell: Cell
    perception: Perception
    executor: Executor
    plan: Callable[[Problem, float], Plan]
    check_cancel: Watch
    on_state: Callable[[str], None] = lambda state: None

    def run(self, wish: Wish) -> Report:
        """Never raises."""
        report, setbacks = Report(), 0
        try:
            while True:
                wish = self._attempt(wish, report)
                if report.fault is None or report.fault.code not in _WORTH_ANOTHER_PLAN:
                    return report
                # A look from the rest pose between operations is no setback.
                setbacks += not (
                    report.fault.code == Code.CELL_HIDDEN and report.progress and report.progress.completed
                )
                if setbacks >= MOST_PLANS:
                    raise Fault(report.fault.code, f"{MOST_PLANS} plans came to nothing; at the last, {report.fault}")
        except Exception as error:
            report.fault = as_fault(error)
            return report

    def _attempt(self, wish: Wish, report: Report) -> Wish:
        """Returns the wish that was pursued."""
        report.progress = None
        self.on_state("looking")
        inventory = self.executor.inventory(wish.dry_run)
        if wish.resume:
            wish = replace(inventory.unfinished or wish, dry_run=wish.dry_run, resume=False)
        view = self._look(wish, inventory, after_a_stop=report.plans > 0)
        self.on_state("planning")
        plan = self.plan(wish.problem(self.cell, view, inventory.held), inventory.speed_scale)
        self.check_cancel()
        report.plans += 1
        report.travel, report.end = plan.travel, View(replay(plan.problem, plan).end, view.unread)
        self.on_state("executing")
        result = self.executor.execute(plan, wish.dry_run)
        report.fault, report.verified, report.progress = result.fault, result.verified, result.progress
        report.completed += result.progress.completed
        report.predicted_seconds = result.predicted_seconds
        return wish

    def _look(self, wish: Wish, inventory: Inventory, after_a_stop: bool) -> View:
        needed = wish.needed(self.cell)
        if not inventory.parked:
            # Stay put if the view is clear, so that a goal that proves unusable has moved nothing.
            if not after_a_stop:
                view = self.perception.look(self.check_cancel, inventory.overtaken)
                if not view.unread & needed:
                    return view
            if fault := self.executor.park(wish.dry_run).fault:
                raise fault
        return self.perception.look(self.check_cancel, inventory.overtaken, needed)

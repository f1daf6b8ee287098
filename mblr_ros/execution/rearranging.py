"""One whole job: look, plan, execute, and again if the scene has changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from mblr_ros.execution.clock import Watch
from mblr_ros.execution.codes import Code, Fault, as_fault
from mblr_ros.execution.orders import Inventory, Progress, Result
from mblr_ros.execution.perception import Perception, View
from mblr_ros.model.labels import Arrangement
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import replay
from mblr_ros.motion.cell import Cell

MOST_PLANS = 6


class Executor(Protocol):
    def inventory(self, dry_run: bool) -> Inventory: ...

    def park(self, dry_run: bool) -> Result: ...

    def execute(self, plan: Plan, dry_run: bool) -> Result: ...


@dataclass(frozen=True)
class Wish:
    """What a job is to reach. With no goal: natural order."""

    goal: Arrangement | None = None
    keep: frozenset[int] = frozenset()
    free: frozenset[int] = frozenset()
    dry_run: bool = False

    def problem(self, cell: Cell, view: View, held: Arrangement = ()) -> Problem:
        # What the goal says of a cell that is left alone does not matter, and the camera may not even read it.
        goal = self.goal and [None if index in self.keep else label for index, label in enumerate(self.goal)]
        shape, rest = cell.lattice.shape, cell.lattice.rest
        return Problem(view.labels, goal, shape, rest=rest, held=held, keep=self.keep, free=self.free)

    def needed(self, cell: Cell) -> frozenset[int]:
        return frozenset(range(cell.lattice.size)) - self.keep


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
        report = Report()
        try:
            while True:
                self._attempt(wish, report)
                if report.fault is None or report.fault.code not in (Code.SCENE_CHANGED, Code.START_MISMATCH):
                    return report
                if report.plans >= MOST_PLANS:
                    raise Fault(Code.SCENE_CHANGED, f"the scene changed under {MOST_PLANS} plans; last, {report.fault}")
        except Exception as error:
            report.fault = as_fault(error)
            return report

    def _attempt(self, wish: Wish, report: Report) -> None:
        report.progress = None
        self.on_state("looking")
        inventory = self.executor.inventory(wish.dry_run)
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

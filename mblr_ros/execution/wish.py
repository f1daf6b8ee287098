"""What a job is to reach."""

from dataclasses import dataclass

from mblr_ros.execution.perception import View
from mblr_ros.model.labels import Arrangement
from mblr_ros.model.problem import Problem
from mblr_ros.motion.cell import Cell


@dataclass(frozen=True)
class Wish:
    """With no goal: natural order. With `resume`, an unfinished job's wish takes this one's place."""

    goal: Arrangement | None = None
    keep: frozenset[int] = frozenset()
    free: frozenset[int] = frozenset()
    dry_run: bool = False
    resume: bool = False

    @classmethod
    def behind(cls, problem: Problem) -> "Wish":
        """Natural order is kept as such, so that it still applies once an object has been lost or added."""
        natural = not problem.free and problem.goal == Problem(problem.start, held=problem.held, keep=problem.keep).goal
        return cls(None if natural else problem.goal, problem.keep, problem.free)

    def problem(self, cell: Cell, view: View, held: Arrangement = ()) -> Problem:
        # What the goal says of a cell that is left alone does not matter, and the camera may not even read it.
        goal = self.goal and [None if index in self.keep else label for index, label in enumerate(self.goal)]
        shape, rest = cell.lattice.shape, cell.lattice.rest
        return Problem(view.labels, goal, shape, rest=rest, held=held, keep=self.keep, free=self.free)

    def needed(self, cell: Cell) -> frozenset[int]:
        return frozenset(range(cell.lattice.size)) - self.keep

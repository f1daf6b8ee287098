"""Operations, and the result of planning."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mblr_ros.model.costs import Costs
from mblr_ros.model.labels import Label
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool


class Operation(NamedTuple):
    """One stop at a cell: `take` its object, then `put` a held one. Either may be None."""

    cell: int
    put: Label
    take: Label


class Timed(NamedTuple):
    """A workcell's predicted `seconds` for a plan, and that plan with its cost in the planner's estimate of them."""

    workcell: str
    seconds: float
    plan: "Plan"


@dataclass(frozen=True)
class Plan:
    """A legal plan, with what it costs and how far from the best it can be.

    Attributes:
        travel: Euclidean length of the route, in the unit of the problem's positions.
        lower_bound: No plan that the objective admits costs less.
        optimal: True only when proven.
        seconds: Time spent planning.
        notes: Whatever the planner had to give up, such as an exact merge that would not fit in memory.
    """

    problem: Problem = field(repr=False)
    tool: Tool
    costs: Costs
    operations: tuple[Operation, ...] = field(repr=False)
    travel: float
    cost: float
    lower_bound: float
    optimal: bool
    planner: str
    seconds: float
    notes: tuple[str, ...] = ()
    _timed: Timed | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float:
        """The largest share of the cost that a better plan could save: (cost - lower_bound) / cost."""
        return max(0.0, 1 - self.lower_bound / self.cost) if self.cost else 0.0

"""The simple lower bounds on the operations and the cost of any plan. docs/bounds.md gives the arguments."""

from dataclasses import dataclass

from mblr_ros.planners.kernels._exact import bound_start
from mblr_ros.planners.request import Request

_ROUNDING = 1e-10


@dataclass(frozen=True)
class Bounds:
    """No plan has fewer than `operations` operations.

    A plan with exactly that many costs at least `with_fewest`. Any plan costs at least the lesser of `with_fewest` and
    `with_more`.
    """

    operations: int
    with_fewest: float
    with_more: float
    weighted: bool

    def on_cost(self, operations: int) -> float:
        """A bound on the optimum's cost, given that a legal plan of this many operations exists."""
        if not self.weighted and operations == self.operations:
            return self.with_fewest
        return min(self.with_fewest, self.with_more)

    def prove(self, operations: int, cost: float) -> bool:
        """Whether the bounds show that a legal plan with these figures is optimal."""
        has_fewest = self.weighted or operations == self.operations
        return has_fewest and cost <= self.on_cost(operations) * (1 + _ROUNDING)


def lower_bounds(request: Request) -> Bounds:
    return Bounds(*bound_start(request.encoded), request.costs.weighted)

"""The flow bound: a lower bound on the cost that takes time, and grows with it. docs/bounds.md has the argument."""

from collections.abc import Sequence

from mblr_ros.model.plan import Operation
from mblr_ros.model.replay import travel_and_cost
from mblr_ros.planners.beside import beside
from mblr_ros.planners.bounds import Bounds
from mblr_ros.planners.kernels import _exact
from mblr_ros.planners.local_search import glance, improve
from mblr_ros.planners.request import SECONDS_PER_ITERATION, Outcome, Request

# Past this, even setting out the problem takes time, and the bound would need minutes.
_MOST_CELLS = 3000
# The most of the time or the iterations that the bound takes. Beside a search it shares the cores, and so gets longer.
_SHARE, _SHARE_BESIDE_A_SEARCH = 0.25, 0.6


def flow_bound(request: Request, legal: Sequence[Operation], share: float = _SHARE) -> _exact.FlowBound | None:
    """The best bound within a share of the request's time or iterations, or None if that is too little.

    Where operations come first, it holds for the plans that have no more of them than the `legal` one.
    """
    if len(request.problem) > _MOST_CELLS:
        return None
    cost = travel_and_cost(request.problem, legal, request.costs)[1]
    # Counted work is cut short only by the whole time limit, as in the search.
    seconds = request.seconds_left * (1 if request.iterations else share)
    counted_seconds = share * (request.iterations or 0) * SECONDS_PER_ITERATION
    return _exact.flow_bound(request.encoded, len(legal), cost, seconds, counted_seconds, request.cancel)


def with_flow_bound(request: Request, start: Sequence[Operation], bounds: Bounds) -> Outcome:
    """The plan that the search makes of `start`, and the flow bound that is reached in the same time."""
    if request.iterations:
        operations = improve(request, start, bounds)
        flow = flow_bound(request, operations)
    elif request.workers == 1:
        start = glance(request, start, bounds)  # for a caller who cancels early
        flow = flow_bound(request, start)
        operations = improve(request, start, bounds)
    else:
        with beside(request, lambda own: flow_bound(own, start, _SHARE_BESIDE_A_SEARCH)) as pending:
            operations = improve(request, start, bounds)
        flow = pending.result()
    return Outcome(operations, flow.bound if flow else 0.0)

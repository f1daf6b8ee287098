"""The flow bound: a lower bound on the cost that takes time, and grows with it. docs/bounds.md has the argument."""

from collections.abc import Callable, Sequence

from mblr_ros.model.plan import Operation
from mblr_ros.model.replay import travel_and_cost
from mblr_ros.planners.beside import beside
from mblr_ros.planners.kernels import _exact
from mblr_ros.planners.request import SECONDS_PER_ITERATION, Outcome, Request

# Past this, even setting out the problem takes time, and the bound would need minutes.
_MOST_CELLS = 3000
# The most of the time or the iterations that the bound takes. Beside a search it shares the cores, and so gets longer.
_SHARE, _SHARE_BESIDE_A_SEARCH = 0.25, 0.6
_GLANCE = 100  # iterations

_Search = Callable[[Request, Sequence[Operation]], list[Operation]]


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


def with_flow_bound(request: Request, start: Sequence[Operation], search: _Search) -> Outcome:
    """The plan that `search` makes of `start`, and the bound that is reached in the same time."""
    if request.iterations:
        operations = search(request, start)
        flow = flow_bound(request, operations)
    elif request.workers == 1:
        start = search(request.share(0.05).changed(iterations=_GLANCE), start)  # for a caller who cancels early
        flow = flow_bound(request, start)
        operations = search(request, start)
    else:
        with beside(request, lambda own: flow_bound(own, start, _SHARE_BESIDE_A_SEARCH)) as pending:
            operations = search(request, start)
        flow = pending.result()
    return Outcome(operations, flow.bound if flow else 0.0)

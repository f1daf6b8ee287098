"""`auto`: one anytime search for every problem, tool and objective. docs/auto.md has the method."""

from collections.abc import Sequence

from mblr_ros.model.plan import Operation
from mblr_ros.model.replay import travel_and_cost
from mblr_ros.planners import cycle_switching, dp, exact
from mblr_ros.planners.bounds import Bounds, lower_bounds
from mblr_ros.planners.flow_bound import flow_bound, with_flow_bound
from mblr_ros.planners.kernels import _search
from mblr_ros.planners.request import SECONDS_PER_ITERATION, Outcome, Request

_LARGE = 1500  # cells
# Work in Python that cannot be interrupted, for each cell: `dp`'s for each buffer, and decoding a long plan.
_DP_SECONDS = 5e-6
_DECODING_SECONDS = 4e-6
# In operations: a problem that is always worth a try at a proof, and those that are if operations come first.
_SMALL, _PROVABLE_IN_A_SECOND, _MOST_PROVABLE = 30, 70, 130
_SMALL_GAP = 0.01  # leaves the flow bound nothing to add
_PROOF_MEMORY = 2**28  # bytes


def solve(request: Request) -> Outcome:
    bounds = lower_bounds(request)
    starts = _starts(request)
    if bounds.operations <= _most_provable(request):
        proof = _try_to_prove(request, starts, bounds)
        return proof if proof.optimal else Outcome(_improve(request, [proof.operations], bounds), proof.lower_bound)
    if not starts or _gap(request, starts[0], bounds.on_cost(len(starts[0]))) < _SMALL_GAP:
        return Outcome(_improve(request, starts, bounds))
    return with_flow_bound(request, starts[0], lambda: _improve(request, starts, bounds))


def _starts(request: Request) -> list[Sequence[Operation]]:
    """The plans to start from: that of `dp`, so that `auto` is no worse, or a simpler one if time is short."""
    cells = len(request.problem)
    # With the fewest operations on a large lattice, `dp` is hard to beat. With weights it is easy.
    share = request.share(0.7 if cells > _LARGE and not request.costs.weighted else 0.15)
    one_buffer = cells * _DP_SECONDS if cells > _LARGE else 0.0
    # How far `dp` gets depends on the clock, which must not matter when iterations are counted.
    if not request.iterations and one_buffer * min(request.tool.buffers, 3) <= share.seconds_left:
        return [dp.solve(share).operations]
    if request.iterations or one_buffer < request.seconds_left / 2:
        return [cycle_switching.solve(request).operations]
    return []


def _most_provable(request: Request) -> float:
    """Past this many operations a proof is seldom within reach. With weights, extra operations multiply the states."""
    seconds = request.iterations * SECONDS_PER_ITERATION if request.iterations else request.seconds_left
    return _SMALL if request.costs.weighted else max(_SMALL, min(_PROVABLE_IN_A_SECOND * seconds**0.25, _MOST_PROVABLE))


def _try_to_prove(request: Request, starts: Sequence[Sequence[Operation]], bounds: Bounds) -> Outcome:
    """Try to prove a plan optimal. A brief search comes first, because a good plan lets the exact search prune."""
    glance = 10 * bounds.operations + 1
    if request.iterations:
        glance, expansions = min(glance, request.iterations), 10 * request.iterations
    else:
        glance, expansions = min(glance, 1 + int(0.05 * request.seconds_left / SECONDS_PER_ITERATION)), None
    easy = exact.prove_if_easy(request, _improve(request.share(0.2).changed(iterations=glance), starts, bounds))
    if easy.optimal:
        return easy
    flow = flow_bound(request, easy.operations)
    lower_bound = max(easy.lower_bound, flow.bound if flow else 0.0)
    # The states to search grow with the gap, counted in operations' worth of cost.
    slack = _gap(request, easy.operations, lower_bound) * len(easy.operations)
    if slack > 2.5 and bounds.operations > _SMALL:
        return Outcome(easy.operations, lower_bound)
    long_shot = slack > 1 and bounds.operations > (_SMALL * 2 // 3 if bounds.weighted else _SMALL)
    search = request.share(0.15 if long_shot else 0.4).changed(iterations=expansions)
    return exact.improve(search, easy.operations, _PROOF_MEMORY, flow)


def _gap(request: Request, operations: Sequence[Operation], lower_bound: float) -> float:
    cost = travel_and_cost(request.problem, operations, request.costs)[1]
    return 1 - lower_bound / cost if cost else 0.0


def _improve(request: Request, starts: Sequence[Sequence[Operation]], bounds: Bounds) -> list[Operation]:
    encoded = request.encoded
    steps = _search.search(
        encoded,
        [encoded.encode_steps(start) for start in starts],
        0 if bounds.weighted else bounds.operations,
        bounds.on_cost(bounds.operations),
        max(request.seconds_left - len(request.problem) * _DECODING_SECONDS, 0.6 * request.seconds_left),
        (request.iterations or 0) * SECONDS_PER_ITERATION,
        request.seed,
        request.workers,
        request.cancel,
    )
    return encoded.decode_steps(steps)

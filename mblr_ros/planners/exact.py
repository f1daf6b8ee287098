"""A search over all legal plans, for any objective, that proves its optimum."""

import sys
from collections.abc import Sequence

from mblr_ros.model.plan import Operation
from mblr_ros.planners import dp
from mblr_ros.planners.bounds import lower_bounds
from mblr_ros.planners.flow_bound import flow_bound
from mblr_ros.planners.kernels import _exact
from mblr_ros.planners.local_search import glance
from mblr_ros.planners.request import Outcome, Request

MEMORY_LIMIT = 2**30  # bytes
_SHARE_TO_START = 0.15  # of the time, at most, for `dp`'s first plan
# An easy problem is proven within this many states times cells, which is sooner than the flow bound is ready.
_EASY_WORK = 40_000


def solve(request: Request) -> Outcome:
    easy = prove_if_easy(request, dp.solve(request.share(_SHARE_TO_START)).operations)
    if easy.optimal or request.should_stop():
        return easy
    incumbent = glance(request, easy.operations, lower_bounds(request))
    return improve(request, incumbent, flow=flow_bound(request, incumbent))


def prove_if_easy(request: Request, incumbent: Sequence[Operation]) -> Outcome:
    """A very brief search, without the flow bound."""
    states = min(1 + _EASY_WORK // len(request.problem), request.iterations or sys.maxsize)
    return improve(request.share(1 if request.iterations else 0.1).changed(iterations=states), incumbent)


def improve(
    request: Request,
    incumbent: Sequence[Operation],
    memory_limit: int | None = None,
    flow: _exact.FlowBound | None = None,
) -> Outcome:
    """Prove a legal plan optimal, or find the optimum. Out of time or memory, give the best plan and bound so far.

    It uses one thread, and `request.iterations` limits the states that it expands. It prunes with `flow`, which must
    have been made for this plan or a worse one.
    """
    encoded, memory_limit = request.encoded, memory_limit or MEMORY_LIMIT
    steps, lower_bound, proven, out_of_memory = _exact.search(
        encoded,
        encoded.encode_steps(incumbent),
        flow,
        memory_limit,
        request.iterations or sys.maxsize,
        request.seconds_left,
        request.cancel,
    )
    why = f"reached its limit of {memory_limit >> 20} MiB" if out_of_memory else "was stopped"
    notes = () if proven else (f"the exact search {why} before it had a proof",)
    return Outcome(encoded.decode_steps(steps), max(lower_bound, flow.bound if flow else 0.0), proven, notes)

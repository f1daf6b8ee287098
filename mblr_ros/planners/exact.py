"""A search over all legal plans, for any objective, that proves its optimum."""

import sys
from collections.abc import Sequence

from mblr_ros.model.plan import Operation
from mblr_ros.planners import dp, mcts
from mblr_ros.planners.flow_bound import flow_bound
from mblr_ros.planners.kernels import _exact
from mblr_ros.planners.request import Outcome, Request

MEMORY_LIMIT = 2**30  # bytes
_SHARE_TO_START = 0.15  # of the time, at most, for each planner that supplies a first plan
_ROLLOUTS_PER_CELL = 100
# An easy problem is proven within this many states times cells, which is sooner than the flow bound is ready.
_EASY_WORK = 5000


def solve(request: Request) -> Outcome:
    plans = [dp.solve(request.share(_SHARE_TO_START)).operations]
    if not request.should_stop():
        brief = request.share(_SHARE_TO_START).changed(iterations=_ROLLOUTS_PER_CELL * len(request.problem))
        plans.append(mcts.solve(brief).operations)
    easy = prove_if_easy(request, request.best(plans))
    return easy if easy.optimal else improve(request, easy.operations, flow=flow_bound(request, easy.operations))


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

"""`auto`: one anytime search for every problem, tool and objective. docs/auto.md has the method."""

import threading
from collections.abc import Sequence
from concurrent.futures import wait

import numpy as np

from mblr_ros.model.plan import Operation
from mblr_ros.model.replay import travel_and_cost
from mblr_ros.planners import cycle_switching, dp, exact
from mblr_ros.planners.beside import beside
from mblr_ros.planners.bounds import Bounds, lower_bounds
from mblr_ros.planners.flow_bound import flow_bound, with_flow_bound
from mblr_ros.planners.local_search import glance, improve
from mblr_ros.planners.request import SECONDS_PER_ITERATION, Outcome, Request

_FEW_CELLS, _MANY_CELLS = 150, 1500
_DP_SHARE = 0.15  # of the time
_SHORT_LIMIT = 0.1  # seconds
_CHEAP_OPERATION = 0.1  # as a share of the cost of crossing the lattice
_DP_SECONDS = 1.5e-5  # for each cell; this is work in Python, which cannot be interrupted
# In operations: the problems that are always worth a try at a proof, and those that are if operations come first.
_SMALL, _PROVABLE_IN_A_SECOND, _MOST_PROVABLE = 30, 70, 130
_PROOF_MEMORY = 2**28  # bytes
_SMALL_GAP = 0.01  # leaves the flow bound nothing to add


def solve(request: Request) -> Outcome:
    bounds = lower_bounds(request)
    start = _start(request, bounds)
    if start and request.should_stop():
        return Outcome(start)
    if bounds.operations <= _most_provable(request):
        proof = _try_to_prove(request, start, bounds)
        return proof if proof.optimal else Outcome(improve(request, proof.operations, bounds), proof.lower_bound)
    if not start or _gap(request, start, bounds.on_cost(len(start))) < _SMALL_GAP:
        return Outcome(improve(request, start, bounds))
    return with_flow_bound(request, start, bounds)


def _start(request: Request, bounds: Bounds) -> Sequence[Operation]:
    """A plan to start from, so that `auto` is no worse than `dp`. It is empty if the search needs none."""
    if request.iterations:
        return cycle_switching.solve(request).operations  # how far `dp` gets depends on the clock
    if not _beats_dp_easily(request):
        return _race_dp(request, bounds)
    share, cells = request.share(_DP_SHARE), len(request.problem)
    return dp.solve(share).operations if cells <= _MANY_CELLS or cells * _DP_SECONDS <= share.seconds_left else []


def _beats_dp_easily(request: Request) -> bool:
    """It does on a small lattice, or where cheap extra operations keep several buffers full: `dp` never adds one."""
    problem, tool, costs = request.problem, request.tool, request.costs
    if len(problem) <= _MANY_CELLS and request.seconds_left < _SHORT_LIMIT:
        return False
    if len(problem) <= _FEW_CELLS:
        return True
    if not costs.weighted or min(tool.buffers, tool.heads - 1) < 2:
        return False
    if costs.table is not None or np.any(costs.head_change):
        return False
    crossing = costs.travel * float(np.linalg.norm(np.ptp(problem.positions, axis=0)))
    return costs.operation + costs.pick + costs.put < _CHEAP_OPERATION * crossing


def _race_dp(request: Request, bounds: Bounds) -> Sequence[Operation]:
    """Give `dp` all the time that it would have alone. If it is slow, the other workers search meanwhile."""
    with beside(request, dp.solve) as rival:
        wait([rival], min(_DP_SHARE * request.seconds_left, threading.TIMEOUT_MAX))
        if rival.done() or request.workers == 1:
            return rival.result().operations
        others = request.changed(workers=request.workers - 1, cancel=threading.Event())
        rival.add_done_callback(lambda _: others.cancel.set())
        own = improve(others, [], bounds)
        return request.best([rival.result().operations, own])


def _most_provable(request: Request) -> float:
    """Past this many operations a proof is seldom within reach. With weights, extra operations multiply the states."""
    seconds = request.iterations * SECONDS_PER_ITERATION if request.iterations else request.seconds_left
    return _SMALL if request.costs.weighted else max(_SMALL, min(_PROVABLE_IN_A_SECOND * seconds**0.25, _MOST_PROVABLE))


def _try_to_prove(request: Request, start: Sequence[Operation], bounds: Bounds) -> Outcome:
    """Try to prove a plan optimal. A brief search comes first, because a good plan lets the exact search prune."""
    easy = exact.prove_if_easy(request, glance(request, start, bounds))
    if easy.optimal:
        return easy
    flow = flow_bound(request, easy.operations)
    lower_bound = max(easy.lower_bound, flow.bound if flow else 0.0)
    # The states to search grow with the gap, counted in operations' worth of cost.
    slack = _gap(request, easy.operations, lower_bound) * len(easy.operations)
    if slack > 2.5 and bounds.operations > _SMALL:
        return Outcome(easy.operations, lower_bound)
    long_shot = slack > 1 and bounds.operations > (_SMALL * 2 // 3 if bounds.weighted else _SMALL)
    search = request.share(0.15 if long_shot else 0.4).changed(
        iterations=request.iterations and 10 * request.iterations
    )
    return exact.improve(search, easy.operations, _PROOF_MEMORY, flow)


def _gap(request: Request, operations: Sequence[Operation], lower_bound: float) -> float:
    cost = travel_and_cost(request.problem, operations, request.costs)[1]
    return 1 - lower_bound / cost if cost else 0.0

"""Shares jobs among buffers so that the least load is as large as possible (bottleneck multiple subset sum)."""

from collections.abc import Sequence

from mblr_ros.model.errors import PlanningFailed
from mblr_ros.planners.parts.ilp import solve_assignment
from mblr_ros.planners.request import Request

_MOST_ILP_JOBS = 200
_LEAST_ILP_SECONDS = 0.2  # importing PuLP cannot be interrupted


def assign(loads: Sequence[int], buffers: int, request: Request, notes: list[str]) -> list[list[int]]:
    """The jobs of each buffer that gets any, in ascending order within and across buffers."""
    jobs = sorted(range(len(loads)), key=lambda job: -loads[job])
    sizes = [loads[job] for job in jobs]
    owners = _greedy(sizes, buffers)
    if len(jobs) > buffers and _least_load(sizes, owners, buffers) < _ceiling(sizes, buffers):
        try:
            owners = _by_ilp(sizes, owners, buffers, request)
        except PlanningFailed as failure:
            notes.append(f"cycles were assigned greedily: {failure}")
    shares: list[list[int]] = [[] for _ in range(buffers)]
    for job, owner in sorted(zip(jobs, owners, strict=True)):
        shares[owner].append(job)
    return sorted(share for share in shares if share)


def _greedy(sizes: Sequence[int], buffers: int) -> list[int]:
    totals, owners = [0] * buffers, []
    for size in sizes:
        owners.append(totals.index(min(totals)))
        totals[owners[-1]] += size
    return owners


def _least_load(sizes: Sequence[int], owners: Sequence[int], buffers: int) -> int:
    totals = [0] * buffers
    for size, owner in zip(sizes, owners, strict=True):
        totals[owner] += size
    return min(totals)


def _ceiling(sizes: Sequence[int], buffers: int) -> int:
    """The largest jobs keep at most as many buffers busy, and the others share what is left."""
    return min(sum(sizes[largest:]) // (buffers - largest) for largest in range(buffers))


def _by_ilp(sizes: Sequence[int], greedy: list[int], buffers: int, request: Request) -> list[int]:
    if len(sizes) > _MOST_ILP_JOBS:
        raise PlanningFailed(f"the ILP is kept to {_MOST_ILP_JOBS} cycles")
    if request.seconds_left < _LEAST_ILP_SECONDS or request.cancel.is_set():
        raise PlanningFailed("there was no time for the ILP")
    best = _least_load(sizes, solve_assignment(sizes, buffers, request), buffers)
    if best < _least_load(sizes, greedy, buffers):
        raise PlanningFailed("the ILP solver called an assignment optimal that is not")
    return _first_reaching(best, sizes, buffers, request)


def _first_reaching(least: int, sizes: Sequence[int], buffers: int, request: Request) -> list[int]:
    """Solvers break ties differently, so keep only their optimum and take the first assignment that reaches it."""
    totals, dead_ends = [0] * buffers, set()

    def place(job: int, left: int) -> list[int] | None:
        lacking = tuple(sorted(max(0, least - total) for total in totals))
        if sum(lacking) > left or (job, lacking) in dead_ends:
            return None
        if job == len(sizes):
            return []
        if request.should_stop():
            raise PlanningFailed("there was no time for the ILP")
        for buffer in sorted(range(buffers), key=totals.__getitem__):
            totals[buffer] += sizes[job]
            rest = place(job + 1, left - sizes[job])
            totals[buffer] -= sizes[job]
            if rest is not None:
                return [buffer, *rest]
        dead_ends.add((job, lacking))
        return None

    owners = place(0, sum(sizes))
    assert owners is not None, "the solver's own assignment reaches this load"
    return owners

"""DP-MBLR: share the cycles among the buffers, plan each buffer alone, and merge the plans."""

from collections.abc import Sequence

from mblr_ros.model.cycles import Cycle, cycle_groups
from mblr_ros.model.plan import Operation
from mblr_ros.planners.cycle_switching import single_buffer_plan
from mblr_ros.planners.parts.assignment import assign
from mblr_ros.planners.parts.merging import merge
from mblr_ros.planners.parts.moves import Moves, Tour
from mblr_ros.planners.parts.single_buffer import nest, switching_tour
from mblr_ros.planners.request import Outcome, Request


def solve(request: Request) -> Outcome:
    moves, tool = Moves(request), request.tool
    plans = [single_buffer_plan(moves)]
    notes: list[str] = []
    groups = cycle_groups(moves.cycles) if moves.is_plain_row else []
    # The arm enters a later group loaded, so every stop there is a swap and one head must stay free.
    swapping = min(tool.buffers, tool.heads - 1)
    if len(groups) > 1 and swapping > 1:
        plans += _plan(request, moves, groups, swapping, notes)
    if tool.buffers > 1 and (len(groups) <= 1 or swapping < tool.buffers):
        plans += _plan(request, moves, [moves.cycles], tool.buffers, notes)
    return Outcome(request.best(plans), notes=tuple(dict.fromkeys(notes)))


def _plan(
    request: Request, moves: Moves, groups: Sequence[Sequence[Cycle]], buffers: int, notes: list[str]
) -> list[list[Operation]]:
    """One plan, or none if there is no time to start on it."""
    tours: list[Tour] = []
    owners = []
    for done, group in enumerate(groups):
        buffer_tours = _buffer_tours(request, moves, group, buffers, notes)
        if buffer_tours is None:
            notes.append("stopped early, so some cycles are solved with one buffer")
            if not done:
                return []
            tours.append(switching_tour(moves, [cycle for later in groups[done:] for cycle in later]))
            owners.append([0] * len(tours[-1]))
            break
        tour, owner = merge(request, moves, buffer_tours, notes)
        tours.append(tour)
        owners.append(owner)
    if len(groups) == 1:
        return [moves.operations(tours[0], owners[0])]
    return [moves.operations(nest(tours), nest(tours, owners))]


def _buffer_tours(
    request: Request, moves: Moves, cycles: Sequence[Cycle], buffers: int, notes: list[str]
) -> list[Tour] | None:
    """A tour for each buffer that has work, or None if stopped."""
    # The lead, if any, is the first job, which `assign` gives to buffer 0.
    chains = [moves.lead, *moves.chains] if moves.lead else moves.chains
    loads = [*map(len, chains), *(len(cycle) + 1 for cycle in cycles)]
    tours = []
    for jobs in assign(loads, buffers, request, notes):
        if request.should_stop():
            return None
        own_chains = [chains[job] for job in jobs if job < len(chains)]
        own_cycles = [cycles[job - len(chains)] for job in jobs if job >= len(chains)]
        lead = own_chains.pop(0) if moves.lead and jobs[0] == 0 else []
        tours.append(switching_tour(moves, own_cycles, own_chains, lead))
    return tours

"""Tries the ways of doing an order, and chooses the quickest that keeps the limits."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mblr_ros.orders.planning.buffering import Routes, buffered, promising_routes
from mblr_ros.orders.planning.cells import Shift, with_cells
from mblr_ros.orders.planning.demand import Demand, NoPlan
from mblr_ros.orders.planning.direct import direct
from mblr_ros.orders.planning.staging import Draft, Timeline, staged
from mblr_ros.orders.planning.transfers import Step, Transfer

# Work, and not time, ends the search, so that the same files give the same plan again.
_MOST_STEPS = 250_000
# Tubes that must make way add moves which the stages were not cut for.
_SHARES_OF_THE_LIMIT = (1.0, 0.85, 0.6)


class Figures(NamedTuple):
    """How often a rack is put on the deck, the person is called and a tube is moved, and the seconds of it all."""

    loads: int
    calls: int
    moves: int
    seconds: float


class Schedule(NamedTuple):
    """The stages, with the moves and the seconds of each. `longest` is the most that a rack stands on the deck."""

    drafts: list[Draft]
    shifts: list[list[Shift]]
    seconds: list[float]
    figures: Figures
    longest: float
    routes: Routes


def least(demand: Demand, spared: int = 0) -> Figures:
    """No plan does with less. Each rack comes once, but for `spared` ones, and each tube is moved once."""
    terms, standing = demand.terms, Timeline(demand).standing
    racks = {want.source.rack for want in demand.wants}.union(*{want.racks for want in demand.wants})
    loads = Counter(demand.labware[rack].sites for rack in racks.difference(standing))
    calls = max((math.ceil(max(0, count - spared) / len(sites)) for sites, count in loads.items()), default=0)
    count, moves = max(0, loads.total() - spared), len(demand.wants)
    seconds = terms.work_seconds(moves) + terms.exchange_seconds(count) + calls * terms.options.call_seconds
    return Figures(count, calls + 1, moves, seconds) if moves else Figures(0, 0, 0, 0.0)


def schedule(demand: Demand, earlier: Routes | None = None) -> Schedule:
    """`earlier` are the routes of a plan that has been begun. This raises NoPlan if no way keeps the limits."""
    kinds = defaultdict(list)
    for tube, want in enumerate(demand.wants):
        kinds[demand.labware[want.source.rack].kind].append(tube)
    if len(kinds) == 1:
        return _quickest(demand, _ways(demand, earlier or {}))
    # No tube goes to a rack for another size, so each size is an order of its own.
    steps, routes = list[Step](), Routes()
    for tubes in kinds.values():
        own = replace(demand, wants=[demand.wants[tube] for tube in tubes])
        part = _quickest(own, _ways(own, earlier or {}))
        routes |= part.routes
        for draft in part.drafts:
            steps += [tuple(one._replace(tube=tubes[one.tube]) for one in step) for step in draft.steps]
    return _quickest(demand, iter([_Way(lambda: steps, routes)]))


class _Way(NamedTuple):
    steps: Callable[[], list[Step]]
    routes: Routes
    least_loads: float = 0.0


def _ways(demand: Demand, earlier: Routes) -> Iterator[_Way]:
    tubes, once = range(len(demand.wants)), demand.terms.options.direct
    if kept := _still_fitting(earlier, demand):
        yield _Way(partial(buffered, demand, tubes, kept), kept)
    for routes in promising_routes(demand, tubes):
        if not once or all(len(route) == 1 for route in routes.values()):
            yield _Way(partial(buffered, demand, tubes, routes), routes)
    # A load brings a rack together with each of the others on the deck, and with no more.
    pairs = {frozenset((want.source.rack, want.racks[0])) for want in demand.wants if want.source.rack != want.racks[0]}
    sites = sum(len(labware.sites) for labware in demand.terms.labware)
    least_loads = len(pairs) / max(1, sites - 1) - sites
    for searches in (False, True):
        for waits in (True,) if once else (True, False):
            yield _Way(partial(direct, demand, tubes, waits, searches), {}, least_loads)


def _still_fitting(earlier: Routes, demand: Demand) -> Routes:
    """The same routes, if they still tell the destinations apart."""
    destinations = {want.racks for want in demand.wants}
    routes = [{earlier.get(rack) for rack in racks} for racks in destinations]
    if any(len(own) > 1 or None in own for own in routes):
        return {}
    needed = set().union(*routes)
    if len(needed) < len(routes):
        return {}
    racks = set().union(*destinations)
    sources = {want.source.rack for want in demand.wants}
    return {rack: own for rack, own in earlier.items() if rack in racks or (rack in sources and own not in needed)}


def _quickest(demand: Demand, ways: Iterator[_Way]) -> Schedule:
    best, refusal, work, bound = None, NoPlan("no way of doing the order was found"), 0, least(demand)
    for way in ways:
        if best and (work > _MOST_STEPS or best.figures[:3] == bound[:3]):
            break
        if best and way.least_loads * demand.terms.options.load_seconds > best.figures.seconds:
            continue
        try:
            steps = _with_every_tube(way.steps(), demand)
        except NoPlan as error:
            refusal = error
            continue
        work += len(steps)
        for eager in (False, True):
            try:
                best = _if_quicker(demand, steps, eager, way.routes, best)
            except NoPlan as error:
                refusal = error
    if best is None:
        raise refusal
    return best


def _with_every_tube(steps: list[Step], demand: Demand) -> list[Step]:
    """A tube that stays in its rack changes its cell when the rack is there for the last time, or else at the end."""
    moved = {transfer.tube for step in steps for transfer in step}
    last_uses = {rack: index for index, step in enumerate(steps) for _, *ends in step for rack in ends}
    timed = list(enumerate(steps))
    for tube, (source, *_) in sorted(enumerate(demand.wants), key=lambda entry: entry[1].source):
        if tube not in moved:
            time = last_uses.get(source.rack, -1 if source.rack in demand.deck.values() else len(steps))
            timed.append((time, (Transfer(tube, source.rack, source.rack),)))
    return [step for _, step in sorted(timed, key=lambda entry: entry[0])]


def _if_quicker(demand: Demand, steps: list[Step], eager: bool, routes: Routes, best: Schedule | None) -> Schedule:
    options = demand.terms.options
    for share in _SHARES_OF_THE_LIMIT:
        drafts = staged(steps, demand, eager, options.cold_time and options.cold_time * share)
        tubes = [len({transfer.tube for step in draft.steps for transfer in step}) for draft in drafts]
        if best and _rank(_timed(demand, drafts, tubes)[0]) >= _rank(best.figures):
            return best
        shifts = with_cells(drafts, demand)
        figures, seconds, longest = _timed(demand, drafts, list(map(len, shifts)))
        if options.direct and figures.moves > len(demand.wants):
            raise NoPlan("some tubes would have to move twice")
        if longest <= (options.cold_time or math.inf):
            found = Schedule(drafts, shifts, seconds, figures, longest, routes)
            return best if best and _rank(best.figures) <= _rank(figures) else found
    raise NoPlan(f"the cold time is too short: a rack would stand on the deck for {longest:.0f} s")


def _timed(demand: Demand, drafts: Sequence[Draft], moves: Sequence[int]) -> tuple[Figures, list[float], float]:
    """The last call is to clear the deck."""
    timeline = Timeline(demand)
    seconds = [timeline.run(draft.deck, count, draft.wait) for draft, count in zip(drafts, moves, strict=True)]
    if drafts:
        timeline.run({}, 0)
    return Figures(timeline.loads, timeline.calls, sum(moves), timeline.now - demand.now), seconds, timeline.longest


def _rank(figures: Figures) -> tuple[float, int, int, int]:
    return round(figures.seconds, 3), figures.loads, figures.moves, figures.calls

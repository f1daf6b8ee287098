"""Takes each tube straight to its rack. Some racks stay on the deck as hubs, while their partners pass through."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from mblr_ros.model.errors import quoted, some
from mblr_ros.orders.planning.deck_search import decks_for
from mblr_ros.orders.planning.demand import Demand, NoPlan, Place
from mblr_ros.orders.planning.transfers import Bin, Step, Transfers, rack_of

_Partners = dict[str, dict[str, list[int]]]
"""For each rack, the tubes that go between it and each other rack, either way."""


def direct(demand: Demand, tubes: Sequence[int], once: bool, searches: bool) -> list[Step]:
    """With `once`, a tube waits until its very cell is free. Otherwise the tube in that cell may be moved aside.

    If it `searches`, a search takes the place of the hubs, as far as that gets.
    """
    wants = demand.wants
    cells = {tube: Place(wants[tube].racks[0], cell) for tube in tubes if (cell := wants[tube].cell) is not None}
    transfers = Transfers(demand, tubes, set(cells.values()) if once else ())
    targets: dict[int, Bin] = {**_racks_for(demand, tubes), **(cells if once else {})}
    targets = {tube: target for tube, target in targets.items() if transfers.bins[tube] != target}
    pairs = {frozenset((transfers.rack(tube), rack_of(target))) for tube, target in targets.items()}
    for deck in decks_for(demand, [pair for pair in pairs if len(pair) == 2]) if searches else ():
        _settle_among(deck, transfers, targets)
    while targets:
        waiting = len(targets)
        _round(demand, transfers, targets)
        if len(targets) == waiting:
            _rotate(demand, transfers, targets)
    return transfers.steps


def _racks_for(demand: Demand, tubes: Sequence[int]) -> dict[int, str]:
    """Where any of several racks will do, they are filled in turn, source by source."""
    rank = {rack: index for index, rack in enumerate(demand.room)}
    left, turns, racks = {rack: len(cells) for rack, cells in demand.room.items()}, Counter[str](), {}
    for tube in sorted(tubes, key=lambda tube: rank[demand.wants[tube].source.rack]):
        own = demand.wants[tube].racks
        while not left[own[turns[own[0]]]]:
            turns[own[0]] += 1
        racks[tube] = own[turns[own[0]]]
        left[racks[tube]] -= 1
    return racks


def _round(demand: Demand, transfers: Transfers, targets: dict[int, Bin]) -> None:
    """Bring each two racks together once, if a tube is to go between them."""
    partners: _Partners = defaultdict(dict)
    for tube, target in targets.items():
        one, other = transfers.rack(tube), rack_of(target)
        partners[other][one] = partners[one].setdefault(other, [])
        partners[one][other].append(tube)
    while partners:
        hubs = _hubs(demand, transfers, partners)
        passing = dict.fromkeys(rack for hub in hubs for rack in partners[hub] if rack not in hubs)
        waiting = _parted(partners, hubs, hubs)
        for rack in transfers.latest_first(passing) or hubs[:1]:
            between = waiting + _parted(partners, [rack], hubs)
            for tube in transfers.settle({tube: targets[tube] for tube in between}):
                del targets[tube]
            waiting = [tube for tube in waiting if tube in targets]
        for rack in (*hubs, *passing):
            if not partners[rack]:
                del partners[rack]


def _hubs(demand: Demand, transfers: Transfers, partners: _Partners) -> list[str]:
    """The rack with the most partners, and those that share the most with it, for which the deck has room."""

    def fits(hubs: list[str]) -> bool:
        passing = {demand.labware[rack] for hub in hubs for rack in partners[hub] if rack not in hubs}
        taken = Counter([*passing, *(demand.labware[hub] for hub in hubs)])
        return all(count <= len(labware.sites) for labware, count in taken.items())

    hubs = [max(partners, key=lambda rack: (len(partners[rack]), transfers.last_use.get(rack, -1)))]
    while True:
        met = dict.fromkeys(rack for hub in hubs for rack in (hub, *partners[hub]))
        shared = Counter(other for rack in met for other in partners[rack] if other not in hubs)
        best = max(shared, key=lambda rack: (shared[rack], -len(partners[rack])), default=None)
        if best is None or not fits([*hubs, best]):
            return hubs
        hubs.append(best)


def _parted(partners: _Partners, racks: Sequence[str], hubs: Sequence[str]) -> list[int]:
    """Remove and return the tubes between these racks and the hubs."""
    tubes: list[int] = []
    for rack in racks:
        for hub in hubs:
            tubes += partners[rack].pop(hub, ())
            partners[hub].pop(rack, None)
    return tubes


def _rotate(demand: Demand, transfers: Transfers, targets: dict[int, Bin]) -> None:
    """Every tube waits for another to leave. Move those round the shortest cycle from one of them."""
    leaving: dict[Bin, list[int]] = defaultdict(list)
    for tube in targets:
        leaving[transfers.bins[tube]].append(tube)
    visited, here = set(), next(iter(leaving))
    while here not in visited:
        visited.add(here)
        here = targets[leaving[here][0]]
    cycle = _shortest_cycle(here, leaving, targets)
    racks = list(dict.fromkeys(map(transfers.rack, cycle)))
    if any(count > len(own.sites) for own, count in Counter(demand.labware[rack] for rack in racks).items()):
        names = some(map(quoted, racks), 8)
        raise NoPlan(f"tubes go round the racks {names}, which the deck cannot hold together, so one must move twice")
    _settle_among(racks, transfers, targets)


def _settle_among(racks: Collection[str], transfers: Transfers, targets: dict[int, Bin]) -> None:
    among = {tube: to for tube, to in targets.items() if transfers.rack(tube) in racks and rack_of(to) in racks}
    for tube in transfers.settle(among):
        del targets[tube]


def _shortest_cycle(start: Bin, leaving: Mapping[Bin, list[int]], targets: Mapping[int, Bin]) -> list[int]:
    ways: dict[Bin, list[int]] = {}
    queue: list[tuple[Bin, list[int]]] = [(start, [])]
    for here, way in queue:
        for tube in leaving[here]:
            if targets[tube] not in ways:
                ways[targets[tube]] = [*way, tube]
                queue.append((targets[tube], ways[targets[tube]]))
        if start in ways:
            break
    return ways[start]

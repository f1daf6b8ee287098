"""Sorts tubes into their racks in several passes, with the destinations as buffers, as a distribution sort does.

A pass divides some destinations into buckets, and has one rack of each on the deck. Each tube goes into the rack of
its bucket, and a rack that is full of its bucket's tubes is exchanged. The next pass does the same within each bucket.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from mblr_ros.orders.planning.demand import Demand, NoPlan
from mblr_ros.orders.planning.transfers import Step, Transfers

Routes = dict[str, tuple[int, ...]]
"""The bucket of each destination in each pass."""

_PASSES = 3  # so no tube is moved more often, unless there are too many destinations for that


def buffered(demand: Demand, tubes: Sequence[int], routes: Routes) -> list[Step]:
    transfers = Transfers(demand, tubes)
    _sort(demand, transfers, tubes, routes, depth=0)
    return transfers.steps


def _sort(demand: Demand, transfers: Transfers, tubes: Sequence[int], routes: Routes, depth: int) -> None:
    racks, members = defaultdict(list), defaultdict(list)
    for rack in transfers.latest_first(routes):
        racks[routes[rack][depth]].append(rack)
    for tube in tubes:
        members[routes[demand.wants[tube].racks[0]][depth]].append(tube)
    _distribute(demand, transfers, racks, members)
    while members:
        latest = transfers.latest_first(rack for bucket in members for rack in racks[bucket])[0]
        own = members.pop(bucket := routes[latest][depth])
        if len(routes[latest]) > depth + 1:
            _sort(demand, transfers, own, {rack: routes[rack] for rack in racks[bucket]}, depth + 1)


def _distribute(
    demand: Demand, transfers: Transfers, racks: Mapping[int, list[str]], members: Mapping[int, list[int]]
) -> None:
    """Bring each bucket's members into its racks. A rack that is in no bucket is a source, and comes once."""
    home = {rack: bucket for bucket, own in racks.items() for rack in own}
    bucket_of = {tube: bucket for bucket, own in members.items() for tube in own}
    strays: dict[str, set[int]] = defaultdict(set)
    for tube, bucket in bucket_of.items():
        if home.get(transfers.rack(tube)) != bucket:
            strays[transfers.rack(tube)].add(tube)
    awaited = Counter(bucket_of[tube] for own in strays.values() for tube in own)
    sources = deque(transfers.latest_first(rack for rack in demand.room if rack in strays and rack not in home))
    queues = {bucket: deque(own) for bucket, own in racks.items()}
    while strays:
        for bucket, queue in queues.items():
            while queue and not (queue[0] in strays or (awaited[bucket] and transfers.room[queue[0]])):
                queue.popleft()
        while sources and sources[0] not in strays:
            sources.popleft()
        present = [queue[0] for queue in (*queues.values(), sources) if queue and queue[0] in strays]
        if not present:  # the racks with room wait for tubes that are further back in a queue
            queue = queues[home[rack := next(iter(strays))]]
            queue.remove(rack)
            queue.appendleft(rack)
            continue
        origins = {tube: rack for rack in present for tube in sorted(strays[rack])}
        targets = {tube: queues[bucket_of[tube]][0] for tube in origins}
        # If the room runs out, it goes to the tubes that are then in their last rack.
        by_gain = sorted(targets, key=lambda tube: targets[tube] not in demand.wants[tube].racks)
        if not (moved := transfers.settle({tube: targets[tube] for tube in by_gain})):
            raise NoPlan("the destinations have too little room to serve as buffers")
        for tube in moved:
            awaited[bucket_of[tube]] -= 1
            strays[origins[tube]].remove(tube)
            if not strays[origins[tube]]:
                del strays[origins[tube]]


class _Passes(NamedTuple):
    """What one destination costs in a pass, in seconds. It may be several racks, if any of them will do."""

    sites: int
    loading: float
    calling: float
    moving: float


def promising_routes(demand: Demand, tubes: Sequence[int]) -> Iterator[Routes]:
    """The best routes by an estimate, for each number of buckets in the first pass. Sources take the other sites."""
    weights = Counter(demand.wants[tube].racks for tube in tubes)
    destinations = sorted(weights, key=lambda racks: -weights[racks])
    racks = [rack for own in destinations for rack in own]
    sites, count = min(len(demand.labware[rack].sites) for rack in racks), len(destinations)
    options, each = demand.terms.options, len(racks) / count
    moving = demand.terms.move_seconds * len(tubes) / count
    passes = _Passes(sites, each * options.load_seconds, each * options.call_seconds, moving)
    seen = set()
    for buckets in sorted({1, 2, 3, sites // 2, sites - 1, sites}, key=lambda ways: (ways == sites, -ways)):
        if not 0 < buckets <= min(sites, count) or (sites == 1 and count > 1):
            continue
        depth = _PASSES - 1
        while buckets * sites**depth < count:
            depth += 1
        best = min(_splits(count, buckets, sites), key=lambda parts: sum(_best(n, depth, passes)[0] for n in parts))
        for parts in (best, _even(count, buckets)):
            if parts not in seen:
                seen.add(parts)
                paths = sorted(_paths(parts, depth, passes), key=len)
                yield {rack: path for own, path in zip(destinations, paths, strict=True) for rack in own}


def _paths(parts: Sequence[int], depth: int, passes: _Passes) -> Iterator[tuple[int, ...]]:
    for bucket, count in enumerate(parts):
        below = _paths(_best(count, depth, passes)[1], depth - 1, passes) if count > 1 else [()]
        yield from ((bucket, *path) for path in below)


@cache
def _best(count: int, depth: int, passes: _Passes) -> tuple[float, tuple[int, ...]]:
    """The seconds in which so many full destinations are sorted among themselves, and the first pass's buckets."""
    if count == 1:
        return 0.0, ()
    if count > passes.sites**depth:
        return math.inf, ()

    def seconds(parts: tuple[int, ...]) -> float:
        in_their_bucket = sum(part * part for part in parts) / count
        own = count * passes.loading + (count - len(parts) + 1) * passes.calling
        later = sum(_best(part, depth - 1, passes)[0] for part in parts)
        return own + (count - in_their_bucket) * passes.moving + later

    most = min(passes.sites, count)
    splits = (parts for ways in {2, 3, 4, most} if ways <= most for parts in _splits(count, ways, passes.sites))
    return min((seconds(parts), parts) for parts in splits)


def _splits(count: int, ways: int, sites: int) -> Iterator[tuple[int, ...]]:
    """Some buckets that need no further pass or only one, and the rest divided evenly."""
    for small in sorted({0, 1, 2, 3, ways // 2, ways - 2, ways - 1}.intersection(range(ways))):
        for size in (1, sites):
            if count - small * size >= ways - small:
                yield (size,) * small + _even(count - small * size, ways - small)


def _even(count: int, ways: int) -> tuple[int, ...]:
    return tuple((count + index) // ways for index in range(ways))

"""Tries reach and clearance for every cell and head."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.motion.clearance import CLEAR
from mblr_ros.motion.stops import Stop, Stops, Trip
from mblr_ros.motion.strokes import Stroke, blocked_strokes
from mblr_ros.motion.tilt import tilts

_WAYS_AT_ONCE = 256
_DECIMALS = 6  # of radians and metres

OnProgress = Callable[[int, int], object]
"""Is told how many moves have been tried, and how many there are."""


class Survey(NamedTuple):
    """The faults of reach and clearance, and the most degrees by which a carried object tilts."""

    faults: list[str]
    tilt: float


def survey(stops: Stops, on_progress: OnProgress = lambda done, total: None) -> Survey:
    """The first fault of each cell and head, with the lattice and every other head full.

    A head comes from rest, grips, and leaves for rest; and it changes to the next head on the spot, as in a swap.
    """
    reachable = stops.posture.reachable
    cells, heads = reachable.shape
    places = [Stop(cell, head) for cell in range(cells) for head in range(heads)]
    faults = {stop: "out of reach" for stop in places if not reachable[stop[:2]]}
    faults |= {
        stop: stops.segment_planner.too_close(hit) for stop in places if (hit := stops.blocked[stop[:2]]) != CLEAR
    }
    trials, standing = [], [stops.posture.grips[reachable]]
    strokes: list[Stroke] = []
    full, deck = np.ones(cells, bool), stops.workcell.deck
    if stops.rest.looking:
        # If the look pose cannot be reached, every cell would only repeat that.
        (move,) = stops.moves([Trip(stops.hub, stops.rest, full, np.full(heads, deck.tallest))])
        if isinstance(move, str):
            return Survey(
                [f"the look pose: coming from over {stops.name(stops.hub)}, {move}"],
                float(tilts(stops.segment_planner, (), standing).max()),
            )
    for stop in (stop for stop in places if stop not in faults):
        emptied, every_head = np.arange(cells) != stop.cell, np.full(heads, deck.cell_sizes[stop.cell])
        strokes.append(Stroke(stop, [stop.head], emptied, every_head))
        if reachable[stops.rest[:2]]:
            others = every_head * (np.arange(heads) != stop.head)
            trials.append((stop, "coming from rest", Trip(stops.rest, stop, full, others)))
            trials.append((stop, "leaving for rest", Trip(stop, stops.rest, emptied, every_head)))
        following = Stop(stop.cell, (stop.head + 1) % heads)
        if following != stop and following not in faults:
            trials.append((stop, "changing head", Trip(stop, following, emptied, every_head)))
    faults |= {each.stop: fault for each, fault in zip(strokes, blocked_strokes(stops, strokes), strict=True) if fault}
    obstacles, tilt = _try(stops, [trip for *_, trip in trials], on_progress)
    for number, obstacle in sorted(obstacles.items()):
        stop, doing, _ = trials[number]
        faults.setdefault(stop, f"{doing}, {obstacle}")
    tilt = max(tilt, tilts(stops.segment_planner, (), standing).max())
    return Survey([f"{stops.name(stop)}: {fault}" for stop, fault in sorted(faults.items())], float(tilt))


def _try(stops: Stops, trips: Sequence[Trip], on_progress: OnProgress) -> tuple[dict[int, str], float]:
    """What blocks each trip that is blocked, by its number, and the greatest tilt in the others.

    Heads side by side share most of their ways, and a way back is mostly the way there. Such trips are tried as one,
    with every object that any of them has. Only if that is blocked is each tried by itself.
    """
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for number, trip in enumerate(trips):
        alike[_way(stops, trip)].append(number)
    waiting, obstacles, tilt, done = deque(alike.values()), dict[int, str](), 0.0, 0
    while waiting:
        on_progress(done, len(trips))
        groups = [waiting.popleft() for _ in range(min(len(waiting), _WAYS_AT_ONCE))]
        moves = stops.moves([_fullest([trips[number] for number in group]) for group in groups])
        for group, move in zip(groups, moves, strict=True):
            if isinstance(move, str) and group[1:]:
                waiting.extend([number] for number in group)
                continue
            done += len(group)
            if isinstance(move, str):
                obstacles[group[0]] = move
        tilt = max(tilt, tilts(stops.segment_planner, (move for move in moves if not isinstance(move, str))).max())
    on_progress(done, len(trips))
    return obstacles, tilt


def _way(stops: Stops, trip: Trip) -> Hashable:
    """The same for trips whose paths are the same, in either direction, and whose objects are of one size."""
    segment = stops.segment(*trip)
    ends = ((segment.start, segment.rise), (segment.end, segment.descent))
    return frozenset((np.round(np.append(*end), _DECIMALS) + 0.0).tobytes() for end in ends), trip.loaded.max()


def _fullest(trips: Sequence[Trip]) -> Trip:
    occupied, loaded = (
        np.any([trip.occupied for trip in trips], axis=0),
        np.max([trip.loaded for trip in trips], axis=0),
    )
    return trips[0]._replace(occupied=occupied, loaded=loaded)

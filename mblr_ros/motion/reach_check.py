"""Tries reach and clearance for every cell and head."""

from typing import NamedTuple

import numpy as np

from mblr_ros.motion.clearance import CLEAR
from mblr_ros.motion.stops import Stop, Stops, Trip
from mblr_ros.motion.strokes import Stroke, blocked_strokes
from mblr_ros.motion.tilt import tilts


class Survey(NamedTuple):
    """The faults of reach and clearance, and the most degrees by which a carried object tilts."""

    faults: list[str]
    tilt: float


def survey(stops: Stops) -> Survey:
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
    moves = stops.moves([trip for *_, trip in trials])
    for (stop, doing, _), move in zip(trials, moves, strict=True):
        if isinstance(move, str):
            faults.setdefault(stop, f"{doing}, {move}")
    tilt = tilts(stops.segment_planner, (move for move in moves if not isinstance(move, str)), standing).max()
    return Survey([f"{stops.name(stop)}: {fault}" for stop, fault in sorted(faults.items())], float(tilt))

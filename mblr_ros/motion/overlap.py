"""Finds from when in a move a slide or a pair of fingers may be moving too."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.geometry.poses import Array, Flags
from mblr_ros.motion.clearance import CLEAR, Loads, Scenes
from mblr_ros.motion.stops import Stop, Stops
from mblr_ros.motion.strokes import stroke_shares
from mblr_ros.motion.trajectory import Trajectory

_SAMPLES = 256


class Flight(NamedTuple):
    """A move during which the slides of these empty `heads` are to go down or come up."""

    move: Trajectory
    heads: Sequence[int]
    occupied: Flags
    loaded: Loads


def slides_free_from(stops: Stops, flights: Sequence[Flight]) -> list[float]:
    """For each flight, the time from which the rest of it is clear wherever in their strokes those slides are.

    Nothing is assumed of their timing, so one may be early, late or stuck, and the arm may stop anywhere on its path.
    The time is infinite if not even the move's end is clear.
    """
    if not flights:
        return []
    planner, heads, shares = stops.segment_planner, stops.workcell.tool.heads, stroke_shares(stops.workcell)
    joints, owner, times = planner.samples([flight.move for flight in flights])
    scenes = Scenes(
        np.repeat([flight.occupied for flight in flights], len(shares), axis=0),
        np.repeat([flight.loaded for flight in flights], len(shares), axis=0),
        np.tile(np.outer(shares, [head.stroke for head in heads]), (len(flights), 1)),
    )
    blocked = np.zeros(len(joints), bool)
    for head in range(len(heads)):
        own = np.flatnonzero(np.array([head in flight.heads for flight in flights])[owner])
        scene = (owner[own, None] * len(shares) + np.arange(len(shares))).ravel()
        hits = planner.clearance.hits(joints[own].repeat(len(shares), axis=0), scenes, scene, planner.margin, head)
        blocked[own] |= (hits != CLEAR).reshape(-1, len(shares)).any(axis=1)
    return [_after_last(blocked[owner == index], times[owner == index]) for index in range(len(flights))]


def fingers_astride_from(stops: Stops, move: Trajectory, stop: Stop) -> float:
    """The time from which the open fingertips are below the top of the object, so that they cannot land on it."""
    planner, times = stops.segment_planner, np.linspace(0, move.duration, _SAMPLES)
    _, heights = planner.clearance.shafts(planner.kinematics.flange(move.sample(times)[0]), stop.head)
    objects = stops.workcell.deck.rack_at(stop.cell).objects
    depth = stops.workcell.tool.heads[stop.head].gripper._open_depth_on(objects)
    return _after_last(heights > depth, times)


def _after_last(blocked: Flags, times: Array) -> float:
    first_clear = np.flatnonzero(blocked).max(initial=-1) + 1
    return float(times[first_clear]) if first_clear < len(times) else math.inf

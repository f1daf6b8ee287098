"""Checks the slides' strokes for collisions."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.geometry.poses import Array, Flags
from mblr_ros.motion.bodies import bodies
from mblr_ros.motion.clearance import CLEAR, Loads, Scenes
from mblr_ros.motion.stops import Stop, Stops
from mblr_ros.workcell.description import Workcell

_MOST_SAMPLES = 32


class Stroke(NamedTuple):
    """The slides of these `heads` go down or up together, while the arm stands at `stop`."""

    stop: Stop
    heads: Sequence[int]
    occupied: Flags
    loaded: Loads


def stroke_shares(workcell: Workcell) -> Array:
    """The shares of a stroke at which it is tested, up to the whole of it."""
    # A solid that moves along its own axis by no more than its length leaves no gap between two samples.
    shortest = min(2 * body.solid.half[2] for body in bodies(workcell) if body.head >= 0)
    count = min(math.ceil(max(head.stroke for head in workcell.tool.heads) / shortest), _MOST_SAMPLES)
    return np.linspace(0, 1, count + 1)[1:]


def blocked_strokes(stops: Stops, strokes: Sequence[Stroke]) -> list[str]:
    """For each stroke, what is in its way, or an empty string."""
    workcell, planner = stops.workcell, stops.segment_planner
    if not (strokes and workcell.tool.has_slides):
        return [""] * len(strokes)
    full = np.array([head.stroke for head in workcell.tool.heads])
    shares = stroke_shares(workcell)
    count = len(shares)
    lengths = np.array([np.isin(np.arange(len(full)), stroke.heads) for stroke in strokes]) * full
    scenes = Scenes(
        np.repeat([stroke.occupied for stroke in strokes], count, axis=0),
        np.repeat([stroke.loaded for stroke in strokes], count, axis=0),
        (lengths[:, None] * shares[:, None]).reshape(-1, len(full)),
    )
    joints = np.repeat([stops.joints(stroke.stop) for stroke in strokes], count, axis=0)
    hits = planner.clearance.hits(joints, scenes, np.arange(len(joints)), planner.margin).reshape(-1, count).max(axis=1)
    return ["" if hit == CLEAR else f"as the slide moves, {planner.too_close(hit)}" for hit in hits]

"""How far a carried object tilts from upright. The arm's base is taken to stand level."""

from collections.abc import Iterable

import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import quoted
from mblr_ros.motion.clearance import Loads
from mblr_ros.motion.segment_planner import SegmentPlanner
from mblr_ros.motion.trajectory import Trajectory

# A limit of 0 must not fail on rounding, or on the sway of a path that is meant to be level.
_SLACK_DEGREES = 0.05


def tilts(planner: SegmentPlanner, moves: Iterable[Trajectory], joints: Iterable[Array] = ()) -> Array:
    """For each head, the most degrees between its axis and straight down, in the moves or at the joints."""
    axes = np.array([head.pose[:3, 2] for head in planner.workcell.tool.heads])
    rows = np.concatenate([np.empty((0, 6)), *(move.positions for move in moves), *joints])
    upward = (axes @ planner.kinematics.flange(rows)[:3, 2]).max(axis=1, initial=-1)
    degrees: Array = np.degrees(np.arccos(np.clip(-upward, -1, 1)))
    return degrees


def exceeds(degrees: float, limit: float | None) -> bool:
    return limit is not None and degrees > limit + _SLACK_DEGREES


def spilled(planner: SegmentPlanner, move: Trajectory, loaded: Loads) -> str:
    """Which held object the move would tilt beyond its limit, in words, or an empty string."""
    workcell = planner.workcell
    for head, size in enumerate(loaded.tolist()):
        limit = workcell.deck.sizes[size - 1].max_tilt_degrees if size else None
        if limit is not None and exceeds(degrees := tilts(planner, [move])[head], limit):
            return (
                f"the object on head {quoted(workcell.tool.heads[head].name)} would tilt by {degrees:.1f} degrees, "
                f"and objects.max_tilt_degrees is {limit:g}"
            )
    return ""

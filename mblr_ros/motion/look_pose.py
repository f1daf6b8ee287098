"""The pose in which the arm waits, out of the camera's lines of sight."""

from itertools import product

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, Indices, length, nearest_turn
from mblr_ros.motion.clearance import CLEAR, Scenes
from mblr_ros.motion.line_of_sight import Sight
from mblr_ros.motion.segment_planner import Segment, SegmentPlanner
from mblr_ros.motion.trajectory import Trajectory

# From the hover over the rest cell: metres up, metres away from the base, and radians of the shoulder pan.
_LIFTS = (0.0, 0.1, 0.2, 0.35)
_REACHES = (0.0, -0.1, -0.2, -0.3, 0.15)
_PANS = np.radians([sign * angle for angle in (*range(0, 90, 3), *range(90, 181, 10)) for sign in (1, -1)][1:])
_POSES_AT_ONCE = 128
_CELLS_SCREENED = 16
_ON_THE_WAY = np.linspace(0, 1, 12)[1:-1]
_WAYS_CHECKED = 4


def find_look_pose(segment_planner: SegmentPlanner, sight: Sight | None, hover: Array) -> Array | None:
    """The joints at which the arm waits, or None if it waits at `hover`, which is above the rest cell.

    It is the user's pose, or else the quickest to reach of those that hide the fewest cells.
    """
    if (given := segment_planner.workcell.camera.look_degrees) is not None:
        return nearest_turn(np.radians(given), hover)
    if sight is None:
        return None
    cells = np.flatnonzero(sight.obstructed == CLEAR)
    fewest = _hidden(sight, hover[None], cells)[0]
    if not fewest or not _clear(segment_planner, hover[None])[0]:
        return None
    screen = cells[np.unique(np.linspace(0, len(cells) - 1, _CELLS_SCREENED).astype(int))]
    candidates, second_best = _candidates(segment_planner, hover), list[tuple[int, Array]]()
    for begin in range(0, len(candidates), _POSES_AT_ONCE):
        poses = candidates[begin : begin + _POSES_AT_ONCE]
        poses = poses[_clear(segment_planner, poses)]
        screened = _hidden(sight, poses, screen)
        hopeful = poses[screened == 0]
        found = _first_in_reach(segment_planner, hover, hopeful[_hidden(sight, hopeful, cells) == 0])
        if found is not None:
            return found
        second_best += zip(screened, poses, strict=True)
    # No pose clears them all. A job that leaves the hidden cells alone can still run.
    ranked = np.array([pose for _, pose in sorted(second_best, key=lambda entry: entry[0])]).reshape(-1, 6)
    best = _first_in_reach(segment_planner, hover, ranked[:_POSES_AT_ONCE])
    return best if best is not None and _hidden(sight, best[None], cells)[0] < fewest else None


def _hidden(sight: Sight, poses: Array, cells: Indices) -> Indices:
    counts: Indices = (sight.shadows(poses, cells) != CLEAR).sum(axis=1)
    return counts


def _candidates(segment_planner: SegmentPlanner, hover: Array) -> Array:
    """Poses with the tool as level as at the hover, in the order of a rough estimate of the time to reach them."""
    flange = segment_planner.kinematics.flange(hover[None])
    outward = flange[3, :, 0] * (1, 1, 0) / max(float(np.hypot(*flange[3, :2, 0])), 1e-9)
    shifts = np.array([lift * segment_planner.up + reach * outward for lift, reach in product(_LIFTS, _REACHES)])
    targets = np.repeat(flange, len(shifts), axis=2)
    targets[3] += shifts.T
    shifted, arrived = segment_planner.kinematics.refine(np.tile(hover, (len(shifts), 1)), targets)
    poses = (shifted[arrived, None] + _PANS[:, None] * np.eye(6)[0]).reshape(-1, 6)
    parameterizer = segment_planner.parameterizer
    seconds = np.maximum(
        (np.abs(poses - hover) / parameterizer.joint_speed).max(axis=1),
        length((segment_planner.kinematics.flange(poses)[3] - flange[3]).T) / parameterizer.tool_speed,
    )
    ordered: Array = poses[np.argsort(seconds, kind="stable")]
    return ordered


def _full(segment_planner: SegmentPlanner) -> Scenes:
    workcell = segment_planner.workcell
    return Scenes(np.ones((1, workcell.deck.size), bool), np.full((1, len(workcell.tool.heads)), workcell.deck.tallest))


def _clear(segment_planner: SegmentPlanner, poses: Array) -> Flags:
    return np.asarray(
        segment_planner.clearance.hits(poses, _full(segment_planner), np.zeros(len(poses), int), segment_planner.margin)
        == CLEAR
    )


def _first_in_reach(segment_planner: SegmentPlanner, hover: Array, poses: Array) -> Array | None:
    """The first of the poses to which there is a clear way from the hover. Few get the full check, which is slow."""
    ways = hover + _ON_THE_WAY[:, None] * (poses - hover)[:, None]
    promising = poses[_clear(segment_planner, ways.reshape(-1, 6)).reshape(-1, len(_ON_THE_WAY)).all(axis=1)][
        :_WAYS_CHECKED
    ]
    full = _full(segment_planner)
    moves = segment_planner.move(
        [Segment(hover, pose, 0.0, 0.0, full.occupied[0], full.loaded[0]) for pose in promising], climb=False
    )
    return next((pose for pose, move in zip(promising, moves, strict=True) if isinstance(move, Trajectory)), None)

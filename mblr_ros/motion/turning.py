"""Chooses for each reversible head one of the two poses in which its fingers grip alike."""

import numpy as np

from mblr_ros.motion.clearance import CLEAR
from mblr_ros.motion.line_of_sight import Sight
from mblr_ros.motion.posture import find_posture, with_look_pose
from mblr_ros.motion.segment_planner import SegmentPlanner
from mblr_ros.motion.stops import Stops


def find_stops(planner: SegmentPlanner, sight: Sight | None) -> Stops:
    """A head is turned if it then serves more cells, or as many with a shorter change of head."""
    best = Stops(planner, find_posture(planner, frozenset()))
    for number, head in enumerate(planner.workcell.tool.heads):
        if head.reversible:
            best = min(best, Stops(planner, find_posture(planner, best.posture.turned | {number})), key=_rank)
    return Stops(planner, with_look_pose(planner, best.posture, sight))


def _rank(stops: Stops) -> tuple[int, float]:
    served = stops.posture.reachable & (stops.blocked == CLEAR)
    grips = stops.posture.grips[served.all(axis=1)]
    turns = np.ptp(grips, axis=1) / stops.segment_planner.parameterizer.joint_speed
    return -int(served.sum()), float(turns.max(axis=1).mean()) if len(turns) else np.inf

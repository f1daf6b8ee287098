"""How long the arm stands still at a cell. docs/motion.md says where each delay comes from."""

import math
from collections.abc import Sequence

from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.end_effector import Head

# From sending a trajectory until it begins, and from its end until the lagging arm has arrived.
STEP_OVERHEAD = 0.05
# What it takes beyond that until an object may be set down.
_CENTRING = 0.03
# From a command to a slide or a gripper until it acts, and back.
_COMMAND = 0.025
# The UR driver takes this long for each further output, or for a script that sets them all.
_OUTPUT, _SCRIPT = 0.055, 0.04


def stop_seconds(
    workcell: Workcell, heads: Sequence[Head], grips: bool, head_start: float = 0.0, trails: bool = False
) -> float:
    """The seconds of a stop in which these heads all grip, or all release. Their slides move together.

    The slides, or else the fingers, have begun `head_start` seconds before the move's end. If the slides trail, they
    come up during the next move.
    """
    slides, width = [head.slide for head in heads if head.slide], max(workcell.deck.widths)
    down, up = (_together(workcell, [slide.seconds(way) for slide in slides]) for way in (True, False))
    together, in_turn, narrowing = [], 0.0, 0.0 if slides else head_start
    for gripper in (head.gripper for head in heads):
        saved = gripper._seconds_saved(grips, width)
        seconds = gripper.grip_seconds - min(saved, narrowing) if grips else gripper.release_seconds - saved
        if gripper.works_in_parallel:
            together.append(seconds)
        else:
            in_turn += _COMMAND + seconds
    arriving = STEP_OVERHEAD if grips else STEP_OVERHEAD + _CENTRING
    lowering, working = max(down - head_start, 0.0), max(_together(workcell, together), in_turn)
    return arriving + lowering + working + (0.0 if trails else up)


def _together(workcell: Workcell, seconds: Sequence[float]) -> float:
    """How long it takes to switch several outputs, each of whose devices then needs these seconds."""
    if workcell.driver.script_outputs and len(seconds) > 1:
        return _COMMAND + _SCRIPT + max(seconds)
    return max((_COMMAND + turn * _OUTPUT + each for turn, each in enumerate(seconds)), default=0.0)


def usual_seconds(workcell: Workcell, heads: Sequence[Head], grips: bool, speed: float) -> float:
    """The same for the planners, which assume that all that may overlap does."""
    if all(head.slides_in_flight for head in heads):
        return stop_seconds(workcell, heads, grips, math.inf if grips else 0.0, not grips)
    racks, acceleration = workcell.deck.racks, workcell.limits.tool_acceleration
    depth = min(head.gripper._open_depth_on(rack.objects) for head in heads for rack in racks)
    astride = 0.0 if heads[0].slide or not grips else math.sqrt(2 * max(depth, 0.0) / acceleration) / speed
    return stop_seconds(workcell, heads, grips, astride)

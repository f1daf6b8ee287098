"""How long the arm stands still at a cell."""

from collections.abc import Sequence

from mblr_ros.workcell.end_effector import Head

# The controller's answer to a trajectory takes about this many seconds.
STEP_OVERHEAD = 0.04
# The UR driver sets one output at a time, and each takes it this many seconds.
_OUTPUT_SECONDS = 0.05


def stop_seconds(heads: Sequence[Head], grips: bool) -> float:
    """The seconds of a stop in which these heads all grip, or all release. Their slides move together."""
    slides = [head.slide for head in heads if head.slide]
    strokes = sum(_staggered([slide.seconds(down) for slide in slides]) for down in (True, False))
    together, in_turn = [], 0.0
    for gripper in (head.gripper for head in heads):
        seconds = gripper.grip_seconds if grips else gripper.release_seconds
        if gripper.works_in_parallel:
            together.append(seconds)
        else:
            in_turn += seconds
    return STEP_OVERHEAD + strokes + max(_staggered(together), in_turn)


def _staggered(seconds: Sequence[float]) -> float:
    return max((each + turn * _OUTPUT_SECONDS for turn, each in enumerate(seconds)), default=0.0)

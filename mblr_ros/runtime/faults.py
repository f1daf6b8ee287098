"""The result codes of a job, and the error that carries one."""

from enum import IntEnum
from typing import Any

from mblr_ros.model.errors import BadInput, Cancelled, IllegalPlan, MblrError, PlanningFailed
from mblr_ros.motion.errors import MotionRefused


class Code(IntEnum):
    """The constants of ExecutePlan.action and Rearrange.action."""

    SUCCESS = 0
    BAD_INPUT = 1
    PLANNING_FAILED = 2
    ILLEGAL_PLAN = 3
    MOTION_REFUSED = 4
    START_MISMATCH = 5
    SCENE_CHANGED = 6
    CANCELLED = 7
    BUSY = 8
    ARM_FAULT = 9
    ARM_STOPPED = 10
    GRIPPER_FAULT = 11
    GRASP_FAILED = 12
    OBJECT_DROPPED = 13
    HEAD_UNKNOWN = 14
    CAMERA_FAULT = 15
    JOURNAL_FAULT = 16
    CLOCK_FAULT = 17
    LINK_LOST = 18
    INTERNAL_ERROR = 19
    CELL_HIDDEN = 20
    SLIDE_FAULT = 21


# After these, a job looks again and makes a new plan.
WORTH_ANOTHER_PLAN = (Code.SCENE_CHANGED, Code.START_MISMATCH, Code.CELL_HIDDEN)
# These turn a plan away before anything has moved.
PLAN_REFUSALS = (Code.BAD_INPUT, Code.ILLEGAL_PLAN, Code.MOTION_REFUSED, Code.START_MISMATCH)


class Fault(MblrError):
    """A job cannot go on."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code


_CODES = (
    (MotionRefused, Code.MOTION_REFUSED),
    (BadInput, Code.BAD_INPUT),
    (IllegalPlan, Code.ILLEGAL_PLAN),
    (PlanningFailed, Code.PLANNING_FAILED),
    (Cancelled, Code.CANCELLED),
)


def fault_from(message: Any) -> Fault | None:
    """The fault in a ROS message that has an `error_code` and an `error_message`, if there is one."""
    return Fault(Code(message.error_code), message.error_message) if message.error_code else None


def as_fault(error: Exception) -> Fault:
    """Give any error a result code. Even a bug must end its job with a true account, and leave the node alive."""
    if isinstance(error, Fault):
        return error
    for kind, code in _CODES:
        if isinstance(error, kind):
            return Fault(code, str(error))
    fault = Fault(Code.INTERNAL_ERROR, f"{type(error).__name__}: {error}")
    fault.__cause__ = error
    return fault

"""The `limits` section of a cell file."""

from dataclasses import dataclass, field

from mblr_ros.model.checks import between
from mblr_ros.workcell.arm import Six
from mblr_ros.workcell.marks import ONE_FOR_ALL


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Limits in radians, metres and seconds. The tool's hold at every head's tip, and the arm's own hold as well.

    Attributes:
        joint_jerk: How quickly any joint's acceleration may change, in rad/s^3, or None for no limit.
        braking_factor: A stop in the middle of a move may use this multiple of both acceleration limits.
    """

    joint_speed: Six = field(default=(2.0,) * 6, metadata=ONE_FOR_ALL)
    joint_acceleration: Six = field(default=(5.0,) * 6, metadata=ONE_FOR_ALL)
    joint_jerk: float | None = None
    tool_speed: float = 0.5
    tool_acceleration: float = 2.5
    braking_factor: float = 1.5
    clearance: float = 0.003

    def __post_init__(self) -> None:
        for speed, acceleration in zip(self.joint_speed, self.joint_acceleration, strict=True):
            between("joint_speed", speed, 0.01, 7, "rad/s")
            between("joint_acceleration", acceleration, 0.01, 50, "rad/s^2")
        if self.joint_jerk is not None:
            between("joint_jerk", self.joint_jerk, 1, 100_000, "rad/s^3")
        between("braking_factor", self.braking_factor, 1, 10)
        between("tool_speed", self.tool_speed, 0.001, 5, "m/s")
        between("tool_acceleration", self.tool_acceleration, 0.001, 50, "m/s^2")
        between("clearance", self.clearance, 1e-6, 0.1, "metres")

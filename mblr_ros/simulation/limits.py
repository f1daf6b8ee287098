"""The limits that nothing in a real driver checks, and that the fake arm will not let pass."""

import numpy as np

from mblr_ros.devices.ur.fake_controller import Stretch
from mblr_ros.motion.robot import Robot

_SLACK = 1.02


def broken_limit(robot: Robot, stretch: Stretch, braking: bool) -> str:
    """The first limit that the motion breaks, or nothing. A stop may use the braking limits, and any jerk."""
    arm, limits = robot.workcell.arm, robot.workcell.limits
    if not all(np.isfinite(values).all() for values in stretch):
        return "the trajectory holds a value that is not a number"
    lowest, highest = np.asarray(arm.position_limits).T
    speed_limits = np.minimum(arm.velocity_limits, limits.joint_speed)
    effort, factor = ("braking", limits.braking_factor * _SLACK) if braking else ("acceleration", _SLACK)
    jerk_limit = np.inf if braking else limits.joint_jerk or np.inf
    breaches = {
        "position": (stretch.positions < lowest - 1e-9) | (stretch.positions > highest + 1e-9),
        "speed": np.abs(stretch.velocities) > speed_limits * _SLACK,
        effort: np.abs(stretch.accelerations) > np.multiply(limits.joint_acceleration, factor),
        "jerk": np.abs(stretch.jerks) > jerk_limit * _SLACK,
    }
    for quantity, broken in breaches.items():
        if broken.any():
            return f"{arm.joint_names[int(broken.any(axis=0).argmax())]} broke its {quantity} limit"
    speed, acceleration = robot.tool_motion(*stretch[:3]).max(axis=1)
    if speed > limits.tool_speed * _SLACK:
        return f"the tool reached {speed:.2f} m/s, above its limit"
    if acceleration > limits.tool_acceleration * factor:
        return f"the tool reached {acceleration:.1f} m/s^2, above its {effort} limit"
    return ""

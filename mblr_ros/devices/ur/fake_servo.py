"""The simulated arm's servos, which follow the controller's setpoint with a lag."""

import math

import numpy as np

from mblr_ros.geometry.poses import Array

# The lookahead time with which the UR driver's script calls servoj.
SERVO_LAG = 0.03

_STEP = 0.003  # radians; a little more than the arm may still lack when a goal succeeds
_SPEED_STEP = 0.2  # rad/s


def followed(setpoints: Array, start: Array, interval: float, lag: float) -> Array:
    """Where the arm is at each of the (m, 6) setpoints, which are `interval` seconds apart, if it begins at `start`.

    The servo obeys dq/dt = (u - q) / lag. While the setpoint u moves at the speed w, its lead e = u - q becomes

        e' = e d + w lag (1 - d)  [rad],  with  d = exp(-interval / lag)
    """
    if not lag:
        return setpoints
    decay = math.exp(-interval / lag)
    leads = np.concatenate([setpoints[:1] - start, np.diff(setpoints, axis=0) * (lag * (1 - decay) / interval)])
    for index in range(1, len(leads)):
        leads[index] += decay * leads[index - 1]
    actual: Array = setpoints - leads
    return actual


def jolt(step: Array, velocities: Array, speed_change: Array, period: float) -> tuple[int, str] | None:
    """The joint that a change of setpoint would jolt, and how, or None if the change is smooth.

    `velocities` are those of the old trajectory at full speed. The real controller skips up to two of its periods when
    it changes trajectory, so a step of that size is borne.
    """
    slack = np.abs(velocities) * period
    for excess, amounts, what in (
        (-step * np.sign(velocities) - _STEP - slack / 2, step * 1000, "stepped back by {:.0f} mrad"),
        (np.abs(step) - _STEP - 2 * slack, step * 1000, "jumped by {:.0f} mrad"),
        (np.abs(speed_change) - _SPEED_STEP, speed_change, "changed its speed by {:.2f} rad/s at once"),
    ):
        if (excess > 0).any():
            joint = int(np.nanargmax(excess))
            return joint, what.format(abs(amounts[joint]))
    return None

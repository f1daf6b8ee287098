"""Brings a moving arm to rest along its path, within the braking limits.

A ramp follows the trajectory q(t) on a clock that runs down. With f from 0 to 1 over the ramp's duration T (s):

    dt/du = r = 1 - 3 f^2 + 2 f^3,    t = t0 + T (f - f^3 + f^4 / 2)    [s]
    dq/du = q' r,    d2q/du2 = q'' r^2 + q' dr/du                        [rad/s, rad/s^2]

So position, speed and acceleration are continuous where it begins, and it covers what the trajectory does in T / 2.
"""

import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.motion.kinematics import Kinematics
from mblr_ros.motion.trajectory import Trajectory, cubic
from mblr_ros.workcell.description import Workcell

_FRACTIONS = np.linspace(0, 1, 13)
_TRIED = np.geomspace(1, 6, 20)  # multiples of a duration that is surely too short
_CLOSEST_POINTS = 0.0005  # seconds


def time_at(trajectory: Trajectory, positions: Array, velocities: Array) -> float:
    """The time at which the trajectory is nearest to this state. The velocities tell the way up from the way down."""
    knots = np.arange(len(trajectory.times))
    times = np.interp(np.linspace(0, knots[-1], 8 * knots[-1] + 25), knots, trajectory.times)
    for _ in range(5):
        there, rates, _ = trajectory.sample(times)
        errors = ((there - positions) ** 2 + ((rates - velocities) * trajectory.duration / 20) ** 2).sum(axis=1)
        best = int(errors.argmin())
        times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 21)
    return float(times[10])


class Brakes:
    def __init__(self, workcell: Workcell) -> None:
        limits = workcell.limits
        self._kinematics = Kinematics(workcell.arm)
        self._tips = np.array([head.position for head in workcell.tool.heads], dtype=float)
        self._joint_limits = np.multiply(limits.joint_acceleration, limits.braking_factor)
        self._tool_limit = limits.tool_acceleration * limits.braking_factor

    def stop(
        self, trajectory: Trajectory, since: float, braking_at: float, shortest: float, allowed: float
    ) -> Trajectory | None:
        """The trajectory from `since` to `braking_at`, and then the quickest ramp. Its times count from `since`.

        The ramp lasts `shortest` seconds or more, and uses at most the multiple `allowed` of the braking limits. Return
        None if there is no room for one: the trajectory itself is then the quickest stop.
        """
        ramp = self._ramp(trajectory, braking_at, shortest, allowed)
        if ramp is None:
            return None
        between = (trajectory.times > since + _CLOSEST_POINTS) & (trajectory.times < braking_at - _CLOSEST_POINTS)
        times = np.concatenate([[since], trajectory.times[between], [braking_at]])
        return Trajectory(times - since, *trajectory.sample(times)[:2]).then(ramp)

    def _ramp(self, trajectory: Trajectory, start: float, shortest: float, allowed: float) -> Trajectory | None:
        (position,), (velocity,), _ = trajectory.sample(start)
        # Braking all the way at the limits takes as long as this speed, read as an acceleration, uses of them.
        least = self._used(position[None], 0 * velocity[None], velocity[None])[0] / allowed
        durations = max(shortest, least) * _TRIED
        durations = durations[start + durations / 2 < trajectory.duration]
        if not len(durations):
            return None
        times = start + np.outer(durations, _FRACTIONS - _FRACTIONS**3 + _FRACTIONS**4 / 2)
        positions, velocities, _ = (each.reshape(*times.shape, 6) for each in trajectory.sample(times.ravel()))
        velocities = velocities * (1 - 3 * _FRACTIONS**2 + 2 * _FRACTIONS**3)[:, None]
        # The limits are checked on the cubics that the controller will lay between the points.
        spans = (durations * _FRACTIONS[1])[:, None, None]
        ends = positions[:, :-1], positions[:, 1:], velocities[:, :-1], velocities[:, 1:], spans
        states = (
            np.concatenate(each, axis=1).reshape(-1, 6)
            for each in zip(cubic(*ends, 0.0), cubic(*ends, 1.0), strict=True)
        )
        within = np.flatnonzero(self._used(*states).reshape(len(durations), -1).max(axis=1) <= allowed)
        if not len(within):
            return None
        return Trajectory(durations[within[0]] * _FRACTIONS, positions[within[0]], velocities[within[0]])

    def _used(self, positions: Array, velocities: Array, accelerations: Array) -> Array:
        """For each of (m, 6) states, the largest share of its braking limit that any joint or tip uses."""
        tips = self._kinematics.point_motion(self._tips, positions, velocities, accelerations)[1]
        of_tips = np.linalg.norm(tips, axis=1).max(axis=0) / self._tool_limit
        used: Array = np.maximum((np.abs(accelerations) / self._joint_limits).max(axis=1), of_tips)
        return used

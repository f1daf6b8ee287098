"""Times many paths at once, near-optimally within the limits of the joints and the tool. The method is that of TOPP-RA.

On a path q(s), let x = (ds/dt)^2, and let a prime mean d/ds. A joint's speed and acceleration are

    dq/dt = q' sqrt(x)                [rad/s]
    d2q/dt2 = q'' x + q' x' / 2       [rad/s^2]

and the same holds for a head's tip, in metres. On each interval x is linear in s, so an acceleration is linear in the x
at the interval's two ends, and a limit on its size is an ellipse in those two. A backward pass finds the largest x from
which the arm can still stop, and a forward pass takes the largest that it can reach. An interval of length ds then
lasts 2 ds / (sqrt(x0) + sqrt(x1)) seconds.
"""

import math
from dataclasses import dataclass

import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.motion.jerk import jerk_limited, usable_acceleration
from mblr_ros.motion.kinematics import Kinematics
from mblr_ros.motion.trajectory import Trajectory, cubic, stacked
from mblr_ros.workcell.description import Workcell

# Left for what lies between the instants that are checked, and for times rounded to nanoseconds.
_HEADROOM = 1.005
_SHORTEST_INTERVAL = 0.002


@dataclass(frozen=True)
class Paths:
    """k paths of n knots: `progress` s (k, n), and `joints` and their `slopes` dq/ds (k, n, 6), joined by cubics."""

    progress: Array
    joints: Array
    slopes: Array


class TimeParameterizer:
    """Turns paths into trajectories that keep a workcell's limits on speed, acceleration and jerk."""

    def __init__(self, workcell: Workcell, kinematics: Kinematics) -> None:
        self.kinematics = kinematics
        self.tips = np.array([head.position for head in workcell.tool.heads], dtype=float)
        self.joint_speed: Array = np.minimum(workcell.limits.joint_speed, workcell.arm.velocity_limits)
        self.joint_acceleration = np.array(workcell.limits.joint_acceleration)
        self.tool_speed, self.tool_acceleration = workcell.limits.tool_speed, workcell.limits.tool_acceleration
        self._jerk = workcell.limits.joint_jerk
        if self._jerk is not None:
            self.joint_acceleration = np.minimum(self.joint_acceleration, usable_acceleration(self._jerk))

    def time(self, paths: Paths) -> list[Trajectory]:
        spans = np.diff(paths.progress, axis=1)
        rates = np.sqrt(self._squared_rates(paths, spans))
        times = np.pad(np.cumsum(2 * spans / (rates[:, :-1] + rates[:, 1:]), axis=1), ((0, 0), (1, 0)))
        velocities = paths.slopes * rates[..., None]
        velocities[:, [0, -1]] = 0.0
        stretch = self._overrun(times, paths.joints, velocities) * _HEADROOM
        timed = zip(times * stretch[:, None], paths.joints, velocities / stretch[:, None, None], strict=True)
        moves = [Trajectory(*each) for each in timed]
        return moves if self._jerk is None else self._smoothed(moves, self._jerk)

    def _smoothed(self, moves: list[Trajectory], jerk: float) -> list[Trajectory]:
        moves = [jerk_limited(move, jerk) for move in moves]
        # Smoothing keeps the joints' limits, but can pass the tips' by a little.
        overruns = self._overrun(*stacked(moves), allowed=1 / math.sqrt(_HEADROOM))
        return [move.slowed(1 / overrun) for move, overrun in zip(moves, overruns.tolist(), strict=True)]

    def _shares(self, knots: Array, rates: Array, spans: Array, fraction: float) -> tuple[Array, Array, Array, Array]:
        """The first two derivatives of the joints (6, k, n) and the tips (heads, 3, k, n), within each interval."""
        state = cubic(knots[:, :-1], knots[:, 1:], rates[:, :-1], rates[:, 1:], spans[..., None], fraction)
        tips = self.kinematics.point_motion(self.tips, *(each.reshape(-1, 6) for each in state))
        rate, change = (each.reshape(-1, 3, *spans.shape) for each in tips)
        return state[1].transpose(2, 0, 1), state[2].transpose(2, 0, 1), rate, change

    def _speed_used(self, joints: Array, tips: Array) -> Array:
        """The largest (speed / limit)^2 of any joint or tip."""
        shares = (joints / self.joint_speed[:, None, None]) ** 2, (tips**2).sum(axis=1) / self.tool_speed**2
        used: Array = np.concatenate(shares).max(axis=0)
        return used

    def _products(self, joints: Array, other_joints: Array, tips: Array, other_tips: Array) -> Array:
        """For each joint and tip, the scalar product of two accelerations, divided by the square of its limit."""
        of_joints = joints * other_joints / self.joint_acceleration[:, None, None] ** 2
        return np.concatenate([of_joints, (tips * other_tips).sum(axis=1) / self.tool_acceleration**2])

    def _squared_rates(self, paths: Paths, spans: Array) -> Array:
        """The largest feasible x = (ds/dt)^2 at each knot, as (k, n)."""
        ellipses, cap = [], (spans / _SHORTEST_INTERVAL) ** 2
        most = np.full(paths.progress.shape, np.inf)
        for end, knots in enumerate((most[:, :-1], most[:, 1:])):
            slope, bend, tip_slope, tip_bend = self._shares(paths.joints, paths.slopes, spans, end)
            np.minimum(knots, 1 / np.maximum(self._speed_used(slope, tip_slope), 1e-12), out=knots)
            # The acceleration is a * x at the interval's beginning + b * x at its end.
            a, tip_a = (1 - end) * bend - slope / (2 * spans), (1 - end) * tip_bend - tip_slope / (2 * spans)
            b, tip_b = bend - a, tip_bend - tip_a
            pairs = ((a, a, tip_a, tip_a), (a, b, tip_a, tip_b), (b, b, tip_b, tip_b))
            ellipses.append([self._products(*pair) for pair in pairs])
            # Below the rate that can be held through an interval, the two passes never meet a dead end.
            cap = np.minimum(cap, np.maximum(self._products(bend, bend, tip_bend, tip_bend).max(axis=0), 1e-24) ** -0.5)
        for knots in (most[:, :-1], most[:, 1:]):
            np.minimum(knots, cap, out=knots)
        for end in (0, -1):
            most[paths.slopes[:, end].any(axis=1), end] = 0.0
        aa, ab, bb = np.ascontiguousarray(np.concatenate(ellipses, axis=1).transpose(0, 3, 1, 2))
        x = most.T.copy()
        for i in reversed(range(len(aa))):
            x[i] = np.minimum(x[i], _farthest(x[i + 1], bb[i], ab[i], aa[i]))
        for i in range(len(aa)):
            x[i + 1] = np.minimum(x[i + 1], _farthest(x[i], aa[i], ab[i], bb[i]))
        return x.T

    def _overrun(self, times: Array, joints: Array, velocities: Array, allowed: float = 1.0) -> Array:
        """The factor by which time must stretch, so that the controller's cubics keep every limit between the knots.

        Stretching time by f divides speeds by f and accelerations by f^2, so f = max(1, speed / limit,
        sqrt(acceleration / limit)). With `allowed` below 1, these two ratios are kept below it.
        """
        spans, used = np.diff(times, axis=1), np.full(len(times), allowed**2)
        for fraction in (0.0, 0.25, 0.5, 0.75, 1.0):
            rate, change, tip_rate, tip_change = self._shares(joints, velocities, spans, fraction)
            used = np.maximum(used, self._speed_used(rate, tip_rate).max(axis=1))
            used = np.maximum(used, np.sqrt(self._products(change, change, tip_change, tip_change).max(axis=(0, 2))))
        # A joint is fastest where its acceleration, which is linear on an interval, passes zero.
        ends = joints[:, :-1], joints[:, 1:], velocities[:, :-1], velocities[:, 1:], spans[..., None]
        first, last = cubic(*ends, 0.0)[2], cubic(*ends, 1.0)[2]
        peak = cubic(*ends, np.divide(first, first - last, out=np.zeros_like(first), where=first * last < 0))[1]
        overrun: Array = np.maximum(np.sqrt(used), (np.abs(peak) / self.joint_speed).max(axis=(1, 2)))
        return overrun / allowed


def _farthest(x: Array, xx: Array, xy: Array, yy: Array) -> Array:
    """The largest y with xx x^2 + 2 xy x y + yy y^2 <= 1 for all constraints, which lie along the first axis."""
    half = xy * x
    root = np.sqrt(np.maximum(half * half - yy * (xx * x * x - 1), 0))
    largest: Array = np.divide(root - half, yy, out=np.full_like(yy, np.inf), where=yy > 1e-18).min(axis=0)
    # y = x is always allowed; this only undoes rounding.
    return np.maximum(largest, x)

"""A joint trajectory, as the trajectory controller takes it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mblr_ros.geometry.poses import Array


def cubic(
    begin: Array, end: Array, begin_rate: Array, end_rate: Array, span: Array, fraction: Array | float
) -> tuple[Array, Array, Array]:
    """The value, rate and acceleration of the cubic Hermite spline with these ends, at a fraction f of its span T (s).

        p(f) = p0 + T (v0 f + b f^2 + c f^3),  with  b = 3 m - 2 v0 - v1,  c = v0 + v1 - 2 m,  m = (p1 - p0) / T

    For joints, the results are in rad, rad/s and rad/s^2.
    """
    mean = (end - begin) / span
    second, third = 3 * mean - 2 * begin_rate - end_rate, begin_rate + end_rate - 2 * mean
    return (
        begin + span * fraction * (begin_rate + fraction * (second + fraction * third)),
        begin_rate + fraction * (2 * second + 3 * fraction * third),
        (2 * second + 6 * fraction * third) / span,
    )


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Joint positions (rad) and velocities (rad/s), each (n, 6), at `times` (s) that rise from 0.

    The points are joined by cubics. The trajectory begins and ends at rest.
    """

    times: Array
    positions: Array
    velocities: Array

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def sample(self, times: ArrayLike) -> tuple[Array, Array, Array]:
        """Positions, velocities and accelerations, each (m, 6), as the controller interpolates them."""
        at = np.clip(np.atleast_1d(times), 0, self.duration)
        after = np.clip(np.searchsorted(self.times, at, side="right"), 1, len(self.times) - 1)
        before = after - 1
        span = (self.times[after] - self.times[before])[:, None]
        ends = self.positions[before], self.positions[after], self.velocities[before], self.velocities[after]
        return cubic(*ends, span, (at - self.times[before])[:, None] / span)

    def slowed(self, speed: float) -> "Trajectory":
        """The same path at a fraction of the speed."""
        return Trajectory(self.times / speed, self.positions, self.velocities * speed)

    def then(self, following: "Trajectory") -> "Trajectory":
        """This trajectory, followed at once by another that begins where it ends."""
        return Trajectory(
            np.concatenate([self.times, self.duration + following.times[1:]]),
            np.concatenate([self.positions, following.positions[1:]]),
            np.concatenate([self.velocities, following.velocities[1:]]),
        )


def stacked(moves: Sequence[Trajectory]) -> tuple[Array, Array, Array]:
    """The times (k, n), positions and velocities (k, n, 6) of k moves. One with fewer points waits at its end."""
    count = max(len(move.times) for move in moves)
    times, positions, velocities = [], [], []
    for move in moves:
        points = np.minimum(np.arange(count), len(move.times) - 1)
        times.append(move.times[points] + np.arange(count) - points)
        positions.append(move.positions[points])
        velocities.append(move.velocities[points])
    return np.array(times), np.array(positions), np.array(velocities)

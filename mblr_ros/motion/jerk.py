"""Rounds off the steps in a time-optimal trajectory's acceleration.

The trajectory is sampled every h seconds, and the samples c become the control points of a uniform cubic B-spline. At
its knots, that spline has

    q = (c[i-1] + 4 c[i] + c[i+1]) / 6         [rad]
    dq/dt = (c[i+1] - c[i-1]) / (2 h)          [rad/s]
    d2q/dt2 = (c[i-1] - 2 c[i] + c[i+1]) / h^2   [rad/s^2]

The controller's cubics through these points are the spline itself, so its acceleration is continuous. Its speed and
acceleration are averages of the original's, and so keep the joints' limits. Its jerk is at most 1.5 a / h for an
acceleration a, and it strays from the original by at most a h^2 / 6.
"""

import math

import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.motion.trajectory import Trajectory

_MOST_STRAY = 0.001  # radians
_FEWEST_SAMPLES, _MOST_SAMPLES = 8, 120
# Few moves turn full acceleration into full braking, so a shorter spacing than the bound asks for often suffices.
_SPACINGS = (1.0, 0.85, 0.7, 0.55)
_HEADROOM = 1.002


def usable_acceleration(jerk: float) -> float:
    """The acceleration (rad/s^2) whose usual steps can be rounded off within this jerk, without straying too far."""
    return float((jerk * math.sqrt(6 * _MOST_STRAY) / (1.5 * _SPACINGS[1])) ** (2 / 3))


def jerk_limited(move: Trajectory, jerk: float) -> Trajectory:
    """The move with a continuous acceleration, and with no joint's jerk above `jerk` (rad/s^3).

    Where smoothing alone would stray too far from the path, the whole move is slowed as well.
    """
    acceleration = max(float(np.abs(move.sample(move.times)[2]).max()), 1e-9)
    widest = min(1.5 * acceleration / jerk, math.sqrt(6 * _MOST_STRAY / acceleration))
    spacings = np.clip(widest * np.array(_SPACINGS), move.duration / _MOST_SAMPLES, move.duration / _FEWEST_SAMPLES)
    first, last = _margins(move, spacings[0])
    counts = np.ceil(move.duration / spacings - first - last).astype(int)
    spacings = move.duration / (counts + first + last)
    # Each end is given three times or more, so the spline meets it exactly, at rest and with no acceleration.
    steps = np.arange(-3, counts.max() + 4)
    times = np.where(steps < 0, 0.0, np.where(steps > counts[:, None], np.inf, spacings[:, None] * (first + steps)))
    controls = move.sample(times.ravel())[0].reshape(*times.shape, -1)
    used = np.abs(np.diff(controls, 3, axis=1)).max(axis=(1, 2)) / spacings**3 / jerk
    # Stretching time by f divides the jerk by f^3.
    spacings *= np.maximum(1.0, np.cbrt(used * _HEADROOM))
    best = int(((counts + 4) * spacings).argmin())
    control, spacing = controls[best, : counts[best] + 7], spacings[best]
    control[-3:] = move.positions[-1]  # a sample at the end is off by rounding
    positions = control[1:-1] + np.diff(control, 2, axis=0) / 6
    return Trajectory(spacing * np.arange(len(positions)), positions, (control[2:] - control[:-2]) / (2 * spacing))


def _margins(move: Trajectory, spacing: float) -> Array:
    """How many spacings lie between each end of the move and the nearest sample.

    Where the move accelerates evenly, a margin of sqrt(2) reaches that acceleration one knot sooner than a margin of 1.
    """
    offsets = spacing * np.array([0.0, 1.2, 2.4])
    ends = move.sample(np.concatenate([offsets, move.duration - offsets]))[0].reshape(2, 3, -1)
    near, far = np.linalg.norm(ends[:, 1:] - ends[:, :1], axis=2).T
    return np.where(far >= 3.9 * near, math.sqrt(2), 1.0)

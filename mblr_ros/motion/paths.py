"""The shape of a move: straight up, across in joint space, and straight down, with the two corners rounded.

A path q(s) gives the six joint angles (rad) as a function of the progress s, which is a rough estimate of the time in
seconds. The true timing is found later, in `time_parameterization`. The path is the sum of three motions:

    q(s) = X(u(s)) + [L0(h0(s) / H0) - L0(1)] + [L1(h1(s) / H1) - L1(1)]

L0 and L1 are the straight lines of the flange above the start and the end, H0 and H1 are their lengths (m), and h0 and
h1 are how far along them the tool is (m). X(u) = L0(1) + u (L1(1) - L0(1)) + 4 u (1 - u) A crosses from one top to the
other as u goes from 0 to 1, where the arch A (rad) keeps the tool from sagging on the way.

In a corner the rise slows to a halt while the crossing gathers speed, so the rounding lies wholly above the straight
part.
"""

from dataclasses import dataclass

import numpy as np

from mblr_ros.geometry.poses import Array, Flags
from mblr_ros.motion.kinematics import Kinematics, carry
from mblr_ros.motion.time_parameterization import Paths, TimeParameterizer

INTERVALS = 40
_FEWEST = 4  # intervals in each part of a path
_SHORTEST_CORNER = 0.02  # seconds
# The share of the tool's acceleration that the rise may use in a corner.
_RISING_SHARE = 0.4
_CROOKED = 0.0003  # metres, or radians, by which a line may stray
# A line is a polynomial through Chebyshev-Lobatto nodes, where interpolation errs least.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 6))) / 2
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True)[1:, 1:])


@dataclass(frozen=True)
class Lines:
    """The joint angles along k straight lines of the flange, which begin at the joint angles `feet` (k, 6).

    At the fraction f of a line, q(f) = feet + c1 f + ... + c5 f^5 in radians, with c in `coefficients` (k, 5, 6).
    `straight` is False for a line that leaves the arm's reach, or that the polynomial does not follow.
    """

    feet: Array
    coefficients: Array
    straight: Flags

    @staticmethod
    def along(kinematics: Kinematics, feet: Array, direction: Array, lengths: Array) -> "Lines":
        """The lines of these `lengths` (k) along one unit vector (3), or one for each line (k, 3)."""
        count, flange, shifts = len(_NODES) - 1, kinematics.flange(feet), (direction * lengths[:, None]).T
        targets = np.repeat(flange, count, axis=2)
        targets[3] += (shifts[..., None] * _NODES[1:]).reshape(3, -1)
        joints, arrived = kinematics.refine(np.repeat(feet, count, axis=0), targets)
        coefficients = _FIT @ (joints.reshape(-1, count, 6) - feet[:, None])
        lines = Lines(feet, coefficients, np.asarray(arrived.reshape(-1, count).all(axis=1)))
        for fraction in (0.2, 0.5, 0.8):
            error = kinematics.flange(lines.at(np.full((len(feet), 1), fraction))[0][:, 0]) - flange
            error[3] -= shifts * fraction
            lines.straight[np.abs(error).max(axis=(0, 1)) > _CROOKED] = False
        return lines

    @property
    def tops(self) -> Array:
        tops: Array = self.feet + self.coefficients.sum(axis=1)
        return tops

    def at(self, fractions: Array) -> tuple[Array, Array]:
        """Joints and their derivatives, each (k, n, 6), at (k, n) fractions."""
        degrees = np.arange(1, len(_NODES))
        powers = fractions[..., None] ** (degrees - 1)
        joints = self.feet[:, None] + (powers * fractions[..., None]) @ self.coefficients
        return joints, (powers * degrees) @ self.coefficients


def shape(
    parameterizer: TimeParameterizer, ups: Array, ends: Array, straights: Array, rounding: float
) -> tuple[Paths, Flags]:
    """Return the k paths between the joint angles `ends` (2, k, 6), and which of them exist.

    `straights` (2, k) says how many metres each path must first rise, and at last descend, along the unit vectors
    `ups` (2, k, 3). A corner adds at most `rounding` metres to that. With d for such a straight length (m), T for the
    time in a corner (s), and the tool's limits V (m/s) and a (m/s^2), the speed on a line and the line's length are

        v = min(sqrt(2 a d), V, 0.4 a T, 2 rounding / T)    [m/s]
        H = d + v T / 2                                     [m]

    With C for the time at full crossing speed (s), and w for the share of the corner that has passed, from 0 to 1:

        dh/ds = v (1 - w)      [m/s]
        du/ds = w / (T + C)    [1/s]
    """
    kinematics, count = parameterizer.kinematics, ends.shape[1]
    clear = Lines.along(kinematics, ends.reshape(-1, 6), ups.reshape(-1, 3), straights.ravel()).tops.reshape(ends.shape)
    corner, cruise = _crossing_seconds(parameterizer, clear)
    # A move that only rises, or only descends, has no corners.
    plumb = (np.abs(clear[1] - clear[0]).max(axis=1) < 1e-7) & ((straights > 0).sum(axis=0) == 1)
    speeds = np.minimum(np.sqrt(2 * parameterizer.tool_acceleration * straights), parameterizer.tool_speed)
    speeds = np.minimum(
        speeds, np.minimum(_RISING_SHARE * parameterizer.tool_acceleration * corner, 2 * rounding / corner)
    )
    corner, cruise = np.where(plumb, 0, corner), np.where(plumb, 0, cruise)
    heights = straights + speeds * corner / 2
    lines = [Lines.along(kinematics, ends[end], ups[end], heights[end]) for end in (0, 1)]

    # The five parts of a path, in seconds: rise, corner, cruise, corner, descent.
    upright = straights / np.maximum(speeds, 1e-12)
    spans = np.array([upright[0], corner, cruise, corner, upright[1]]).T
    seconds = np.sqrt(2 * straights / parameterizer.tool_acceleration)
    progress = _knots(spans, np.array([seconds[0], corner, cruise / 2, corner, seconds[1]]).T)
    # Each end is measured from its own side, so that the path meets it exactly.
    elapsed = np.array([progress, progress[:, -1:] - progress])
    turning = np.maximum(corner, 1e-12)[:, None]
    past = elapsed - upright[..., None]
    turned = np.clip(past / turning, 0, 1) * ~plumb[:, None]

    pace = 1 / np.maximum(corner + cruise, 1e-12)[:, None]
    covered = pace * (turning * turned**2 / 2 + np.maximum(past - turning, 0))
    across = np.where(past[0] <= past[1], covered[0], 1 - covered[1])[..., None]
    across_rate = (pace * turned.min(axis=0))[..., None]
    # The crossing X(u), with u in `across`. The two lines are added to it below.
    tops = np.array([line.tops for line in lines])
    chord, arch = (tops[1] - tops[0])[:, None], _arch(parameterizer, ups.mean(axis=0), tops)[:, None]
    joints = tops[0][:, None] + across * (chord + 4 * (1 - across) * arch)
    slopes = across_rate * (chord + 4 * (1 - 2 * across) * arch)
    for end, sign in enumerate((1, -1)):
        rate = (speeds[end] / np.maximum(heights[end], 1e-12))[:, None]
        risen = np.minimum(elapsed[end], upright[end][:, None]) + turning * (turned[end] - turned[end] ** 2 / 2)
        on_line, slope = lines[end].at(rate * risen)
        joints += on_line - tops[end][:, None]
        slopes += sign * slope * (rate * (1 - turned[end]))[..., None]
    joints[:, 0], joints[:, -1] = ends
    slopes[np.abs(slopes) < 1e-12] = 0.0
    return Paths(progress, joints, slopes), (lines[0].straight & lines[1].straight).reshape(count)


def _crossing_seconds(parameterizer: TimeParameterizer, ends: Array) -> tuple[Array, Array]:
    """Return how long each crossing spends gathering speed (T), and how long at full speed (C), in seconds.

    Each joint and each tip has a distance D, a speed limit V and an acceleration limit a. In a trapezoidal profile with
    t = max(D / V) and r = max(D / a), T = min(sqrt(r), r / t) and C = t - T.
    """
    chord = ends[1] - ends[0]
    waypoints = ends[0] + np.linspace(0, 1, 5)[:, None, None] * chord
    tips = carry(parameterizer.kinematics.flange(waypoints.reshape(-1, 6)), parameterizer.tips).reshape(
        -1, 3, 5, len(chord)
    )
    distance = np.linalg.norm(np.diff(tips, axis=2), axis=1).sum(axis=1).max(axis=0)
    at_speed = np.maximum((np.abs(chord) / parameterizer.joint_speed).max(axis=1), distance / parameterizer.tool_speed)
    squared = np.maximum(
        (np.abs(chord) / parameterizer.joint_acceleration).max(axis=1), distance / parameterizer.tool_acceleration
    )
    corner = np.maximum(np.minimum(np.sqrt(squared), squared / np.maximum(at_speed, 1e-12)), _SHORTEST_CORNER)
    cruise = at_speed - corner
    return corner, np.where(cruise > _SHORTEST_CORNER, cruise, 0.0)


def _arch(parameterizer: TimeParameterizer, up: Array, ends: Array) -> Array:
    """The joint angles (rad) to add half-way across, where a straight line in joint space would let the tool sag."""
    middle = ends.mean(axis=0)
    flange = parameterizer.kinematics.flange(np.concatenate([*ends, middle]))
    lowest = (carry(flange, parameterizer.tips) * np.tile(up.T, 3)).sum(axis=1).min(axis=0).reshape(3, -1)
    raised = flange[..., 2 * len(middle) :].copy()
    raised[3] += up.T * np.maximum(lowest[:2].mean(axis=0) - lowest[2], 0)
    joints, arrived = parameterizer.kinematics.refine(middle, raised, rounds=6)
    return np.where(arrived[:, None], joints - middle, 0.0)


def _knots(spans: Array, weights: Array) -> Array:
    """Progress at the knots, shared among the parts of each path by weight. Each part begins and ends on a knot."""
    used = spans > 0
    spare = INTERVALS - _FEWEST * used.sum(axis=1, keepdims=True)
    shares = np.round(np.cumsum(weights, axis=1) / weights.sum(axis=1, keepdims=True) * spare)
    counts = np.diff(shares, axis=1, prepend=0).astype(int) + _FEWEST * used
    steps = np.repeat((spans / np.maximum(counts, 1)).ravel(), counts.ravel()).reshape(-1, INTERVALS)
    return np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))

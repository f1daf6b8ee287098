"""Convex solids, and whether two of them come close, for many placements at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mblr_ros.geometry.poses import ZERO, Array, Flags, Vector, pose

_ROUNDS = 80


def _size(vectors: Array) -> Array:
    sizes: Array = np.sqrt(np.einsum("im,im->m", vectors, vectors))
    return sizes


@dataclass(frozen=True)
class Solid:
    """A box with the `half` side lengths about its frame's origin, grown by a `disc` of that radius in its xy plane.

    Lengths are in metres. This one form covers boxes, cylinders and the arm's links. The methods take batches of
    frames, in the form that `motion/kinematics.py` describes.
    """

    half: Vector = ZERO
    disc: float = 0.0

    @cached_property
    def bound(self) -> float:
        """The radius of a sphere about its origin that encloses it."""
        return float(np.hypot(np.hypot(*self.half[:2]) + self.disc, self.half[2]))

    def extent(self, frames: Array, direction: Array) -> Array:
        """The support function: how far the solid reaches from its origin along (3, m) or (3, 1) unit directions.

        extent = hx |x| + hy |y| + hz |z| + disc sqrt(x^2 + y^2)  [m],  for the direction (x, y, z) in its frame
        """
        x, y, z = np.abs((frames[:3] * direction).sum(axis=1))
        reach: Array = self.half[0] * x + self.half[1] * y + self.half[2] * z
        return reach + self.disc * np.sqrt(x * x + y * y) if self.disc else reach

    def nearest(self, frames: Array, points: Array) -> Array:
        """The point of the solid that is nearest to each of the (3, m) points."""
        local = np.einsum("aim,im->am", frames[:3], points - frames[3])
        half = np.array(self.half)[:, None]
        inside = np.minimum(np.maximum(local, -half), half)
        if self.disc:
            beyond = local[:2] - inside[:2]
            inside[:2] += beyond * (self.disc / np.maximum(_size(beyond), self.disc))
        nearest: Array = frames[3] + np.einsum("aim,am->im", frames[:3], inside)
        return nearest


def within(one: Solid, one_at: Array, other: Solid, other_at: Array, margin: float) -> Flags:
    """For each placement, whether the solids come within `margin` metres. The smaller solid should be `one`.

    False is proven by a separating plane: along some direction, the distance of the centres exceeds the two extents and
    the margin. That direction is sought by alternating projection with Nesterov's momentum. A grazing pair that this
    cannot settle counts as within.
    """
    nearest = other.nearest(other_at, one_at[3])
    close: Flags = _size(nearest - one_at[3]) <= one.bound + margin
    undecided = np.flatnonzero(close)
    if not len(undecided):
        return close
    one_at, other_at, nearest = one_at[..., undecided], other_at[..., undecided], nearest[:, undecided]

    def parted(direction: Array) -> Flags:
        between = np.abs(((other_at[3] - one_at[3]) * direction).sum(axis=0))
        apart: Flags = between - one.extent(one_at, direction) - other.extent(other_at, direction) > margin
        return apart

    apart = parted(other_at[2]) | parted(one_at[2])
    touching, ahead = np.zeros_like(apart), nearest
    for step in range(_ROUNDS):
        close[undecided[apart]] = False
        keep = ~(apart | touching)
        if not keep.any():
            return close
        undecided, one_at, other_at = undecided[keep], one_at[..., keep], other_at[..., keep]
        previous, own = nearest[:, keep], one.nearest(one_at, ahead[:, keep])
        nearest = other.nearest(other_at, own)
        distance = _size(nearest - own)
        touching = distance <= margin + 1e-9
        apart = ~touching & parted((nearest - own) / np.maximum(distance, 1e-12))
        ahead = nearest + step / (step + 3) * (nearest - previous)
    close[undecided[apart]] = False
    return close


def cylinder(radius: float, low: float, high: float, swept: tuple[float, float] = (0, 0)) -> tuple[Array, Solid]:
    """The pose and solid of a cylinder along z from `low` to `high`, swept along x between the ends of `swept`."""
    center = (sum(swept) / 2, 0, (low + high) / 2)
    return pose(center), Solid((abs(swept[1] - swept[0]) / 2, 0, (high - low) / 2), disc=radius)

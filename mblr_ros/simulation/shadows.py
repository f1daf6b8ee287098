"""Ray casting for the fake camera. It shares the motion layer's solids, but none of its reasoning about sight."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mblr_ros.geometry.poses import Array, Flags, Vector, length
from mblr_ros.geometry.solids import Solid
from mblr_ros.motion.bodies import bodies
from mblr_ros.motion.kinematics import Kinematics, as_poses
from mblr_ros.workcell.body import Part
from mblr_ros.workcell.description import Workcell

# The middle of a label and four points on its rim, in radii. A code that is partly covered cannot be read.
_LABEL = np.array([(0, 0, 0), (1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)])
_CORNERS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])


class Shadows:
    def __init__(self, workcell: Workcell, position: Vector) -> None:
        self._kinematics, self._bodies, self._lens = Kinematics(workcell.arm), bodies(workcell), np.array(position)
        self._offsets = np.array([body.offset for body in self._bodies])
        self._axes = [head.pose[:3, 2] for head in workcell.tool.heads]
        rims = (rack.objects.radius * _LABEL @ rack.lattice.pose[:3, :3].T for rack in workcell.deck.racks)
        self._points = (workcell.tops()[:, None] + workcell.deck.per_cell(rims)).reshape(-1, 3)
        self._directions = (self._points - self._lens) / length(self._points - self._lens)[:, None]
        self._behind_obstacles = np.zeros(len(self._points), bool)
        for box in workcell.obstacles:
            # A box around the lens is the camera's housing, and one around an object is its rack.
            ends = _local(np.linalg.inv(box.pose), np.array([self._lens, *workcell.tops()]))
            inside = (np.abs(ends) <= np.array(box.solid.half) + 1e-9).all(axis=1)
            excused = np.repeat(inside[0] | inside[1:], len(_LABEL))
            self._behind_obstacles |= self._blocked([box.solid], box.pose[None]) & ~excused

    def hidden(self, joints: Array, loaded: Sequence[int], strokes: Sequence[float] = ()) -> Flags:
        """For each cell, whether anything lies between the lens and some part of its label."""
        links = as_poses(np.concatenate(self._kinematics.links(joints[None]), axis=2))
        there = [i for i, body in enumerate(self._bodies) if body.part != Part.HELD or loaded[body.head] == body.size]
        offsets = self._offsets[there]
        for offset, head in zip(offsets, (self._bodies[index].head for index in there), strict=True):
            if strokes and head >= 0:
                offset[:3, 3] += strokes[head] * self._axes[head]
        poses = links[[self._bodies[index].link for index in there]] @ offsets
        blocked = self._behind_obstacles | self._blocked([self._bodies[index].solid for index in there], poses)
        return np.asarray(blocked.reshape(-1, len(_LABEL)).any(axis=1))

    def _blocked(self, solids: Sequence[Solid], poses: Array) -> Flags:
        """For each point, whether its ray passes through one of the solids."""
        halves, discs = np.array([solid.half for solid in solids]), np.array([solid.disc for solid in solids])
        centers = poses[:, :3, 3] - self._lens
        aside = (centers**2).sum(axis=1)[:, None] - (centers @ self._directions.T) ** 2
        solid, ray = np.nonzero(aside <= (length(halves) + discs)[:, None] ** 2)
        into = np.linalg.inv(poses)[solid]
        start, end = _local(into, self._lens), _local(into, self._points[ray])
        blocked = np.zeros(len(self._points), bool)
        blocked[ray[_passes_through(start, end - start, halves[solid], discs[solid])]] = True
        return blocked


def _local(into: NDArray[Any], points: Array) -> Array:
    local: Array = (into[..., :3, :3] @ points[..., None])[..., 0] + into[..., :3, 3]
    return local


def _passes_through(start: Array, step: Array, half: Array, disc: Array) -> Flags:
    """Whether start + t step, for some t from 0 to 1, lies in a box that is grown by a disc in its xy plane.

    That solid is two boxes, each grown along one axis, and an upright cylinder at each corner.
    """
    step = np.where(np.abs(step) < 1e-12, 1e-12, step)
    hit = np.zeros(len(start), bool)
    for axis in np.eye(3)[:2]:
        grown = half + disc[:, None] * axis
        sides = (-grown - start) / step, (grown - start) / step
        enters, leaves = np.minimum(*sides), np.maximum(*sides)
        hit |= np.maximum(enters.max(axis=1), 0) < np.minimum(leaves.min(axis=1), 1)
    # Between the solid's top and bottom, the point of the ray that is nearest to each corner's axis.
    first, last = np.maximum(enters[:, 2:], 0), np.minimum(leaves[:, 2:], 1)
    apart, flat = start[:, None, :2] - _CORNERS * half[:, None, :2], step[:, None, :2]
    nearest = np.minimum(np.maximum(-(apart * flat).sum(axis=2) / (flat**2).sum(axis=2), first), last)
    rounded = (length(apart + nearest[..., None] * flat) < disc[:, None]) & (first < last)
    return np.asarray(hit | rounded.any(axis=1))

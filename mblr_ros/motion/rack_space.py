"""The space that one rack and its objects take up, for collision checks."""

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, Indices
from mblr_ros.geometry.solids import Solid, within
from mblr_ros.motion.bodies import standing_object
from mblr_ros.motion.kinematics import as_frames
from mblr_ros.workcell.deck import StandingRack

# A head counts as straight above a cell within these tolerances.
_SHAFT_METRES, _SHAFT_RADIANS = 0.003, 0.03


class RackSpace:
    """Cells are numbered within the rack here. `standing` has the frame of each cell's `object`."""

    def __init__(self, rack: StandingRack) -> None:
        self.rack, self._frame = rack, as_frames(rack.lattice.pose[None])
        self._grips = rack.lattice.local_positions()
        self.object, below = standing_object(rack.objects)
        self._centers = self._grips - (0, 0, below)
        self._half = np.array([self.object.disc, self.object.disc, self.object.half[2]])
        self._low, self._high = self._centers.min(axis=0) - self._half, self._centers.max(axis=0) + self._half
        if rack.lattice.rim or rack.lattice.wall:
            border = np.maximum(np.subtract(rack.lattice.margins[::-1], self.object.disc), 0)
            self._low -= (*border, 0)
            self._high += (*border, rack.top - rack.objects.grip_depth)
        self.standing = np.repeat(self._frame, len(self._grips), axis=2)
        self.standing[3] = rack.positions.T - below * self._frame[2]
        self.parts = [("rim", box) for box in rack.rims()] + [("wall", box) for box in rack.walls()]

    @property
    def up(self) -> Array:
        return self._frame[2, :, 0]

    @property
    def top(self) -> float:
        """The height in `base` of the highest corner of the box around the rack and its objects."""
        upward = self._frame[:3, 2, 0]
        return float(self._frame[3, 2, 0] + np.maximum(upward * self._low, upward * self._high).sum())

    def shafts(self, tips: Array) -> tuple[Indices, Array]:
        """For the frames of a head's tip, the cell that it is at or straight above (or -1), and its height there."""
        cells, lowest = np.full(tips.shape[-1], -1), np.full(tips.shape[-1], np.inf)
        points = self._local(tips[3])
        over = (self._low[:2] - _SHAFT_METRES <= points[:2].T) & (self._high[:2] + _SHAFT_METRES >= points[:2].T)
        upright = (tips[2] * self._frame[2]).sum(axis=0) < -np.cos(_SHAFT_RADIANS)
        if len(samples := np.flatnonzero(over.all(axis=1) & upright)):
            x, y, heights = points[:, samples, None] - self._grips.T[:, None]
            heights[(x**2 + y**2 > _SHAFT_METRES**2) | (heights < -_SHAFT_METRES)] = np.inf
            lowest[samples] = heights.min(axis=1)
            cells[samples] = np.where(np.isfinite(lowest[samples]), heights.argmin(axis=1), -1)
        return cells, lowest

    def near(self, solid: Solid, frames: Array, margin: float) -> Indices:
        """The samples in which the solid may be within `margin` of the box around the rack and its objects."""
        center = self._local(frames[3])
        beyond = np.maximum(self._low[:, None] - center, center - self._high[:, None]) - margin
        samples = np.flatnonzero(beyond.max(axis=0) <= solid.bound)
        if not len(samples):
            return samples
        low: Indices = samples[beyond[2, samples] <= solid.extent(frames[..., samples], self._frame[2])]
        return low

    def depth(self, solid: Solid, frames: Array) -> float:
        """How many metres the solid, in its one frame, reaches below the top of the rack and its objects."""
        return float(self._high[2] - (self._local(frames[3])[2] - solid.extent(frames, self._frame[2]))[0])

    def beside(self, solid: Solid, frames: Array, occupied: Flags, margin: float) -> tuple[Indices, Indices]:
        """The (sample, cell) pairs in which the boxes around the solid and a standing object are within `margin`."""
        center, near = self._local(frames[3]), occupied.copy()
        for axis, half in enumerate(self._half):
            reach = solid.extent(frames, self._frame[axis]) + half + margin
            near &= np.abs(center[axis][:, None] - self._centers[:, axis]) <= reach[:, None]
        rows, cells = np.nonzero(near)
        return rows, cells

    def in_one_layer(self, cells: Indices, others: Indices) -> Flags:
        layer = len(self._grips) // self.rack.lattice.block[0]
        return np.asarray(cells // layer == others // layer)

    def _local(self, points: Array) -> Array:
        local: Array = np.einsum("ai,im->am", self._frame[:3, :, 0], points - self._frame[3])
        return local


def near_box(solid: Solid, frames: Array, box: tuple[Solid, Array], margin: float) -> Flags:
    """For each of the solid's frames, whether it is within `margin` of a box with a 4x4 pose."""
    return within(solid, frames, box[0], np.broadcast_to(as_frames(box[1][None]), frames.shape), margin)

"""Collision checking: finds what the arm, the tool and held objects come too close to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, Indices
from mblr_ros.geometry.solids import Solid, within
from mblr_ros.model.errors import quoted
from mblr_ros.motion.bodies import bodies, standing_object, tip_box
from mblr_ros.motion.kinematics import Kinematics, as_frames, compose
from mblr_ros.workcell.body import Body, Part
from mblr_ros.workcell.description import Workcell

# A head counts as straight above a cell within these tolerances.
_SHAFT_METRES, _SHAFT_RADIANS = 0.003, 0.03
_BATCH = 4096
CLEAR = -1


@dataclass(frozen=True)
class Scenes:
    """Which cells are `occupied` (g, cells) and which heads are `loaded` (g, heads), in each of g situations."""

    occupied: Flags
    loaded: Flags


class Clearance:
    """Tests many configurations at once. A hit is a number that `describe` puts into words."""

    def __init__(self, workcell: Workcell, kinematics: Kinematics) -> None:
        self._workcell, self._kinematics = workcell, kinematics
        self._bodies = bodies(workcell)
        self._tip_boxes = [tip_box(head) for head in workcell.tool.heads]
        self._frame = as_frames(workcell.lattice.pose[None])
        self._grips = workcell.lattice.local_positions()
        self._object, below = standing_object(workcell)
        self._centers = self._grips - (0, 0, below)
        half = np.array([self._object.disc, self._object.disc, self._object.half[2]])
        self._low, self._high = self._centers.min(axis=0) - half, self._centers.max(axis=0) + half
        self._standing = np.repeat(self._frame, len(self._grips), axis=2)
        self._standing[3] = workcell.positions().T - below * self._frame[2]
        self._boxes = [(box.solid, box.pose) for box in workcell.obstacles]
        # A box that an object stands on or in is its rack.
        self._racks = [
            self._near_box(self._object, self._standing, box, workcell.limits.clearance) for box in self._boxes
        ]
        self._names = ["the table", *(f"obstacle {quoted(box.name)}" for box in workcell.obstacles)]
        self._first_body = len(self._names)
        self._first_cell = self._first_body + len(self._bodies)
        self._names += [body.name for body in self._bodies]

    def hits(self, joints: Array, scenes: Scenes, scene: Indices, margin: float) -> Indices:
        """For each of the (m, 6) configurations, in its `scene`, a hit within `margin` metres, or CLEAR."""
        hits = np.full(len(joints), CLEAR)
        for begin in range(0, len(joints), _BATCH):
            batch, found = slice(begin, begin + _BATCH), hits[begin : begin + _BATCH]
            for body, samples, against in self._contacts(joints[batch], scenes, scene[batch], margin):
                found[samples] = against * len(self._bodies) + body
        return hits

    def describe(self, hit: int, verb: str) -> str:
        against, body = divmod(int(hit), len(self._bodies))
        cell = against - self._first_cell
        other = self._names[against] if cell < 0 else f"the object in {self._workcell.lattice.cell_name(cell)}"
        return f"{self._bodies[body].name} {verb} {other}"

    def shafts(self, flange: Array, head: int) -> tuple[Indices, Array]:
        """The cell that the head is at or straight above (or -1), and the head's height (m) over its grip point."""
        frames = compose(flange, self._workcell.tool.heads[head].pose)
        tips = self._local(frames[3])
        heights = tips[2][:, None] - self._grips[:, 2]
        aside = (tips[0][:, None] - self._grips[:, 0]) ** 2 + (tips[1][:, None] - self._grips[:, 1]) ** 2
        upright = (frames[2] * self._frame[2]).sum(axis=0) < -np.cos(_SHAFT_RADIANS)
        heights[(aside > _SHAFT_METRES**2) | (heights < -_SHAFT_METRES) | ~upright[:, None]] = np.inf
        lowest = heights.min(axis=1)
        return np.where(np.isfinite(lowest), heights.argmin(axis=1), -1), lowest

    def immersion(self, joints: Array, loaded: Flags, reach: float) -> float:
        """How many metres the tool hangs below the highest objects' tops, if it is within `reach` of the lattice."""
        flange, depth = self._kinematics.flange(joints[None]), -np.inf
        for body in self._bodies:
            if body.part >= Part.BRACKET and (body.part != Part.HELD or loaded[body.head]):
                frames = compose(flange, body.offset)
                if len(self._over_lattice(body.solid, frames, reach)):
                    lowest = self._local(frames[3])[2] - body.solid.extent(frames, self._frame[2])
                    depth = max(depth, float(self._high[2] - lowest[0]))
        return depth

    def _contacts(
        self, joints: Array, scenes: Scenes, scene: Indices, margin: float
    ) -> Iterator[tuple[int, Indices, Indices | int]]:
        """Yield a body, the samples in which it is too close, and to what. Later ones make the better message."""
        links = self._kinematics.links(joints)
        placed = [compose(links[body.link], body.offset) for body in self._bodies]
        may_meet = cache(partial(self._tip_may_meet, links[-1], placed, margin))
        for index, (body, frames) in enumerate(zip(self._bodies, placed, strict=True)):
            if body.part <= Part.SHOULDER:
                continue
            present = scenes.loaded[scene, body.head] if body.part == Part.HELD else np.ones(len(joints), bool)
            if not present.any():
                continue
            for inner, other in enumerate(self._bodies):
                if body.can_meet(other) and (body.part != Part.TIP or may_meet(body.head, inner)):
                    close = within(body.solid, frames, other.solid, placed[inner], margin)
                    yield index, np.flatnonzero(close & present), self._first_body + inner
            for against, close, seats in self._fixtures(body, frames, margin):
                samples = np.flatnonzero(close & present)
                if body.part == Part.HELD and len(samples):
                    shaft = self.shafts(links[-1][..., samples], body.head)[0]
                    samples = samples[(shaft < 0) | ~seats[shaft]]
                yield index, samples, against
            samples = self._over_lattice(body.solid, frames, margin)
            if len(samples := samples[present[samples]]):
                occupied = scenes.occupied[scene[samples]]
                rows, cells = self._objects(body, frames[..., samples], links[-1][..., samples], occupied, margin)
                yield index, samples[rows], self._first_cell + cells

    def _tip_may_meet(self, flange: Array, placed: list[Array], margin: float, head: int, inner: int) -> bool:
        """Test one box around all the solids of a tip against a part of the arm, which is rarely near."""
        offset, box = self._tip_boxes[head]
        return bool(within(box, compose(flange, offset), self._bodies[inner].solid, placed[inner], margin).any())

    def _fixtures(self, body: Body, frames: Array, margin: float) -> Iterator[tuple[int, Flags, Flags]]:
        """For the table and each box: its number, the samples close to it, and the cells whose objects it carries."""
        if self._workcell.table is not None:
            lowest = frames[3, 2] - body.solid.extent(frames, np.array([[0.0], [0.0], [1.0]]))
            yield 0, lowest - self._workcell.table <= margin, np.ones(len(self._grips), bool)
        for index, box in enumerate(self._boxes):
            yield 1 + index, self._near_box(body.solid, frames, box, margin), self._racks[index]

    def _objects(
        self, body: Body, frames: Array, flange: Array, occupied: Flags, margin: float
    ) -> tuple[Indices, Indices]:
        """The (sample, cell) pairs in which the body is close to a standing object."""
        center = self._local(frames[3])
        near = occupied.copy()
        for axis, half in enumerate((self._object.disc, self._object.disc, self._object.half[2])):
            reach = body.solid.extent(frames, self._frame[axis]) + half + margin
            near &= np.abs(center[axis][:, None] - self._centers[:, axis]) <= reach[:, None]
        rows, cells = np.nonzero(near)
        if body.part >= Part.TIP and len(rows):
            shaft = self.shafts(flange, body.head)[0][rows]
            if body.part == Part.TIP:
                meant = cells == shaft
            else:
                # An object fits in its cell, however close its neighbours in that layer stand.
                layer = len(self._grips) // self._workcell.lattice.block[0]
                meant = (shaft >= 0) & (cells != shaft) & (cells // layer == shaft // layer)
            rows, cells = rows[~meant], cells[~meant]
        close = within(self._object, self._standing[..., cells], body.solid, frames[..., rows], margin)
        return rows[close], cells[close]

    def _over_lattice(self, solid: Solid, frames: Array, margin: float) -> Indices:
        """The samples in which the solid may be within `margin` of the box around all objects."""
        center = self._local(frames[3])
        beyond = np.maximum(self._low[:, None] - center, center - self._high[:, None]) - margin
        samples = np.flatnonzero(beyond.max(axis=0) <= solid.bound)
        if not len(samples):
            return samples
        low: Indices = samples[beyond[2, samples] <= solid.extent(frames[..., samples], self._frame[2])]
        return low

    def _local(self, points: Array) -> Array:
        local: Array = np.einsum("ai,im->am", self._frame[:3, :, 0], points - self._frame[3])
        return local

    @staticmethod
    def _near_box(solid: Solid, frames: Array, box: tuple[Solid, Array], margin: float) -> Flags:
        return within(solid, frames, box[0], np.broadcast_to(as_frames(box[1][None]), frames.shape), margin)

"""Collision checking: finds what the arm, the tool and held objects come too close to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mblr_ros.geometry.poses import Array, Flags, Indices
from mblr_ros.geometry.solids import within
from mblr_ros.model.errors import quoted
from mblr_ros.motion.bodies import bodies, tip_box
from mblr_ros.motion.kinematics import Kinematics, compose
from mblr_ros.motion.rack_space import RackSpace, near_box
from mblr_ros.workcell.body import Body, Part
from mblr_ros.workcell.description import Workcell

_BATCH = 4096
CLEAR = -1

Loads = NDArray[Any]
"""For each head, the size of the object that it holds, as `Deck.sizes` numbers it. True is size 1, and 0 is none."""


@dataclass(frozen=True)
class Scenes:
    """Which cells are `occupied` (g, cells) and how the heads are `loaded` (g, heads), in each of g situations.

    `strokes` (g, heads) says by how many metres each slide is down. Without it, all are up.
    """

    occupied: Flags
    loaded: Loads
    strokes: Array | None = None


class Clearance:
    """Tests many configurations at once. A hit is a number that `describe` puts into words."""

    def __init__(self, workcell: Workcell, kinematics: Kinematics) -> None:
        self._workcell, self._kinematics = workcell, kinematics
        self._bodies = bodies(workcell)
        self._head_poses = [head.pose for head in workcell.tool.heads]
        self._tip_boxes = [tip_box(head) for head in workcell.tool.heads]
        self._spaces = [RackSpace(rack) for rack in workcell.deck.racks]
        self._top_of_racks = max(space.top for space in self._spaces)
        self._boxes = [(box.solid, box.pose) for box in workcell.obstacles]
        # A box that an object stands on or in is its rack.
        self._seats = [
            np.concatenate([near_box(s.object, s.standing, box, workcell.limits.clearance) for s in self._spaces])
            for box in self._boxes
        ]
        self._names = ["the table", *(f"obstacle {quoted(box.name)}" for box in workcell.obstacles)]
        self._first_parts = []
        for space in self._spaces:
            self._first_parts.append(len(self._names))
            rack = f"rack {quoted(space.rack.name)}" if space.rack.name else "the rack"
            self._names += [f"the {part} of {rack}" for part, _ in space.parts]
        self._first_body = len(self._names)
        self._first_cell = self._first_body + len(self._bodies)
        self._names += [body.name for body in self._bodies]

    def hits(self, joints: Array, scenes: Scenes, scene: Indices, margin: float, head: int | None = None) -> Indices:
        """For each of the (m, 6) configurations, in its `scene`, a hit within `margin` metres, or CLEAR.

        With a `head`, only the parts of that one are tested.
        """
        hits = np.full(len(joints), CLEAR)
        for begin in range(0, len(joints), _BATCH):
            batch, found = slice(begin, begin + _BATCH), hits[begin : begin + _BATCH]
            for body, samples, against in self._contacts(joints[batch], scenes, scene[batch], margin, head):
                found[samples] = against * len(self._bodies) + body
        return hits

    def describe(self, hit: int, verb: str) -> str:
        against, body = divmod(int(hit), len(self._bodies))
        cell = against - self._first_cell
        other = self._names[against] if cell < 0 else f"the object in {self._workcell.deck.cell_name(cell)}"
        return f"{self._bodies[body].name} {verb} {other}"

    def shafts(self, flange: Array, head: int) -> tuple[Indices, Array]:
        """The cell that the head is at or straight above (or -1), and the head's height (m) over its grip point."""
        tips = compose(flange, self._head_poses[head])
        cells, heights = np.full(tips.shape[-1], -1), np.full(tips.shape[-1], np.inf)
        for space in self._spaces:
            own, above = space.shafts(tips)
            cells, heights = np.where(above < heights, own + space.rack.cells.start, cells), np.minimum(above, heights)
        return cells, heights

    def immersion(self, joints: Array, loaded: Loads, reach: float) -> tuple[float, Array]:
        """How many metres the tool hangs below the top of a rack that is within `reach`, and which way is up there."""
        flange, found = self._kinematics.flange(joints[None]), [(-np.inf, self._workcell.deck.up)]
        for body in self._bodies:
            if body.part >= Part.BRACKET and (body.part != Part.HELD or loaded[body.head] == body.size):
                frames = compose(flange, body.offset)
                near = (space for space in self._spaces if len(space.near(body.solid, frames, reach)))
                found += [(space.depth(body.solid, frames), space.up) for space in near]
        return max(found, key=lambda entry: entry[0])

    def _contacts(
        self, joints: Array, scenes: Scenes, scene: Indices, margin: float, only: int | None
    ) -> Iterator[tuple[int, Indices, Indices | int]]:
        """Yield a body, the samples in which it is too close, and to what. Later ones make the better message."""
        links = self._kinematics.links(joints)
        mounts = [self._mount(links[-1], head, scenes, scene) for head in range(len(self._head_poses))]
        placed = [compose(links[b.link] if b.head < 0 else mounts[b.head], b.offset) for b in self._bodies]
        may_meet = cache(partial(self._tip_may_meet, mounts, placed, margin))
        for index, (body, frames) in enumerate(zip(self._bodies, placed, strict=True)):
            if body.part <= Part.SHOULDER or only not in (None, body.head):
                continue
            held = body.part == Part.HELD
            present = scenes.loaded[scene, body.head] == body.size if held else np.ones(len(joints), bool)
            if not present.any():
                continue
            for inner, other in enumerate(self._bodies):
                if body.can_meet(other) and (body.part != Part.TIP or may_meet(body.head, inner)):
                    close = within(body.solid, frames, other.solid, placed[inner], margin)
                    yield index, np.flatnonzero(close & present), self._first_body + inner
            lowest = frames[3, 2] - body.solid.extent(frames, np.array([[0.0], [0.0], [1.0]]))
            for against, close, seats in self._fixtures(body, frames, lowest, margin):
                samples = np.flatnonzero(close & present)
                if held and len(samples):
                    shaft = self.shafts(mounts[body.head][..., samples], body.head)[0]
                    samples = samples[(shaft < 0) | ~seats[shaft]]
                yield index, samples, against
            low = np.flatnonzero(present & (lowest <= self._top_of_racks + margin))
            low_frames = frames[..., low]
            for number, space in enumerate(self._spaces if len(low) else ()):
                if len(samples := low[space.near(body.solid, low_frames, margin)]):
                    occupied, mount = scenes.occupied[scene[samples], space.rack.span], mounts[body.head][..., samples]
                    for rows, neighbours in self._in_rack(number, body, frames[..., samples], mount, occupied, margin):
                        yield index, samples[rows], neighbours

    def _mount(self, flange: Array, head: int, scenes: Scenes, scene: Indices) -> Array:
        """The flange's frames, shifted as far as the head's slide is down."""
        if scenes.strokes is None:
            return flange
        mount = flange.copy()
        mount[3] += compose(flange, self._head_poses[head])[2] * scenes.strokes[scene, head]
        return mount

    def _tip_may_meet(self, mounts: list[Array], placed: list[Array], margin: float, head: int, inner: int) -> bool:
        """Test one box around all the solids of a tip against a part of the arm, which is rarely near."""
        offset, box = self._tip_boxes[head]
        return bool(within(box, compose(mounts[head], offset), self._bodies[inner].solid, placed[inner], margin).any())

    def _fixtures(self, body: Body, frames: Array, lowest: Array, margin: float) -> Iterator[tuple[int, Flags, Flags]]:
        """For the table and each box: its number, the samples close to it, and the cells whose objects it carries."""
        if self._workcell.table is not None:
            yield 0, lowest - self._workcell.table <= margin, np.ones(self._workcell.deck.size, bool)
        for index, box in enumerate(self._boxes):
            yield 1 + index, near_box(body.solid, frames, box, margin), self._seats[index]

    def _in_rack(
        self, number: int, body: Body, frames: Array, mount: Array, occupied: Flags, margin: float
    ) -> Iterator[tuple[Indices, Indices | int]]:
        """Yield the samples in which the body is close to a part of the rack or to an object in it, and to which."""
        space, held = self._spaces[number], body.part == Part.HELD
        shaft = np.full(len(occupied), -1)
        if body.part >= Part.TIP:
            shaft = space.shafts(compose(mount, self._head_poses[body.head]))[0]
        # An object fits in its cell, however close the wall and its neighbours in that layer stand.
        seated = held & (shaft >= 0)
        for part, (_, box) in enumerate(space.parts if not seated.all() else ()):
            yield np.flatnonzero(near_box(body.solid, frames, box, margin) & ~seated), self._first_parts[number] + part
        rows, cells = space.beside(body.solid, frames, occupied, margin)
        own = cells == shaft[rows]
        meant = seated[rows] & ~own & space.in_one_layer(cells, shaft[rows]) if held else own
        rows, cells = rows[~meant], cells[~meant]
        close = within(space.object, space.standing[..., cells], body.solid, frames[..., rows], margin)
        yield rows[close], self._first_cell + space.rack.cells.start + cells[close]

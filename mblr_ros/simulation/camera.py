"""A camera above the lattice. It sees where the objects really are, unless something is in the way."""

import numpy as np

from mblr_ros.geometry.poses import Flags
from mblr_ros.model.labels import Label
from mblr_ros.simulation.shadows import Shadows
from mblr_ros.simulation.world import World

_SHADOW_RADIUS = 0.06


class FakeCamera:
    """With a `camera.position`, anything in a line of sight hides that cell. Otherwise only a lowered head does.

    While the camera is `frozen`, the node repeats its last frame, with the same stamp.
    """

    def __init__(self, world: World) -> None:
        self._world = world
        self.silent = self.frozen = False
        self.misreads = 0
        self.under_hand: list[int] = []
        self.unreadable: list[int] = []
        position = world.workcell.camera.position
        self._shadows = None if position is None else Shadows(world.workcell, position)
        self._scene: object = None
        self._hidden: list[int] = []
        deck = world.workcell.deck
        self._ups = deck.ups
        # A head in transfer carries an object clear of the others, so it is higher than this.
        self._lowered = deck.per_cell(rack.objects.height for rack in deck.racks) * 0.9

    def hidden(self) -> list[int]:
        joints, loaded, strokes = self._world.controller.joints, self._world.loaded, self._world.strokes
        if (scene := (joints.tobytes(), loaded, strokes)) != self._scene:
            hidden = self._shadows.hidden(joints, loaded, strokes) if self._shadows else self._near_a_lowered_head()
            self._scene, self._hidden = scene, np.flatnonzero(hidden).tolist()
        return sorted({*self._hidden, *self.under_hand, *self.unreadable})

    def _near_a_lowered_head(self) -> Flags:
        world = self._world
        hidden = np.zeros(len(world.positions), dtype=bool)
        for head in range(len(world.heads)):
            offsets = world.tip_pose(head)[:3, 3] - world.positions
            heights = (offsets * self._ups).sum(axis=1)
            aside = np.linalg.norm(offsets - heights[:, None] * self._ups, axis=1)
            hidden |= (aside < _SHADOW_RADIUS) & (heights < self._lowered)
        return hidden

    def frame(self) -> tuple[list[Label], list[int]]:
        """The labels seen, and the cells that could not be read."""
        labels, hidden = list(self._world.labels), self.hidden()
        for cell in hidden:
            labels[cell] = None
        if self.misreads and (visible := sorted(set(range(len(labels))) - set(hidden))):
            self.misreads -= 1
            cell = self._world.random.choice(visible)
            labels[cell] = self._world.random.choice([None, "misread"]) if labels[cell] else "misread"
        return labels, hidden

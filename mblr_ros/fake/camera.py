"""A camera above the lattice. It sees where the objects really are, except under a lowered head."""

import numpy as np

from mblr_ros.fake.world import World
from mblr_ros.model.labels import Label

_SHADOW_RADIUS = 0.06


class FakeCamera:
    def __init__(self, world: World) -> None:
        self._world = world
        self.silent = False
        self.misreads = 0
        self._up = world.cell.lattice.pose[:3, 2]
        # A head in transfer carries an object clear of the others, so it is higher than this.
        self._lowered = world.cell.objects.height * 0.9

    def hidden(self) -> list[int]:
        world = self._world
        hidden = np.zeros(len(world.positions), dtype=bool)
        for head in range(len(world.heads)):
            offsets = world.robot.head_pose(world.controller.joints, head)[:3, 3] - world.positions
            heights = offsets @ self._up
            aside = np.linalg.norm(offsets - heights[:, None] * self._up, axis=1)
            hidden |= (aside < _SHADOW_RADIUS) & (heights < self._lowered)
        return [int(cell) for cell in np.flatnonzero(hidden)]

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

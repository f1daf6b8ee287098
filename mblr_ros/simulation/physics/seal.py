"""A suction cup's hold on an object: a springy weld that breaks under the load at which a real cup lets go.

The vacuum pulls with F = share * 101 kPa * pi r^2 [N]. What the load leaves of that, N = F - pull, presses the object
against the lip. It slides off if the shear exceeds mu N, and peels off if the tilting moment exceeds N r.
"""

import math
from typing import Any

import mujoco
import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.simulation.physics.scene import TIME_STEP
from mblr_ros.simulation.physics.shapes import quaternion
from mblr_ros.workcell.end_effector import Head
from mblr_ros.workcell.objects import Objects

_ATMOSPHERE, _USUAL_VACUUM, _LIP_FRICTION = 101_325.0, 0.6, 0.5
BELLOWS = 0.0015
"""How many metres a cup's lip can reach forward or give way."""
_MOST_SLANT = math.cos(math.radians(5))
_LEAK_SECONDS = 0.02  # a shorter overload does not break the seal


class Seal:
    """`name` is that of the weld, and `cup` has the geoms of the head's tip."""

    def __init__(self, model: Any, data: Any, name: str, head: Head, cup: list[int]) -> None:
        self._model, self._data, self._weld = model, data, model.equality(name).id
        self._cup, self._masks = cup, (model.geom_contype[cup], model.geom_conaffinity[cup])
        self._radius = head.tip_width / 2
        self._vacuum = head.gripper.vacuum_share
        self._force = (self._vacuum or _USUAL_VACUUM) * _ATMOSPHERE * math.pi * self._radius**2
        self.load = np.zeros(6)  # the force and the moment on the object, in its own frame

    def can_seal(self, top: Array, objects: Objects) -> bool:
        """Whether the lip lies all round on an object, whose top frame is given in the head's."""
        # A tip that does not work by vacuum, such as a magnet, may be wider than its object.
        room = objects.width / 2 - self._radius * bool(self._vacuum)
        within_reach = abs(top[2, 3] + objects.grip_depth) <= BELLOWS
        return bool(within_reach and -top[2, 2] >= _MOST_SLANT and math.hypot(*top[:2, 3]) <= room + 1e-4)

    def close(self, body: int, top: Array) -> None:
        self._model.eq_obj2id[self._weld] = body
        self._model.eq_data[self._weld, :11] = (*np.linalg.inv(top)[:3, 3], 0, 0, 0, *quaternion(top), 1)
        self._data.eq_active[self._weld], self.load = True, np.zeros(6)
        # The weld stands for the lip too, so that it shows the whole load.
        self._model.geom_contype[self._cup] = self._model.geom_conaffinity[self._cup] = 0

    def open(self) -> None:
        self._data.eq_active[self._weld] = False
        self._model.geom_contype[self._cup], self._model.geom_conaffinity[self._cup] = self._masks

    def holds(self) -> bool:
        """Take in the load of the last step, and return whether the cup bears it."""
        data = self._data
        rows = (data.efc_id[: data.ne] == self._weld) & (
            data.efc_type[: data.ne] == mujoco.mjtConstraint.mjCNSTR_EQUALITY
        )
        if len(on_cup := data.efc_force[: data.ne][rows]):
            axes = data.xmat[self._model.eq_obj2id[self._weld]].reshape(3, 3)
            # A weld's last three rows are for half the angle, as in a quaternion.
            now = -np.concatenate([on_cup[:3] @ axes, on_cup[3:] / 2])
            self.load += (now - self.load) * TIME_STEP / _LEAK_SECONDS
        x, y, pull, roll, pitch, _ = self.load
        pressing = self._force - pull
        return bool(math.hypot(x, y) <= _LIP_FRICTION * pressing and math.hypot(roll, pitch) <= pressing * self._radius)

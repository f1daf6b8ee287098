"""Renders the simulated workcell, for its camera or for a film."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

import mujoco
import numpy as np

from mblr_ros.geometry.poses import Array, pose
from mblr_ros.model.errors import MblrError
from mblr_ros.model.labels import Label
from mblr_ros.perception.images.symbols import Image
from mblr_ros.simulation.physics.lens import Lens
from mblr_ros.simulation.physics.opengl import ADVICE
from mblr_ros.simulation.physics.scene import Scene
from mblr_ros.simulation.physics.shapes import COARSE, FINE, placed
from mblr_ros.workcell.description import Workcell

_SKIN, _HAND_HEIGHT = np.array([0.88, 0.67, 0.55, 1], np.float32), 0.005
_MOST_GEOMS = 20_000


class Renderer:
    """It has a model of its own, so it can work on another thread. That thread must make it, use it and close it.

    A `fine` picture has the third-party meshes. The camera's shows the shapes that collide, which is quicker.
    """

    def __init__(
        self, workcell: Workcell, stock: Sequence[Label], markers: Mapping[str, int], lens: Lens, fine: bool = False
    ) -> None:
        self._workcell = workcell
        self._scene = Scene(workcell, stock, markers, fine, lambda spec: _stage(spec, lens, fine))
        self._model = self._scene.model
        self._model.opt.enableflags = 0  # nothing sleeps here
        self._data, self._options = mujoco.MjData(self._model), mujoco.MjvOption()
        self._options.geomgroup[[FINE, COARSE]] = fine, not fine
        self._options.flags[mujoco.mjtVisFlag.mjVIS_CONVEXHULL] = not fine
        self._options.sitegroup[:] = 0
        try:
            self._renderer = mujoco.Renderer(self._model, lens.height, lens.width, _MOST_GEOMS)
        except Exception as error:  # each OpenGL back end has its own kinds
            cause = str(error).strip().partition("\n")[0]
            raise MblrError(
                f"MuJoCo cannot render with MUJOCO_GL={os.environ.get('MUJOCO_GL')} ({cause}); {ADVICE}"
            ) from None

    def image(self, positions: Array, under_hand: Sequence[int] = ()) -> Image:
        """The picture at these positions of all the model's joints, with a hand over these cells."""
        self._data.qpos[:] = positions
        mujoco.mj_kinematics(self._model, self._data)
        mujoco.mj_comPos(self._model, self._data)
        mujoco.mj_camlight(self._model, self._data)
        self._renderer.update_scene(self._data, 0, self._options)
        scene, deck = self._renderer.scene, self._workcell.deck
        for cell in under_hand:
            size = np.array([*np.divide(deck.rack_at(cell).lattice.pitch, 2), _HAND_HEIGHT / 2])
            middle = self._workcell.tops()[cell] + _HAND_HEIGHT * deck.ups[cell]
            axes = deck.rack_at(cell).lattice.pose[:3, :3].ravel()
            mujoco.mjv_initGeom(scene.geoms[scene.ngeom], mujoco.mjtGeom.mjGEOM_BOX, size, middle, axes, _SKIN)
            scene.ngeom += 1
        image: Image = self._renderer.render()
        return image

    def paint(self, colours: Mapping[str, str]) -> None:
        """Give the objects of each label a colour, as `#rrggbb`."""
        for body, label in zip(self._scene.objects, self._scene.labels, strict=True):
            self._model.geom_rgba[self._model.body_geomadr[body], :3] = np.divide(
                list(bytes.fromhex(colours[label][1:])), 255
            )

    def close(self) -> None:
        self._renderer.close()


def _stage(spec: Any, lens: Lens, fine: bool) -> None:
    """Add the camera and the lights. MuJoCo's cameras look along -z, with y up."""
    camera = spec.worldbody.add_camera(**placed(lens.pose @ pose(rpy=(np.pi, 0, 0))))
    camera.fovy = math.degrees(2 * math.atan(lens.height / 2 / lens.focal))
    visual = spec.visual
    visual.global_.offwidth, visual.global_.offheight, visual.quality.offsamples = lens.width, lens.height, 4
    spec.stat.extent, visual.map.znear, visual.map.zfar = 1.2, 0.03, 20
    visual.headlight.ambient, visual.headlight.specular = [0.5] * 3, [0] * 3
    visual.headlight.diffuse = [0.35 if fine else 0.4] * 3
    if fine:
        lamp = spec.worldbody.add_light(pos=(0, 0, 3), dir=(0.25, 0.2, -1), diffuse=[0.3] * 3, specular=[0.1] * 3)
        lamp.type, lamp.castshadow = mujoco.mjtLightType.mjLIGHT_DIRECTIONAL, False

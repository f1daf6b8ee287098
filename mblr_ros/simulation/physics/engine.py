"""Steps the MuJoCo model: drives its joints, and knows where each object is and which head holds it."""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import mujoco
import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.motion.trajectory import cubic
from mblr_ros.simulation.physics.arm_model import SERVO_LEADS
from mblr_ros.simulation.physics.scene import TIME_STEP, Scene
from mblr_ros.simulation.physics.seal import Seal
from mblr_ros.simulation.physics.shapes import Kind
from mblr_ros.simulation.physics.tool_model import SLIDE_LEAD, names_of, newtons_of
from mblr_ros.workcell.description import Workcell

_SQUEEZE = 0.01  # metres by which closed fingers are told to close further, so that they use all their force
# A contact in MuJoCo is as stiff as its object is heavy, so fingers with their full force would sink into a light one.
_MOST_NEWTONS_A_KILOGRAM = 10_000
_UPRIGHT = math.cos(math.radians(15))
_SEATED = 0.003  # how far above or below its place an object may be, and still stand in the cell
_DIVERGED = [int(getattr(mujoco.mjtWarning, f"mjWARN_BAD{what}")) for what in ("QPOS", "QVEL", "QACC")]


class Targets(NamedTuple):
    """Where the drives are to be at `time`. There is a stroke and an opening, in metres, for each head."""

    time: float
    joints: Array
    velocities: Array
    strokes: Sequence[float]
    openings: Sequence[float]


def _warn(message: str) -> None:
    """Left to itself, MuJoCo also writes a log into the current folder."""
    print(f"MuJoCo: {message}", file=sys.stderr)


class Engine:
    """Objects are numbered as in the scene. `holding` has the object of each head that holds one."""

    def __init__(self, workcell: Workcell, scene: Scene, start: Targets) -> None:
        self.workcell, self.scene, self.model = workcell, scene, scene.model
        mujoco.set_mju_user_warning(_warn)
        self.data = mujoco.MjData(self.model)
        heads = list(enumerate(workcell.tool.heads))
        self._slides = {index: self.model.actuator(names_of(index)[1]).id for index, head in heads if head.slide}
        self._fingers = {index: self.model.actuator(names_of(index)[2]).id for index in scene.fingers}
        self.seals = {
            index: Seal(self.model, self.data, names_of(index)[3], head, scene.geoms_of(Kind.CUP, index))
            for index, head in heads
            if index not in scene.fingers
        }
        self.holding: dict[int, int] = {}
        self.sizes = [workcell.deck.rack_at(cell).objects for cell in scene.homes]
        self._tops, self._trees = workcell.tops(), self.model.body_treeid[scene.objects]
        self._reach = workcell.deck.per_cell(min(rack.lattice.pitch) / 2 for rack in workcell.deck.racks)
        self._last, self.time, self._rate = start, start.time, np.zeros((3, self.model.nv))
        self.data.qpos[:6] = start.joints
        self._settle(start)

    def _settle(self, start: Targets) -> None:
        """Let the fingers reach their opening without touching anything, and then the objects come to rest."""
        self.data.ctrl[:] = self._controls(start, start, np.ones(1))[0]
        option, flags, gravity = self.model.opt, self.model.opt.disableflags, self.model.opt.gravity.copy()
        option.disableflags, option.gravity = flags | int(mujoco.mjtDisableBit.mjDSBL_CONTACT), 0
        mujoco.mj_step(self.model, self.data, round(0.4 / TIME_STEP))
        option.disableflags, option.gravity = flags, gravity
        self.data.qvel[self.model.body_dofadr[self.scene.objects]] = 1e-9  # wakes them
        mujoco.mj_step(self.model, self.data)

    def controls_until(self, targets: Targets) -> Array:
        """The actuators' inputs for each whole step up to these targets. Pass each of them to `step`."""
        last, self._last = self._last, targets
        times = self.time + TIME_STEP * np.arange(int((targets.time - self.time) / TIME_STEP + 1e-6))
        return self._controls(last, targets, (times - last.time) / (targets.time - last.time))

    def step(self, controls: Array) -> None:
        self.data.ctrl[:] = controls
        mujoco.mj_step(self.model, self.data)
        self.time += TIME_STEP
        for head in self.holding.keys() & self._fingers.keys():
            self._keep_on_arc(head)

    @property
    def has_diverged(self) -> bool:
        """MuJoCo then puts every body back where it began, so that nothing afterwards can be judged."""
        return bool(self.data.warning.number[_DIVERGED].any())

    def _keep_on_arc(self, head: int) -> None:
        """Give a pinched object the curvature that the integrator gives its head.

        In one step a free body moves straight, and a head on an arc. They part by (dJ/dt) v dt^2 / 2 [m], which no
        friction undoes, so an object would creep out of the fingers at 1 mm/s. Real slip is not affected.
        """
        body = self.scene.objects[self.holding[head]]
        mujoco.mj_jacDot(self.model, self.data, self._rate, None, self.data.xpos[body], self.scene.heads[head])
        self._position(body)[:] += self._rate[:, :6] @ self.data.qvel[:6] * TIME_STEP**2 / 2

    def _position(self, body: int) -> Array:
        first = self.model.jnt_qposadr[self.model.body_jntadr[body]]
        position: Array = self.data.qpos[first : first + 3]
        return position

    def skip_to(self, targets: Targets) -> None:
        self._last, self.time = targets, targets.time

    def _controls(self, last: Targets, now: Targets, fractions: Array) -> Array:
        span, controls = max(now.time - last.time, TIME_STEP), np.empty((len(fractions), self.model.nu))
        ends = last.joints, now.joints, last.velocities, now.velocities
        joints, velocities, _ = cubic(*ends, np.array(span), fractions[:, None])
        controls[:, :6] = joints + SERVO_LEADS * velocities
        for head, servo in self._slides.items():
            before, after = last.strokes[head], now.strokes[head]
            controls[:, servo] = before + (after - before) * (fractions + SLIDE_LEAD / span)
        for head, servo in self._fingers.items():
            fingers, squeeze = self.scene.fingers[head], _SQUEEZE * (head in self.holding)
            before, after = (fingers.command(each.openings[head] - squeeze) for each in (last, now))
            controls[:, servo] = before + (after - before) * (fractions + fingers.lead / span)
        return controls

    def pinch(self, head: int, item: int) -> None:
        """Set the force of the fingers that have closed on this object."""
        newtons = min(newtons_of(self.workcell.tool.heads[head]), _MOST_NEWTONS_A_KILOGRAM * self.sizes[item].mass)
        self.model.actuator_forcerange[self._fingers[head]] = (
            np.array([-1, 1]) * newtons * self.scene.fingers[head].effort
        )

    def frame(self, body: int) -> Array:
        frame = np.eye(4)
        frame[:3, :3], frame[:3, 3] = self.data.xmat[body].reshape(3, 3), self.data.xpos[body]
        return frame

    def in_head(self, head: int, item: int) -> Array:
        """The frame of the object's top in the head's frame."""
        relative: Array = np.linalg.inv(self.frame(self.scene.heads[head])) @ self.frame(self.scene.objects[item])
        return relative

    def nearest_object(self, head: int) -> int | None:
        free = [item for item in range(len(self.sizes)) if item not in self.holding.values()]
        offsets = self.data.xpos[self.scene.objects][free] - self.data.xpos[self.scene.heads[head]]
        return free[int(np.linalg.norm(offsets, axis=1).argmin())] if free else None

    def awake(self) -> list[int]:
        """The objects that may be moving."""
        return list(np.flatnonzero(self.data.tree_asleep[self._trees] < 0).tolist())

    def beside_axis(self, point: Array) -> tuple[int, float, float]:
        """The cell whose axis passes nearest, how far the point is from it, and how far above the object's top."""
        offsets, ups = point - self._tops, self.workcell.deck.ups
        heights = (offsets * ups).sum(axis=1)
        aside = np.linalg.norm(offsets - heights[:, None] * ups, axis=1)
        # Racks may stand above each other.
        cell = int((aside + 0.001 * np.abs(heights)).argmin())
        return cell, float(aside[cell]), float(heights[cell])

    def cell_of(self, item: int) -> int | None:
        """The cell in which the object stands upright, if any."""
        body = self.scene.objects[item]
        cell, aside, height = self.beside_axis(self.data.xpos[body])
        upright = self.data.xmat[body, 2::3] @ self.workcell.deck.ups[cell] >= _UPRIGHT
        return cell if upright and aside < self._reach[cell] and abs(height) <= _SEATED else None

    def shift(self, item: int, offset: Array) -> None:
        """Move the object at once, as a hand would."""
        self._position(self.scene.objects[item])[:] += offset
        mujoco.mj_forward(self.model, self.data)

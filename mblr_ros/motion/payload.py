"""The mass, centre of gravity and inertia of the tool and the objects that it holds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.geometry.poses import Array, Vector
from mblr_ros.motion.bodies import bodies
from mblr_ros.workcell.body import Body, Part
from mblr_ros.workcell.description import Workcell


class Payload(NamedTuple):
    """In kg, m and kg m^2. `inertia` is ixx, iyy, izz, ixy, ixz and iyz about the centre of gravity, along `tool0`."""

    mass: float
    center_of_gravity: Vector
    inertia: tuple[float, ...]


def payload_of(workcell: Workcell, loaded: Sequence[int]) -> Payload:
    """The tool's inertia is an estimate: its mass is spread evenly over the cylinders of its bracket and its heads."""
    tool, solids = workcell.tool, bodies(workcell)
    parts = [body for body in solids if body.part in (Part.BRACKET, Part.HEAD)]
    volumes = np.array([body.solid.disc**2 * body.solid.half[2] for body in parts])
    shares = tool.mass * volumes / volumes.sum()
    spread = _joined([_cylinder(body, share) for body, share in zip(parts, shares.tolist(), strict=True)])
    carried = (body for body in solids if body.part == Part.HELD and loaded[body.head] == body.size)
    held = [_cylinder(body, workcell.deck.sizes[body.size - 1].mass) for body in carried]
    mass, center, inertia = _joined([spread._replace(mass=tool.mass, center=np.array(tool.center_of_gravity)), *held])
    x, y, z = center.tolist()
    return Payload(mass, (x, y, z), tuple(inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]].tolist()))


class _RigidBody(NamedTuple):
    mass: float
    center: Array
    inertia: Array


def _cylinder(body: Body, mass: float) -> _RigidBody:
    radius, half, turn = body.solid.disc, body.solid.half[2], body.offset[:3, :3]
    across = radius**2 / 4 + half**2 / 3
    return _RigidBody(mass, body.offset[:3, 3], mass * turn @ np.diag([across, across, radius**2 / 2]) @ turn.T)


def _joined(parts: Sequence[_RigidBody]) -> _RigidBody:
    """By the parallel axis theorem, a part at r from the common centre adds I + m (r.r 1 - r r') [kg m^2]."""
    mass = sum(part.mass for part in parts)
    center = np.sum([part.mass * part.center for part in parts], axis=0) / mass
    inertia = np.zeros((3, 3))
    for part in parts:
        arm = part.center - center
        inertia += part.inertia + part.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    return _RigidBody(mass, center, inertia)

"""Adds geoms to a MuJoCo model, and records what each one is, so that a contact can be judged and named."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import mujoco
import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from mblr_ros.geometry.poses import Array
from mblr_ros.geometry.solids import Solid

Colour = tuple[float, float, float]

# Robotiq's figure for silicone on oiled steel, used for every contact.
FRICTION = 0.3
# MuJoCo's geom groups. Some parts have a fine mesh to look at, and a coarse shape to collide with.
SHOWN, FINE, COARSE, UNSEEN = 0, 2, 3, 4
_SIDES = 32


class Kind(Enum):
    FIXTURE = auto()  # the table, or an obstacle
    RACK = auto()
    OBJECT = auto()
    BASE = auto()  # the links that stand on the table
    LINK = auto()
    FLANGE = auto()  # the last link and the bracket, which the heads overlap
    HEAD = auto()
    FINGER = auto()
    PAD = auto()
    CUP = auto()


@dataclass(frozen=True)
class Owner:
    """What a geom belongs to. `index` numbers the rack, object or head, and `side` tells a head's two pads apart."""

    kind: Kind
    name: str
    index: int = 0
    side: int = 0


_WORLD, _OBJECT, _BASE, _LINK, _FLANGE = 1, 2, 4, 8, 16
SEAT = 32
"""The `contype` of a box that the arm and the tool collide with, and the objects do not."""
_FIRST_HEAD = 6
_HEADS = (1 << 31) - (1 << _FIRST_HEAD)


def _masks(owner: Owner) -> tuple[int, int]:
    """MuJoCo's `contype` and `conaffinity`. Two geoms collide if either's type is in the other's affinity."""
    own, around = 1 << (_FIRST_HEAD + owner.index % 25), _WORLD | SEAT | _OBJECT | _BASE | _LINK
    return {
        Kind.FIXTURE: (_WORLD, _OBJECT),
        Kind.RACK: (_WORLD, _OBJECT),
        Kind.OBJECT: (_OBJECT, _OBJECT),
        Kind.BASE: (_BASE, _OBJECT),
        Kind.LINK: (_LINK, around),
        Kind.FLANGE: (_FLANGE, around),
        Kind.HEAD: (own, around),
    }.get(owner.kind, (own, around | _HEADS & ~own))


def quaternion(frame: Array) -> Array:
    """The frame's rotation as w, x, y, z."""
    wxyz: Array = np.roll(Rotation.from_matrix(frame[:3, :3]).as_quat(), 1)
    return wxyz


def placed(frame: Array) -> dict[str, Array]:
    return {"pos": frame[:3, 3], "quat": quaternion(frame)}


def frame_of(position: ArrayLike, wxyz: ArrayLike) -> Array:
    frame = np.eye(4)
    frame[:3, :3], frame[:3, 3] = Rotation.from_quat(np.roll(wxyz, -1)).as_matrix(), position
    return frame


def ring(radius: float, height: float) -> Array:
    """A polygon with a side toward each axis. On an edge, MuJoCo 3 would give a pad only one point of contact."""
    angles = (np.arange(_SIDES) + 0.5) * 2 * np.pi / _SIDES
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), np.full(_SIDES, height)])


class Shapes:
    """A model that is being built."""

    def __init__(self, spec: Any) -> None:
        self.spec = spec
        self._owned: list[tuple[Any, Owner]] = []

    def own(self, geom: Any, owner: Owner) -> None:
        geom.contype, geom.conaffinity = _masks(owner)
        geom.friction[0], geom.priority = FRICTION, 0
        geom.solref, geom.solimp = (0.004, 1), (0.95, 0.99, 0.001, 0.5, 2)
        self._owned.append((geom, owner))

    def hull(self, points: Array) -> str:
        """Add the convex hull of the points as a mesh, and return its name."""
        name = f"hull {len(self.spec.meshes)}"
        self.spec.add_mesh(name=name, uservert=points.ravel().tolist())
        return name

    def solid(self, body: Any, solid: Solid, frame: Array, colour: Colour, owner: Owner | None) -> Any:
        """Add the solid to the body. Without an owner it is only seen, and touches nothing."""
        x, y, z = solid.half
        if not solid.disc:
            form = {"type": mujoco.mjtGeom.mjGEOM_BOX, "size": solid.half}
        elif not (x or y):
            form = {"type": mujoco.mjtGeom.mjGEOM_CYLINDER, "size": (solid.disc, z, 0)}
        else:
            corners = np.array([(a * x, b * y, c * z) for a in (-1, 1) for b in (-1, 1) for c in (-1, 1)])
            points = (corners[:, None] + ring(solid.disc, 0)).reshape(-1, 3)
            form = {"type": mujoco.mjtGeom.mjGEOM_MESH, "meshname": self.hull(np.unique(points, axis=0))}
        geom = body.add_geom(**form, **placed(frame), rgba=(*colour, 1), group=SHOWN, contype=0, conaffinity=0)
        if owner:
            self.own(geom, owner)
        return geom

    def owners(self) -> dict[int, Owner]:
        """Each colliding geom's owner, by its number in the compiled model."""
        return {geom.id: owner for geom, owner in self._owned}

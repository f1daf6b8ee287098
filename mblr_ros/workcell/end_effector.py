"""The `tool` section of a cell file: the heads, and the bracket that carries them."""

import math
from dataclasses import dataclass, field

import numpy as np

from mblr_ros.geometry.poses import ZERO, Array, Vector, pose
from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.tool import Tool
from mblr_ros.workcell.gripper import GripperSettings, Tip
from mblr_ros.workcell.marks import DERIVED
from mblr_ros.workcell.ranges import check_degrees, check_length, check_mass
from mblr_ros.workcell.slide import Slide


@dataclass(frozen=True, kw_only=True)
class Head:
    """One gripper. Its frame, given in `tool0`, lies at its very tip; z points out of it and fingers close along y.

    From the tip back it is a cup or two fingers for `tip_length`, then a cylinder of `radius` up to `length`. If it is
    on a `slide`, its position is that with the slide up. If it is `reversible`, it may grip with half a turn about z.
    """

    name: str
    position: Vector
    rpy_degrees: Vector = ZERO
    length: float
    radius: float
    tip_length: float
    tip_width: float
    finger_thickness: float = 0.008
    gripper: GripperSettings
    slide: Slide | None = None
    reversible: bool = False

    def __post_init__(self) -> None:
        if not self.name.strip() or not self.name.isprintable():
            raise BadInput(f"name must be printable text, not {quoted(self.name)}")
        for name in ("length", "radius", "tip_length", "tip_width", "finger_thickness"):
            check_length(name, getattr(self, name))
        check_length("the distance of position from the flange", math.hypot(*self.position))
        check_degrees("rpy_degrees", self.rpy_degrees)
        if self.tip_length >= self.length:
            raise BadInput(f"tip_length ({self.tip_length} m) must be less than length ({self.length} m)")
        wired = self.connections()
        if twice := next((used for used in wired if wired.count(used) > 1 and self.slide), None):
            raise BadInput(f"{twice} is used twice")

    @property
    def pose(self) -> Array:
        return pose(self.position, np.radians(self.rpy_degrees))

    @property
    def stroke(self) -> float:
        return self.slide.stroke if self.slide else 0.0

    @property
    def slides_in_flight(self) -> bool:
        return bool(self.slide and self.slide.overlap)

    @property
    def working_pose(self) -> Array:
        """The head's frame in `tool0` while it grips or releases, with its slide down."""
        return self.pose @ pose((0, 0, self.stroke))

    def connections(self) -> list[str]:
        return [*self.gripper.connections(), *(self.slide.connections() if self.slide else ())]

    @property
    def tip(self) -> Tip:
        return Tip(self.tip_length, self.tip_width, self.finger_thickness)


@dataclass(frozen=True, kw_only=True)
class EndEffector:
    """The heads and the bracket that carries them, a cylinder on the flange. Masses are without objects."""

    buffers: int
    heads: tuple[Head, ...]
    mass: float
    center_of_gravity: Vector
    bracket_radius: float = 0.04
    bracket_length: float = 0.04
    measured: bool = False
    imagined: bool = field(default=False, metadata=DERIVED)  # it serves a comparison, and is wired to nothing

    def __post_init__(self) -> None:
        Tool(self.buffers, len(self.heads))
        check_mass("mass", self.mass)
        check_length("bracket_radius", self.bracket_radius)
        check_length("bracket_length", self.bracket_length)
        off_flange = math.hypot(*self.center_of_gravity)
        between("the distance of center_of_gravity from the flange", off_flange, 0, 1, "metres")
        users: dict[str, int] = {}
        for index, head in enumerate(self.heads):
            for used in (f"the name {quoted(head.name)}", *(() if self.imagined else head.connections())):
                if users.setdefault(used, index) != index:
                    raise BadInput(f"heads[{users[used]}] and heads[{index}] both use {used}")

    @property
    def capacity(self) -> Tool:
        return Tool(self.buffers, len(self.heads))

    @property
    def has_slides(self) -> bool:
        return any(head.slide for head in self.heads)

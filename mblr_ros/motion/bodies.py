"""The solids that stand for the arm, the tool and the objects it holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from mblr_ros.model.errors import quoted
from mblr_ros.motion.cell import Cell
from mblr_ros.motion.equipment import FingerGripper
from mblr_ros.motion.geometry import Array, pose
from mblr_ros.motion.solids import Solid
from mblr_ros.motion.ur_models import UrModel


class Part(IntEnum):
    """From the base outward."""

    BASE = 0
    SHOULDER = 1
    UPPER_ARM = 2
    ELBOW = 3
    FOREARM = 4
    WRIST_1 = 5
    WRIST_2 = 6
    WRIST_3 = 7
    BRACKET = 8
    HEAD = 9
    TIP = 10
    HELD = 11


@dataclass(frozen=True, eq=False)
class Body:
    """A solid at `offset` in the frame after joint `link`."""

    name: str
    part: Part
    link: int
    offset: Array
    solid: Solid
    head: int = -1

    def can_meet(self, inner: "Body") -> bool:
        """Whether it can run into that part of the arm. Neighbours in the chain overlap by design."""
        if self.part >= Part.HEAD:
            return inner.part <= Part.WRIST_1
        if self.part >= Part.WRIST_3:
            return inner.part <= Part.FOREARM
        if self.part >= Part.WRIST_1:
            return inner.part <= Part.UPPER_ARM
        return self.part >= Part.ELBOW and inner.part == Part.BASE


def bodies(cell: Cell) -> list[Body]:
    return [*_arm(cell.arm.dimensions), *_tool(cell)]


def standing_object(cell: Cell) -> tuple[Solid, float]:
    """An object, and how far its centre lies beyond the tip that grips it."""
    objects = cell.objects
    return Solid((0, 0, objects.height / 2), disc=objects.radius), objects.height / 2 - objects.grip_depth


def _cylinder(low: float, high: float, radius: float, x: float = 0.0) -> tuple[Array, Solid]:
    return pose((x, 0, (low + high) / 2)), Solid((0, 0, (high - low) / 2), disc=radius)


def _arm(model: UrModel) -> Iterator[Body]:
    d1, a2, a3, d4, d5, d6 = model.dh
    (upper, fore), (large, medium, small) = model.offsets, model.radii
    # A joint's housing reaches past the axis of the next joint, by about this many radii.
    cap = 1.3
    yield Body("the arm's base", Part.BASE, 0, *_cylinder(-d1, cap * large, 1.1 * large))
    yield Body("the shoulder", Part.SHOULDER, 1, *_cylinder(0, upper + cap * large, large))
    yield Body("the upper arm", Part.UPPER_ARM, 1, pose((a2 / 2, 0, upper)), Solid((-a2 / 2, 0, 0), ball=0.85 * large))
    yield Body("the elbow", Part.ELBOW, 2, *_cylinder(fore - medium, upper + cap * large, large))
    yield Body("the forearm", Part.FOREARM, 2, pose((a3 / 2, 0, fore)), Solid((-a3 / 2, 0, 0), ball=medium))
    yield Body("wrist 1", Part.WRIST_1, 2, *_cylinder(fore - cap * small, d4, small, a3))
    yield Body("wrist 2", Part.WRIST_2, 4, *_cylinder(-d5 - cap * small, 0, small))
    yield Body("wrist 3", Part.WRIST_3, 5, *_cylinder(-d6 - cap * small, 0, small))


def _tool(cell: Cell) -> Iterator[Body]:
    tool = cell.tool
    yield Body("the tool's bracket", Part.BRACKET, 5, *_cylinder(0, tool.bracket_length, tool.bracket_radius))
    held, beyond = standing_object(cell)
    for index, head in enumerate(tool.heads):
        who = f"head {quoted(head.name)}"
        parts = [(who, Part.HEAD, *_cylinder(-head.length, -head.tip_length, head.radius))]
        if isinstance(head.gripper, FingerGripper):
            finger = Solid((head.tip_width / 2, head.finger_thickness / 2, head.tip_length / 2))
            for side in np.array([-1, 1]) * (head.gripper.opening + head.finger_thickness) / 2:
                parts.append((f"a finger of {who}", Part.TIP, pose((0, side, -head.tip_length / 2)), finger))
        else:
            parts.append((f"the tip of {who}", Part.TIP, *_cylinder(-head.tip_length, 0, head.tip_width / 2)))
        parts.append((f"the object on {who}", Part.HELD, pose((0, 0, beyond)), held))
        yield from (Body(name, part, 5, head.pose @ offset, solid, index) for name, part, offset, solid in parts)

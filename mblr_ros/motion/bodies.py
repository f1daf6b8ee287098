"""The solids that stand for the arm, the tool and the objects it holds."""

from collections.abc import Iterator

import numpy as np

from mblr_ros.geometry.poses import ZERO, Array, pose
from mblr_ros.geometry.solids import Solid, cylinder
from mblr_ros.model.errors import quoted
from mblr_ros.workcell.body import Body, Part
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.end_effector import Head
from mblr_ros.workcell.objects import Objects


def bodies(workcell: Workcell) -> list[Body]:
    return [*workcell.arm.bodies(), *_tool(workcell)]


def standing_object(objects: Objects) -> tuple[Solid, float]:
    """An object, and how far its centre lies beyond the tip that grips it."""
    return Solid((0, 0, objects.height / 2), disc=objects.radius), objects.height / 2 - objects.grip_depth


def tip_box(head: Head) -> tuple[Array, Solid]:
    """The pose in `tool0` and the solid of a box that encloses the head's cup or fingers."""
    corners = []
    for _, offset, solid in head.gripper.tip_solids(head.tip):
        reach = np.abs(offset[:3, :3]) @ np.add(solid.half, (solid.disc, solid.disc, 0))
        corners += [offset[:3, 3] - reach, offset[:3, 3] + reach]
    low, high = np.min(corners or [ZERO], axis=0), np.max(corners or [ZERO], axis=0)
    return head.pose @ pose((low + high) / 2), Solid(tuple((high - low) / 2))


def _tool(workcell: Workcell) -> Iterator[Body]:
    tool = workcell.tool
    yield Body("the tool's bracket", Part.BRACKET, 5, *cylinder(tool.bracket_radius, 0, tool.bracket_length))
    for index, head in enumerate(tool.heads):
        who = f"head {quoted(head.name)}"
        parts = [(who, Part.HEAD, *cylinder(head.radius, -head.length, -head.tip_length))]
        for name, offset, solid in head.gripper.tip_solids(head.tip):
            parts.append((f"{name} of {who}", Part.TIP, offset, solid))
        yield from (Body(name, part, 5, head.pose @ offset, solid, index) for name, part, offset, solid in parts)
        for size, (held, beyond) in enumerate(map(standing_object, workcell.deck.sizes), 1):
            yield Body(f"the object on {who}", Part.HELD, 5, head.pose @ pose((0, 0, beyond)), held, index, size)

"""URDF descriptions of the tool and of each gripper's joint, made from the cell file."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from mblr_ros.geometry.poses import Array, roll_pitch_yaw
from mblr_ros.motion.bodies import bodies
from mblr_ros.workcell.body import Body, Part
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.gripper import ControlledJoint

_MOCK = "mock_components/GenericSystem"


def tip_frames(workcell: Workcell) -> list[str]:
    """The TF frame of each head's tip. Heads are numbered instead if a name would not do for a frame."""
    names = [head.name for head in workcell.tool.heads]
    if not all(re.fullmatch(r"\w+", name, re.ASCII) for name in names):
        names = [f"head_{index + 1}" for index in range(len(names))]
    return [f"{workcell.arm.tf_prefix}{name}_tip" for name in names]


def tool_urdf(workcell: Workcell) -> str:
    """The bracket and the heads, as the collision check sees them. The root is the arm's own `tool0`."""
    robot, flange, solids = Element("robot", name="tool"), f"{workcell.arm.tf_prefix}tool0", bodies(workcell)
    _link(robot, flange, [body for body in solids if body.part == Part.BRACKET], np.eye(4))
    for index, (head, frame) in enumerate(zip(workcell.tool.heads, tip_frames(workcell), strict=True)):
        _link(robot, frame, [body for body in solids if body.head == index and body.part != Part.HELD], head.pose)
        _origin(_joint(robot, f"{frame}_joint", "fixed", flange, frame), head.pose)
    return tostring(robot, "unicode")


def gripper_urdf(joint: ControlledJoint, tip_frame: str, mock: bool) -> str:
    """One gripper's joint and its ros2_control hardware."""
    robot, finger = Element("robot", name=tip_frame), f"{tip_frame}_finger"
    for name in (tip_frame, finger):
        SubElement(robot, "link", name=name)
    moving = _joint(robot, joint.name, "revolute" if joint.turns else "prismatic", tip_frame, finger)
    SubElement(moving, "axis", xyz="1 0 0" if joint.turns else "0 1 0")
    SubElement(moving, "limit", lower=str(min(joint.ends)), upper=str(max(joint.ends)), effort="1000", velocity="100")
    control = SubElement(robot, "ros2_control", name=tip_frame, type="system")
    hardware = SubElement(control, "hardware")
    SubElement(hardware, "plugin").text = _MOCK if mock else joint.plugin
    for name, value in ({} if mock else joint.parameters).items():
        SubElement(hardware, "param", name=name).text = value
    interfaces = SubElement(control, "joint", name=joint.name)
    SubElement(interfaces, "command_interface", name="position")
    for name, initial in (("position", joint.released), ("velocity", 0.0)):
        SubElement(SubElement(interfaces, "state_interface", name=name), "param", name="initial_value").text = str(
            initial
        )
    return tostring(robot, "unicode")


def _link(robot: Element, name: str, solids: Iterable[Body], frame: Array) -> None:
    link = SubElement(robot, "link", name=name)
    for body in solids:
        visual, (x, y, z), disc = SubElement(link, "visual"), body.solid.half, body.solid.disc
        _origin(visual, np.linalg.inv(frame) @ body.offset)
        geometry = SubElement(visual, "geometry")
        if disc and not (x or y):
            SubElement(geometry, "cylinder", radius=_numbers([disc]), length=_numbers([2 * z]))
        else:
            SubElement(geometry, "box", size=_numbers([2 * (x + disc), 2 * (y + disc), 2 * z]))
        SubElement(SubElement(visual, "material", name="tool"), "color", rgba="0.3 0.3 0.33 1")


def _joint(robot: Element, name: str, kind: str, parent: str, child: str) -> Element:
    joint = SubElement(robot, "joint", name=name, type=kind)
    SubElement(joint, "parent", link=parent)
    SubElement(joint, "child", link=child)
    return joint


def _origin(parent: Element, frame: Array) -> None:
    SubElement(parent, "origin", xyz=_numbers(frame[:3, 3]), rpy=_numbers(roll_pitch_yaw(frame)))


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.9f}" for value in values)

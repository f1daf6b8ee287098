"""The executor node's parameters."""

import os
from collections.abc import Callable
from pathlib import Path

from rclpy.node import Node

from mblr_ros.ros.parameters import Parameters, Setting, flag, number, text, whole
from mblr_ros.workcell.ranges import SLOWEST_SPEED_SCALE

_SETTINGS = (
    Setting(
        "speed_scale", 0.1, "The share of the workcell's speed limits that is used.", number(SLOWEST_SPEED_SCALE, 1)
    ),
    Setting("journal", "", "The journal's file. Default: one for this namespace in ~/.ros/mblr.", text, fixed=True),
    Setting("allow_unmeasured", False, "Move though tool.measured is false. For simulations.", flag, fixed=True),
    Setting(
        "driver_namespace", "", "Where the drivers are, if not at the cell file's driver.namespace.", text, fixed=True
    ),
    Setting(
        "gripper_namespace", "", "Where the grippers are, if not beside the arm. For simulations.", text, fixed=True
    ),
    Setting(
        "loopback_modbus_port",
        0,
        "Seek network grippers at this port of 127.0.0.1 and the next, and not at their addresses. For simulations.",
        whole(0, 65535),
        fixed=True,
    ),
)


def executor_parameters(node: Node, refusal: Callable[[str], str]) -> Parameters:
    return Parameters(node, _SETTINGS, refusal)


def journal_path(node: Node, parameters: Parameters) -> Path:
    if parameters["journal"]:
        return Path(parameters["journal"]).expanduser()
    name = node.get_namespace().strip("/").replace("/", ".") or "root"
    return Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser() / "mblr" / f"{name}.jsonl"

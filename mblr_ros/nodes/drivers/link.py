"""What the adapters share."""

from dataclasses import dataclass

from rclpy.node import Node

from mblr_ros.execution.clock import Clock
from mblr_ros.nodes.driver_names import DriverNames
from mblr_ros.nodes.drivers.joint_states import JointStates


@dataclass(frozen=True)
class Link:
    node: Node
    clock: Clock
    names: DriverNames
    joint_states: JointStates

    @classmethod
    def open(cls, node: Node, clock: Clock, names: DriverNames) -> "Link":
        return cls(node, clock, names, JointStates(node, clock, names["joint_states"]))

"""Sends trajectories to the arm's controller, and records how far it has got with each."""

import math
from typing import Any, NamedTuple

import numpy as np
from builtin_interfaces.msg import Duration, Time
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from rclpy.action import ActionClient
from trajectory_msgs.msg import JointTrajectoryPoint

from mblr_ros.devices.common.controller_manager import ControllerParameters
from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.geometry.poses import Array
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.workcell.description import Workcell

GOAL_TIME = 1.0
_FROM_DESIRED_STATE = ("interpolate_from_desired_state", "open_loop_control")
DECELERATE_ON_CANCEL = "constraints.decelerate_on_cancel"


class Setpoint(NamedTuple):
    """What the controller commanded at its time `stamp`. `slider` is what the speed slider read when this was heard."""

    stamp: float
    positions: Array
    velocities: Array
    slider: float


class TrajectoryController:
    def __init__(self, context: DriverContext, workcell: Workcell) -> None:
        self.name, self.joint_names = context.names.trajectory, list(workcell.arm.joint_names)
        self.client = ActionClient(context.node, FollowJointTrajectory, self.name)
        self.parameters = ControllerParameters(
            context.node, context.clock, context.names.arm_controller, (*_FROM_DESIRED_STATE, DECELERATE_ON_CANCEL)
        )
        self._driver = workcell.driver

    @property
    def starts_from_desired_state(self) -> bool:
        """Whether a new goal begins at the last command. Otherwise it begins at the measured state, which lags."""
        return any(self.parameters[name] for name in _FROM_DESIRED_STATE)

    def goal(self, trajectory: Trajectory, first: int = 0) -> Any:
        """The goal with the trajectory's points from the `first` on."""
        goal = FollowJointTrajectory.Goal(goal_time_tolerance=_split(Duration, GOAL_TIME))
        goal.trajectory.joint_names = self.joint_names
        columns = (each[first:].tolist() for each in (trajectory.times, trajectory.positions, trajectory.velocities))
        goal.trajectory.points = [
            JointTrajectoryPoint(positions=position, velocities=velocity, time_from_start=_split(Duration, time))
            for time, position, velocity in zip(*columns, strict=True)
        ]
        for name in self.joint_names:
            goal.path_tolerance.append(JointTolerance(name=name, position=float(self._driver.path_tolerance)))
            goal.goal_tolerance.append(JointTolerance(name=name, position=float(self._driver.goal_tolerance)))
        return goal

    def setpoint(self, feedback: Any, slider: float) -> Setpoint | None:
        """The setpoint in a goal's feedback, or None if the feedback lacks a part of it."""
        desired, stamp = feedback.desired, feedback.header.stamp.sec + feedback.header.stamp.nanosec / 1e9
        states = dict(zip(feedback.joint_names, zip(desired.positions, desired.velocities, strict=False), strict=False))
        positions, velocities = np.array([states.get(name, (math.nan,) * 2) for name in self.joint_names]).T
        whole = stamp and np.isfinite([positions, velocities]).all()
        return Setpoint(stamp, positions, velocities, slider) if whole else None


def begin_at(goal: Any, trajectory: Trajectory, time: float, gap: float) -> None:
    """Make the goal of this trajectory begin at `time`, with no point in the first `gap` seconds, unless its last."""
    first = min(int(np.searchsorted(trajectory.times, time + gap)), len(trajectory.times) - 1)
    goal.trajectory.points = goal.trajectory.points[first:]
    for point, due in zip(goal.trajectory.points, trajectory.times[first:].tolist(), strict=True):
        point.time_from_start = _split(Duration, max(due - time, gap))


def stamp_of(seconds: float) -> Time:
    """A stamp of 0 would mean "now", and a simulated clock may be so young that a stamp would lie before it."""
    return _split(Time, max(seconds, 1e-9))


def _split(kind: Any, seconds: float) -> Any:
    whole = math.floor(seconds)
    return kind(sec=whole, nanosec=min(round((seconds - whole) * 1e9), 999_999_999))

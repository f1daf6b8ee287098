"""Publishes `joint_states` in the simulation, as ros2_control's broadcaster does."""

from collections.abc import Mapping, Sequence

import numpy as np
from sensor_msgs.msg import JointState

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.geometry.poses import Array
from mblr_ros.ros.qos import RELIABLE

ENCODER_NOISE = 1e-5  # radians, as a standard deviation


class FakeJointStates:
    """Sends one message for each `period` that has passed, so they come in small bursts, each with its own stamp.

    All joints come in alphabetical order. The arm's have noise, and the grippers report no velocity.
    """

    longest_burst = 32

    def __init__(self, context: FakeContext, arm_joints: Sequence[str], period: float, noise: float, seed: int) -> None:
        self._context, self._arm_joints, self._noise = context, arm_joints, noise
        self._publisher = context.node.create_publisher(JointState, context.names["joint_states"], RELIABLE)
        self._random, self._period = np.random.default_rng(seed), round(period * 1e9)
        self._cycle = context.stamp.nanoseconds // self._period

    def publish(self, joints: Array, velocities: Array, gripper_joints: Mapping[str, float]) -> None:
        now, names = self._context.stamp.nanoseconds, [*self._arm_joints, *gripper_joints]
        last, self._cycle = self._cycle, now // self._period
        stamps = np.arange(max(last, self._cycle - self.longest_burst) + 1, self._cycle + 1) * self._period
        if not (len(stamps) and names and self._context.manager.is_active("joint_state_broadcaster")):
            return
        arm = joints + np.outer((stamps - now) / 1e9, velocities)
        arm += self._random.normal(0, self._noise, arm.shape)
        order = np.argsort(names)
        positions = np.hstack([arm, np.tile(list(gripper_joints.values()), (len(stamps), 1))])[:, order]
        speeds = np.concatenate([velocities, np.zeros(len(gripper_joints))])[order]
        message = JointState(name=sorted(names), velocity=speeds.tolist())
        for stamp, row in zip(stamps.tolist(), positions.tolist(), strict=True):
            message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
            message.position = row
            self._publisher.publish(message)

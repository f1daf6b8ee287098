"""The two arms that the fake hardware node can work with: its own, and the UR driver's on mock hardware."""

from collections.abc import Mapping

import numpy as np

from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_joint_states import FakeJointStates
from mblr_ros.devices.common.joint_states import JointStates
from mblr_ros.devices.ur.fake_driver import FakeUrDriver
from mblr_ros.ros.parameters import Parameters
from mblr_ros.runtime.clock import Clock
from mblr_ros.simulation.world import World

_GRIPPER_PERIOD = 0.01


class SimulatedArm:
    def __init__(self, context: FakeContext, world: World, settings: Parameters) -> None:
        self._controller, arm = world.controller, world.workcell.arm
        self._controller.lag = settings["servo_lag"]
        self._controller.from_desired_state = settings["interpolate_from_desired_state"]
        self._driver = FakeUrDriver(context, world, settings["speed"], settings["mock"])
        noise, seed = settings["encoder_noise"], settings["seed"]
        self._joint_states = FakeJointStates(context, arm.joint_names, arm.control_period, noise, seed)
        if settings["speed"] > 1:  # no rate is true to a compressed time, and the full one takes a fifth of the CPU
            self._joint_states.longest_burst = 2

    def update(self, gripper_joints: Mapping[str, float]) -> None:
        self._joint_states.publish(self._controller.joints, self._controller.velocities, gripper_joints)
        self._driver.publish()


class FollowedArm:
    """The simulated tool goes wherever the driver's joint states say. Only the grippers' joints are published."""

    def __init__(self, context: FakeContext, world: World, driver: DriverNames) -> None:
        self._world, self._names = world, world.workcell.arm.joint_names
        self._heard = JointStates(context.node, Clock(), driver["joint_states"], depth=1)
        for name in self._names:
            self._heard.follow(name)
        self._joint_states = FakeJointStates(context, [], _GRIPPER_PERIOD, 0.0, 0)

    def update(self, gripper_joints: Mapping[str, float]) -> None:
        joints = np.array([joint.position for joint in self._heard.latest(self._names)])
        if np.isfinite(joints).all():
            self._world.follow(joints)
        self._joint_states.publish(np.zeros(0), np.zeros(0), gripper_joints)

"""Cancels and a shutdown on the UR driver's own controllers, with a servo lag and with the speed slider."""

import os
import tempfile
import unittest
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="no launch_testing here, and so no UR driver")

import launch_testing
from controller_manager_msgs.srv import ListControllers, SwitchController
from launch_ros.actions import Node
from mblr_ros.action import Rearrange
from std_msgs.msg import Float64MultiArray
from support.launching import include, skipped
from support.real_driver import CONTROLLER, LAG, WORKCELL, Commands, absent, lagging_arm
from support.ros import fresh_namespace, mblr, until
from support.witness import Witness

from mblr_ros.runtime.faults import Code

ABSENT = absent("pid_controller", "gripper_controllers")
TRAY = ["3", "1", "4", "2"]
CANCELS = int(os.environ.get("MBLR_CANCELS", "2"))
FAST = 2.0  # rad/s at full speed; only a change of head is this fast
# Without a ramp that fits, the command steps back by the lag times the speed, which is 60 mrad or more.
STEP_BACK, BRAKING = 0.01, 1.5 * WORKCELL.limits.braking_factor * max(WORKCELL.limits.joint_acceleration)


@pytest.mark.launch_test
@launch_testing.parametrize("from_desired_state", [True, False])
def generate_test_description(from_desired_state):
    if ABSENT:
        return skipped()
    namespace, folder = fresh_namespace(), tempfile.TemporaryDirectory()
    # Our launch file switches it on. Off, the controller is as a driver that we join has it.
    off = "open_loop_control" if os.environ["ROS_DISTRO"] == "humble" else "interpolate_from_desired_state"
    arguments = lagging_arm(Path(folder.name), **({} if from_desired_state else {off: False}))
    arguments |= {"namespace": namespace, "shape": "2x2", "speed_scale": "1", "time_limit": "0.2"}
    flags = ["servo", "slider", "--controller-manager-timeout", "60"]
    spawner = Node(package="controller_manager", executable="spawner", arguments=flags)
    launch = include("ur.launch.py", spawner, start_driver="true", use_mock_hardware="true", **arguments)
    return launch, {"namespace": namespace, "folder": folder, "kept": {}}


def activate_the_arm(workcell):
    def states():
        listed = workcell.call("/controller_manager/list_controllers", ListControllers, ListControllers.Request())
        return {controller.name: controller.state for controller in listed.controller}

    wanted = {"servo": "active", "slider": "active", "joint_state_broadcaster": "active", CONTROLLER: "inactive"}
    until(lambda: wanted.items() <= states().items(), "the controllers")
    check = mblr("check", "dual_robotiq", "--live", "--shape", "2x2", "--namespace", workcell.namespace)
    assert f"the controller /{CONTROLLER} is inactive" in check.stdout
    request = SwitchController.Request(activate_controllers=[CONTROLLER], strictness=SwitchController.Request.STRICT)
    assert workcell.call("/controller_manager/switch_controller", SwitchController, request).ok


def start_and_await_speed(workcell, commands, speed):
    sent = workcell.send_rearrange(Rearrange.Goal(dry_run=True))
    until(lambda: commands.speed() > speed or sent.over, "a fast move")
    assert not sent.over, sent.result
    commands.forget()
    return sent


def assert_smooth(figures, slider):
    assert figures["behind"] > 0.8 * LAG * FAST * slider, "the arm does not lag"
    assert figures["step back"] < STEP_BACK
    assert figures["braking"] < BRAKING
    assert figures["last speed"] < 0.1


@unittest.skipIf(ABSENT, ABSENT)
class TestStops(unittest.TestCase):
    def test_cancels_are_smooth_and_the_tray_is_then_sorted(self, namespace, from_desired_state, kept):
        workcell = kept["workcell"] = Witness(namespace)
        workcell.await_nodes()
        activate_the_arm(workcell)
        commands = kept["commands"] = Commands(workcell)
        topic = workcell.node.create_publisher(Float64MultiArray, "/slider/commands", 1)
        until(topic.get_subscription_count, "the slider")
        workcell.stock(TRAY)
        assert workcell.park().error_message == ""
        for slider in (0.25, 0.5, 1.0):
            topic.publish(Float64MultiArray(data=[slider]))
            for _ in range(CANCELS):
                sent = start_and_await_speed(workcell, commands, FAST * slider)
                sent.cancel()
                until(lambda sent=sent: sent.over)
                workcell.assert_stopped(sent.result, Code.CANCELLED)
                figures = commands.figures()
                print(f"STOP from_desired_state={from_desired_state} slider={slider} {figures}")
                # Otherwise it depends on how promptly this machine delivers the goal.
                if from_desired_state or slider == 1:
                    assert_smooth(figures, slider)
        workcell.assert_sorted(workcell.rearrange(), sorted(TRAY))
        workcell.stock(TRAY)
        start_and_await_speed(workcell, commands, FAST)  # the launch is shut down when this test ends


@launch_testing.post_shutdown_test()
@unittest.skipIf(ABSENT, ABSENT)
class TestShutdown(unittest.TestCase):
    def test_the_arm_stood_before_the_driver_ended(self, kept):
        with kept["workcell"]:
            print(f"SHUTDOWN {kept['commands'].figures()}")
            assert_smooth(kept["commands"].figures(), 1.0)

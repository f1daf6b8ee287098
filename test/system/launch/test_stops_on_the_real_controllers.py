"""Cancels on the UR driver's own controllers, with a servo lag and with the speed slider."""

import os
import tempfile
import unittest
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="no launch_testing here, and so no UR driver")

import launch_testing
from launch_ros.actions import Node
from std_msgs.msg import Float64MultiArray
from support.launching import assert_our_nodes_ended_cleanly, include, no_launch
from support.real_driver import (
    CONTROLLER,
    FAST,
    SPAWNER_ARGUMENTS,
    TRAY,
    Commands,
    absent,
    activate_the_arm,
    await_the_controllers,
    lagging_arm,
)
from support.ros import fresh_namespace, mblr, until
from support.witness import Witness

from mblr_ros.runtime.faults import Code

ABSENT = absent("pid_controller", "gripper_controllers")
CANCELS = int(os.environ.get("MBLR_CANCELS", "2"))
SPARE_TRIES = 4


@pytest.mark.launch_test
@launch_testing.parametrize("from_desired_state", [True, False])
def generate_test_description(from_desired_state):
    if ABSENT:
        return no_launch()
    namespace, folder = fresh_namespace(), tempfile.TemporaryDirectory()
    # Our launch file switches it on. Off, the controller is as a driver that we join has it.
    off = "open_loop_control" if os.environ["ROS_DISTRO"] == "humble" else "interpolate_from_desired_state"
    arguments = lagging_arm(Path(folder.name), **({} if from_desired_state else {off: False}))
    spawner = Node(package="controller_manager", executable="spawner", arguments=SPAWNER_ARGUMENTS)
    launch = include("ur.launch.py", spawner, namespace=namespace, **arguments)
    return launch, {"namespace": namespace, "folder": folder}


def cancel_a_fast_move(workcell, commands, slider):
    sent = commands.start_a_job()
    commands.await_speed(FAST * slider, sent)
    sent.cancel()
    commands.record_until(lambda: sent.over, "the job's end")
    commands.await_rest()
    workcell.assert_stopped(sent.result, Code.CANCELLED)
    return commands.stop(slider)


@unittest.skipIf(ABSENT, ABSENT)
class TestStops(unittest.TestCase):
    def test_cancels_are_smooth_and_the_tray_is_then_sorted(self, namespace, from_desired_state):
        with Witness(namespace) as workcell:
            workcell.await_nodes()
            await_the_controllers(workcell)
            check = mblr("check", "dual_robotiq", "--live", "--shape", "2x2", "--namespace", namespace)
            assert f"the controller /{CONTROLLER} is inactive" in check.stdout
            activate_the_arm(workcell)
            commands = Commands(workcell)
            topic = workcell.node.create_publisher(Float64MultiArray, "/slider/commands", 1)
            until(topic.get_subscription_count, "the slider")
            workcell.stock(TRAY)
            assert workcell.park().error_message == ""
            for slider in (0.25, 0.5, 1.0):
                topic.publish(Float64MultiArray(data=[slider]))
                ramps = tries = 0
                while ramps < CANCELS and tries < CANCELS + SPARE_TRIES:
                    stop = cancel_a_fast_move(workcell, commands, slider)
                    print(f"STOP from_desired_state={from_desired_state} slider={slider} {stop}")
                    ramps, tries = ramps + stop.had_a_ramp(slider), tries + 1
                    # Otherwise it depends on how promptly this machine delivers the goal.
                    if from_desired_state or slider == 1:
                        stop.assert_smooth(slider)
                assert ramps == CANCELS, "too few of the cancels were answered by a ramp"
            workcell.assert_sorted(workcell.rearrange(), sorted(TRAY))


@launch_testing.post_shutdown_test()
@unittest.skipIf(ABSENT, ABSENT)
class TestShutdown(unittest.TestCase):
    def test_our_nodes_end_cleanly(self, proc_info):
        assert_our_nodes_ended_cleanly(proc_info)

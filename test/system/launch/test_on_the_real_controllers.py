"""Every shipped workcell sorts a tray on the UR driver's own controllers, with nothing but the launch file."""

import unittest

import pytest

pytest.importorskip("launch_testing", reason="no launch_testing here, and so no UR driver")

import launch_testing
import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile
from support.launching import assert_our_nodes_ended_cleanly, include, no_launch
from support.real_driver import absent
from support.ros import fresh_namespace, mblr, until
from support.witness import Witness

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import TRAY_WORKCELLS

ABSENT = absent("gripper_controllers")
TRAY = ["3", "1", "4", "2"]


@pytest.mark.launch_test
@launch_testing.parametrize("config", TRAY_WORKCELLS)
def generate_test_description(config):
    namespace = fresh_namespace()
    arguments = {"config": config, "namespace": namespace, "shape": "2x2", "speed_scale": "1"}
    launch = (
        no_launch() if ABSENT else include("ur.launch.py", start_driver="true", use_mock_hardware="true", **arguments)
    )
    return launch, {"namespace": namespace}


@unittest.skipIf(ABSENT, ABSENT)
class TestOnTheRealControllers(unittest.TestCase):
    def test_the_check_passes_and_a_tray_is_sorted(self, config, namespace):
        from tf2_msgs.msg import TFMessage

        with Witness(namespace) as workcell:
            workcell.await_nodes()
            check = ["check", config, "--live", "--shape", "2x2", "--namespace", namespace]
            until(lambda: "all answer" in mblr(*check).stdout, "the controllers")
            workcell.stock(TRAY)
            workcell.inject_fault("missed_grasp", after=2)
            assert list(workcell.assert_sorted(workcell.rearrange(), sorted(TRAY)).faults) == ["missed_grasp"]

            heads = load_workcell(config).tool.heads
            heard = workcell.listen(
                TFMessage, "/tf_static", QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            )

            def frames():
                return {frame.child_frame_id: frame for message in heard for frame in message.transforms}

            until(lambda: {"tool0", *(f"{head.name}_tip" for head in heads)} <= frames().keys(), "the tool in TF")
            for head in heads:
                frame = frames()[f"{head.name}_tip"]
                at = frame.transform.translation
                assert (frame.header.frame_id, np.allclose([at.x, at.y, at.z], head.position)) == ("tool0", True)


@launch_testing.post_shutdown_test()
@unittest.skipIf(ABSENT, ABSENT)
class TestShutdown(unittest.TestCase):
    def test_our_nodes_end_cleanly(self, proc_info):
        assert_our_nodes_ended_cleanly(proc_info)

"""`fake.launch.py physics:=true`, under launch_testing."""

import unittest
from importlib.util import find_spec

import pytest

pytest.importorskip("launch_testing", reason="no launch_testing here; test_physics.py runs the same nodes")

import launch_testing
from support.launching import include, no_launch
from support.ros import fresh_namespace
from support.witness import Witness

needs_physics = unittest.skipUnless(find_spec("mujoco"), "the extra `physics` is not installed")


@pytest.mark.launch_test
def generate_test_description():
    arguments = {"namespace": fresh_namespace(), "shape": "1x2", "physics": "true", "auto_execute": "false"}
    return include("fake.launch.py", **arguments) if find_spec("mujoco") else no_launch(), arguments


@needs_physics
class TestPhysics(unittest.TestCase):
    def test_a_row_is_stocked_and_sorted(self, namespace):
        with Witness(namespace) as workcell:
            workcell.await_nodes()
            workcell.stock(["9", "8"])
            workcell.assert_sorted(workcell.rearrange())


@needs_physics
@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_node_ends_cleanly(self, proc_info):
        launch_testing.asserts.assertExitCodes(proc_info)

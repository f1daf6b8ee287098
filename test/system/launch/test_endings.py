"""However `ros2 launch` ends, the executor ends first and no process is left."""

import os
import signal
import sys
import tempfile
import unittest
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="no launch_testing here; test_outlast.py tests what stands before a node")

from ament_index_python.packages import get_packages_with_prefixes
from support.launching import Terminal, lives, no_launch
from support.ros import fresh_namespace, until
from support.witness import Witness

FILES = {"fake.launch.py": {"auto_execute": "false"}, "ur.launch.py": {"tool_frames": "false"}}
# The stand-in for the driver takes the address, and connects to nothing.
WITH_DRIVER = {"start_driver": "true", "robot_ip": "127.0.0.1"}
# From ur_control.launch.py of the driver's humble branch, for a real arm.
HUMBLE_PROGRAMS = ["ur_ros2_control_node", "controller_stopper_node", "robot_state_helper"]
DRIVER_LAUNCH = """
from launch import LaunchDescription
from launch_ros.actions import Node

def generate_launch_description():
    return LaunchDescription([Node(package="ur_robot_driver", executable=name) for name in {programs}])
"""
NOTES_ITS_END = """#!{python}
import pathlib, signal
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
note = pathlib.Path({note!r})
note.write_text("up")
signal.sigwait([signal.SIGINT])
try:
    executor = pathlib.Path("/proc", note.with_name("executor").read_text(), "cmdline").read_bytes()
except OSError:
    executor = b""
note.write_text("told while the executor ran" if executor else "told after the executor")
"""


@pytest.mark.launch_test
def generate_test_description():
    return no_launch()


class WithStandIns(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder, self.namespace = Path(folder.name), fresh_namespace()

    def write(self, path, text=""):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_text(text)
        return self.folder / path

    def install(self, package, programs):
        """A package that hides any other of its name."""
        self.write(f"share/ament_index/resource_index/packages/{package}")
        for name in programs:
            script = NOTES_ITS_END.format(python=sys.executable, note=str(self.folder / name))
            self.write(f"lib/{package}/{name}", script).chmod(0o755)

    def install_driver(self, programs, launched):
        self.install("ur_robot_driver", programs)
        self.write("share/ur_robot_driver/launch/ur_control.launch.py", DRIVER_LAUNCH.format(programs=launched))
        controllers = "scaled_joint_trajectory_controller: {ros__parameters: {}}"
        self.write("share/ur_robot_driver/config/ur_controllers.yaml", controllers)

    def launch(self, name, **arguments):
        environment = {"AMENT_PREFIX_PATH": f"{self.folder}:{os.environ['AMENT_PREFIX_PATH']}"}
        if "start_driver" in arguments:
            environment["ROS_DISTRO"] = "humble"
        self.namespace = fresh_namespace()
        arguments |= FILES[name] | {"namespace": self.namespace, "shape": "2x2", "journal": self.folder / "journal"}
        return Terminal(self.folder, name, environment, **arguments)

    def await_executor_and_planner(self):
        with Witness(self.namespace) as workcell:
            workcell.status()
            until(lambda: workcell.node.count_publishers(f"{self.namespace}/plan"), "the planner")


class TestALaunchThatFails(WithStandIns):
    @unittest.skipIf("rviz2" in get_packages_with_prefixes(), "RViz is installed")
    def test_without_rviz_it_says_so_and_leaves_nothing(self):
        for name in FILES:
            with self.subTest(name), self.launch(name, rviz="true") as terminal:
                assert terminal.await_the_end_of_all() == 1
                assert "rviz:=true needs the ROS package rviz2" in terminal.output

    def test_a_program_that_is_missing_takes_the_started_nodes_with_it(self):
        self.install("rviz2", [])
        for name in FILES:
            with self.subTest(name), self.launch(name, rviz="true") as terminal:
                assert terminal.await_the_end_of_all() == 1
                assert "lib/rviz2" in terminal.output

    def test_so_does_a_failure_in_the_drivers_launch_file(self):
        self.install_driver(HUMBLE_PROGRAMS[:1], launched=HUMBLE_PROGRAMS)
        with self.launch("ur.launch.py", **WITH_DRIVER) as terminal:
            assert terminal.await_the_end_of_all() == 1
            assert HUMBLE_PROGRAMS[1] in terminal.output

    def test_no_node_outlives_a_launch_that_is_killed(self):
        for name, number in zip(FILES, (signal.SIGTERM, signal.SIGKILL), strict=True):
            with self.subTest(name), self.launch(name) as terminal:
                self.await_executor_and_planner()
                terminal.launch.send_signal(number)
                assert terminal.await_the_end_of_all() != 0

    def test_a_simulation_ends_when_one_of_its_nodes_dies(self):
        with self.launch("fake.launch.py") as terminal:
            self.await_executor_and_planner()
            terminal.node("planner").kill()
            terminal.await_the_end_of_all()
            assert terminal.output.count("process has died") == 1


class TestCtrlC(WithStandIns):
    def test_our_other_nodes_end_after_the_executor(self):
        with self.launch("fake.launch.py") as terminal:
            self.await_executor_and_planner()
            executor, *others = map(terminal.node, ("executor", "planner", "markers", "fake_hardware"))
            terminal.press_ctrl_c()
            until(lambda: not all(map(lives, others)), "a node to end")
            assert not lives(executor)
            assert terminal.await_the_end_of_all() == 0

    def test_rviz_and_humbles_driver_are_told_after_the_executor_has_ended(self):
        self.install("rviz2", ["rviz2"])
        self.install_driver(HUMBLE_PROGRAMS, launched=HUMBLE_PROGRAMS)
        notes = [self.folder / name for name in (*HUMBLE_PROGRAMS, "rviz2")]
        with self.launch("ur.launch.py", rviz="true", **WITH_DRIVER) as terminal:
            self.await_executor_and_planner()
            until(lambda: all(note.exists() for note in notes), "the stand-ins")
            self.write("executor", str(terminal.node("executor").pid))
            terminal.press_ctrl_c()
            assert terminal.await_the_end_of_all() == 0
        for note in notes:
            assert note.read_text() == "told after the executor", note.name

    def test_a_prefix_of_the_users_still_applies_to_the_programs_that_it_names(self):
        prefix = {"launch-prefix": "env MARKED=yes", "launch-prefix-filter": "planner"}
        with self.launch("ur.launch.py", **prefix) as terminal:
            self.await_executor_and_planner()
            assert "MARKED" in terminal.node("planner").environ()
            assert "MARKED" not in terminal.node("executor").environ()

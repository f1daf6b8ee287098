"""`ros2 launch` is ended while the arm moves fast on the UR driver's own controllers, and every core is busy."""

import os
import subprocess
import sys
import tempfile
import unittest
from contextlib import contextmanager
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="no launch_testing here, and so no UR driver")

from launch_ros.substitutions import ExecutableInPackage
from support.launching import Terminal, lives, no_launch
from support.real_driver import (
    FAST,
    SPAWNER_ARGUMENTS,
    TRAY,
    Commands,
    absent,
    activate_the_arm,
    await_the_controllers,
    lagging_arm,
)
from support.ros import PATIENCE, fresh_namespace, until
from support.witness import Witness

from launch import LaunchContext

ABSENT = absent("pid_controller", "gripper_controllers")


@pytest.mark.launch_test
def generate_test_description():
    return no_launch()


@contextmanager
def every_core_busy():
    """Linux may share the CPU out by session, so each spinner has its own."""
    spin = [sys.executable, "-ISc", "while True: pass"]
    spinners = [subprocess.Popen(spin, start_new_session=True) for _ in os.sched_getaffinity(0)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def end_during_a_fast_move(end, speed_scale):
    namespace, spawner = fresh_namespace(), ExecutableInPackage("spawner", "controller_manager")
    settings = {"namespace": namespace, "speed_scale": speed_scale}
    with (
        tempfile.TemporaryDirectory() as folder,
        Terminal(Path(folder), "ur.launch.py", **lagging_arm(Path(folder)) | settings) as terminal,
        Witness(namespace) as workcell,
    ):
        workcell.await_nodes()
        subprocess.run([spawner.perform(LaunchContext()), *SPAWNER_ARGUMENTS], check=True, timeout=2 * PATIENCE)
        await_the_controllers(workcell)
        activate_the_arm(workcell)
        commands = Commands(workcell)
        workcell.stock(TRAY)
        until(lambda: not workcell.park().error_message, "the grippers' controllers")
        processes, sent = terminal.processes(), commands.start_a_job()
        with every_core_busy():
            commands.await_speed(FAST * speed_scale, sent)
            end(terminal)
            commands.record_until(lambda: not any(map(lives, processes)), "every process to end")
        return commands.stop()


@unittest.skipIf(ABSENT, ABSENT)
class TestTheArmIsBraked(unittest.TestCase):
    def assert_braked(self, end, speed_scales):
        """Every stop must be smooth. On a very busy machine, only a slower move lasts until a ramp is ready."""
        for speed_scale in speed_scales:
            stop = end_during_a_fast_move(end, speed_scale)
            print(f"STOP {self._testMethodName} speed_scale={speed_scale} {stop}")
            stop.assert_smooth(speed_scale)
            if stop.had_a_ramp(speed_scale):
                return
        self.fail("the arm was never braked by a ramp")

    def test_on_ctrl_c(self):
        self.assert_braked(Terminal.press_ctrl_c, (1.0, 0.5, 0.25))

    def test_when_the_launch_is_killed(self):
        self.assert_braked(lambda terminal: terminal.launch.kill(), (0.5, 0.25))

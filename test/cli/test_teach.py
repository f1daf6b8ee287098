import os
import re
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pytest
from support.motion import on_heads

from mblr_ros import Operation
from mblr_ros.bringup.loopback import loopback_environment, private_domain
from mblr_ros.cli.__main__ import main
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import cell_file_path
from mblr_ros.motion.robot import Robot


def teach(capsys, arguments):
    status = main(["teach", "dual_robotiq", *arguments.split()])
    return status, *capsys.readouterr()


def pasted(section, folder):
    path = folder / "cell.yaml"
    path.write_text(re.sub(r"lattice:\n(  .*\n)+", section, cell_file_path("dual_robotiq").read_text()))
    return load_workcell(path)


def test_the_printed_section_loads(capsys, tmp_path):
    status, out, err = teach(
        capsys, "--shape 2x3 --mm --point a1 300 100 50 --point A3 420 100 50 --point B1 300 30 50"
    )
    assert status == 0
    assert "Residual: 0.00 mm" in err
    assert pasted(out, tmp_path).positions()[5] == pytest.approx([0.42, 0.03, 0.05])


def corners(robot):
    """Names of three cells, and the joints with which the second head is there."""
    for name, cell in (("A1", 0), ("A4", 3), ("D4", 15)):
        program = robot.program(
            [None] * 16, [Operation(cell, "x", None)], joints=robot.rest_joints, held=on_heads([None, "x"])
        )
        yield name, program.steps[0].move.positions[-1]


def test_joint_angles_in_degrees(capsys, tmp_path):
    robot, arguments = Robot(load_workcell("dual_robotiq")), "--degrees --head right"
    for name, joints in corners(robot):
        arguments += f" --joints {name} " + " ".join(f"{angle:.4f}" for angle in np.degrees(joints))
    assert np.allclose(pasted(teach(capsys, arguments)[1], tmp_path).positions(), robot.workcell.positions(), atol=2e-5)


# Stands in for the driver: streams the joints on its last line of input, and echoes each line once they are set.
PUBLISHER = """
import sys, threading, rclpy
from sensor_msgs.msg import JointState
rclpy.init()
node, state = rclpy.create_node("arm"), JointState(name=sys.argv[1:], position=[0.0] * 6)
publisher = node.create_publisher(JointState, "/joint_states", 1)
node.create_timer(0.02, lambda: publisher.publish(state))
threading.Thread(target=rclpy.spin, args=[node], daemon=True).start()
for line in sys.stdin:
    state.position = [float(angle) for angle in line.split()]
    print(line, end="", flush=True)
"""


@pytest.mark.slow
def test_live_joints_are_read_on_enter(tmp_path):
    pytest.importorskip("mblr_ros.nodes.driver_probe")
    robot = Robot(load_workcell("dual_robotiq"))
    command = ["-m", "mblr_ros.cli", "teach", "dual_robotiq", "--head", "right", "--live", "A1", "A4", "D4"]
    with private_domain() as domain, ExitStack() as stack:
        environment = os.environ | loopback_environment() | {"ROS_DOMAIN_ID": str(domain)}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        arm, teacher = (
            stack.enter_context(subprocess.Popen([sys.executable, *words], env=environment, text=True, **pipes))
            for words in (["-c", PUBLISHER, *robot.workcell.arm.joint_names], command)
        )
        stack.callback(arm.kill)
        stack.callback(teacher.kill)
        for name, joints in corners(robot):
            assert any(f"head 'right' to {name}" in line for line in teacher.stderr)
            print(*joints, file=arm.stdin, flush=True)
            assert arm.stdout.readline()
            print(file=teacher.stdin, flush=True)
            assert any(line.startswith("Joints:") for line in teacher.stderr)
        section = teacher.communicate(timeout=60)[0]
    assert teacher.returncode == 0
    assert np.allclose(pasted(section, tmp_path).positions(), robot.workcell.positions(), atol=2e-5)


def test_a_lattice_that_does_not_suit_the_tool_is_printed_with_a_warning(capsys):
    status, out, err = teach(capsys, "--point A1 0.3 0 0.1 --point A4 0.39 0 0.1 --point D1 0.3 -0.09 0.1")
    assert (status, "pitch: [0.03, 0.03]" in out, "does not fit a pitch" in err) == (0, True, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "at least 3"),
        ("--point E1 0 0 0", "no cell 'E1' from A1 to D4"),
        ("--point A1 0,3 0 0", "finite numbers"),
        ("--mm --point A1 1e9 0 0", "from -1e6 to 1e6"),
        ("--point A1 300 0 0", "--mm"),
        ("--joints A1 0 -90 90 0 0 0", "--degrees"),
        ("--live A1 A2 A3", "on one line"),
        ("--head top", "choose from left, right"),
    ],
)
def test_bad_input_is_named(capsys, arguments, message):
    status, out, err = teach(capsys, arguments)
    assert (status, out) == (2, "")
    assert message in err

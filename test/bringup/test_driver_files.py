"""The descriptions and controller files that ur.launch.py writes."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from support.motion import changed

from mblr_ros import BadInput
from mblr_ros.bringup.controller_files import arm_controllers, gripper_controllers
from mblr_ros.bringup.descriptions import gripper_urdf, tip_frames, tool_urdf
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.geometry.poses import pose

WORKCELL = changed(load_workcell("dual_robotiq"), arm={"tf_prefix": "a_"})
LEFT, RIGHT = WORKCELL.tool.heads


def test_each_tip_is_a_frame_on_the_arms_flange():
    robot = ElementTree.fromstring(tool_urdf(WORKCELL))
    assert [link.get("name") for link in robot.iter("link")] == ["a_tool0", "a_left_tip", "a_right_tip"]
    for joint, head in zip(robot.iter("joint"), WORKCELL.tool.heads, strict=True):
        xyz, rpy = (np.array(joint.find("origin").get(key).split(), float) for key in ("xyz", "rpy"))
        assert (joint.find("parent").get("link"), np.allclose(pose(xyz, rpy), head.pose)) == ("a_tool0", True)
    body = robot.find("link[@name='a_right_tip']/visual")
    assert float(body.find("geometry/cylinder").get("radius")) == RIGHT.radius
    assert float(body.find("origin").get("xyz").split()[2]) == pytest.approx(-(RIGHT.length + RIGHT.tip_length) / 2)


def test_heads_are_numbered_if_a_name_would_not_do_for_a_frame():
    workcell = changed(WORKCELL, tool={"heads": (LEFT, replace(RIGHT, name="<cup & co>"))})
    assert tip_frames(workcell) == ["a_head_1_tip", "a_head_2_tip"]


@pytest.mark.parametrize("mock", [True, False])
def test_mock_hardware_is_never_given_the_serial_port(mock):
    joint = replace(LEFT.gripper, serial_port="/dev/<a&b>").controlled_joint()
    hardware = ElementTree.fromstring(gripper_urdf(joint, "tip", mock)).find("ros2_control/hardware")
    assert (hardware.findtext("plugin").split("/")[0], hardware.findtext("param[@name='COM_port']")) == (
        ("mock_components", None) if mock else ("robotiq_driver", "/dev/<a&b>")
    )
    sections = yaml.safe_load(gripper_controllers(joint, "/hand", mock))
    assert sections["/hand_broadcaster"]["ros__parameters"] == {"use_local_topics": mock}
    assert sections["/hand_manager"]["ros__parameters"]["hand"]["type"].startswith("position_controllers/")


@pytest.mark.parametrize(
    ("distro", "section", "given", "added"),
    [
        ("jazzy", "arm", {}, {"interpolate_from_desired_state": True}),
        ("humble", "/**/arm", {}, {"open_loop_control": True}),
        ("jazzy", "arm", {"interpolate_from_desired_state": False}, {}),
    ],
)
def test_the_arms_controller_starts_from_its_last_command_unless_told_otherwise(
    tmp_path, distro, section, given, added
):
    parameters = {"joints": ["$(var tf_prefix)elbow_joint"], **given}
    (tmp_path / "file.yaml").write_text(yaml.safe_dump({section: {"ros__parameters": parameters}, "other": 1}))
    written = yaml.safe_load(arm_controllers(tmp_path / "file.yaml", "arm", distro))
    assert written == {section: {"ros__parameters": parameters | added}, "other": 1}


def test_a_substitution_keeps_its_quotes(tmp_path):
    (tmp_path / "file.yaml").write_text('arm:\n  ros__parameters:\n    prefix: "$(var tf_prefix)"\n')
    assert '"$(var tf_prefix)"' in arm_controllers(tmp_path / "file.yaml", "arm", "jazzy")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot read"),
        (b"a: [", "cannot read"),
        (b"\xff", "cannot read"),
        (b"", "needs a section"),
        (b"other: {}", "needs a section"),
        (b"arm: {}", "needs a section"),
        (b"arm: 1", "needs a section"),
    ],
)
def test_a_bad_controller_file_is_named(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "file.yaml").write_bytes(content)
    with pytest.raises(BadInput, match=cause):
        arm_controllers(tmp_path / "file.yaml", "arm", "jazzy")

import ctypes
import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from mblr_ros.action import ExecutePlan, Rearrange

from mblr_ros import BadInput, Problem, Tool, plan
from mblr_ros.bringup.processes import System, fake_processes, real_processes
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.ur.launch_arguments import driver_arguments
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.nodes.conversions import plan_message, request_from, strings
from mblr_ros.runtime.faults import Code
from mblr_ros.workcell.driver import DriverSettings

UPSTREAM_HASHES = {
    "control_msgs/action/FollowJointTrajectory": "738ebcb7a2d7cfa42f9f1001cc99ce3a4383d1cfe508015d9be8485e4b1c66f6",
    "control_msgs/action/GripperCommand": "e17c0e644eccf14bea84a0a93e0977182872c2eb7873ca6694900059b46dbc84",
    "control_msgs/action/ParallelGripperCommand": "adfd3c1ebe8abc38ebcc0e454b6423d291d4010dd5697d14eca5b9be4726ae18",
    "controller_manager_msgs/srv/ListControllers": "4f8e36bb1fa5afdeba45c2d56ae6a2097b1493a253f961dd6290c085033bd189",
    "ur_msgs/srv/SetIO": "5cb0c89ea4479b2947fccdac0f92dd6636c4b7fc3a312f79ec7fb68a1daa6cd5",
    "ur_msgs/msg/IOStates": "7a62606d52c4b2aaa3fd3c5bc565cfda9c6fe8c2d69bbc7e3eadccde4cfc2a32",
    "ur_msgs/srv/SetPayload": "df915561bb907314eb22eaa7ed5b748041d1fe70e560b952137298a486accd74",
    "ur_dashboard_msgs/msg/SafetyMode": "9eb2716e6905f06e4eb60af26712660486e909026aa89c553dd633f1fb22f592",
}


@pytest.mark.skipif(os.environ.get("ROS_DISTRO") is not None, reason="a ROS installation has the drivers' own types")
@pytest.mark.parametrize("name", UPSTREAM_HASHES)
def test_our_driver_types_hash_as_upstreams_do(name):
    library = ctypes.CDLL(f"lib{name.split('/')[0]}__rosidl_generator_c.so")
    type_hash = getattr(library, f"{name.replace('/', '__')}__get_type_hash")
    type_hash.restype = ctypes.POINTER(ctypes.c_ubyte * 33)
    assert bytes(type_hash(None).contents).hex() == "01" + UPSTREAM_HASHES[name]


@pytest.mark.parametrize("result", [ExecutePlan.Result, Rearrange.Result])
def test_the_actions_name_every_code(result):
    assert {code.name: getattr(result, code.name) for code in Code} == {code.name: code.value for code in Code}


def test_the_manual_names_every_code():
    manual = (Path(__file__).parents[2] / "docs" / "ros-interfaces.md").read_text()
    assert [code.name for code in Code if f"| {code.value} | `{code.name}` |" not in manual] == []


def test_a_plan_survives_its_message():
    problem = Problem(["b", None, "007", "k"], ["007", None, None, "k"], (2, 2), held=["h"], keep=[3], free=[1, 2])
    planned = plan(problem, Tool(2, 2), iterations=100)
    request = request_from(
        ExecutePlan.Goal(plan=plan_message(planned)), load_workcell("dual_robotiq").with_shape((2, 2)).layout, ()
    )
    assert tuple(request.operations) == planned.operations
    received = request.problem
    assert (received.held, received.keep, received.free) == (problem.held, problem.keep, problem.free)


@pytest.mark.parametrize("label", ["a\0b", "\ud800"])
def test_a_label_that_a_message_would_change_is_refused(label):
    with pytest.raises(BadInput, match="cannot be sent"):
        strings([label])


def test_parameters_are_passed_as_typed():
    planner, executor = real_processes(System(shape=(12,)))
    values = dict(argument.split(":=") for argument in planner.ros_arguments[1::2])
    assert (json.loads(values["shape"]), values["auto_execute"]) == ("12", "false")
    assert "allow_unmeasured" not in executor.parameters


def test_a_fake_cell_keeps_even_absolute_controller_names_to_itself():
    driver = DriverSettings(namespace="/ur", controller="/elsewhere/arm")
    assert DriverNames.of(driver).trajectory == "/elsewhere/arm/follow_joint_trajectory"
    assert DriverNames.of(driver)["joint_states"] == "/ur/joint_states"
    assert DriverNames.of(driver, "/mblr/fake").trajectory == "/mblr/fake/elsewhere/arm/follow_joint_trajectory"


class TestDriverArguments:
    workcell = load_workcell("dual_robotiq")

    @pytest.mark.parametrize("distro", ["humble", "jazzy", "kilted", "lyrical", "rolling"])
    def test_mock_hardware_is_asked_for_by_both_names_and_gets_no_robots_address(self, distro):
        arguments = driver_arguments(self.workcell, distro, "192.0.2.7", mock=True, headless=False)
        assert arguments["use_fake_hardware"] == arguments["use_mock_hardware"] == "true"
        assert arguments["robot_ip"] == "127.0.0.1"
        assert arguments["initial_joint_controller"].startswith("scaled") == (distro not in ("lyrical", "rolling"))

    def test_the_cell_file_reaches_the_driver(self):
        workcell = replace(self.workcell, arm=replace(self.workcell.arm, model="ur10e", tf_prefix="left_"))
        arguments = driver_arguments(workcell, "jazzy", "192.0.2.7", mock=False, headless=True)
        assert [arguments[name] for name in ("ur_type", "tf_prefix", "use_mock_hardware")] == [
            "ur10e",
            "left_",
            "false",
        ]

    def test_a_real_arm_needs_an_address(self):
        with pytest.raises(BadInput, match="robot_ip"):
            driver_arguments(self.workcell, "jazzy", "", mock=False, headless=False)


def test_absurd_launch_arguments_are_refused_before_a_node_starts(tmp_path):
    with pytest.raises(BadInput, match=r"speed_scale must be from 0\.001 to 1"):
        real_processes(System(), speed_scale=1e-9)
    with pytest.raises(BadInput, match=r"time_limit .* from 0\.0001 to 1e\+08"):
        real_processes(System(planning={"time_limit": 1e9}))
    with pytest.raises(BadInput, match="there is no planner 'magic'"):
        real_processes(System(planning={"planner": "magic"}))
    with pytest.raises(BadInput, match="the seed must be a whole number from 0 to"):
        fake_processes(System(), Problem(["2", "1"]), tmp_path, seed=-1)

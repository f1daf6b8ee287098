"""Other arms, grippers and drivers than the shipped ones."""

import re

import numpy as np
import pytest
import yaml
from mblr_ros.action import Rearrange
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from support.motion import miscalibrated
from support.ros import SORTED, InBackground, cell_file, fake_workcell, fresh_namespace, isolate, mblr, until
from support.witness import Witness
from ur_dashboard_msgs.msg import SafetyMode

from mblr_ros.bringup.processes import Process, System, mock_processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.model.errors import BadInput
from mblr_ros.model.problem import Problem
from mblr_ros.ros.qos import LATCHED, RELIABLE
from mblr_ros.runtime.faults import Code
from mblr_ros.workcell.driver import DriverSettings

pytestmark = pytest.mark.slow


def grippers(workcell):
    return [head["gripper"] for head in workcell["tool"]["heads"]]


def write_calibration(folder):
    origins = miscalibrated(load_workcell("dual_robotiq").arm, seed=0).calibrated_origins
    links = ("shoulder", "upper_arm", "forearm", "wrist_1", "wrist_2", "wrist_3")
    keys = ("x", "y", "z", "roll", "pitch", "yaw")
    kinematics = {link: dict(zip(keys, origin, strict=True)) for link, origin in zip(links, origins, strict=True)}
    (folder / "calibration.yaml").write_text(yaml.safe_dump({"kinematics": kinematics | {"hash": "calib_1"}}))
    return folder / "calibration.yaml"


def set_parameters(node, **values):
    return lambda processes: processes[node].parameters.update(values)


def test_a_calibrated_prefixed_arm_on_mock_hardware_with_both_gripper_actions(tmp_path):
    def change(workcell):
        workcell["arm"].update(tf_prefix="left_", calibration=str(write_calibration(tmp_path)))
        hand_e, parallel = grippers(workcell)
        hand_e.update(type="robotiq_hande", joint="robotiq_hande_left_finger_joint")
        parallel.update(action="ParallelGripperCommand")

    with fake_workcell(tmp_path, cell_file(tmp_path, change=change), mock=True) as workcell:
        # Another broadcaster, with fingers only.
        others = workcell.node.create_publisher(JointState, "fake/joint_states", RELIABLE)
        workcell.node.create_timer(0.03, lambda: others.publish(JointState(name=["other_finger"], position=[0.3])))
        workcell.stock()
        workcell.inject_fault("missed_grasp")
        workcell.assert_sorted(workcell.rearrange(), SORTED)


def test_one_inverted_valve_without_a_sensor_sorts_by_way_of_a_spare_cell(tmp_path):
    def change(workcell):
        workcell["arm"]["model"] = "ur10e"
        workcell["lattice"]["origin"][0] -= 0.2
        workcell["tool"].update(heads=workcell["tool"]["heads"][:1], buffers=1)
        grippers(workcell)[0].update(grip_level=False, grip_seconds=0.1, release_seconds=0.1)
        del grippers(workcell)[0]["input"]

    with fake_workcell(
        tmp_path, cell_file(tmp_path, "triple_vacuum", change), start=["2", "1", None], shape=(3,)
    ) as workcell:
        workcell.stock(["2", "1", "3"])
        workcell.assert_refused(workcell.rearrange(), Code.BAD_INPUT, "needs an empty cell")
        workcell.stock(["2", "1", None])
        workcell.assert_sorted(workcell.rearrange())


def test_a_cell_out_of_reach_is_named_and_the_nodes_live_on(tmp_path):
    config = cell_file(tmp_path, change=lambda workcell: workcell["lattice"].update(pitch=[0.05, 0.6]))
    with fake_workcell(tmp_path, config) as workcell:
        workcell.stock()
        workcell.assert_refused(workcell.rearrange(), Code.MOTION_REFUSED, "reach")
        workcell.nodes.check()


def test_an_absent_controller_is_named_by_a_job(tmp_path):
    def only_the_executor_is_wrong(processes):
        wrong = cell_file(tmp_path, change=lambda workcell: workcell.update(driver={"controller": "absent_controller"}))
        processes["executor"].parameters["config"] = wrong

    with fake_workcell(tmp_path, edit=only_the_executor_is_wrong) as workcell:
        workcell.stock()
        workcell.assert_refused(workcell.rearrange(), Code.ARM_FAULT, "absent_controller")


def test_inactive_controllers_are_named_by_the_live_check_and_by_a_job(tmp_path):
    with fake_workcell(tmp_path, start=["2", "1"], shape=(2,)) as workcell:

        def check(action="GripperCommand"):
            def change(file):
                file["driver"] = {"namespace": f"{workcell.namespace}/fake"}
                grippers(file)[0]["action"] = action

            config = cell_file(tmp_path, change=change)
            return mblr("check", config, "--live", "--shape", "2", "--namespace", workcell.namespace)

        sound = check().stdout
        assert [text in sound for text in ("all answer", "interpolate_from_desired_state", "max_effort")] == [True] * 3
        arm = DriverNames.of(DriverSettings()).controller
        inactive = f"{arm} io_and_status_controller right_gripper_controller"
        assert workcell.set("fake_hardware", inactive_controllers=inactive) == ""
        wrong = check("ParallelGripperCommand")
        assert (wrong.returncode, re.findall(r"/(\w+) is inactive", wrong.stdout)) == (1, inactive.split())
        assert "left_gripper_controller has the type position_controllers/GripperActionController" in wrong.stdout

        workcell.stock(["2", "1"])
        workcell.set("fake_hardware", inactive_controllers="right_gripper_controller")
        workcell.assert_refused(workcell.rearrange(), Code.GRIPPER_FAULT, "right_gripper_controller is inactive")


def test_a_urcap_and_a_slow_compute_box_work_side_by_side_on_a_cb3_arm(tmp_path):
    def change(workcell):
        workcell["arm"]["model"] = "ur5"
        left, right = workcell["tool"]["heads"]
        left["gripper"] = {"type": "robotiq_hande_urcap", "opening": 0.04}
        right["gripper"] = {"type": "onrobot_vgc10"}

    with fake_workcell(tmp_path, cell_file(tmp_path, change=change), start=["2", "1"], shape=(2,)) as workcell:
        workcell.stock(["2", "1"])
        heard = workcell.listen(JointState, "fake/joint_states", RELIABLE)
        until(lambda: len(heard) > 20)
        stamps = [message.header.stamp.nanosec for message in heard[:20]]
        assert min(np.diff(stamps) % 10**9) == 8_000_000
        assert 0 < np.ptp([message.position[0] for message in heard[:20]]) < 2e-4
        workcell.set("fake_hardware", reply_delay=0.11)
        workcell.assert_sorted(workcell.rearrange())


def test_an_unmeasured_tool_does_not_move_a_real_arm(tmp_path):
    with fake_workcell(tmp_path, edit=set_parameters("executor", allow_unmeasured=False)) as workcell:
        workcell.stock()
        workcell.assert_refused(workcell.rearrange(), Code.BAD_INPUT, "tool.measured")


def test_an_absent_or_paused_simulation_clock_is_named_and_cancel_still_works(tmp_path):
    with fake_workcell(tmp_path, "triple_vacuum", edit=set_parameters("executor", use_sim_time=True)) as workcell:
        workcell.stock()
        workcell.assert_refused(workcell.rearrange(), Code.CLOCK_FAULT, "nothing publishes /clock")
        clock = workcell.node.create_publisher(Clock, "/clock", RELIABLE)
        ticking = workcell.node.create_timer(
            0.05, lambda: clock.publish(Clock(clock=workcell.node.get_clock().now().to_msg()))
        )
        workcell.set("fake_hardware", slider=0)
        sent = workcell.send_rearrange(Rearrange.Goal())
        workcell.await_truth(lambda truth: truth.moving)
        ticking.cancel()
        sent.cancel()
        until(lambda: sent.over)
        workcell.assert_stopped(sent.result, Code.CANCELLED)
        until(lambda: "/clock is paused" in workcell.check_heads().error_message)


def test_a_cancel_in_real_time_brakes_on_a_ramp_and_the_job_can_go_on(tmp_path):
    """The arm is slow, so that the ramp may be late on a busy machine. test_ur_stops.py judges it at full speed."""
    with fake_workcell(tmp_path, "triple_vacuum", start=["2", "1", None], shape=(3,), speed=1.0) as workcell:
        workcell.stock(["2", "1", None])
        workcell.set("executor", speed_scale=0.1)
        for _ in range(10):
            start = np.array(workcell.truth().joints)
            sent = workcell.send_rearrange(Rearrange.Goal())
            workcell.await_truth(lambda truth, start=start: np.abs(truth.joints - start).max() > 0.02)
            sent.cancel()
            until(lambda sent=sent: sent.over)
            if workcell.assert_stopped(sent.result, Code.CANCELLED).ramps:
                break
        assert workcell.truth().ramps
        workcell.set("executor", speed_scale=1.0)
        workcell.assert_sorted(workcell.rearrange())


def test_the_live_check_notices_a_program_that_was_never_played(tmp_path):
    with fake_workcell(tmp_path, mock=True) as workcell:
        safety = workcell.node.create_publisher(SafetyMode, "fake/io_and_status_controller/safety_mode", LATCHED)
        safety.publish(SafetyMode(mode=SafetyMode.NORMAL))
        config = cell_file(
            tmp_path, change=lambda file: file.update(driver={"namespace": f"{workcell.namespace}/fake"})
        )
        done = mblr("check", config, "--live", "--shape", "2x3", "--namespace", workcell.namespace)
        assert (done.returncode, "is not playing" in done.stdout) == (1, True)


def test_objects_and_grippers_are_simulated_beside_another_drivers_arm(tmp_path):
    """A second fake stands in for the UR driver's mock hardware, as the launch tests need it installed."""
    isolate()
    driver, tray = fresh_namespace(), ["2", "1"]
    config = cell_file(tmp_path, "triple_vacuum", lambda file: file.update(driver={"namespace": driver}))
    arm = Process("fake_hardware", driver, {"config": config, "shape": "2", "speed": 20.0, "driver_namespace": driver})
    system = System(config=config, namespace=fresh_namespace(), planning={"time_limit": 0.1})
    processes = mock_processes(system, Problem(tray), tmp_path, speed_scale=1.0, seed=0)
    with (
        Supervisor([arm], tmp_path, quiet=False),
        Supervisor(processes, tmp_path, quiet=False) as nodes,
        Witness(system.namespace) as workcell,
    ):
        workcell.await_nodes(nodes.check)
        workcell.stock(tray)
        check = InBackground(mblr, "check", config, "--live", "--shape", "2", "--namespace", system.namespace)
        with pytest.raises(BadInput, match="needs the simulated arm"):
            workcell.inject_fault("protective_stop")
        assert workcell.assert_sorted(workcell.rearrange()).working_seconds > 0
        assert (check.result().returncode, "the grippers are simulated" in check.result().stdout) == (0, True)

import errno
import os
from dataclasses import replace

import numpy as np
import pytest
from support.direct import DirectCell, Killed, robot_of

from mblr_ros import BadInput, Problem
from mblr_ros.execution.braking import braking_point
from mblr_ros.execution.codes import Code
from mblr_ros.execution.orders import Order
from mblr_ros.execution.perception import View
from mblr_ros.motion.robot import Robot

TRAY = ["5", "3", "1", "6", "2", "4"]


@pytest.fixture
def cell(tmp_path):
    return DirectCell(tmp_path, TRAY, robot_of("triple_vacuum"))


def once_holding(cell, act):
    def on_tick():
        if any(cell.world.held):
            cell.on_tick = lambda: None
            act()

    cell.on_tick = on_tick


def kill():
    raise Killed


def assert_stopped(cell, report, code, naming=""):
    assert report.fault.code == code, report.fault
    assert naming in str(report.fault)
    cell.assert_nothing_lost()
    cell.assert_stays_still()


def test_the_journal_tells_which_object_went_where(cell):
    cell.assert_sorted(cell.rearrange())
    records = cell.records()
    assert {r["label"]: r["cell_name"] for r in records if r["event"] == "released"} == dict(
        zip("123456", ["A1", "A2", "A3", "B1", "B2", "B3"], strict=True)
    )
    assert [r["event"] for r in records[:3]] == ["job", "gripping", "gripped"]
    assert records[-1]["code"] == "SUCCESS"


def test_a_grasp_is_tried_three_times_and_no_more(cell):
    cell.world.slips = 10
    assert_stopped(cell, cell.rearrange(), Code.GRASP_FAILED, "3 times")
    assert [record["event"] for record in cell.records()].count("missed") == 3
    assert not any(head.on for head in cell.world.heads)


def test_an_object_set_into_the_target_cell_stops_the_arm_in_flight(tmp_path):
    start = ["1", "2", None, "4", "5", "3"]
    cell = DirectCell(tmp_path, start, robot_of("triple_vacuum"))

    def intrude():
        if any(cell.world.held) and cell.world.controller.run:
            cell.world.labels[2] = "9"

    cell.on_tick, cell.objects["9"] = intrude, 1
    cell.rig.speed_scale = 0.3
    result = cell.execute(cell.plan(Problem(start, ["1", "2", "3", "4", "5", None], (2, 3))))
    assert_stopped(cell, result, Code.SCENE_CHANGED, "'9' in A3")


def test_a_scene_that_keeps_changing_ends_the_job(cell):
    cell.rig.on_progress = lambda progress: progress.completed == 0 and cell.faults.inject("moved_by_hand")
    assert_stopped(cell, cell.rearrange(), Code.SCENE_CHANGED, "6 plans")


def test_a_camera_that_repeats_a_frozen_picture_is_no_ground_for_a_new_plan(cell):
    cell.simulation.camera.frame = lambda: (list(TRAY), [])
    report = cell.rearrange()
    assert_stopped(cell, report, Code.CAMERA_FAULT, "still sees")
    assert report.plans == 1


def test_an_unread_cell_is_refused_or_left_alone(cell):
    frame = cell.simulation.camera.frame
    cell.simulation.camera.frame = lambda: (frame()[0], [*frame()[1], 1])
    assert_stopped(cell, cell.rearrange(), Code.CAMERA_FAULT, "A2")
    assert cell.world.working_seconds == 0
    assert cell.rearrange(keep=frozenset({1})).verified
    assert cell.world.labels == ["1", "3", "2", "4", "5", "6"]


def test_a_cell_out_of_reach_is_named_and_nothing_moves(tmp_path):
    near = robot_of().cell
    far = replace(near, lattice=replace(near.lattice, pitch=(0.05, 0.6)))
    cell = DirectCell(tmp_path, TRAY, Robot(far))
    assert_stopped(cell, cell.rearrange(), Code.MOTION_REFUSED, "reach")
    assert cell.world.working_seconds == 0


def test_a_disk_that_fills_stops_the_job_before_the_next_grip(cell, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    once_holding(cell, lambda: monkeypatch.setattr(os, "fsync", full))
    assert_stopped(cell, cell.rearrange(), Code.JOURNAL_FAULT, "No space")
    assert cell.world.handovers == 1
    monkeypatch.undo()
    cell.assert_sorted(cell.rearrange())


def test_without_heartbeats_the_operation_is_finished_and_no_other_begun(cell):
    plan = cell.plan(Problem(TRAY, shape=(2, 3)))
    cell.on_tick = lambda: cell.world.handovers < 2 and cell.control.hear_heartbeat()
    result = cell.runner.run(Order(plan.problem, plan.operations, supervised=True))
    assert_stopped(cell, result, Code.LINK_LOST, "planner")
    assert (result.progress.completed, cell.world.handovers) == (2, 3), "the second operation is a swap"


def test_a_sensorless_head_killed_in_mid_grip_asks_the_operator(cell):
    for gripper in cell.grippers:
        gripper.sensor = False
    once_holding(cell, kill)
    with pytest.raises(Killed):
        cell.rearrange()
    cell.restart()
    ((head, label),) = [(head, label) for head, label in enumerate(cell.world.held) if label]
    assert_stopped(cell, cell.rearrange(), Code.HEAD_UNKNOWN, f"gripping {label!r}")
    cell.runner.heads.declare(cell.robot.cell.tool.heads[head].name, label, lambda: None)
    cell.assert_sorted(cell.rearrange())


def test_an_object_that_the_journal_does_not_know_is_never_dropped(cell):
    once_holding(cell, cell.control.request_cancel)
    cell.rearrange()
    cell.path.unlink()
    cell.restart()
    assert_stopped(cell, cell.rearrange(), Code.HEAD_UNKNOWN, "mblr declare")
    names = [head.name for head in cell.robot.cell.tool.heads]
    ((head, label),) = [(head, label) for head, label in enumerate(cell.world.held) if label]
    for name, content, cause in (
        (names[head], None, "senses an"),
        (names[head - 1], "x", "senses no"),
        ("?", "x", names[0]),
    ):
        with pytest.raises(BadInput, match=cause):
            cell.runner.heads.declare(name, content, lambda: None)
    cell.runner.heads.declare(names[head], label, lambda: None)
    cell.assert_sorted(cell.rearrange())


class TestCameraThatReportsOnce:
    @pytest.fixture
    def cell(self, tmp_path):
        return DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", reports="once"))

    def test_a_latched_report_from_before_a_crash_is_not_taken_for_the_present(self, cell):
        cell.on_tick = lambda: cell.world.handovers == 4 and kill()
        with pytest.raises(Killed):
            cell.rearrange()
        cell.on_tick = lambda: None
        cell.restart()
        cell.assert_sorted(cell.rearrange())

    def test_after_a_drop_a_new_report_is_needed(self, cell):
        cell.faults.inject("drop")
        assert_stopped(cell, cell.rearrange(), Code.OBJECT_DROPPED)
        assert_stopped(cell, cell.rearrange(), Code.CAMERA_FAULT, "has not reported since")
        cell.report()
        cell.assert_sorted(cell.rearrange())

    def test_a_report_in_mid_job_that_differs_stops_it(self, cell):
        once_holding(cell, lambda: cell.perception.hear(View(tuple(TRAY[::-1]))))
        assert_stopped(cell, cell.rearrange(), Code.CAMERA_FAULT, "mid-job")


def test_the_braking_point_lies_ahead_on_the_checked_path(cell):
    robot, plan = cell.robot, cell.plan(Problem(TRAY, shape=(2, 3)))
    move = robot.program(TRAY, plan.operations, joints=robot.rest_joints, held=[None] * 3).steps[1].move
    for now in np.linspace(0.1, move.duration, 9):
        joints = move.sample(now)[0][0]
        point = braking_point(move, joints, now, 0.0, 1.0)
        assert point.joints == pytest.approx(move.sample(now + 2 * point.time / 3)[0][0], abs=0.01)
    middle = move.sample(move.duration / 2)[0][0]
    assert braking_point(move, middle, move.duration / 2, 0.2, 1.0) is None, "the joint state is stale"
    assert braking_point(move, middle + 0.1, move.duration / 2, 0.0, 1.0) is None, "the arm is off the path"
    assert braking_point(move, middle, move.duration / 20, 0.0, 1.0) is None, "a simulation runs too fast to steer"

import errno
import os
import re
from dataclasses import replace

import numpy as np
import pytest
from support.direct import DirectWorkcell, Killed, kill, robot_of

from mblr_ros import BadInput, Operation, Problem
from mblr_ros.execution.plan_request import PlanRequest
from mblr_ros.motion.robot import Robot
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code

TRAY = ["5", "3", "1", "6", "2", "4"]


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum"))


def once_holding(workcell, act):
    def on_tick():
        if any(workcell.world.held):
            workcell.on_tick = lambda: None
            act()

    workcell.on_tick = on_tick


def assert_stopped(workcell, report, code, naming=""):
    assert report.fault.code == code, report.fault
    assert naming in str(report.fault)
    workcell.assert_nothing_lost()
    workcell.assert_stays_still()


def test_the_journal_tells_which_object_went_where(workcell):
    workcell.assert_sorted(workcell.rearrange())
    records = workcell.records()
    assert {r["label"]: r["cell_name"] for r in records if r["event"] == "released"} == dict(
        zip("123456", ["A1", "A2", "A3", "B1", "B2", "B3"], strict=True)
    )
    assert [r["event"] for r in records[:5]] == ["accepted", "checked", "job", "gripping", "gripped"]
    assert records[-1]["code"] == "SUCCESS"


def test_a_grasp_is_tried_three_times_and_no_more(workcell):
    workcell.world.slips = 10
    assert_stopped(workcell, workcell.rearrange(), Code.GRASP_FAILED, "3 times")
    assert [record["event"] for record in workcell.records()].count("missed") == 3
    assert not any(head.on for head in workcell.world.heads)


def test_an_object_set_into_the_target_cell_stops_the_arm_in_flight(tmp_path):
    start = ["1", "2", None, "4", "5", "3"]
    workcell = DirectWorkcell(tmp_path, start, robot_of("triple_vacuum", position=None))

    def intrude():
        if any(workcell.world.held) and workcell.world.controller.run:
            workcell.world.labels[2] = "9"

    workcell.on_tick, workcell.objects["9"] = intrude, 1
    workcell.rig.speed_scale = 0.3
    result = workcell.execute(workcell.plan(Problem(start, ["1", "2", "3", "4", "5", None], (2, 3))))
    assert_stopped(workcell, result, Code.SCENE_CHANGED, "'9' in A3")


def test_a_scene_that_keeps_changing_ends_the_job(workcell):
    workcell.rig.on_progress = lambda progress: progress.completed == 0 and workcell.faults.inject("moved_by_hand")
    assert_stopped(workcell, workcell.rearrange(), Code.SCENE_CHANGED, "6 plans")


def test_a_camera_that_repeats_a_frozen_picture_is_no_ground_for_a_new_plan(workcell):
    workcell.simulation.camera.frame = lambda: (list(TRAY), [])
    report = workcell.rearrange()
    assert_stopped(workcell, report, Code.CAMERA_FAULT, "still sees")
    assert report.plans == 1


def test_an_unread_cell_is_refused_or_left_alone(workcell):
    frame = workcell.simulation.camera.frame
    workcell.simulation.camera.frame = lambda: (frame()[0], [*frame()[1], 1])
    assert_stopped(workcell, workcell.rearrange(), Code.CAMERA_FAULT, "A2")
    assert workcell.world.working_seconds == 0
    assert workcell.rearrange(keep=frozenset({1})).verified
    assert workcell.world.labels == ["1", "3", "2", "4", "5", "6"]


def test_a_cell_out_of_reach_is_named_and_nothing_moves(tmp_path):
    near = robot_of().workcell
    far = replace(near, lattice=replace(near.lattice, pitch=(0.05, 0.6)))
    workcell = DirectWorkcell(tmp_path, TRAY, Robot(far))
    assert_stopped(workcell, workcell.rearrange(), Code.MOTION_REFUSED, "reach")
    assert workcell.world.working_seconds == 0


def test_a_disk_that_fills_stops_the_job_before_the_next_grip(workcell, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    once_holding(workcell, lambda: monkeypatch.setattr(os, "fsync", full))
    assert_stopped(workcell, workcell.rearrange(), Code.JOURNAL_FAULT, "No space")
    assert workcell.world.grasp_events == 1
    monkeypatch.undo()
    workcell.assert_sorted(workcell.rearrange())


def test_without_heartbeats_the_operation_is_finished_and_no_other_begun(workcell):
    plan = workcell.plan(Problem(TRAY, shape=(2, 3)))
    workcell.on_tick = lambda: workcell.world.grasp_events < 2 and workcell.control.hear_heartbeat()
    result = workcell.runner.run(PlanRequest(plan.problem, plan.operations, supervised=True))
    assert_stopped(workcell, result, Code.LINK_LOST, "planner")
    assert (result.progress.completed, workcell.world.grasp_events) == (2, 3), "the second operation is a swap"


def test_a_sensorless_head_killed_in_mid_grip_asks_the_operator(workcell):
    for gripper in workcell.grippers:
        gripper.sensor = False
    once_holding(workcell, kill)
    with pytest.raises(Killed):
        workcell.rearrange()
    workcell.restart()
    ((head, label),) = [(head, label) for head, label in enumerate(workcell.world.held) if label]
    assert_stopped(workcell, workcell.rearrange(), Code.HEAD_UNKNOWN, f"gripping {label!r}")
    workcell.runner.heads.declare(workcell.robot.workcell.tool.heads[head].name, label, lambda: None)
    workcell.assert_sorted(workcell.rearrange())


def test_an_object_that_the_journal_does_not_know_is_never_dropped(workcell):
    once_holding(workcell, workcell.control.request_cancel)
    workcell.rearrange()
    workcell.path.unlink()
    workcell.restart()
    assert_stopped(workcell, workcell.rearrange(), Code.HEAD_UNKNOWN, "mblr declare")
    names = [head.name for head in workcell.robot.workcell.tool.heads]
    ((head, label),) = [(head, label) for head, label in enumerate(workcell.world.held) if label]
    for name, content, cause in (
        (names[head], None, "senses an"),
        (names[head - 1], "x", "senses no"),
        ("?", "x", names[0]),
    ):
        with pytest.raises(BadInput, match=cause):
            workcell.runner.heads.declare(name, content, lambda: None)
    workcell.runner.heads.declare(names[head], label, lambda: None)
    workcell.assert_sorted(workcell.rearrange())


@pytest.mark.parametrize(("examined", "code"), [(None, Code.HEAD_UNKNOWN), (True, Code.GRIPPER_FAULT)])
def test_a_weak_hold_is_not_taken_for_an_empty_head(workcell, examined, code):
    def weaken():
        for gripper in workcell.grippers:
            gripper.holding = lambda: False
            gripper.examine = lambda gripper=gripper: gripper.head.held is not None and examined

    workcell.on_tick = lambda: any(workcell.world.held) and workcell.world.controller.run and weaken()
    assert_stopped(workcell, workcell.rearrange(), code, "head")
    assert workcell.rearrange().fault
    workcell.assert_nothing_lost()
    assert any(workcell.world.held)


def test_nothing_is_set_down_in_a_cell_that_has_long_been_out_of_sight(tmp_path):
    workcell = DirectWorkcell(tmp_path, [None, "3", "2", "5", "4", "1"], robot_of("triple_vacuum"))
    problem = Problem(workcell.world.labels, shape=(2, 3))
    swaps = [(1, None, "3"), (2, "3", "2"), (1, "2", None), (3, None, "5"), (4, "5", "4"), (3, "4", None)]
    frame = workcell.simulation.camera.frame

    def set_an_unreadable_object_in_a1():
        workcell.world.labels[0], workcell.objects["?"] = "?", 1
        workcell.simulation.camera.frame = lambda: ([None, *frame()[0][1:]], [0, *frame()[1]])

    once_holding(workcell, set_an_unreadable_object_in_a1)
    result = workcell.runner.run(
        PlanRequest(problem, [Operation(*step) for step in (*swaps, (5, None, "1"), (0, "1", None))])
    )
    assert_stopped(workcell, result, Code.CELL_HIDDEN, "A1")
    assert_stopped(workcell, workcell.rearrange(), Code.CAMERA_FAULT, "cannot read A1")


def test_cells_that_the_arm_hides_for_a_whole_job_only_take_another_look(tmp_path):
    workcell = DirectWorkcell(tmp_path, [None, "3", "2", "5", "4", "1"], robot_of("triple_vacuum"))
    workcell.rig.speed_scale = 0.2
    away = lambda: np.abs(workcell.world.controller.joints - workcell.robot.rest_joints).max() > 0.01  # noqa: E731
    workcell.simulation.camera.hidden = lambda: list(range(6)) if away() else []
    report = workcell.rearrange()
    workcell.assert_sorted(report)
    assert report.plans > 1


@pytest.mark.parametrize("grasp_events", [1, 2, 3])
def test_after_a_stop_frames_from_before_the_last_touch_are_not_planned_from(tmp_path, grasp_events):
    workcell = DirectWorkcell(tmp_path, ["3", None, "1", "4", None, "2"], robot_of("triple_vacuum"), lag_frames=20)
    workcell.wait(3)
    workcell.cancel_after(grasp_events)
    plan = workcell.plan
    workcell.plan = lambda problem, speed: (
        plan(problem) if list(problem.start) == workcell.world.labels else pytest.fail("false")
    )
    workcell.assert_sorted(workcell.rearrange())


@pytest.mark.parametrize("half_done", [True, False])
def test_after_a_restart_only_a_half_done_job_puts_the_first_frames_in_doubt(workcell, half_done):
    workcell.cancel_after(1) if half_done else workcell.rearrange()
    workcell.restart()
    assert len(workcell.inventory(False).pending_changes.unseen) == 6 * half_done


def test_a_drop_is_placed_by_the_way_that_the_arm_was_on(workcell):
    workcell.faults.inject("drop", after=1)
    assert re.search(r"on the way from A1 to [AB]\d, nearest to", str(workcell.rearrange().fault))
    workcell.cancel_after(workcell.world.grasp_events + 1)
    workcell.faults.inject("drop")
    assert re.search(r"from head '\w+' nearest to", str(workcell.park(False).fault))


@pytest.mark.parametrize(("place", "target", "way"), [(0, None, "from A1"), (None, 1, "to A2")])
def test_either_end_of_the_way_may_be_unknown(workcell, place, target, way):
    workcell.runner._place = place
    assert workcell.runner._whereabouts(0, target).startswith(f"on the way {way}, ")


def test_a_stopped_job_is_resumed_toward_its_own_goal_even_after_a_restart(workcell):
    workcell.cancel_after(2, goal=tuple("654321"))
    workcell.restart()
    assert workcell.rearrange(resume=True).verified
    assert workcell.world.labels == list("654321")
    workcell.assert_sorted(workcell.rearrange(resume=True))


def test_a_pause_holds_back_even_the_way_to_the_rest_pose(workcell):
    workcell.cancel_after(1)
    workcell.control.paused, joints, began = True, workcell.world.controller.joints.copy(), workcell.clock.now()
    workcell.on_tick = lambda: workcell.clock.now() > began + 20 and workcell.control.request_cancel()
    assert_stopped(workcell, workcell.rearrange(), Code.CANCELLED)
    assert (workcell.world.controller.joints == joints).all()


class TestCameraThatReportsOnce:
    @pytest.fixture
    def workcell(self, tmp_path):
        return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", reports="once"))

    def test_a_latched_report_from_before_a_crash_is_not_taken_for_the_present(self, workcell):
        workcell.on_tick = lambda: workcell.world.grasp_events == 4 and kill()
        with pytest.raises(Killed):
            workcell.rearrange()
        workcell.on_tick = lambda: None
        workcell.restart()
        workcell.assert_sorted(workcell.rearrange())

    def test_an_unstamped_report_that_is_sent_again_means_the_same_tray_again(self, workcell):
        workcell.stamps = False
        for _ in range(2):
            workcell.world.restock(TRAY)
            workcell.report()
            workcell.assert_sorted(workcell.rearrange())

    def test_after_a_drop_a_new_report_is_needed(self, workcell):
        workcell.faults.inject("drop")
        assert_stopped(workcell, workcell.rearrange(), Code.OBJECT_DROPPED)
        assert_stopped(workcell, workcell.rearrange(), Code.CAMERA_FAULT, "scan each rack again")
        workcell.report()
        workcell.assert_sorted(workcell.rearrange())

    def test_a_report_in_mid_job_that_differs_stops_it(self, workcell):
        once_holding(workcell, lambda: workcell.perception.hear(View(tuple(TRAY[::-1])), age=1.0))
        assert_stopped(workcell, workcell.rearrange(), Code.CAMERA_FAULT, "mid-job")
        for _ in range(2):
            assert_stopped(workcell, workcell.rearrange(), Code.CAMERA_FAULT, "scan it again")
            workcell.latched = workcell.perception.latest
            workcell.restart()

    @pytest.mark.parametrize("shows", ["the start", "the present", "a part of the present"])
    def test_one_that_shows_the_start_or_the_present_does_not_stop_it(self, workcell, shows):
        def report():
            view = View(tuple(TRAY if shows == "the start" else workcell.world.labels), stamp=workcell.stamp())
            workcell.perception.hear(view.without([5]) if "part" in shows else view)

        workcell.rig.on_progress = lambda progress: progress.completed == 2 and report()
        workcell.assert_sorted(workcell.rearrange())

    def test_an_old_report_that_is_sent_again_does_not_override_the_account(self, workcell):
        workcell.wait(590)
        workcell.cancel_after(3)
        workcell.wait(20)
        workcell.perception.hear(workcell.latched, age=workcell.clock.now())
        workcell.assert_sorted(workcell.rearrange())

    def test_another_report_from_before_the_last_touch_is_not_believed(self, workcell):
        workcell.cancel_after(3)
        workcell.perception.hear(View(tuple(TRAY), stamp=7), age=2.0)
        assert_stopped(workcell, workcell.rearrange(), Code.CAMERA_FAULT, "scan it again")

"""What must hold before the arm begins a plan, and before each of its moves."""

import errno
import os

import pytest
from support.direct import DirectWorkcell, robot_of

from mblr_ros import Operation, Problem
from mblr_ros.execution.plan_request import PlanRequest
from mblr_ros.runtime.faults import Code, Fault

TRAY = ["3", "1", "4", "2"]


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


@pytest.fixture
def unseen(tmp_path):
    """Under a camera that sees through the arm."""
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), position=None))


def sorting(workcell, **settings):
    held = [label for label in workcell.world.held if label]
    plan = workcell.plan(Problem(workcell.world.labels, shape=(2, 2), held=held))
    return PlanRequest(plan.problem, plan.operations, **settings)


def assert_refused(workcell, request, code, naming=""):
    """Not even a trajectory that is cancelled at once is sent."""
    workcell.rig.arm.follow = lambda *_: pytest.fail("the arm was commanded")
    fault = workcell.runner.run(request).fault
    assert (fault.code, naming in str(fault)) == (code, True), fault


def once(workcell, condition, act):
    workcell.on_tick = lambda: condition() and (setattr(workcell, "on_tick", lambda: None), act())


def fill_the_disk(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)


def test_a_plan_is_replayed(workcell):
    request = sorting(workcell)
    assert_refused(workcell, PlanRequest(request.problem, request.operations[:-1]), Code.ILLEGAL_PLAN)


def test_a_plan_must_start_with_what_the_tool_holds(workcell):
    problem = Problem([None, *TRAY[1:]], TRAY, (2, 2), held=["3"])
    assert_refused(
        workcell,
        PlanRequest(problem, [Operation(0, "3", None)]),
        Code.START_MISMATCH,
        "with '3' on the tool, but it holds nothing",
    )


def test_a_dry_run_needs_an_empty_tool(workcell):
    workcell.cancel_after(1)
    assert_refused(workcell, sorting(workcell, dry_run=True), Code.BAD_INPUT, "empty tool")


@pytest.mark.parametrize("parks", [False, True])
@pytest.mark.parametrize("dry_run", [False, True])
def test_neither_an_unfit_cell_nor_an_unknown_head_is_moved(workcell, parks, dry_run):
    def unfit():
        raise Fault(Code.CLOCK_FAULT, "no clock")

    request = PlanRequest(dry_run=dry_run) if parks else sorting(workcell, dry_run=dry_run)
    workcell.tracker.doubt(0)
    assert_refused(workcell, request, Code.HEAD_UNKNOWN)
    workcell.rig.check_fit = unfit
    assert_refused(workcell, request, Code.CLOCK_FAULT)


def test_a_cancel_while_the_motion_is_worked_out_opens_no_head(workcell):
    workcell.grippers[2].grip()
    program = workcell.runner._program
    workcell.runner._program = lambda *given: (program(*given), workcell.control.request_cancel())[0]
    assert_refused(workcell, sorting(workcell), Code.CANCELLED)
    assert workcell.world.heads[2].on


@pytest.mark.parametrize("code", [Code.CANCELLED, Code.ARM_STOPPED])
def test_a_cancel_or_a_stop_just_before_a_move_keeps_it_from_being_sent(workcell, code):
    workcell.cancel_after(1)
    stop = workcell.control.request_cancel if code == Code.CANCELLED else workcell.world.controller.deactivate
    workcell.rig.arm.set_payload = lambda *_: stop()
    assert_refused(workcell, PlanRequest(), code)


def test_the_arm_does_not_set_out_for_a_cell_that_one_frame_puts_in_doubt(workcell):
    def one_odd_frame_and_then_none(*_):
        camera = workcell.simulation.camera
        camera.frame = lambda: ([None] * 4, [])
        workcell.tick()
        camera.frame = lambda: ([None] * 4, [0, 1, 2, 3])

    workcell.rig.arm.set_payload = one_odd_frame_and_then_none
    assert_refused(workcell, sorting(workcell), Code.SCENE_CHANGED)


def test_no_move_follows_a_grip_that_could_not_be_written(workcell, monkeypatch):
    once(workcell, lambda: any(workcell.world.held), lambda: fill_the_disk(monkeypatch))
    assert workcell.rearrange().fault.code == Code.JOURNAL_FAULT
    assert any(workcell.world.cell_under(head) is not None for head, label in enumerate(workcell.world.held) if label)


def test_a_success_that_could_not_be_written_is_not_reported_as_one(workcell, monkeypatch):
    done = lambda: workcell.world.labels == sorted(TRAY) and workcell.world.controller.run  # noqa: E731
    once(workcell, done, lambda: fill_the_disk(monkeypatch))
    assert workcell.rearrange().fault.code == Code.JOURNAL_FAULT


def test_a_cell_at_which_a_gripper_failed_may_have_changed_unseen(workcell):
    workcell.faults.inject("gripper_silent", seconds=100)
    assert workcell.rearrange().fault.code == Code.GRIPPER_FAULT
    workcell.faults.inject("clear")
    assert len(workcell.inventory(False).pending_changes.unseen) == 1


def test_the_end_of_a_pause_is_reported(workcell):
    def resume_and_then_beat():
        workcell.control.paused = workcell.control.paused and not heard
        workcell.control.hear_heartbeat()

    heard, workcell.control.paused = [], True
    workcell.rig.on_progress, workcell.on_tick = heard.append, resume_and_then_beat
    assert workcell.runner.run(sorting(workcell, supervised=True)).verified
    assert [(progress.completed, progress.waiting) for progress in heard[:2]] == [(0, True), (0, False)]


class TestLooking:
    def test_a_goal_that_proves_unusable_has_moved_nothing_if_the_view_was_clear(self, unseen):
        once(unseen, lambda: unseen.world.controller.run, unseen.control.request_cancel)
        unseen.rearrange()
        worked = unseen.world.working_seconds
        unseen.control.cancel.clear()
        assert not unseen.inventory(False).parked
        assert unseen.rearrange(goal=tuple("123x")).fault.code == Code.BAD_INPUT
        assert unseen.world.working_seconds == worked

    @pytest.mark.parametrize("automatic", [False, True])
    def test_after_a_changed_scene_the_arm_looks_from_rest(self, unseen, automatic):
        parked = []
        unseen.on_plan = lambda: parked.append(unseen.inventory(False).parked)
        unseen.faults.inject("moved_by_hand", after=1)
        unseen.assert_sorted(unseen.rearrange(automatic=automatic))
        assert parked == [True, True]

    def test_a_fault_on_the_way_to_look_is_the_jobs(self, workcell):
        workcell.cancel_after(1)
        workcell.faults.inject("trajectory_abort")
        assert workcell.rearrange().fault.code == Code.ARM_FAULT

    def test_a_streams_frames_are_not_journalled_as_reports(self, workcell):
        workcell.assert_sorted(workcell.rearrange())
        assert not any(record.get("report") for record in workcell.records())

    def test_a_pause_means_nothing_to_a_camera_that_reports_once(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), reports="once"))
        workcell.control.paused = True
        once(workcell, lambda: workcell.clock.now() > 10, lambda: setattr(workcell.control, "paused", False))
        assert workcell.runner.run(sorting(workcell)).fault is None

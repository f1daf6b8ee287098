"""What must hold before the arm begins a plan, and before each of its moves."""

import errno
import os

import pytest
from support.direct import DirectCell, robot_of

from mblr_ros import Operation, Problem
from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.orders import Order

TRAY = ["3", "1", "4", "2"]


@pytest.fixture
def cell(tmp_path):
    return DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


@pytest.fixture
def unseen(tmp_path):
    """Under a camera that sees through the arm."""
    return DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), position=None))


def sorting(cell, **settings):
    held = [label for label in cell.world.held if label]
    plan = cell.plan(Problem(cell.world.labels, shape=(2, 2), held=held))
    return Order(plan.problem, plan.operations, **settings)


def assert_refused(cell, order, code, naming=""):
    """Not even a trajectory that is cancelled at once is sent."""
    cell.rig.arm.follow = lambda *_: pytest.fail("the arm was commanded")
    fault = cell.runner.run(order).fault
    assert (fault.code, naming in str(fault)) == (code, True), fault


def once(cell, condition, act):
    cell.on_tick = lambda: condition() and (setattr(cell, "on_tick", lambda: None), act())


def fill_the_disk(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)


def test_a_plan_is_replayed(cell):
    order = sorting(cell)
    assert_refused(cell, Order(order.problem, order.operations[:-1]), Code.ILLEGAL_PLAN)


def test_a_plan_must_start_with_what_the_tool_holds(cell):
    problem = Problem([None, *TRAY[1:]], TRAY, (2, 2), held=["3"])
    assert_refused(
        cell,
        Order(problem, [Operation(0, "3", None)]),
        Code.START_MISMATCH,
        "with '3' on the tool, but it holds nothing",
    )


def test_a_dry_run_needs_an_empty_tool(cell):
    cell.cancel_after(1)
    assert_refused(cell, sorting(cell, dry_run=True), Code.BAD_INPUT, "empty tool")


@pytest.mark.parametrize("parks", [False, True])
@pytest.mark.parametrize("dry_run", [False, True])
def test_neither_an_unfit_cell_nor_an_unknown_head_is_moved(cell, parks, dry_run):
    def unfit():
        raise Fault(Code.CLOCK_FAULT, "no clock")

    order = Order(dry_run=dry_run) if parks else sorting(cell, dry_run=dry_run)
    cell.account.doubt(0)
    assert_refused(cell, order, Code.HEAD_UNKNOWN)
    cell.rig.check_fit = unfit
    assert_refused(cell, order, Code.CLOCK_FAULT)


def test_a_cancel_while_the_motion_is_worked_out_opens_no_head(cell):
    cell.grippers[2].grip()
    program = cell.runner._program
    cell.runner._program = lambda *given: (program(*given), cell.control.request_cancel())[0]
    assert_refused(cell, sorting(cell), Code.CANCELLED)
    assert cell.world.heads[2].on


@pytest.mark.parametrize("code", [Code.CANCELLED, Code.ARM_STOPPED])
def test_a_cancel_or_a_stop_just_before_a_move_keeps_it_from_being_sent(cell, code):
    cell.cancel_after(1)
    stop = cell.control.request_cancel if code == Code.CANCELLED else cell.world.controller.deactivate
    cell.rig.arm.set_payload = lambda *_: stop()
    assert_refused(cell, Order(), code)


def test_the_arm_does_not_set_out_for_a_cell_that_one_frame_puts_in_doubt(cell):
    def one_odd_frame_and_then_none(*_):
        camera = cell.simulation.camera
        camera.frame = lambda: ([None] * 4, [])
        cell.tick()
        camera.frame = lambda: ([None] * 4, [0, 1, 2, 3])

    cell.rig.arm.set_payload = one_odd_frame_and_then_none
    assert_refused(cell, sorting(cell), Code.SCENE_CHANGED)


def test_no_move_follows_a_grip_that_could_not_be_written(cell, monkeypatch):
    once(cell, lambda: any(cell.world.held), lambda: fill_the_disk(monkeypatch))
    assert cell.rearrange().fault.code == Code.JOURNAL_FAULT
    assert any(cell.world.cell_under(head) is not None for head, label in enumerate(cell.world.held) if label)


def test_a_success_that_could_not_be_written_is_not_reported_as_one(cell, monkeypatch):
    done = lambda: cell.world.labels == sorted(TRAY) and cell.world.controller.run  # noqa: E731
    once(cell, done, lambda: fill_the_disk(monkeypatch))
    assert cell.rearrange().fault.code == Code.JOURNAL_FAULT


def test_a_cell_at_which_a_gripper_failed_may_have_changed_unseen(cell):
    cell.faults.inject("gripper_silent", seconds=100)
    assert cell.rearrange().fault.code == Code.GRIPPER_FAULT
    cell.faults.inject("clear")
    assert len(cell.inventory(False).overtaken.unseen) == 1


def test_the_end_of_a_pause_is_reported(cell):
    def resume_and_then_beat():
        cell.control.paused = cell.control.paused and not heard
        cell.control.hear_heartbeat()

    heard, cell.control.paused = [], True
    cell.rig.on_progress, cell.on_tick = heard.append, resume_and_then_beat
    assert cell.runner.run(sorting(cell, supervised=True)).verified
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

    def test_after_a_changed_scene_the_arm_looks_from_rest(self, unseen):
        parked = []
        unseen.on_plan = lambda: parked.append(unseen.inventory(False).parked)
        unseen.faults.inject("moved_by_hand", after=1)
        unseen.assert_sorted(unseen.rearrange())
        assert parked == [True, True]

    def test_a_fault_on_the_way_to_look_is_the_jobs(self, cell):
        cell.cancel_after(1)
        cell.faults.inject("trajectory_abort")
        assert cell.rearrange().fault.code == Code.ARM_FAULT

    def test_a_streams_frames_are_not_journalled_as_reports(self, cell):
        cell.assert_sorted(cell.rearrange())
        assert not any(record.get("report") for record in cell.records())

    def test_a_pause_means_nothing_to_a_camera_that_reports_once(self, tmp_path):
        cell = DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), reports="once"))
        cell.control.paused = True
        once(cell, lambda: cell.clock.now() > 10, lambda: setattr(cell.control, "paused", False))
        assert cell.runner.run(sorting(cell)).fault is None

"""What the account says of a head when its gripper is unsure, silent or has no sensor."""

import pytest
from support.direct import DirectCell, robot_of

from mblr_ros.execution.account import Handover
from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.perception import View
from mblr_ros.execution.wish import Wish

TRAY = ["3", "1", "4", "2"]


@pytest.fixture
def cell(tmp_path):
    return DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


def declare(cell, head, label):
    cell.runner.heads.declare(cell.robot.cell.tool.heads[head].name, label, lambda: None)


def in_flight(cell, act):
    """Once, as the arm carries its first object."""

    def on_tick():
        if any(cell.world.held) and cell.world.controller.run:
            cell.on_tick = lambda: None
            act(next(head for head, label in enumerate(cell.world.held) if label))

    cell.on_tick = on_tick


def silent():
    raise Fault(Code.GRIPPER_FAULT, "the gripper does not answer")


@pytest.mark.parametrize(("examine", "code"), [(lambda: None, Code.HEAD_UNKNOWN), (silent, Code.GRIPPER_FAULT)])
def test_a_hold_that_weakens_and_cannot_be_examined_leaves_the_head_unknown(cell, examine, code):
    in_flight(cell, lambda head: vars(cell.grippers[head]).update(holding=lambda: False, examine=examine))
    report = cell.rearrange()
    assert (report.fault.code, len(report.progress.unknown)) == (code, 1)
    assert "; and" not in str(report.fault)


def test_an_unknown_head_is_not_written_off_as_dropped(cell):
    cell.cancel_after(1)
    (head,) = [head for head, label in enumerate(cell.world.held) if label]
    cell.account.doubt(head)
    cell.faults._drop_one()
    assert cell.rearrange().fault.code == Code.HEAD_UNKNOWN


def test_an_object_that_falls_as_the_arm_is_stopped_is_named_too(cell):
    in_flight(cell, lambda head: (cell.control.request_cancel(), cell.faults._drop_one()))
    fault = cell.rearrange().fault
    assert (fault.code, "cancelled; and" in str(fault)) == (Code.OBJECT_DROPPED, True)
    cell.assert_nothing_lost()


def test_a_grip_that_the_camera_does_not_confirm_puts_only_sensorless_loaded_heads_in_doubt(cell):
    cell.cancel_after(2)
    loaded = [head for head, label in enumerate(cell.world.held) if label]
    assert len(loaded) == 2
    for gripper in cell.grippers:
        gripper.sensor, gripper.head.on = gripper is cell.grippers[loaded[0]], True
    cell.runner.heads.doubt_sensorless()
    assert cell.account.unknown == loaded[1:]


@pytest.mark.parametrize("contradicted", [True, False])
def test_a_sensorless_head_is_believed_unless_the_camera_says_otherwise(tmp_path, contradicted):
    cell = DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), position=None))
    for gripper in cell.grippers:
        gripper.sensor = False
    cell.rig.speed_scale = 0.1
    if contradicted:
        cell.simulation.camera.frame = lambda: (list(TRAY), [])
    else:
        in_flight(cell, lambda head: cell.control.request_cancel())
    report = cell.rearrange()
    assert report.fault.code == (Code.CAMERA_FAULT if contradicted else Code.CANCELLED)
    assert bool(report.progress.unknown) == contradicted


@pytest.mark.parametrize(("sensor", "stays_on"), [(True, True), (False, False)])
def test_a_head_may_be_declared_empty_and_is_opened_if_nothing_can_confirm_that(cell, sensor, stays_on):
    cell.grippers[0].sensor = sensor
    cell.grippers[0].grip()
    declare(cell, 0, None)
    assert cell.world.heads[0].on == stays_on


def test_a_grip_that_was_cut_off_and_holds_nothing_is_switched_off(cell):
    cell.account.begin_job(View(tuple(TRAY)), Wish(), "")
    cell.account.begin(Handover(1, 0, "3", True), "")
    cell.grippers[1].grip()
    assert cell.inventory(False).held == (None, None, None)
    assert not cell.world.heads[1].on


def test_the_question_to_the_operator_speaks_of_the_head_that_it_names(cell):
    cell.account.begin(Handover(1, 0, "3", True), "")
    cell.account.doubt(0)
    with pytest.raises(Fault, match="head 'middle' holds is unknown: "):
        cell.inventory(True)
    declare(cell, 0, None)
    with pytest.raises(Fault, match=r"head 'left' holds is unknown \(it was gripping '3' at A1\)"):
        cell.inventory(True)


@pytest.mark.parametrize("dry_run", [False, True])
def test_empty_heads_are_opened_before_the_first_move_but_not_in_a_dry_run(cell, dry_run):
    cell.grippers[2].grip()
    on_at_the_first_move = []
    cell.on_tick = lambda: cell.world.controller.run and on_at_the_first_move.append(cell.world.heads[2].on)
    assert cell.rearrange(dry_run=dry_run).fault is None
    assert on_at_the_first_move[0] == dry_run

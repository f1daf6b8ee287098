"""What the account says of a head when its gripper is unsure, silent or has no sensor."""

import pytest
from support.direct import DirectWorkcell, robot_of

from mblr_ros import Sort
from mblr_ros.execution.inventory import GraspEvent
from mblr_ros.execution.job import Job
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault

TRAY = ["3", "1", "4", "2"]


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


def declare(workcell, head, label):
    workcell.runner.heads.declare(workcell.robot.workcell.tool.heads[head].name, label, lambda: None)


def in_flight(workcell, act):
    """Once, as the arm carries its first object."""

    def on_tick():
        if any(workcell.world.held) and workcell.world.controller.run:
            workcell.on_tick = lambda: None
            act(next(head for head, label in enumerate(workcell.world.held) if label))

    workcell.on_tick = on_tick


def silent():
    raise Fault(Code.GRIPPER_FAULT, "the gripper does not answer")


@pytest.mark.parametrize(("examine", "code"), [(lambda: None, Code.HEAD_UNKNOWN), (silent, Code.GRIPPER_FAULT)])
def test_a_hold_that_weakens_and_cannot_be_examined_leaves_the_head_unknown(workcell, examine, code):
    in_flight(workcell, lambda head: vars(workcell.grippers[head]).update(holding=lambda: False, examine=examine))
    report = workcell.rearrange()
    assert (report.fault.code, len(report.progress.unknown)) == (code, 1)
    assert "; and" not in str(report.fault)


def test_an_unknown_head_is_not_written_off_as_dropped(workcell):
    workcell.cancel_after(1)
    (head,) = [head for head, label in enumerate(workcell.world.held) if label]
    workcell.tracker.doubt(head)
    workcell.faults._drop_one()
    assert workcell.rearrange().fault.code == Code.HEAD_UNKNOWN


def test_an_object_that_falls_as_the_arm_is_stopped_is_named_too(workcell):
    in_flight(workcell, lambda head: (workcell.control.request_cancel(), workcell.faults._drop_one()))
    fault = workcell.rearrange().fault
    assert (fault.code, "cancelled; and" in str(fault)) == (Code.OBJECT_DROPPED, True)
    workcell.assert_nothing_lost()


def test_a_grip_that_the_camera_does_not_confirm_puts_only_sensorless_loaded_heads_in_doubt(workcell):
    workcell.cancel_after(2)
    loaded = [head for head, label in enumerate(workcell.world.held) if label]
    assert len(loaded) == 2
    for gripper in workcell.grippers:
        gripper.sensor, gripper.head.on = gripper is workcell.grippers[loaded[0]], True
    workcell.runner.heads.doubt_sensorless()
    assert workcell.tracker.unknown == loaded[1:]


@pytest.mark.parametrize("contradicted", [True, False])
def test_a_sensorless_head_is_believed_unless_the_camera_says_otherwise(tmp_path, contradicted):
    workcell = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), position=None))
    for gripper in workcell.grippers:
        gripper.sensor = False
    workcell.rig.speed_scale = 0.1
    if contradicted:
        workcell.simulation.camera.frame = lambda: (list(TRAY), [])
    else:
        in_flight(workcell, lambda head: workcell.control.request_cancel())
    report = workcell.rearrange()
    assert report.fault.code == (Code.CAMERA_FAULT if contradicted else Code.CANCELLED)
    assert bool(report.progress.unknown) == contradicted


@pytest.mark.parametrize(("sensor", "stays_on"), [(True, True), (False, False)])
def test_a_head_may_be_declared_empty_and_is_opened_if_nothing_can_confirm_that(workcell, sensor, stays_on):
    workcell.grippers[0].sensor = sensor
    workcell.grippers[0].grip()
    declare(workcell, 0, None)
    assert workcell.world.heads[0].on == stays_on


def test_a_grip_that_was_cut_off_and_holds_nothing_is_switched_off(workcell):
    workcell.tracker.begin_plan(View(tuple(TRAY)), Job("id", Sort(), workcell.robot.workcell.layout))
    workcell.tracker.begin(GraspEvent(1, 0, "3", True))
    workcell.grippers[1].grip()
    assert workcell.inventory(False).held == (None, None, None)
    assert not workcell.world.heads[1].on


def test_the_question_to_the_operator_speaks_of_the_head_that_it_names(workcell):
    workcell.tracker.begin(GraspEvent(1, 0, "3", True))
    workcell.tracker.doubt(0)
    with pytest.raises(Fault, match="head 'middle' holds is unknown: "):
        workcell.inventory(True)
    declare(workcell, 0, None)
    with pytest.raises(Fault, match=r"head 'left' holds is unknown \(it was gripping '3' at A1\)"):
        workcell.inventory(True)


@pytest.mark.parametrize("dry_run", [False, True])
def test_empty_heads_are_opened_before_the_first_move_but_not_in_a_dry_run(workcell, dry_run):
    workcell.grippers[2].grip()
    on_at_the_first_move = []
    workcell.on_tick = lambda: workcell.world.controller.run and on_at_the_first_move.append(workcell.world.heads[2].on)
    assert workcell.rearrange(dry_run=dry_run).fault is None
    assert on_at_the_first_move[0] == dry_run


def test_a_loaded_head_is_closed_anew_before_a_job_goes_on(workcell):
    workcell.cancel_after(1)
    (head,), moved_first = [head for head, label in enumerate(workcell.world.held) if label], []
    began = workcell.world.working_seconds
    workcell.grippers[head].examine = lambda: moved_first.append(workcell.world.working_seconds > began) or True
    workcell.assert_sorted(workcell.rearrange())
    assert moved_first[:1] == [False]


def test_a_loss_that_a_slow_gripper_tells_late_is_heard_before_the_release(workcell):
    def drop(head):
        gripper = workcell.grippers[head]
        workcell.faults._drop_one()
        gripper.holding, gripper.connect = lambda: True, lambda watch: vars(gripper).update(holding=lambda: False)

    in_flight(workcell, drop)
    assert workcell.rearrange().fault.code == Code.OBJECT_DROPPED
    assert [record for record in workcell.records() if "releasing" in record.values()] == []

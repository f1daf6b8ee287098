from dataclasses import replace

import pytest
from support.peers import OBJECT_WIDTH, ScriptedFingers, raises_fault, unwatched
from support.ros import until

from mblr_ros import BadInput
from mblr_ros.devices.common.fake_controller_manager import FakeControllerManager
from mblr_ros.devices.robotiq.driver import RobotiqDriver, gripper_action
from mblr_ros.devices.robotiq.settings import CONTROLLER_TYPES, RobotiqSettings
from mblr_ros.runtime.faults import Code, Fault

SETTINGS = RobotiqSettings(type="robotiq_2f85", controller="hand", joint="knuckle", opening=0.04, timeout=0.8)


def connected(bench, settings=SETTINGS, **state):
    fingers = RobotiqDriver("left", settings, bench.context)
    hand = ScriptedFingers(bench, gripper_action(settings), settings)
    vars(hand).update(state)
    bench.run(0.12)
    until(lambda: not fingers.missing(), "the gripper")
    return fingers, hand


def holding(bench):
    fingers, hand = connected(bench, part=OBJECT_WIDTH)
    assert fingers.grip()
    return fingers, hand


def fails(naming):
    return raises_fault(Code.GRIPPER_FAULT, f"head .left. has failed: .*{naming}")


def test_an_action_that_the_installation_lacks_is_named():
    with pytest.raises(BadInput, match="has no FutureCommand"):
        gripper_action(replace(SETTINGS, action="FutureCommand"))


def test_an_absent_controller_is_named(bench):
    with fails("hand/gripper_cmd is not there"):
        RobotiqDriver("left", SETTINGS, bench.context).connect(unwatched)


def test_connecting_waits_for_the_joint_and_moves_nothing(bench):
    fingers, hand = connected(bench)
    hand.silent = True
    bench.run(0.5)
    assert "is silent on knuckle" in fingers.missing()
    bench.set_after(0.1, hand, silent=False)
    fingers.connect(unwatched)
    assert (fingers.missing(), hand.asked) == ("", 0)


def test_the_watch_ends_the_wait_to_connect(bench):
    def watch():
        raise Fault(Code.CANCELLED, "cancelled")

    with raises_fault(Code.CANCELLED, "cancelled"):
        RobotiqDriver("left", SETTINGS, bench.context).connect(watch)


@pytest.mark.parametrize(
    ("kind", "action", "closed"),
    [("robotiq_2f85", "GripperCommand", 0.7929), ("robotiq_hande", "ParallelGripperCommand", 0.0)],
)
def test_a_part_is_gripped_and_released_although_every_goal_aborts(bench, kind, action, closed):
    fingers, hand = connected(bench, replace(SETTINGS, type=kind, action=action), part=OBJECT_WIDTH)
    assert fingers.grip()
    assert hand.opening == pytest.approx(OBJECT_WIDTH)
    fingers.release()
    assert hand.opening == pytest.approx(SETTINGS.opening)
    assert not fingers.holding()
    command = hand.goals[0].command
    if action == "GripperCommand":
        assert (command.position, command.max_effort) == (closed, 40)
    else:
        assert (command.name, list(command.position), list(command.effort)) == (["knuckle"], [closed], [40])


def test_fingers_that_meet_have_missed(bench):
    fingers, _ = connected(bench)
    assert fingers.grip() is False


def test_fingers_that_have_moved_are_judged_as_soon_as_they_settle(bench):
    fingers, hand = connected(bench, part=OBJECT_WIDTH)
    bench.set_after(0.3, hand, silent=True)
    assert fingers.grip()
    assert not hand.silent


def test_half_open_fingers_that_are_slow_to_start_hold_nothing(bench):
    fingers, _ = connected(bench, opening=0.02, target=0.02, lag=0.2)
    assert fingers.examine() is False


def test_fingers_that_do_not_close_are_a_fault_and_no_miss(bench):
    fingers, _ = connected(bench, speed=0.0)
    with fails("read 40 mm apart and have not obeyed"):
        fingers.grip()


def test_fingers_that_do_not_open_are_a_fault(bench):
    fingers, hand = holding(bench)
    bench.when(lambda: hand.opening > 0.03, lambda: setattr(hand, "speed", 0.0))
    with fails("stopped 31 mm apart"):
        fingers.release()
    assert (fingers.missing(), len(hand.goals)) == ("", 2)


@pytest.mark.parametrize("holds", [False, True])
def test_a_dead_line_confirms_no_release_and_nothing_is_believed_until_the_fingers_move(bench, holds):
    fingers, hand = holding(bench) if holds else connected(bench)
    hand.speed = 0.0
    with fails("serial line is dead"):
        fingers.release()
    with fails("serial line is dead"):
        fingers.connect(unwatched)
    hand.speed = 0.15
    fingers.connect(unwatched)
    fingers.release()
    assert (hand.opening, fingers.missing()) == (pytest.approx(SETTINGS.opening), "")


def test_a_goal_that_was_forgotten_is_sent_again(bench):
    fingers, hand = connected(bench, part=OBJECT_WIDTH)
    bench.when(
        lambda: hand.goals, lambda: bench.set_after(0.02, hand, target=SETTINGS.opening, opening=SETTINGS.opening)
    )
    assert (fingers.grip(), len(hand.goals)) == (True, 2)


def managed(bench, kind=CONTROLLER_TYPES["GripperCommand"], name="hand", **parameters):
    manager = FakeControllerManager(bench.peer, lambda: True)
    manager.load(bench.names[name], kind, parameters)
    until(
        lambda: any(bench.names["controller_manager"] in name for name, _ in bench.node.get_service_names_and_types())
    )
    return manager


@pytest.mark.parametrize("accepts", [True, False])
@pytest.mark.parametrize("command", [RobotiqDriver.release, RobotiqDriver.examine])
def test_an_inactive_controller_is_named_and_the_fingers_are_not_blamed(bench, command, accepts):
    fingers, hand = connected(bench, replace(SETTINGS, timeout=3), part=OBJECT_WIDTH)
    assert fingers.grip()
    hand.speed, hand.accepts, managed(bench).switched_off = 0.0, accepts, ["hand"]
    with fails("the controller .*/hand is inactive"):
        command(fingers)
    assert fingers.missing() == ""


def test_the_check_names_a_controller_of_the_wrong_type(bench):
    managed(bench, CONTROLLER_TYPES["ParallelGripperCommand"])
    assert "has the type parallel_gripper" in RobotiqDriver("left", SETTINGS, bench.context).diagnose()


def test_a_controller_that_is_not_loaded_is_a_fault_unless_something_else_serves_its_action(bench):
    managed(bench, name="other")
    assert "hand is not loaded" in RobotiqDriver("left", SETTINGS, bench.context).diagnose()
    assert connected(bench)[0].diagnose() == ""


def test_the_check_names_an_inactive_controller_that_still_serves_its_action(bench):
    managed(bench).switched_off = ["hand"]
    assert "hand is inactive" in connected(bench)[0].diagnose()


@pytest.mark.parametrize("keys", [{}, {"action": "ParallelGripperCommand", "serial_port": "/dev/ttyUSB0"}])
def test_the_controller_is_not_asked_about_an_effort_that_is_set_elsewhere(bench, keys):
    managed(bench, max_effort_interface="")
    assert RobotiqDriver("left", replace(SETTINGS, **keys), bench.context).live_note() == ""


def test_a_release_ends_only_once_the_fingers_stand(bench):
    fingers, hand = holding(bench)
    hand.speed = 0.03
    fingers.release()
    assert hand.opening == pytest.approx(SETTINGS.opening)


def test_a_silence_does_not_make_the_fingers_suspect(bench):
    fingers, hand = holding(bench)
    hand.silent, hand.speed = True, 0.0
    with fails("is silent"):
        fingers.release()
    hand.silent = False
    fingers.connect(unwatched)
    assert fingers.holding()


@pytest.mark.parametrize(("interface", "ignored"), [("", True), ("knuckle/set_gripper_max_effort", False)])
def test_the_check_says_when_the_parallel_controller_drops_the_effort(bench, interface, ignored):
    managed(bench, max_effort_interface=interface)
    fingers = RobotiqDriver("left", replace(SETTINGS, action="ParallelGripperCommand"), bench.context)
    assert ("max_effort has no effect" in fingers.live_note()) == ignored


def test_a_hand_e_may_count_from_the_open_fingers(bench):
    settings = replace(SETTINGS, type="robotiq_hande", open_position=0.0, closed_position=0.05)
    fingers, hand = connected(bench, settings, part=OBJECT_WIDTH)
    assert fingers.grip()
    fingers.release()
    assert [goal.command.position for goal in hand.goals] == pytest.approx([0.05, 0.01])


@pytest.mark.parametrize("command", [RobotiqDriver.grip, RobotiqDriver.release])
def test_old_news_of_the_fingers_confirms_no_command(bench, command):
    fingers, hand = holding(bench) if command is RobotiqDriver.grip else connected(bench)
    bench.run(0.2)
    hand.silent = True
    with fails("is silent on knuckle"):
        command(fingers)


def test_a_hold_cannot_be_judged_in_silence(bench):
    fingers, hand = holding(bench)
    hand.silent = True
    bench.run(0.5)
    with fails("is silent on knuckle"):
        fingers.holding()


def test_a_lost_part_shows_before_the_fingers_meet(bench):
    fingers, hand = holding(bench)
    hand.part = 0.0
    bench.run(0.04)
    assert hand.opening > OBJECT_WIDTH / 2
    assert not fingers.holding()


def test_a_part_that_has_only_turned_in_the_fingers_is_still_held(bench):
    fingers, hand = holding(bench)
    hand.part = OBJECT_WIDTH - 0.005
    bench.run(0.06)
    assert not fingers.holding()
    assert fingers.examine() is True


def test_open_fingers_are_empty_and_are_not_closed_to_find_out(bench):
    fingers, hand = connected(bench)
    assert (fingers.examine(), hand.asked) == (False, 0)


def test_a_rejection_is_named(bench):
    fingers, _ = connected(bench, accepts=False)
    with fails("rejected the command"):
        fingers.grip()


def test_a_command_that_is_accepted_too_late_is_cancelled(bench):
    fingers, hand = connected(bench, deaf=True)
    with fails("does not answer"):
        fingers.release()
    hand.deaf = False
    bench.run()
    assert hand.events == ["asked to cancel 0"]


def test_a_standstill_from_before_the_command_confirms_no_grip(bench):
    fingers, hand = connected(bench, replace(SETTINGS, timeout=4), part=OBJECT_WIDTH)
    assert fingers.grip()
    hand.silent = True
    with fails("is silent"):
        fingers.grip()


class TestFreeGap:
    """The part is 25 mm wide, so the fingers are free of it at 30 mm."""

    @pytest.fixture
    def pair(self, bench):
        return connected(bench, replace(SETTINGS, free_gap=0.0025), part=OBJECT_WIDTH, speed=0.05)

    def test_narrowed_fingers_hold_nothing_and_are_not_closed_to_find_that_out(self, bench, pair):
        fingers, hand = pair
        began = bench.ticks
        fingers._narrow()
        assert bench.ticks == began
        bench.run(0.4)
        assert hand.opening == pytest.approx(0.03)
        assert (fingers.holding(), fingers.examine(), len(hand.goals)) == (False, False, 1)

    def test_fingers_that_pause_there_have_not_gripped_yet(self, bench, pair):
        fingers, hand = pair
        fingers._narrow()
        bench.run(0.1)
        hand.lag = 0.3
        assert fingers.grip()
        assert hand.opening == pytest.approx(OBJECT_WIDTH)

    def test_the_grip_is_not_sent_before_the_narrowing_has_been_accepted(self, bench, pair):
        fingers, hand = pair
        hand.deaf = True
        fingers._narrow()
        with fails("does not answer"):
            fingers.grip()
        hand.deaf = False
        bench.run(0.1)
        assert hand.asked == 1

    def test_a_release_ends_once_the_part_is_free_but_an_empty_hand_is_opened_in_full(self, pair):
        fingers, hand = pair
        assert fingers.grip()
        fingers.release()
        assert 0.028 <= hand.opening < 0.031
        fingers.release()
        assert hand.opening == pytest.approx(0.04, abs=0.002)

    def test_a_gap_that_the_encoder_cannot_tell_is_refused(self):
        with pytest.raises(BadInput, match="free_gap"):
            replace(SETTINGS, free_gap=0.001)

    def test_a_gap_that_is_wider_than_the_opening_never_opens_the_fingers_further(self, bench):
        fingers, hand = connected(bench, replace(SETTINGS, free_gap=0.02))
        fingers._narrow()
        bench.run(0.1)
        assert hand.goals == []
        assert not fingers.holding()

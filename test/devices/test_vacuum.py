from dataclasses import replace

import pytest
from support.peers import ScriptedComputeBox, raises_fault, unwatched
from support.ros import PATIENCE, until

from mblr_ros import BadInput
from mblr_ros.devices.onrobot.driver import OnRobotDriver
from mblr_ros.devices.onrobot.settings import OnRobotSettings
from mblr_ros.runtime.faults import Code, Fault

# Requests alone run on real time, so only a test that wants one to time out shortens their limit.
SETTINGS = OnRobotSettings(type="onrobot_vgc10", host="127.0.0.1", unit=66, timeout=0.4, request_timeout=PATIENCE)
HELD, SOUND, WEAK, GONE = (250, 250), (190, 190), (100, 100), (60, 60)
GRIP = 256 + 60


@pytest.fixture
def box():
    with ScriptedComputeBox() as box:
        yield box


@pytest.fixture
def cup(box, bench):
    return bench.await_line_each_tick(OnRobotDriver("left", replace(SETTINGS, port=box.port), bench.context))


def fails(naming=r"Modbus unit 66 at 127.0.0.1:\d+ does not answer"):
    return raises_fault(Code.GRIPPER_FAULT, naming)


def test_a_gripper_needs_a_host(bench):
    with pytest.raises(BadInput, match="has no host"):
        OnRobotDriver("left", replace(SETTINGS, host=""), bench.context)


@pytest.mark.parametrize("fate", ["refused", "cut off", "short"])
def test_a_box_that_cannot_be_read_is_named_until_it_recovers(box, cup, fate):
    box.reads = fate
    with fails():
        cup.connect(unwatched)
    box.reads = "answered"
    cup.connect(unwatched)
    assert (cup.missing(), box.written) == ("", [])


def test_a_request_that_is_ignored_times_out(box, bench):
    box.reads = "ignored"
    cup = OnRobotDriver("left", replace(SETTINGS, port=box.port, request_timeout=0.01), bench.context)
    with fails():
        cup.examine()


@pytest.mark.parametrize(
    ("channels", "per_mille", "address", "count"),
    [("AB", (0, 250), 0, 2), ("A", (250, 0), 0, 1), ("B", (0, 250), 1, 1)],
)
def test_a_grip_and_a_release_each_wait_for_the_vacuum(box, bench, channels, per_mille, address, count):
    cup = OnRobotDriver("left", replace(SETTINGS, port=box.port, channels=channels), bench.context)
    bench.set_after(0.1, box, per_mille=per_mille)
    assert cup.grip() is True
    bench.set_after(0.1, box, per_mille=WEAK)
    bench.set_after(0.2, box, per_mille=GONE)
    cup.release()
    assert box.per_mille == GONE
    assert box.written == [(66, address, *[GRIP] * count), (66, address, *[0] * count)]


def test_a_grip_that_has_shown_needs_no_more_answers(box, bench, cup):
    box.per_mille = HELD
    assert (cup.grip(), box.read_count) == (True, 1)


def test_an_old_reading_confirms_no_grip(box, cup):
    box.per_mille = HELD
    cup.connect(unwatched)
    box.per_mille = GONE
    assert cup.grip() is False


def test_a_weak_vacuum_is_a_miss(box, cup):
    box.per_mille = SOUND
    assert cup.grip() is False


def test_silence_after_a_grip_is_no_miss(box, cup):
    box.reads = "cut off"
    with fails():
        cup.grip()


def test_a_grip_that_shows_after_a_gap_counts(box, bench):
    cup = OnRobotDriver("left", replace(SETTINGS, port=box.port, timeout=2), bench.context)
    box.reads = "cut off"
    bench.set_after(cup.patience + 0.2, box, reads="answered", per_mille=HELD)
    assert cup.grip() is True


@pytest.mark.parametrize("fate", ["refused", "cut off"])
def test_a_command_is_repeated_and_then_given_up(box, bench, cup, fate):
    box.writes = fate
    with fails():
        cup.release()
    bench.set_after(0.1, box, writes="answered")
    cup.release()
    assert box.written == [(66, 0, 0, 0)]


def test_a_vacuum_that_stays_is_a_fault(box, cup):
    box.per_mille = WEAK
    with fails("the vacuum stays at 10%"):
        cup.release()


def test_an_old_reading_confirms_no_release(box, cup):
    cup.connect(unwatched)
    box.reads = "refused"
    with fails():
        cup.release()


def test_a_hold_stays_sound_below_the_level_of_a_grip(box, bench, cup):
    answers = []
    for box.per_mille in (HELD, SOUND, WEAK):
        for _ in range(3):
            bench.run()
            answer = cup.holding()
        answers.append(answer)
    assert answers == [True, True, False]


def test_the_box_is_not_polled_faster_than_it_can_answer(box, bench, cup):
    box.per_mille = HELD
    cup.connect(unwatched)
    for _ in range(5):
        assert cup.holding()
        cup._line.submit(lambda: None).result()
    assert box.read_count <= 2


def test_a_slow_box_holds_up_neither_a_move_nor_a_cancel(box, bench):
    def cancel():
        if bench.ticks > 5:
            raise Fault(Code.CANCELLED, "cancelled")

    box.per_mille = HELD
    cup = OnRobotDriver("left", replace(SETTINGS, port=box.port), bench.context)
    assert cup.examine()
    box.may_answer.clear()
    bench.run()
    assert cup.holding()
    with raises_fault(Code.CANCELLED, "cancelled"):
        cup.connect(cancel)


def test_connecting_takes_no_answer_from_before(box, bench, cup):
    box.per_mille = HELD
    cup.connect(unwatched)
    bench.run()
    box.per_mille = GONE
    cup.connect(unwatched)
    assert cup.holding() is False


def test_the_grippers_of_one_box_share_one_connection_and_free_it_when_idle(box, bench, cup):
    other = OnRobotDriver("right", replace(SETTINGS, port=box.port, unit=67, request_timeout=0.01), bench.context)
    assert (cup.examine(), other.examine(), cup.examine(), box.connections) == (False, False, False, 1)
    assert cup._box.request_timeout == PATIENCE
    until(lambda: not box.open, "the line to hang up")
    assert other.examine() is False


def test_an_error_on_the_lines_thread_reaches_the_job(cup):
    with pytest.raises(ZeroDivisionError):
        cup._line.submit(lambda: 1 / 0).result(PATIENCE)
    assert cup.examine() is False


def test_a_short_gap_in_flight_is_borne_and_a_long_one_is_not(box, bench, cup):
    box.per_mille = HELD
    assert cup.holding()
    box.reads = "cut off"
    for _ in range(15):
        bench.run()
        assert cup.holding()
    bench.run(0.2)
    with fails():
        cup.holding()


@pytest.mark.parametrize(
    ("first", "then", "verdict"),
    [(HELD, HELD, True), (WEAK, SOUND, True), (WEAK, WEAK, None), (WEAK, GONE, False), (GONE, HELD, False)],
)
def test_only_a_vacuum_that_is_gone_means_empty(box, bench, cup, first, then, verdict):
    box.per_mille = first
    bench.set_after(0.1, box, per_mille=then)
    assert (cup.examine(), box.written) == (verdict, [])


def test_silence_does_not_mean_empty(box, cup):
    box.reads = "refused"
    with fails():
        cup.examine()

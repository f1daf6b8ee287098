from contextlib import nullcontext

import pytest
from support.eye import ABC, CBA, Eye, without

from mblr_ros.execution.auto_execute import AutoStarter
from mblr_ros.execution.job import JobRequest, JobResult
from mblr_ros.perception.last_seen import last_seen
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.faults import Code, Fault


def test_a_stream_is_believed_once_it_has_settled():
    eye = Eye()
    assert [eye.show(view) for view in (ABC, ABC, ABC, CBA, ABC, ABC, ABC)] == [None, None, ABC, None, None, None, ABC]


def test_cells_that_flicker_in_turn_still_settle():
    assert Eye().show(*[without(frame % 3) for frame in range(6)]) == ABC


def test_a_cell_that_stays_unread_is_unknown_and_not_empty():
    eye = Eye()
    assert eye.show(*[ABC] * 3, *[without(1)] * 6).unread == {1}
    with pytest.raises(Fault, match="cannot read A2"):
        eye.look(lambda: eye.hear(without(1)), needed=frozenset({0, 1, 2}))


def test_a_stream_that_has_stopped_is_not_acted_on():
    eye = Eye()
    eye.show(*[ABC] * 5)
    with pytest.raises(Fault, match="silent for"):
        eye.look(lambda: None)


def test_a_stream_that_comes_long_after_its_stamps_is_not_acted_on():
    eye = Eye()
    with pytest.raises(Fault, match="after their stamps"):
        eye.look(lambda: eye.hear(ABC, age=5))


def test_a_restless_scene_is_named():
    eye = Eye()
    with pytest.raises(Fault, match="not settled in A1, A3"):
        eye.look(lambda: eye.hear((ABC, CBA)[eye.frames % 2]))


@pytest.mark.parametrize(("reports", "believed"), [("auto", True), ("once", True), ("stream", False)])
def test_a_frame_that_stands_alone_is_a_report(reports, believed):
    eye = Eye(reports=reports)
    assert eye.show(ABC) == (ABC if reports == "once" else None)
    eye.clock.time += 2
    assert eye.settled() == (ABC if believed else None)


def test_an_old_report_is_not_acted_on():
    eye = Eye(reports="once")
    eye.hear(ABC, age=601)
    assert eye.settled() is None
    with pytest.raises(Fault, match="max_age"):
        eye.look(lambda: None)


def test_neither_is_a_stream_that_is_older_than_max_age():
    eye = Eye(max_age=1)
    with pytest.raises(Fault, match="max_age"):
        eye.look(lambda: eye.hear(ABC, age=2))


def test_a_stream_that_is_both_late_and_too_old_is_named_as_too_old():
    eye = Eye()
    with pytest.raises(Fault, match="max_age"):
        eye.look(lambda: eye.hear(ABC, age=601))


def test_a_refused_frame_withdraws_the_one_before():
    eye = Eye(reports="once")
    eye.show(ABC)
    eye.refuse("it has 7 labels")
    assert eye.settled() is None
    with pytest.raises(Fault, match="7 labels") as raised:
        eye.look(lambda: None)
    assert raised.value.code == Code.BAD_INPUT


def test_an_arrangement_that_cannot_be_sorted_is_tried_once():
    eye = Eye()
    auto_starter = AutoStarter(eye, frozenset(range(3)))
    eye.show(*[CBA] * 3)
    assert auto_starter.news() == CBA
    auto_starter.job_ended(JobRequest(), JobResult(Fault(Code.BAD_INPUT, "no empty cell")))
    eye.show(ABC, *[CBA] * 9)
    assert auto_starter.news() is None
    eye.show(*[ABC] * 3)
    assert auto_starter.news() == ABC


def test_after_a_stop_only_a_goal_starts_the_arm_and_its_result_is_left_alone():
    eye = Eye()
    auto_starter = AutoStarter(eye, frozenset(range(3)))
    auto_starter.job_ended(JobRequest(), JobResult(Fault(Code.ARM_STOPPED, "protective stop")))
    eye.show(*[ABC] * 3)
    assert auto_starter.news() is None
    eye.show(CBA)
    auto_starter.job_ended(JobRequest(), JobResult(end=CBA))
    eye.show(*[CBA] * 3)
    assert auto_starter.news() is None
    eye.show(*[ABC] * 3)
    assert auto_starter.news() == ABC


def test_the_same_report_sent_again_is_a_restocking():
    eye = Eye(reports="once")
    auto_starter = AutoStarter(eye, frozenset(range(3)))
    for _ in range(2):
        eye.show(CBA)
        assert auto_starter.news() == CBA
        auto_starter.job_ended(JobRequest(), JobResult(end=ABC))
        assert auto_starter.news() is None


def stamped(view, stamp):
    return View(view.labels, view.unread, stamp)


def test_a_stream_whose_stamps_repeat_or_run_backward_is_silent():
    eye = Eye()
    eye.show(*(stamped(ABC, stamp) for stamp in (10, 20, 30, 40)))
    assert eye.show(*(stamped(CBA, stamp) for stamp in (40, 20, 35, 36, 37))) == ABC
    assert eye.show(*(stamped(CBA, stamp) for stamp in [30, 40] * 20)) is None
    assert "frozen" in eye.trouble()


def test_a_stream_whose_clock_was_set_back_is_heard_again_after_its_timeout():
    eye = Eye()
    eye.show(*(stamped(ABC, stamp) for stamp in (1000, 1001, 1002)))
    assert eye.show(*(stamped(CBA, stamp) for stamp in range(1, 40))) == CBA


def test_a_single_report_may_bear_any_stamp():
    eye = Eye(reports="once")
    assert [eye.show(stamped(view, 7)).labels for view in (ABC, CBA)] == [ABC.labels, CBA.labels]


def test_a_stream_may_begin_with_a_stamp_and_is_not_believed_by_its_first_frame():
    eye = Eye(reports="stream")
    assert eye.show(View((None,) * 3, frozenset(range(3)), stamp=5)) is None
    assert eye.frames == 1


def test_a_report_that_came_twice_is_believed_once_no_stream_has_come_of_it():
    eye = Eye()
    eye.show(ABC, ABC)
    eye.clock.time += 2
    assert eye.settled() is None
    eye.clock.time += 2
    assert eye.settled() == ABC


def test_frames_that_show_the_arms_last_change_are_believed_at_once():
    eye = Eye()
    eye.show(*[ABC] * 3)
    began = eye.clock.time
    assert eye.look(lambda: eye.hear(ABC), PendingChanges(ABC, 0.0, frozenset({0}))) == ABC
    assert eye.clock.time == began


def test_the_trouble_is_put_into_words():
    eye = Eye()
    assert "nothing has been heard" in eye.trouble()
    eye.show(ABC)
    eye.clock.time += 10
    assert eye.trouble() == ""
    eye.show(*(stamped(ABC, stamp) for stamp in (1, 2, 3, 3)))
    assert eye.trouble() == "", "one repeated frame"
    eye.refuse("it has 7 labels")
    assert "7 labels" in eye.trouble()


@pytest.mark.parametrize(
    "report",
    [
        JobResult(Fault(Code.ARM_FAULT, ""), end=ABC),
        JobResult(Fault(Code.CAMERA_FAULT, "")),
        JobResult(Fault(Code.MOTION_REFUSED, ""), completed=1),
    ],
    ids=lambda report: report.fault.code.name,
)
def test_any_stop_disarms_auto_execute(report):
    auto_starter = AutoStarter(Eye(), frozenset(range(3)))
    auto_starter.job_ended(JobRequest(), report)
    assert not auto_starter.armed


def test_a_tray_that_comes_while_a_job_is_being_declined_is_news():
    eye = Eye()
    auto_starter = AutoStarter(eye, frozenset(range(3)))
    eye.show(*[CBA] * 3)
    auto_starter.job_ended(JobRequest(automatic=True), JobResult(declined=True))
    assert auto_starter.news() == CBA


def test_what_a_cell_showed_before_a_silence_or_a_long_cover_does_not_count_toward_settling():
    eye = Eye(reports="stream")
    assert eye.show(*[ABC] * 3, *[without(0)] * 7).labels == without(0).labels
    assert eye.show(ABC) is None
    assert eye.show(ABC, ABC) == ABC
    eye.clock.time += 5
    assert eye.show(without(0), without(0), ABC) is None


@pytest.mark.parametrize(("unseen", "waits"), [({0}, True), (set(), False)])
def test_a_look_allows_for_late_frames_only_after_a_change_of_the_arms(unseen, waits):
    eye = Eye()
    eye.show(*[ABC] * 3)

    def settle_late():
        eye.hear(ABC if eye.clock.time > 6 else (ABC, CBA)[eye.frames % 2])

    with nullcontext() if waits else pytest.raises(Fault, match="not settled"):
        assert eye.look(settle_late, PendingChanges(ABC, 0.0, frozenset(unseen))) == ABC


@pytest.mark.parametrize(("reports", "hidden"), [("stream", {1}), ("once", set())])
def test_only_a_stream_tells_what_is_hidden_now(reports, hidden):
    eye = Eye(reports=reports)
    assert eye.sensor.hidden_now() == set()
    eye.show(ABC, without(1))
    assert eye.sensor.hidden_now() == hidden


@pytest.mark.parametrize("reports", ["auto", "stream", "once"])
def test_the_last_known_labels_outlast_a_cover_a_refusal_and_any_time(reports):
    eye = Eye(reports=reports)
    assert eye.last_known() is None
    eye.show(View((None,) * 3, frozenset(range(3))))
    assert eye.last_known().unread == {0, 1, 2}
    eye.show(without(0))
    assert eye.last_known() == without(0)
    eye.show(CBA, *[View((None, None, "x"), frozenset({0}))] * 10)
    eye.refuse("it has 7 labels")
    eye.clock.time += 1000
    assert eye.last_known() == View(("c", None, "x"))


def test_clients_are_told_the_last_known_labels_and_before_any_that_every_cell_is_unread():
    eye = Eye()
    assert last_seen(eye, Picture(), ()).unread == {0, 1, 2}
    eye.show(ABC)
    assert last_seen(eye, Picture(), ()).labels == ABC.labels


def test_a_frame_that_is_ignored_is_not_the_last_known():
    eye = Eye(reports="stream")
    eye.show(stamped(ABC, 2), stamped(CBA, 1))
    assert eye.last_known() == ABC

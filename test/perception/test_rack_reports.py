"""A deck whose racks are reported one at a time."""

import pytest
from support.eye import Eye
from support.peers import raises_fault, unwatched

from mblr_ros.execution.auto_execute import AutoStarter
from mblr_ros.model.layout import Layout, Site
from mblr_ros.perception.camera import Camera
from mblr_ros.perception.picture import Claims, Picture, sight_of
from mblr_ros.perception.scanner import Scanner
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.faults import Code

DECK = Layout.deck([Site("S", 1, 2), Site("D", 1, 1)])
ALL = frozenset(range(3))


def report(eye, rack, labels, unread=(), age=0.0, stamp=None):
    eye.clock.time += 0.1
    stamp = stamp or round((1000 + eye.clock.time - age) * 1e9)
    eye.hear_rack(rack, View(tuple(labels), frozenset(unread), stamp), age)
    return stamp


def seen(eye, pending_changes=None):
    view = eye.look(unwatched, pending_changes or PendingChanges())
    return "".join("?" if cell in view.unread else label or "." for cell, label in enumerate(view.labels))


@pytest.fixture
def scanner():
    return Eye(DECK, reports="once")


def test_a_rack_that_was_never_reported_is_unread_and_not_empty(scanner):
    report(scanner, 1, "c")
    assert seen(scanner) == "??c"
    with raises_fault(Code.CAMERA_FAULT, "cannot read S:A1, S:A2"):
        scanner.look(unwatched, needed=ALL)
    report(scanner, 0, ["a", None], unread=[1])
    assert seen(scanner) == "a?c"


@pytest.mark.parametrize("reports", ["once", "auto"])
def test_a_later_report_revises_its_own_rack_alone(reports):
    eye = Eye(DECK, reports=reports)
    for rack, labels, wanted in ((0, "ab", "ab?"), (1, "c", "abc"), (0, "ba", "bac"), (1, "d", "bad"), (1, "e", "bae")):
        eye.clock.time += 10
        report(eye, rack, labels)
        assert seen(eye) == wanted


def test_a_report_that_precedes_the_last_is_ignored_unless_the_clock_was_set_back(scanner):
    report(scanner, 1, "c")
    report(scanner, 1, "x", age=5.0)
    assert (seen(scanner), scanner.frames) == ("??c", 1)
    scanner.clock.time += 5
    report(scanner, 1, "z", stamp=7)
    assert seen(scanner) == "??z"


def test_a_single_report_is_corrected_by_one_with_the_same_stamp(scanner):
    report(scanner, 1, "y", stamp=report(scanner, 1, "c"))
    assert seen(scanner) == "??y"


def test_each_racks_report_expires_by_itself(scanner):
    report(scanner, 0, "ab")
    scanner.clock.time += scanner.camera.max_age
    report(scanner, 1, "c")
    assert seen(scanner) == "??c"


@pytest.mark.parametrize(("stamp", "wanted"), [(1, "abd"), (0, "??d")])
def test_a_rack_revises_a_whole_frame_if_that_has_a_stamp(scanner, stamp, wanted):
    scanner.hear(View(tuple("abc"), stamp=stamp))
    assert seen(scanner) == "abc"
    report(scanner, 1, "d")
    assert seen(scanner) == wanted


def test_after_a_malformed_report_every_rack_must_be_reported_again(scanner):
    report(scanner, 0, "ab")
    scanner.refuse("there is no rack 'X'")
    report(scanner, 1, "c")
    with raises_fault(Code.BAD_INPUT, "no rack 'X'"):
        seen(scanner)
    report(scanner, 0, "ba")
    assert seen(scanner) == "bac"


def test_rounds_form_a_stream_which_fails_if_one_rack_falls_silent():
    eye = Eye(DECK)
    for _ in range(eye.camera.settle_frames):
        report(eye, 0, "ab")
        report(eye, 1, "c")
    assert isinstance(eye.sensor, Camera)
    assert eye.settled().labels == tuple("abc")
    frames, taken_at = eye.frames, eye.taken_at
    report(eye, 0, "xy")
    assert (eye.frames, eye.taken_at) == (frames, taken_at)
    assert eye.trouble() == ""
    assert AutoStarter(eye, ALL).news().labels == tuple("abc")
    for _ in range(round(eye.camera.timeout / 0.1)):
        report(eye, 0, "ab")
    assert (eye.failed, eye.trouble()) == (True, "the camera has not reported the racks D")


def test_a_stream_is_as_old_as_its_oldest_rack():
    eye = Eye(DECK, reports="stream")
    report(eye, 0, "ab")
    assert eye.trouble() == "the camera has not reported the racks D"
    report(eye, 1, "c")
    assert eye.taken_at == pytest.approx(0.1)


def test_auto_execute_waits_until_every_rack_has_been_scanned_anew(scanner):
    starter = AutoStarter(scanner, ALL)
    for labels in ("ba", "ab"):
        report(scanner, 0, labels)
        assert (starter.news(), scanner.trouble()) == (None, "")
        report(scanner, 1, "c")
        assert starter.news().labels == (*labels, "c")


@pytest.mark.parametrize("thawed", [(), (0,)])
def test_a_camera_that_was_frozen_before_the_node_started_does_not_pass_for_a_scanner(thawed):
    eye = Eye(DECK)
    for _ in range(30):
        for rack, labels in enumerate(("ab", "c")):
            report(
                eye, rack, labels, stamp=None if rack in thawed else 5, age=0.0 if rack in thawed else eye.clock.time
            )
    assert isinstance(eye.sensor, Camera)
    assert eye.settled() is None
    assert ("has not reported the racks D" if thawed else "the camera is frozen") in eye.trouble()


def test_neither_one_round_nor_rounds_with_a_silence_between_are_a_stream():
    eye = Eye(DECK, settle_frames=2)
    for pause in (0, 10):
        eye.clock.time += pause
        report(eye, 0, "ab")
        report(eye, 1, "c")
        assert isinstance(eye.sensor, Scanner)


def test_in_the_middle_of_a_round_a_restless_stream_is_named_as_such():
    eye = Eye(DECK, reports="stream")
    for rack, labels in ((0, "ab"), (1, "c"), (0, "ba")):
        report(eye, rack, labels)
    assert "has not settled" in eye.trouble()


def test_a_whole_frames_unread_cells_stay_with_their_racks(scanner):
    scanner.hear(View(("a", None, "c"), frozenset({1}), stamp=1))
    report(scanner, 1, "d")
    assert seen(scanner) == "a?d"


@pytest.mark.parametrize("reports", ["auto", "stream", "once"])
def test_a_racks_labels_are_the_last_known_before_its_round_is_complete(reports):
    eye = Eye(DECK, reports=reports)
    report(eye, 1, "c")
    assert eye.last_known() == View((None, None, "c"), frozenset({0, 1}))
    report(eye, 0, "ab")
    report(eye, 0, ["x", None], unread=[1])
    assert eye.last_known() == View(tuple("xbc"))


def test_racks_that_have_all_expired_are_no_arrangement(scanner):
    report(scanner, 1, "c")
    scanner.clock.time += scanner.camera.max_age + 1
    with raises_fault(Code.CAMERA_FAULT, "has not reported"):
        seen(scanner)


def test_with_no_executors_word_the_racks_have_no_names(scanner):
    assert sight_of(Picture(), DECK, View(tuple("abc")), Claims((None, None))).racks == [None, None]

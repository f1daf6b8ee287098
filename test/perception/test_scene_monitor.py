"""What the frames during a job say against the plan, frame by frame."""

import pytest
from support.eye import ABC, CBA, Eye, without

from mblr_ros.perception.scene_monitor import SceneMonitor, StreamMonitor
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault

GRIPPED = View((None, "b", "c"))


@pytest.fixture
def eye():
    return Eye()


@pytest.fixture
def monitor(eye):
    start = eye.show(*[ABC] * 3)
    return StreamMonitor(eye, start, eye.trouble)


def showing(eye, *views):
    """A watch that lets one frame arrive each time that it is called. The last is repeated."""
    views = list(views)
    return lambda: eye.hear(views.pop(0) if views[1:] else views[0])


def test_one_wrong_frame_does_not_pass_for_a_late_cameras_word_on_a_grip(eye, monitor):
    monitor.expect(0, None)
    for view in (GRIPPED, *[ABC] * 5):
        eye.show(view)
        monitor.check()
    assert monitor.unconfirmed == {0}
    eye.show(*[GRIPPED] * 3)
    monitor.check()
    assert not monitor.unconfirmed


def test_a_change_is_not_confirmed_by_frames_from_before_it(eye, monitor):
    eye.show(*[GRIPPED] * 3)
    monitor.expect(0, None)
    monitor.check()
    assert monitor.unconfirmed == {0}


def test_a_wrong_reading_counts_against_a_changed_cell_only_if_it_came_after_the_change(eye, monitor):
    wrong = View(("x", "b", "c"))
    eye.show(*[wrong] * 3)
    monitor.expect(0, None)
    monitor.check()
    eye.show(ABC, wrong, *[without(0)] * 7)
    with pytest.raises(Fault, match="sees 'x' in A1"):
        monitor.clear_to_touch(0, -1, lambda: None)


def test_a_cell_that_is_back_to_what_it_was_is_confirmed_only_once_late_frames_have_had_their_time(eye, monitor):
    monitor.expect(0, None)
    monitor.expect(0, "a")
    for frames, unconfirmed in ((5, {0}), (30, set())):
        eye.show(*[ABC] * frames)
        monitor.check()
        assert monitor.unconfirmed == unconfirmed


class TestBeforeATouch:
    def test_one_wrong_frame_is_waited_out(self, eye, monitor):
        monitor.clear_to_touch(0, -1, showing(eye, GRIPPED, ABC))
        assert eye.latest == ABC

    def test_one_wrong_frame_that_the_arm_then_hides_stops_it_without_a_wait(self, eye, monitor):
        with pytest.raises(Fault, match="sees nothing in A1"):
            monitor.clear_to_touch(0, -1, showing(eye, GRIPPED, without(0)))
        assert eye.frames <= 3 + 1 + 2 * eye.camera.settle_frames

    def test_a_cell_that_never_settles_stops_it_too(self, eye, monitor):
        with pytest.raises(Fault, match="in A1") as raised:
            monitor.clear_to_touch(0, -1, showing(eye, *[GRIPPED, View(("x", "b", "c"))] * 100))
        assert raised.value.code == Code.SCENE_CHANGED


class TestVerifying:
    def test_takes_a_frame_from_after_the_last_move(self, eye, monitor):
        with pytest.raises(Fault, match="cannot confirm A2"):
            monitor.verify(showing(eye, without(1)))

    def test_takes_frames_that_agree(self, eye, monitor):
        with pytest.raises(Fault, match="cannot confirm A1"):
            monitor.verify(showing(eye, *[GRIPPED, ABC] * 100))

    def test_waits_for_a_late_camera(self, eye, monitor):
        monitor.expect(0, None)
        assert monitor.verify(showing(eye, *[ABC] * 10, GRIPPED))
        assert eye.latest == GRIPPED

    def test_names_a_change_so_that_the_job_can_plan_again(self, eye, monitor):
        with pytest.raises(Fault) as raised:
            monitor.verify(showing(eye, CBA))
        assert raised.value.code == Code.SCENE_CHANGED


def test_a_cell_is_contradicted_only_once_it_shows_something_else_than_expected(eye, monitor):
    monitor.doubt(0)
    eye.show(*[ABC] * 40)
    assert monitor.contradicted() == []
    eye.show(View(("a", "x", "c")))
    assert (monitor.contradicted(), monitor.not_shown()) == ([1], [0, 1])


def test_without_a_camera_a_touch_still_waits_for_a_look_at_everything_else(eye):
    watched = []
    SceneMonitor(eye, ABC).clear_to_touch(0, 0, lambda: watched.append(True))
    assert watched

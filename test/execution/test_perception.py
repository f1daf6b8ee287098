import pytest

from mblr_ros.execution.clock import Clock
from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.lookout import Lookout
from mblr_ros.execution.perception import Perception, View
from mblr_ros.execution.rearranging import Report
from mblr_ros.execution.restocking import Restocking
from mblr_ros.motion.equipment import Camera

ABC, CBA = View(("a", "b", "c")), View(("c", "b", "a"))


class SteppedClock(Clock):
    time = 0.0

    def now(self):
        return self.time

    def nap(self):
        self.time += 0.1


class Eye(Perception):
    def __init__(self, **camera):
        self.clock = SteppedClock()
        super().__init__(Camera(**camera), (3,), self.clock)

    def show(self, *views):
        for view in views:
            self.clock.time += 0.1
            self.hear(view)
        return self.settled()


def without(cell):
    return View(tuple(None if index == cell else label for index, label in enumerate(ABC.labels)), frozenset({cell}))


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
    with pytest.raises(Fault, match="max_age"):
        eye.look(lambda: None)


def test_a_refused_frame_withdraws_the_one_before():
    eye = Eye(reports="once")
    eye.show(ABC)
    eye.refuse("it has 7 labels")
    with pytest.raises(Fault, match="7 labels") as raised:
        eye.look(lambda: None)
    assert raised.value.code == Code.BAD_INPUT


def test_one_wrong_frame_does_not_pass_for_a_late_cameras_word_on_a_grip():
    eye, gripped = Eye(), View((None, "b", "c"))
    lookout = Lookout(eye, eye.show(*[ABC] * 3), eye.clock)
    lookout.expect(0, None)
    for view in (gripped, *[ABC] * 5):
        eye.show(view)
        lookout.check()
    assert lookout.unconfirmed == {0}
    eye.show(*[gripped] * 3)
    lookout.check()
    assert not lookout.unconfirmed


def test_an_arrangement_that_cannot_be_sorted_is_tried_once():
    eye = Eye()
    restocking = Restocking(eye)
    eye.show(*[CBA] * 3)
    assert restocking.news() == CBA
    restocking.job_ended(Report(Fault(Code.BAD_INPUT, "no empty cell")))
    eye.show(ABC, *[CBA] * 9)
    assert restocking.news() is None
    eye.show(*[ABC] * 3)
    assert restocking.news() == ABC


def test_after_a_stop_only_a_goal_starts_the_arm_and_its_result_is_left_alone():
    eye = Eye()
    restocking = Restocking(eye)
    restocking.job_ended(Report(Fault(Code.ARM_STOPPED, "protective stop")))
    eye.show(*[ABC] * 3)
    assert restocking.news() is None
    eye.show(CBA)
    restocking.job_ended(Report(end=CBA))
    eye.show(*[CBA] * 3)
    assert restocking.news() is None
    eye.show(*[ABC] * 3)
    assert restocking.news() == ABC


def test_the_same_report_sent_again_is_a_restocking():
    eye = Eye(reports="once")
    restocking = Restocking(eye)
    for _ in range(2):
        eye.show(CBA)
        assert restocking.news() == CBA
        restocking.job_ended(Report(end=ABC))
        assert restocking.news() is None

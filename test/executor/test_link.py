"""The planner's link to the executor, against a scripted executor."""

from functools import partial

import pytest
from mblr_ros.action import ExecutePlan
from mblr_ros.msg import Status
from mblr_ros.srv import Ask
from std_msgs.msg import Empty
from support.peers import Ears, ScriptedAction, raises_fault
from support.workcells import ANGLED_RACKS, TWIN_RACKS, deck_workcell, tray_workcell

from mblr_ros import Arrange, Held, Layout
from mblr_ros.execution.control import Control
from mblr_ros.execution.events import Accepted, Closed, Opened, Step, Withdrawn
from mblr_ros.execution.job import Job
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import Inventory
from mblr_ros.nodes import executor_link
from mblr_ros.nodes.executor_link import ExecutorLink
from mblr_ros.nodes.questions import HELD, INVENTORY, KEEP_JOB, PICTURE, decoded, encoded
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.view import PendingChanges
from mblr_ros.ros.qos import LATCHED
from mblr_ros.runtime.faults import Code

PARTS = ("status", "execute_plan", INVENTORY, KEEP_JOB)
ANSWERS = {INVENTORY: Inventory((), True, 1.0, PendingChanges()), KEEP_JOB: JobBook(), HELD: (Held("a", "vial"),)}
ANSWERS[PICTURE] = Picture(at=7.0)


class ScriptedExecutor(Ears):
    """The next questions are refused as busy, once for each of `refusals`, which says whether to ask again."""

    def __init__(self, bench, parts=PARTS):
        super().__init__()
        self.bench, self.instance, self.silent = bench, "first", "status" not in parts
        self.questions, self.refusals, self.heartbeats, self.held = [], [], [], []
        self.plans = "execute_plan" in parts and ScriptedAction(bench, ExecutePlan, "execute_plan")
        for name in ANSWERS.keys() & {*parts, HELD}:
            bench.peer.create_service(Ask, name, partial(self._answer, name), callback_group=self)
        bench.peer.create_subscription(Empty, "heartbeat", self.heartbeats.append, 10)
        status = bench.publisher(Status, "status", LATCHED)
        bench.each_tick.append(lambda: self.silent or status.publish(Status(instance=self.instance, held=self.held)))

    def _answer(self, name, request, response):
        self.questions.append(request)
        if self.refusals:
            response.error_code, response.error_message = Code.BUSY, "busy"
            response.ask_again = self.refusals.pop(0)
        else:
            response.answer = encoded((self.instance, ANSWERS[name]) if name == KEEP_JOB else ANSWERS[name])
        return response

    def end_plan(self, seconds, how, code=Code.SUCCESS):
        self.bench.after(seconds, lambda: self.plans.end(0, how, error_code=int(code)))


@pytest.fixture
def control(bench):
    return Control(bench)


@pytest.fixture
def link(bench, control, monkeypatch):
    monkeypatch.setattr(executor_link, "_START_UP_SECONDS", 4.0)
    bench.node.every = lambda seconds, beat: bench.each_tick.append(beat)
    return ExecutorLink(bench.node, tray_workcell("dual_robotiq", (2,)).layout, bench, control, lambda feedback: None)


@pytest.fixture
def executor(bench, link):
    executor = ScriptedExecutor(bench)
    link.keep(Opened())
    executor.questions.clear()
    return executor


@pytest.mark.parametrize("absent", PARTS)
def test_no_job_begins_until_all_of_the_executor_is_there(bench, link, absent):
    executor = ScriptedExecutor(bench, set(PARTS) - {absent})
    with raises_fault(Code.LINK_LOST, "no executor node runs"):
        link.keep(Opened())
    assert executor.questions == []


@pytest.mark.parametrize(
    ("racks", "label", "held"),
    [(ANGLED_RACKS, "a", Held("a", "vial")), (ANGLED_RACKS, "", None), (TWIN_RACKS, "a", Held("a"))],
)
def test_the_executor_is_asked_for_the_kinds_of_held_objects_only_if_sizes_differ(
    bench, tmp_path, executor, link, racks, label, held
):
    link._layout, executor.held = deck_workcell(tmp_path, racks).layout, [label]
    bench.run(0.1)
    assert link.held(lambda: None) == (held,)
    assert len(executor.questions) == bool(held and held.kind)


def test_a_cancel_ends_the_wait_for_the_picture_of_a_job_alone(bench, link, control):
    ScriptedExecutor(bench, (*PARTS, PICTURE))
    link.keep(Opened())
    control.request_cancel()
    assert link.picture(None, lambda: None) == ANSWERS[PICTURE]
    with raises_fault(Code.CANCELLED, "cancelled"):
        link.picture(None)


def test_the_picture_is_asked_for_only_once_its_service_is_there(bench, executor, link):
    with raises_fault(Code.LINK_LOST, "the executor node does not answer"):
        link.picture(None)
    bench.after(3.0, lambda: ScriptedExecutor(bench, (PICTURE,)))
    assert link.picture(None) == ANSWERS[PICTURE]


def test_a_cancel_ends_the_wait_for_the_executor(bench, link, control):
    bench.after(0.1, control.request_cancel)
    with raises_fault(Code.CANCELLED, "cancelled"):
        link.keep(Opened())
    assert bench.ticks < 20


def test_a_cancelled_job_still_hands_over_its_goal_and_its_end_but_asks_nothing_else(executor, link, control):
    control.request_cancel()
    steps = [Opened(), Accepted(Job("id", Arrange(("b", "a")), Layout.lattice((2,)))), Closed(Code.CANCELLED, "why")]
    for step in steps:
        link.keep(step)
    for refused in (link.inventory, link.park):
        with raises_fault(Code.CANCELLED, "cancelled"):
            refused(False)
    executor.bench.run(0.1)
    assert [decoded(Step, question.question) for question in executor.questions] == steps
    assert executor.plans.asked == 0


def test_the_successor_of_a_killed_executor_begins_the_job(bench, executor, link):
    executor.deaf = True
    bench.set_after(0.5, executor, instance="second")
    bench.set_after(1.0, executor, deaf=False)
    assert link.keep(Opened()) == JobBook()
    assert link.inventory(False).held == ()


def test_a_job_belongs_to_the_successor_that_has_answered_before_its_status_is_heard(bench, executor, link):
    executor.silent, executor.instance = True, "second"
    bench.set_after(0.5, executor, silent=False)
    link.keep(Opened())
    assert link.inventory(False).held == ()
    bench.run(1.0)
    assert link.inventory(False).held == ()


def test_a_jobs_end_is_not_kept_waiting_by_an_executor_that_has_ended(bench, executor, link):
    for service in list(bench.peer.services):
        bench.peer.destroy_service(service)
    executor.silent = True
    with raises_fault(Code.LINK_LOST, "has ended"):
        link.keep(Closed())


def test_an_executor_that_never_answers_is_given_up(executor, link):
    executor.deaf = True
    with raises_fault(Code.LINK_LOST, "does not answer"):
        link.keep(Opened())


@pytest.mark.parametrize("ask", [lambda link: link.inventory(False), lambda link: link.keep(Withdrawn())])
def test_a_job_does_not_go_on_with_another_executor(bench, executor, link, ask):
    executor.instance = "second"
    bench.run()
    with raises_fault(Code.LINK_LOST, "restarted"):
        ask(link)
    bench.run(0.1)
    assert executor.questions == []


def test_a_busy_executor_refuses_and_one_that_is_only_answering_is_asked_again(executor, link):
    executor.refusals = [True, True, False, False]
    with raises_fault(Code.BUSY, "busy"):
        link.keep(Opened())
    assert executor.refusals == [False]
    executor.refusals = [True] * 100
    with raises_fault(Code.BUSY, "busy"):
        link.inventory(False)


def test_heartbeats_go_out_only_while_a_goal_of_ours_runs(bench, executor, link):
    bench.run(0.2)
    assert executor.heartbeats == []
    executor.end_plan(0.2, "succeeded")
    assert link.park(False).fault is None
    assert executor.plans.goals[0].supervised
    assert executor.heartbeats
    assert executor.plans.events == ["succeeded 0"]


def test_a_cancel_reaches_the_executor_and_its_result_is_awaited(bench, executor, link, control):
    executor.plans.cancel_seconds = 1.0
    bench.after(0.2, control.request_cancel)
    executor.end_plan(0.5, "cancelled", Code.OBJECT_DROPPED)
    assert link.park(False).fault.code == Code.OBJECT_DROPPED
    assert executor.plans.events == ["asked to cancel 0", "cancelled 0"]


@pytest.mark.parametrize(("cancelled", "code"), [(True, Code.CANCELLED), (False, Code.SCENE_CHANGED)])
def test_a_plan_that_is_cancelled_as_it_ends_is_not_followed_by_another(
    bench, executor, link, control, cancelled, code
):
    executor.plans.cancel_seconds = 1.0
    if cancelled:
        bench.after(0.2, control.request_cancel)
    executor.end_plan(0.5, "failed", Code.SCENE_CHANGED)
    assert link.park(False).fault.code == code


def test_a_goal_is_cancelled_when_its_executor_falls_silent(bench, executor, link):
    bench.set_after(0.2, executor, silent=True)
    with raises_fault(Code.LINK_LOST, "silent"):
        link.park(False)
    bench.run(0.1)
    assert executor.plans.events[0] == "asked to cancel 0"


@pytest.mark.parametrize(("settings", "code"), [({"accepts": False}, Code.BUSY), ({"deaf": True}, Code.LINK_LOST)])
def test_a_goal_that_is_rejected_or_not_answered_is_a_fault(executor, link, settings, code):
    vars(executor.plans).update(settings)
    with raises_fault(code, "the executor"):
        link.park(False)

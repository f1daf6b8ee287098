"""The executor node in this process, on real DDS. The test plays its runner, so that it decides how each plan ends."""

import json
import queue
import threading
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import rclpy
from mblr_ros.action import ExecutePlan
from mblr_ros.msg import Status
from mblr_ros.srv import Ask, DeclareHead
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from support.ros import PATIENCE, cell_file, fresh_namespace, isolate, until
from support.witness import Witness

from mblr_ros import Arrange, BadInput, Client, Layout, Problem, plan
from mblr_ros.execution.events import Accepted, Closed, Opened, Withdrawn
from mblr_ros.execution.job import Job
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import Inventory, PlanResult, Progress
from mblr_ros.execution.watchers import Delivery
from mblr_ros.nodes import executor
from mblr_ros.nodes.conversions import plan_message
from mblr_ros.nodes.questions import KEEP_JOB, decoded, encoded
from mblr_ros.perception.rack_scan import RackScan
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.ros.qos import RELIABLE
from mblr_ros.runtime.faults import Code, Fault

PLAN = ExecutePlan.Goal(plan=plan_message(plan(Problem(["2", "1"]), planner="cycle-following")))
JOB = Job("id", Arrange(("1", "2")), Layout.lattice((2,)))
PARK, DRY_RUN = ExecutePlan.Goal(park=True), ExecutePlan.Goal(plan=PLAN.plan, dry_run=True)


class Operator(Witness):
    def attach(self, node):
        self.executor, self.control, self.endings = node, node._control, queue.Queue()
        node._runner.run = lambda request: PlanResult(self.endings.get(timeout=PATIENCE), node._runner.progress())

    def start(self, goal=PLAN):
        sent = self.send(self._execute_plan, goal)
        until(lambda: sent.over or self.executor._worker.busy, "the plan's start, which follows its acceptance")
        return sent

    def end(self, sent, code=None):
        self.endings.put(code and Fault(code, code.name.lower()))
        until(lambda: sent.over)
        assert sent.result.error_message == (code.name.lower() if code else "")
        return self.condition()

    def run(self, goal, code=None):
        return self.end(self.start(goal), code)

    def condition(self):
        self.executor._publish_status()
        status = self.statuses[-1]
        assert (status.error_message == "") == (status.error_code == Code.SUCCESS)
        return status.state, Code(status.error_code)

    def keep(self, step):
        return self.call(KEEP_JOB, Ask, Ask.Request(question=encoded(step)))

    def findings(self):
        return {part: (level, text) for part, level, text in self.executor._findings()}


@contextmanager
def running(folder, **parameters):
    isolate()
    namespace = fresh_namespace()
    settings = {"config": "triple_vacuum", "shape": "2", "allow_unmeasured": True, "journal": str(folder / "journal")}
    settings |= {"driver_namespace": f"{namespace}/fake", **parameters}
    flags = [part for name, value in settings.items() for part in ("-p", f"{name}:={json.dumps(value)}")]
    rclpy.init(args=["--ros-args", "-r", f"__ns:={namespace}", *flags], signal_handler_options=SignalHandlerOptions.NO)
    node, spinner, closing = executor.ExecutorNode(), SingleThreadedExecutor(), threading.Event()
    spinner.add_node(node)
    statuses, publish = [], node._status.publish
    node._status.publish = lambda status: (statuses.append(status), publish(status))

    def spin():
        while not closing.is_set():
            spinner.spin_once(timeout_sec=0.02)

    (thread := threading.Thread(target=spin, daemon=True)).start()
    try:
        with Operator(namespace) as operator:
            operator.attach(node)
            operator.statuses = statuses
            yield operator
    finally:
        closing.set()
        thread.join()
        spinner.shutdown()
        node._rig.tracker._journal.close()
        node._server.destroy()
        node.destroy_node()
        rclpy.shutdown()


@pytest.fixture
def workcell(tmp_path):
    with running(tmp_path) as workcell:
        yield workcell


def test_while_a_plan_runs_everything_else_is_turned_away(workcell):
    sent = workcell.start()
    assert workcell.condition() == (Status.RUNNING, Code.SUCCESS)
    assert not workcell.start(PARK).accepted
    assert workcell.check_heads().error_message == executor._BUSY
    refusal = workcell.keep(Opened())
    assert (refusal.error_code, refusal.ask_again) == (Code.BUSY, False)
    with pytest.raises(BadInput, match="busy"):
        workcell.declare("left", None)
    assert "busy" in workcell.set("executor", speed_scale=0.5)
    assert workcell.end(sent) == (Status.IDLE, Code.SUCCESS)


def test_a_question_in_the_way_of_another_says_so(workcell):
    workcell.executor._start(lambda: workcell.endings.get(timeout=PATIENCE), lambda result: None)
    assert workcell.keep(Opened()).ask_again
    workcell.endings.put(None)


def test_a_cancel_reaches_the_plan_before_it_ends_the_pause(workcell):
    sent, paused_at_the_cancel = workcell.start(), []
    workcell.pause()
    cancel = workcell.control.request_cancel
    workcell.control.request_cancel = lambda: (paused_at_the_cancel.append(workcell.control.paused), cancel())
    workcell.executor._cancel(object())
    assert paused_at_the_cancel == [], "that was another goal's"
    sent.cancel()
    until(lambda: not workcell.control.paused)
    assert (paused_at_the_cancel, workcell.control.cancel.is_set()) == ([True], True)
    assert workcell.end(sent, Code.CANCELLED) == (Status.STOPPED, Code.CANCELLED)


def test_a_node_that_winds_down_cancels_its_plan_and_takes_no_other(workcell):
    sent = workcell.start()
    assert (workcell.executor.wind_down(), workcell.control.cancel.is_set()) == (False, True)
    workcell.end(sent, Code.CANCELLED)
    assert workcell.executor.wind_down()
    assert not workcell.start().accepted


def test_only_a_plan_that_succeeds_ends_a_stop(workcell):
    assert workcell.run(PLAN, Code.START_MISMATCH) == (Status.IDLE, Code.START_MISMATCH)
    assert workcell.run(PARK) == (Status.IDLE, Code.SUCCESS)
    stopped = Status.STOPPED, Code.ARM_FAULT
    assert workcell.run(PLAN, Code.ARM_FAULT) == stopped
    assert workcell.findings()["job"] == (executor.ERROR, "stopped: arm_fault")
    workcell.pause()
    assert workcell.run(PLAN, Code.START_MISMATCH) == workcell.run(PARK) == workcell.run(DRY_RUN) == stopped
    assert workcell.run(PLAN) == (Status.PAUSED, Code.SUCCESS)


def test_a_job_that_ends_before_any_plan_is_stopped_until_its_goal_is_gone(tmp_path):
    with running(tmp_path) as workcell:
        assert not workcell.keep(Opened()).error_code
        instance, book = decoded(tuple[str, JobBook], workcell.keep(Accepted(JOB)).answer)
        assert (instance, book.stack) == (workcell.statuses[-1].instance, (JOB,))
        assert workcell.condition() == (Status.IDLE, Code.SUCCESS)
        workcell.keep(Closed(Code.CAMERA_FAULT, "why"))
        workcell.keep(Opened())
        workcell.keep(Closed())
        assert workcell.condition() == workcell.run(PARK) == (Status.STOPPED, Code.CAMERA_FAULT)
        sent = workcell.start()
        assert workcell.condition() == (Status.RUNNING, Code.SUCCESS)
        assert workcell.end(sent, Code.ARM_FAULT) == (Status.STOPPED, Code.ARM_FAULT)
        assert workcell.keep("nonsense").error_code == Code.INTERNAL_ERROR
    with running(tmp_path) as workcell:
        assert workcell.findings()["job"] == (executor.ERROR, "stopped: why")
        workcell.keep(Withdrawn())
        assert workcell.condition() == (Status.IDLE, Code.SUCCESS)


@pytest.mark.parametrize("unfinished", [False, True])
def test_only_an_executor_that_finds_a_job_unfinished_looks_for_its_trajectory(tmp_path, unfinished):
    with running(tmp_path) as workcell:
        workcell.keep(Accepted(JOB) if unfinished else Opened())
    with running(tmp_path) as workcell:
        assert len(list(workcell.executor.timers)) == 2 + unfinished


def test_a_malformed_plan_and_a_bug_end_with_a_code(workcell, capsys):
    sent = workcell.start(ExecutePlan.Goal())
    until(lambda: sent.over)
    assert (Code(sent.result.error_code), capsys.readouterr().err) == (Code.BAD_INPUT, "")
    sent, fault = workcell.start(), Fault(Code.INTERNAL_ERROR, "a bug")
    fault.__cause__ = KeyError("the cause")
    workcell.endings.put(fault)
    until(lambda: sent.over)
    assert "the cause" in capsys.readouterr().err


def test_progress_shows_a_pause(workcell):
    sent = workcell.start()
    workcell.executor._report_progress(Progress(waiting=True))
    assert workcell.condition()[0] == Status.PAUSED
    workcell.end(sent)


def test_the_diagnostics_name_what_is_missing(workcell):
    workcell.executor._rig.tracker.doubt(0)
    workcell.executor._rig.tracker.declare(1, "x")
    findings = workcell.findings()
    assert [findings[f"head {name}"][1] for name in ("middle", "left", "right")] == [
        "content unknown",
        "holds 'x'",
        "empty",
    ]
    assert (findings["arm"][0], findings["camera"][0]) == (executor.ERROR, executor.WARN)


def test_the_diagnostics_blame_neither_a_head_nor_the_camera_for_what_is_normal_in_a_job(workcell):
    workcell.executor._rig.tracker.doubt(0)
    assert workcell.findings()["head middle"][0] == executor.ERROR
    sent = workcell.start()
    assert (workcell.findings()["head middle"][0], workcell.findings()["camera"][0]) == (executor.OK, executor.OK)
    workcell.end(sent)
    workcell.executor._rig.perception.trouble, workcell.executor._arm.status.program_running = lambda: "", False
    assert (workcell.findings()["camera"], "program" in workcell.findings()["arm"][1]) == (
        (executor.OK, "settled"),
        True,
    )


def test_the_diagnostics_of_a_scanner_name_a_rack_that_is_in_doubt(workcell):
    racks = workcell.executor._runner.racks
    racks.hear(Delivery((RackScan("id", {"1x2": View(("a", "b"))}),)))
    assert workcell.findings()["camera"] == (executor.OK, "settled")
    racks.load("R", "")
    assert workcell.findings()["camera"] == (executor.WARN, "rack 'R' has not been scanned since it was loaded")


def test_a_payload_that_was_not_set_is_a_warning_unless_the_arm_has_a_fault(workcell):
    arm = workcell.executor._arm
    arm.missing = list
    assert workcell.findings()["arm"] == (executor.OK, "speed slider at 100%")
    arm.payload.trouble = "set_payload does not answer"
    assert workcell.findings()["arm"] == (executor.WARN, "set_payload does not answer")
    arm.status.program_running = False
    level, text = workcell.findings()["arm"]
    assert (level, "program" in text) == (executor.ERROR, True)


def test_the_services_answer_what_they_were_asked(workcell):
    runner, view = workcell.executor._runner, View(("a", "b"))
    runner.inventory = lambda ask_grippers: Inventory((), True, 1.0, PendingChanges())
    runner.heads.declare, runner.look = lambda *_: None, lambda: SimpleNamespace(view=view)
    assert [list(workcell.check_heads(look=look).seen.labels) for look in (False, True)] == [[], ["a", "b"]]
    for label, holds in (("", "nothing"), ("x", "'x'")):
        assert workcell.call(
            "declare_head", DeclareHead, DeclareHead.Request(head="left", label=label)
        ).message.endswith(holds)
    assert [
        "no further" in workcell.call(name, Trigger, Trigger.Request()).message for name in ("pause", "resume")
    ] == [
        1,
        0,
    ]


def test_the_client_refuses_absurd_numbers_and_sends_no_goal_after_an_error_of_its_own(workcell):
    with pytest.raises(BadInput, match="the timeout"):
        Client(workcell.namespace, timeout=float("nan"))
    with pytest.raises(BadInput, match="after must be"):
        workcell.inject_fault("drop", after=-1)
    workcell.node.executor.create_task(lambda: 1 / 0)
    until(lambda: workcell._failure)
    workcell.endings.put(None)
    with pytest.raises(ZeroDivisionError):
        workcell.park()
    assert not workcell.endings.empty()


class TestFitToMove:
    def refusal(self, workcell):
        try:
            workcell.executor._rig.check_fit()
        except Fault as fault:
            return fault.code
        return None

    @pytest.mark.parametrize(("measured", "allowed"), [(False, False), (True, False), (False, True)])
    def test_a_tool_must_be_measured(self, tmp_path, measured, allowed):
        config = cell_file(tmp_path, "triple_vacuum", lambda workcell: workcell["tool"].update(measured=measured))
        with running(tmp_path, config=config, allow_unmeasured=allowed) as workcell:
            assert self.refusal(workcell) == (None if measured or allowed else Code.BAD_INPUT)

    def test_there_must_be_no_other_executor(self, workcell):
        workcell.status()
        workcell.status()
        assert self.refusal(workcell) is None
        rival = workcell.node.create_publisher(Status, "status", RELIABLE)
        workcell.node.create_timer(0.02, lambda: rival.publish(Status(instance="another")))
        until(lambda: self.refusal(workcell) == Code.BUSY)

    def test_a_simulated_clock_must_run(self, tmp_path):
        with running(tmp_path, use_sim_time=True) as workcell:
            assert self.refusal(workcell) == Code.CLOCK_FAULT

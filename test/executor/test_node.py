"""The executor node in this process, on real DDS. The test plays its runner, so that it decides how each plan ends."""

import json
import queue
import threading
from contextlib import contextmanager

import pytest
import rclpy
from mblr_ros.action import ExecutePlan
from mblr_ros.msg import Status
from mblr_ros.srv import DeclareHead, KeepGoal
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from support.ros import PATIENCE, cell_file, fresh_namespace, isolate, until
from support.witness import Witness

from mblr_ros import BadInput, Client, Problem, plan
from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.orders import Inventory, Progress, Result
from mblr_ros.execution.perception import Overtaken, View
from mblr_ros.execution.wish import Wish
from mblr_ros.nodes import executor
from mblr_ros.nodes.conversions import plan_message
from mblr_ros.nodes.executor_link import EXECUTOR_ANSWERING, KEEP_GOAL
from mblr_ros.nodes.plumbing.qos import RELIABLE

PLAN = ExecutePlan.Goal(plan=plan_message(plan(Problem(["2", "1"]), planner="cycle-following")))
PARK, DRY_RUN = ExecutePlan.Goal(park=True), ExecutePlan.Goal(plan=PLAN.plan, dry_run=True)


class Operator(Witness):
    def attach(self, node):
        self.executor, self.control, self.endings = node, node._control, queue.Queue()
        node._runner.run = lambda order: Result(self.endings.get(timeout=PATIENCE), node._runner.progress())

    def start(self, goal=PLAN):
        return self.send(self._execute_plan, goal)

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

    def keep(self, step, wish=None, code=0):
        goal = json.dumps(wish.record()) if wish else ""
        return self.call(
            KEEP_GOAL, KeepGoal, KeepGoal.Request(step=step, goal=goal, error_code=int(code), error_message="why")
        )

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
        node._rig.account._journal.close()
        node._server.destroy()
        node.destroy_node()
        rclpy.shutdown()


@pytest.fixture
def cell(tmp_path):
    with running(tmp_path) as cell:
        yield cell


def test_while_a_plan_runs_everything_else_is_turned_away(cell):
    sent = cell.start()
    assert cell.condition() == (Status.RUNNING, Code.SUCCESS)
    assert not cell.start(PARK).accepted
    assert (cell.check_heads().error_message, cell.keep("begin").error_code) == (executor._BUSY, Code.BUSY)
    with pytest.raises(BadInput, match="busy"):
        cell.declare("left", None)
    assert "busy" in cell.set("executor", speed_scale=0.5)
    assert cell.end(sent) == (Status.IDLE, Code.SUCCESS)


def test_a_question_in_the_way_of_another_says_so(cell):
    cell.executor._start(lambda: cell.endings.get(timeout=PATIENCE), lambda result: None)
    assert cell.keep("begin").error_message == EXECUTOR_ANSWERING
    cell.endings.put(None)


def test_a_cancel_reaches_the_plan_before_it_ends_the_pause(cell):
    sent, paused_at_the_cancel = cell.start(), []
    cell.pause()
    cancel = cell.control.request_cancel
    cell.control.request_cancel = lambda: (paused_at_the_cancel.append(cell.control.paused), cancel())
    cell.executor._cancel(object())
    assert paused_at_the_cancel == [], "that was another goal's"
    sent.cancel()
    until(lambda: not cell.control.paused)
    assert (paused_at_the_cancel, cell.control.cancel.is_set()) == ([True], True)
    assert cell.end(sent, Code.CANCELLED) == (Status.STOPPED, Code.CANCELLED)


def test_a_node_that_winds_down_cancels_its_plan_and_takes_no_other(cell):
    sent = cell.start()
    assert (cell.executor.wind_down(), cell.control.cancel.is_set()) == (False, True)
    cell.end(sent, Code.CANCELLED)
    assert cell.executor.wind_down()
    assert not cell.start().accepted


def test_only_a_plan_that_succeeds_ends_a_stop(cell):
    assert cell.run(PLAN, Code.START_MISMATCH) == (Status.IDLE, Code.START_MISMATCH)
    assert cell.run(PARK) == (Status.IDLE, Code.SUCCESS)
    stopped = Status.STOPPED, Code.ARM_FAULT
    assert cell.run(PLAN, Code.ARM_FAULT) == stopped
    assert cell.findings()["job"] == (executor.ERROR, "stopped: arm_fault")
    cell.pause()
    assert cell.run(PLAN, Code.START_MISMATCH) == cell.run(PARK) == cell.run(DRY_RUN) == stopped
    assert cell.run(PLAN) == (Status.PAUSED, Code.SUCCESS)


def test_a_job_that_ends_before_any_plan_is_stopped_until_its_goal_is_gone(tmp_path):
    with running(tmp_path) as cell:
        assert not cell.keep("begin").error_code
        assert json.loads(cell.keep("accepted", Wish(("1", "2"))).kept)["stack"][0]["wish"]["goal"] == ["1", "2"]
        assert cell.condition() == (Status.IDLE, Code.SUCCESS)
        cell.keep("end", code=Code.CAMERA_FAULT)
        cell.keep("begin")
        cell.keep("end")
        assert cell.condition() == cell.run(PARK) == (Status.STOPPED, Code.CAMERA_FAULT)
        sent = cell.start()
        assert cell.condition() == (Status.RUNNING, Code.SUCCESS)
        assert cell.end(sent, Code.ARM_FAULT) == (Status.STOPPED, Code.ARM_FAULT)
        assert cell.keep("nonsense").error_code == Code.INTERNAL_ERROR
    with running(tmp_path) as cell:
        assert cell.findings()["job"] == (executor.ERROR, "stopped: before a restart")
        cell.keep("withdrawn")
        assert cell.condition() == (Status.IDLE, Code.SUCCESS)


@pytest.mark.parametrize("unfinished", [False, True])
def test_only_an_executor_that_finds_a_job_unfinished_looks_for_its_trajectory(tmp_path, unfinished):
    with running(tmp_path) as cell:
        cell.keep("accepted" if unfinished else "begin", Wish())
    with running(tmp_path) as cell:
        assert len(list(cell.executor.timers)) == 2 + unfinished


def test_a_malformed_plan_and_a_bug_end_with_a_code(cell, capsys):
    sent = cell.start(ExecutePlan.Goal())
    until(lambda: sent.over)
    assert (Code(sent.result.error_code), capsys.readouterr().err) == (Code.BAD_INPUT, "")
    sent, fault = cell.start(), Fault(Code.INTERNAL_ERROR, "a bug")
    fault.__cause__ = KeyError("the cause")
    cell.endings.put(fault)
    until(lambda: sent.over)
    assert "the cause" in capsys.readouterr().err


def test_progress_shows_a_pause(cell):
    sent = cell.start()
    cell.executor._report_progress(Progress(waiting=True))
    assert cell.condition()[0] == Status.PAUSED
    cell.end(sent)


def test_the_diagnostics_name_what_is_missing(cell):
    cell.executor._rig.account.doubt(0)
    cell.executor._rig.account.declare(1, "x")
    findings = cell.findings()
    assert [findings[f"head {name}"][1] for name in ("middle", "left", "right")] == [
        "content unknown",
        "holds 'x'",
        "empty",
    ]
    assert (findings["arm"][0], findings["camera"][0]) == (executor.ERROR, executor.WARN)


def test_the_diagnostics_blame_neither_a_head_nor_the_camera_for_what_is_normal_in_a_job(cell):
    cell.executor._rig.account.doubt(0)
    assert cell.findings()["head middle"][0] == executor.ERROR
    sent = cell.start()
    assert (cell.findings()["head middle"][0], cell.findings()["camera"][0]) == (executor.OK, executor.OK)
    cell.end(sent)
    cell.executor._rig.perception.trouble, cell.executor._arm.status.program_running = lambda: "", False
    assert (cell.findings()["camera"], "program" in cell.findings()["arm"][1]) == ((executor.OK, "settled"), True)


def test_the_services_answer_what_they_were_asked(cell):
    runner, view = cell.executor._runner, View(("a", "b"))
    runner.inventory = lambda ask_grippers: Inventory((), True, 1.0, Overtaken(), None)
    runner.heads.declare, cell.executor._rig.perception.look = lambda *_: None, lambda *_: view
    assert [list(cell.check_heads(look=look).seen.labels) for look in (False, True)] == [[], ["a", "b"]]
    for label, holds in (("", "nothing"), ("x", "'x'")):
        assert cell.call("declare_head", DeclareHead, DeclareHead.Request(head="left", label=label)).message.endswith(
            holds
        )
    assert ["no further" in cell.call(name, Trigger, Trigger.Request()).message for name in ("pause", "resume")] == [
        1,
        0,
    ]


def test_the_client_refuses_absurd_numbers_and_sends_no_goal_after_an_error_of_its_own(cell):
    with pytest.raises(BadInput, match="the timeout"):
        Client(cell.namespace, timeout=float("nan"))
    with pytest.raises(BadInput, match="after must be"):
        cell.inject_fault("drop", after=-1)
    cell.node.executor.create_task(lambda: 1 / 0)
    until(lambda: cell._failure)
    cell.endings.put(None)
    with pytest.raises(ZeroDivisionError):
        cell.park()
    assert not cell.endings.empty()


class TestFitToMove:
    def refusal(self, cell):
        try:
            cell.executor._rig.check_fit()
        except Fault as fault:
            return fault.code
        return None

    @pytest.mark.parametrize(("measured", "allowed"), [(False, False), (True, False), (False, True)])
    def test_a_tool_must_be_measured(self, tmp_path, measured, allowed):
        config = cell_file(tmp_path, "triple_vacuum", lambda cell: cell["tool"].update(measured=measured))
        with running(tmp_path, config=config, allow_unmeasured=allowed) as cell:
            assert self.refusal(cell) == (None if measured or allowed else Code.BAD_INPUT)

    def test_there_must_be_no_other_executor(self, cell):
        cell.status()
        cell.status()
        assert self.refusal(cell) is None
        rival = cell.node.create_publisher(Status, "status", RELIABLE)
        cell.node.create_timer(0.02, lambda: rival.publish(Status(instance="another")))
        until(lambda: self.refusal(cell) == Code.BUSY)

    def test_a_simulated_clock_must_run(self, tmp_path):
        with running(tmp_path, use_sim_time=True) as cell:
            assert self.refusal(cell) == Code.CLOCK_FAULT

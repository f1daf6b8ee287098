"""The planner node in this process, on real DDS. The test plays the executor and the jobs, and says how each ends.

The node spins only on the test's thread, so a test also knows when nothing has happened.
"""

import queue
from contextlib import suppress
from types import SimpleNamespace

import pytest
import rclpy
from action_msgs.msg import GoalStatus
from mblr_ros.action import Rearrange, RunJob
from mblr_ros.msg import Status
from mblr_ros.srv import Ask, PlanRearrangement
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from support.ros import PATIENCE, cell_file, fresh_namespace, isolate

from mblr_ros import Arrange, Arrangement, Held, Sort
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult, JobState
from mblr_ros.execution.plan_request import Progress
from mblr_ros.nodes.conversions import arrangement_message
from mblr_ros.nodes.planner import PlannerNode
from mblr_ros.nodes.questions import LAST_SEEN, decoded, encoded
from mblr_ros.perception.deck_record import SiteRecord
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.view import View
from mblr_ros.ros.diagnostics import ERROR, OK, WARN
from mblr_ros.ros.names import RUN_JOB
from mblr_ros.ros.node import destroy_with_actions
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.faults import Code, Fault, as_fault
from mblr_ros.workcell.camera import CameraSettings

UNSORTED, SORTED = ("2", "1"), ("1", "2")


class Planner:
    def __init__(self):
        self.node, self.spinner = PlannerNode(), SingleThreadedExecutor()
        self.spinner.add_node(self.node)
        self.executor = SimpleNamespace(present=True, status=Status(state=Status.IDLE), held=lambda watch: ())
        self.executor.picture = lambda since, watch: Picture()
        self.requests, self.endings, self.feedback, self.started = [], queue.Queue(), [], []
        self.node._link, self.node._jobs.run = self.executor, self.play_job

    def play_job(self, request):
        self.requests.append(request)
        return self.endings.get(timeout=PATIENCE)

    def close(self):
        self.node.wind_down()
        self.endings.put(JobResult())
        for sent in self.started:
            self.awaited(sent.get_result_async())
        self.spin_until(lambda: not self.busy)
        self.spinner.shutdown()
        destroy_with_actions(self.node)

    @property
    def busy(self):
        return self.node._worker.busy

    @property
    def cancelled(self):
        return self.node._control.cancel.is_set()

    def deliver(self):
        """Within a process, DDS delivers at once."""
        with suppress(TimeoutException):
            while True:
                task = self.spinner.wait_for_ready_callbacks(timeout_sec=0)[0]
                task()
                task.result()  # raises what the callback has raised

    def spin_until(self, condition):
        assert Clock(0.005).until(condition, PATIENCE, self.deliver)

    def awaited(self, future):
        self.spin_until(future.done)
        return future.result()

    def ask(self, name, kind, request):
        client = self.node.create_client(kind, name)
        self.spin_until(client.service_is_ready)
        return client.call_async(request)

    def call(self, name, kind, request):
        return self.awaited(self.ask(name, kind, request))

    def send(self, goal=None):
        goal = goal or Rearrange.Goal()
        kind, name = (RunJob, RUN_JOB) if isinstance(goal, RunJob.Goal) else (Rearrange, "rearrange")
        client = ActionClient(self.node, kind, name)
        self.spin_until(client.server_is_ready)
        return self.awaited(client.send_goal_async(goal, lambda message: self.feedback.append(message.feedback)))

    def start(self, goal=None):
        sent = self.send(goal)
        assert sent.accepted
        self.started.append(sent)
        return sent

    def end(self, sent, result=None):
        self.endings.put(result or JobResult())
        return self.awaited(sent.get_result_async())

    def run(self, result):
        return self.end(self.start(), result).result

    def tell(self, *news):
        for progress in news:
            self.node._jobs.on_progress(progress)
            self.deliver()

    def scan(self, *labels, **more):
        self.node._perception.hear(View(labels, **more))

    def set_auto_execute(self):
        self.node.set_parameters([Parameter("auto_execute", value=True)])

    def starts_by_itself(self):
        self.node._start_if_restocked()
        return self.busy

    def plan(self, start=(), unread=(), **request):
        start = arrangement_message((), start, unread)
        return self.call("plan_rearrangement", PlanRearrangement, PlanRearrangement.Request(start=start, **request))

    def last_seen(self, wait):
        response = self.call(LAST_SEEN, Ask, Ask.Request(question=encoded(wait)))
        assert response.error_message == ""
        return decoded(Arrangement, response.answer)

    def findings(self):
        return {part: (level, text) for part, level, text in self.node._findings()}


@pytest.fixture(scope="module")
def ros(tmp_path_factory):
    isolate()
    scanned = {"camera": {"reports": "once"}}
    config = cell_file(tmp_path_factory.mktemp("planner"), "triple_vacuum", lambda workcell: workcell.update(scanned))
    settings = {"config": config, "shape": "'2'", "objective": "fewest", "planner": "cycle-following"}
    flags = [part for name, value in settings.items() for part in ("-p", f"{name}:={value}")]
    arguments = ["--ros-args", "-r", f"__ns:={fresh_namespace()}", *flags]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    # Without a lasting node, each test would end the DDS participant, and Fast DDS can hang in that.
    lasting = rclpy.create_node("lasting", start_parameter_services=False, enable_rosout=False)
    yield
    lasting.destroy_node()
    rclpy.shutdown()


@pytest.fixture
def planner(ros):
    planner = Planner()
    yield planner
    planner.close()


class TestOneJobAtATime:
    def test_while_a_job_runs_everything_else_is_turned_away(self, planner, capfd):
        sent = planner.start()
        assert "rejected" not in capfd.readouterr().err
        assert not planner.send().accepted
        assert "rejected a goal" in capfd.readouterr().err
        assert planner.plan(UNSORTED).error_code == Code.BUSY
        assert planner.end(sent).status == GoalStatus.STATUS_SUCCEEDED

    def test_a_goal_is_cancelled_by_its_own_cancel_and_by_the_service(self, planner):
        assert planner.call("cancel", Trigger, Trigger.Request()).message == "no job is running"
        sent = planner.start()
        planner.node._cancel(object())
        assert not planner.cancelled
        planner.awaited(sent.cancel_goal_async())
        assert planner.cancelled
        planner.node._control.cancel.clear()
        assert planner.call("cancel", Trigger, Trigger.Request()).message == "the job is being cancelled"
        assert planner.cancelled

    def test_a_node_that_winds_down_cancels_its_job_and_takes_no_other(self, planner):
        sent = planner.start()
        assert not planner.node.wind_down()
        assert planner.cancelled
        planner.end(sent)
        assert planner.node.wind_down()
        assert not planner.send().accepted
        planner.set_auto_execute()
        planner.scan(*UNSORTED)
        assert not planner.starts_by_itself()


class TestAutoExecute:
    def test_it_waits_for_its_parameter_and_for_an_idle_executor(self, planner):
        planner.scan(*UNSORTED)
        assert not planner.starts_by_itself()
        planner.set_auto_execute()
        for state in (Status.RUNNING, Status.PAUSED, Status.STOPPED):
            planner.executor.status.state = state
            assert not planner.starts_by_itself(), state
        planner.executor.present, planner.executor.status.state = False, Status.IDLE
        assert not planner.starts_by_itself()
        planner.executor.present = True
        assert planner.starts_by_itself()
        planner.spin_until(lambda: planner.requests)
        assert planner.requests[0].automatic
        planner.tell(JobProgress("id", JobState.EXECUTING))
        assert planner.findings()["job"] == (OK, "executing")

    def test_it_waits_for_an_unsorted_arrangement_that_its_goal_fits(self, planner):
        planner.set_auto_execute()
        assert not planner.starts_by_itself()
        planner.scan(*SORTED)
        assert not planner.starts_by_itself()
        planner.node._settings.automatic_goal = Arrange(("a", "b"))
        planner.scan(*UNSORTED)
        assert not planner.starts_by_itself()
        assert "lacks" in planner.findings()["job"][1]
        planner.scan("b", "a")
        planner.spin_until(lambda: planner.requests)

    def test_it_starts_nothing_beside_a_job(self, planner):
        sent = planner.start()
        planner.set_auto_execute()
        planner.scan(*UNSORTED)
        planner.node._control.request_cancel()
        planner.node._start_if_restocked()
        assert planner.cancelled, "another start would have wiped out the cancel"
        planner.end(sent, JobResult(Fault(Code.CANCELLED, "cancelled")))
        assert len(planner.requests) == 1


class TestNews:
    NEWS = (JobProgress("id", JobState.PLANNING), JobProgress("id", JobState.PLANNING, remark="read a list"))

    def test_a_remark_is_logged_and_is_no_feedback_of_the_released_action(self, planner, capfd):
        planner.start()
        planner.tell(self.NEWS[0])
        assert "INFO" not in capfd.readouterr().err
        planner.tell(self.NEWS[1], JobProgress("id", JobState.EXECUTING))
        assert "read a list" in capfd.readouterr().err
        assert [feedback.state for feedback in planner.feedback] == ["planning", "executing"]

    def test_a_program_gets_all_news_and_the_result(self, planner):
        request, result = JobRequest(Sort(keep={1}), dry_run=True), JobResult(job="id", completed=3)
        sent = planner.start(RunJob.Goal(request=encoded(request)))
        planner.tell(*self.NEWS)
        assert tuple(decoded(JobProgress, feedback.progress) for feedback in planner.feedback) == self.NEWS
        ended = planner.end(sent, result).result
        assert planner.requests == [request]
        assert decoded(JobResult, ended.result) == result
        assert (ended.error_code, ended.error_message) == (Code.SUCCESS, "")

    def test_a_job_that_is_abandoned_is_not_logged_as_done(self, planner, capfd):
        planner.end(planner.start(RunJob.Goal(request=encoded(JobRequest(Sort(), abandon=True)))))
        assert "the job is abandoned" in capfd.readouterr().err

    def test_a_request_that_makes_no_sense_is_bad_input(self, planner):
        ended = planner.end(planner.start(RunJob.Goal(request="[]")))
        assert ended.status == GoalStatus.STATUS_ABORTED
        assert ended.result.error_code == Code.BAD_INPUT
        assert "not one that this release sends" in ended.result.error_message

    def test_the_result_has_the_last_word_on_the_heads_unless_the_executor_has_gone(self, planner):
        def account(result):
            told = planner.run(result)
            return told.error_message, list(told.held), list(told.unknown)

        planner.executor.status = Status(held=["a", ""], unknown=[1])
        assert account(JobResult(note="a note", progress=Progress(held=(None, "b")))) == ("a note", ["", "b"], [])
        assert account(JobResult(Fault(Code.CAMERA_FAULT, "dark"))) == ("dark", ["a", ""], [1])
        assert account(JobResult(Fault(Code.LINK_LOST, "gone"))) == ("gone", ["a", ""], [0, 1])

    def test_the_log_says_how_each_job_ended(self, planner, capfd):
        def logged(result):
            planner.run(result)
            return [line.partition("]: ")[2] or line for line in capfd.readouterr().err.splitlines()]

        assert logged(JobResult(verified=True)) == ["done: 0 operations, and the camera sees the goal"]
        assert logged(JobResult(note="a note")) == ["done: 0 operations, and the goal is unverified", "a note"]
        assert logged(JobResult(declined=True)) == ["not starting: the lattice is as the last job left it"]
        assert logged(JobResult(Fault(Code.ARM_FAULT, "why"))) == ["stopped: why"]
        assert logged(JobResult(as_fault(KeyError("a bug")))) == ["stopped: KeyError: 'a bug'", "KeyError: 'a bug'"]

    def test_the_diagnostics_name_the_job_the_executor_and_what_auto_execute_waits_for(self, planner):
        assert planner.findings() == {"job": (OK, "idle"), "executor": (OK, "present")}
        planner.set_auto_execute()
        assert planner.findings()["auto_execute"] == (OK, "watching")
        sent = planner.start()
        planner.tell(JobProgress("id", JobState.EXECUTING))
        assert planner.findings() == {"job": (OK, "executing"), "executor": (OK, "present")}
        planner.end(sent, JobResult(Fault(Code.ARM_FAULT, "why")))
        planner.executor.present = False
        assert planner.findings() == {
            "job": (WARN, "last job: why"),
            "auto_execute": (WARN, "after a stop, it waits until a goal has succeeded"),
            "executor": (ERROR, "absent"),
        }


class TestQuestions:
    def test_a_plan_starts_from_what_is_given_or_else_from_what_is_seen(self, planner):
        planner.scan(*UNSORTED)
        assert list(planner.plan(["b", "a"]).plan.start.labels) == ["b", "a"]
        assert tuple(planner.plan().plan.start.labels) == UNSORTED
        assert "list them in keep" in planner.plan(["b", ""], unread=[1]).error_message
        assert planner.plan(["b", ""], unread=[1], keep=[1]).error_code == Code.SUCCESS

    def test_a_plan_that_a_cancel_has_cut_short_is_not_given_out(self, planner):
        plan = planner.node._settings.plan
        planner.node._settings.plan = lambda *given: (plan(*given), planner.node._control.request_cancel())[0]
        assert planner.plan(UNSORTED).error_code == Code.CANCELLED

    def test_what_was_last_seen_comes_with_what_the_heads_hold(self, planner):
        planner.scan(*UNSORTED)
        planner.executor.status = None
        assert planner.last_seen(wait=False).labels == UNSORTED
        planner.executor.status = Status(held=["", "a"])
        assert planner.last_seen(wait=False).held == (None, Held("a"))

    @pytest.mark.parametrize(("wait", "unread"), [(True, set()), (False, {0, 1})])
    def test_a_first_frame_is_awaited_only_if_that_is_asked_for(self, planner, wait, unread):
        frames = iter([None, None])
        planner.node._perception.last_known = lambda: next(frames, View(UNSORTED))
        assert planner.last_seen(wait).unread == unread

    @pytest.mark.parametrize(("present", "labels"), [(True, SORTED), (False, UNSORTED)])
    def test_the_executors_record_of_scans_outranks_what_the_planner_has_heard(self, planner, present, labels):
        planner.scan(*UNSORTED)
        planner.executor.present, planner.executor.picture = present, lambda since, watch: scanned(SORTED)
        assert planner.last_seen(wait=False).labels == tuple(planner.plan().plan.start.labels) == labels

    def test_a_scan_that_is_on_its_way_is_awaited_and_then_nothing_more_is_asked(self, planner):
        pictures = iter([scanned(UNSORTED, "a file"), scanned(UNSORTED, "a file"), scanned(SORTED)])
        planner.executor.picture = lambda since, watch: next(pictures)
        assert planner.last_seen(wait=True).labels == SORTED
        pictures = iter([scanned(UNSORTED)])
        assert planner.last_seen(wait=True).labels == UNSORTED

    def test_a_plan_does_not_start_from_a_rack_that_is_in_doubt(self, planner):
        planner.node._perception.camera = CameraSettings(timeout=0.01, report_seconds=0.01)
        planner.executor.picture = lambda since, watch: scanned(SORTED, doubt="it is turned")
        assert planner.plan().error_message == "it is turned"


def scanned(labels, awaited="", doubt=""):
    site = SiteRecord(view=View(labels), doubt=doubt, is_scanned=True)
    return Picture((site,), is_streamed=False, is_scanned=True, awaited=awaited)

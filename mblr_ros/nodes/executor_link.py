"""The executor node, as the planner node sees it."""

import math
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from std_msgs.msg import Empty

from mblr_ros.action import ExecutePlan
from mblr_ros.execution.control import HEARTBEAT_TIMEOUT, Control
from mblr_ros.execution.events import Opened, Step
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import Inventory, PlanResult, Progress
from mblr_ros.model.arrangement import Held, OnHeads
from mblr_ros.model.json_form import from_plain
from mblr_ros.model.labels import as_labels
from mblr_ros.model.layout import Layout
from mblr_ros.model.plan import Plan
from mblr_ros.msg import Status
from mblr_ros.nodes.conversions import plan_message
from mblr_ros.nodes.questions import HELD, INVENTORY, KEEP_JOB, PICTURE, answer_in, encoded
from mblr_ros.perception.picture import Picture
from mblr_ros.ros.calls import PendingGoal, call
from mblr_ros.ros.node import WorkcellNode
from mblr_ros.ros.qos import LATCHED, RELIABLE
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import WORTH_ANOTHER_PLAN, Code, Fault, fault_from
from mblr_ros.srv import Ask

_START_UP_SECONDS = 10.0


class ExecutorLink:
    """The `Executor` of `execution/job_runner.py`, over the executor node's action and services."""

    def __init__(
        self,
        node: WorkcellNode,
        layout: Layout,
        clock: Clock,
        control: Control,
        on_progress: Callable[[Progress], None],
    ) -> None:
        self._node, self._layout, self._clock, self._control = node, layout, clock, control
        self._on_progress = on_progress
        self.status: Any = None
        self._heard_at = -math.inf
        self._instance = ""
        self._sent: PendingGoal | None = None
        self._client = ActionClient(node, ExecutePlan, "execute_plan")
        self._inventory, self._keep_job = node.create_client(Ask, INVENTORY), node.create_client(Ask, KEEP_JOB)
        self._held, self._picture = node.create_client(Ask, HELD), node.create_client(Ask, PICTURE)
        self._heartbeat = node.create_publisher(Empty, "heartbeat", RELIABLE)
        node.create_subscription(Status, "status", self._hear_status, LATCHED)
        node.every(0.1, self._beat)

    @property
    def present(self) -> bool:
        served = self._inventory.service_is_ready() and self._keep_job.service_is_ready()
        return bool(self._heard and self._client.server_is_ready() and served)

    def keep(self, step: Step) -> JobBook:
        """Tell the executor of a step of the job. A cancel does not cut this short, or the job would lose its goal."""
        if isinstance(step, Opened):
            self._instance, answer = self._open(step)
            # An executor that has just restarted may answer before its status is heard.
            self._clock.until(lambda: self.status.instance == self._instance, HEARTBEAT_TIMEOUT)
        else:
            _, answer = self._ask(self._keep_job, step, self._check_service)
        book: JobBook = from_plain(JobBook, answer)
        return book

    def _open(self, step: Opened) -> Any:
        """An executor that was killed still seems present for a while, so its successor gets the question again."""
        deadline = self._clock.now() + _START_UP_SECONDS
        while True:
            self._clock.until(lambda: self.present or self._control.cancel.is_set(), deadline - self._clock.now())
            if not self.present:
                self._instance = ""
                self._control.check()
                raise Fault(Code.LINK_LOST, f"no executor node runs in {self._node.get_namespace()}")
            self._instance = self.status.instance
            try:
                return self._ask(self._keep_job, step, self._check_link, HEARTBEAT_TIMEOUT)
            except Fault as fault:
                if fault.code != Code.LINK_LOST or self._clock.now() > deadline:
                    raise

    def inventory(self, dry_run: bool) -> Inventory:
        inventory: Inventory = from_plain(Inventory, self._ask(self._inventory, not dry_run, self._check_job))
        return inventory

    def picture(self, since: float | None, watch: Watch | None = None) -> Picture:
        """Outside a job, give a `watch` of your own."""
        watch = watch or self._check_job
        if not self._clock.until(self._picture.service_is_ready, _START_UP_SECONDS, watch):
            raise Fault(Code.LINK_LOST, "the executor node does not answer")
        picture: Picture = from_plain(Picture, self._ask(self._picture, since, watch, HEARTBEAT_TIMEOUT))
        return picture

    def held(self, watch: Watch) -> OnHeads:
        """What the heads hold by the executor's record, without a look at the hardware. Nothing, if none was heard."""
        labels = as_labels("held", self.status.held if self.status else ())
        if not (any(labels) and self._layout.kinds):
            return tuple(Held(label) if label else None for label in labels)
        held: OnHeads = from_plain(OnHeads, self._ask(self._held, None, watch, _START_UP_SECONDS))
        return held

    def _ask(self, service: Any, question: object, watch: Watch, timeout: float = 60.0) -> Any:
        def ask() -> Any:
            request = Ask.Request(question=encoded(question))
            if (response := call(self._node, self._clock, service, request, timeout, watch)) is None:
                raise Fault(Code.LINK_LOST, "the executor node does not answer")
            return response

        response, deadline = ask(), self._clock.now() + _START_UP_SECONDS
        # With no job running, it is still answering an earlier question, such as a cancelled job's.
        while response.ask_again and self._clock.now() < deadline:
            self._clock.until(lambda: False, 0.05, watch)
            response = ask()
        return answer_in(response)

    def park(self, dry_run: bool) -> PlanResult:
        return self._send(ExecutePlan.Goal(park=True, dry_run=dry_run, supervised=True))

    def execute(self, plan: Plan, dry_run: bool) -> PlanResult:
        return self._send(ExecutePlan.Goal(plan=plan_message(plan), dry_run=dry_run, supervised=True))

    def _send(self, goal: Any) -> PlanResult:
        self._control.check()
        sent = self._sent = PendingGoal(self._node, self._clock, self._client, goal, self._hear_feedback)

        def watch() -> None:
            if self._control.cancel.is_set():
                sent.cancel()  # and wait on, for the result has the account
            self._check_link()

        try:
            if not self._clock.until(lambda: sent.accepted is not None, _START_UP_SECONDS, watch):
                raise Fault(Code.LINK_LOST, "the executor node does not answer")
            self._clock.until(lambda: sent.over, math.inf, watch)
        finally:
            self._sent = None
            sent.cancel()
        if not sent.accepted:
            raise Fault(Code.BUSY, "the executor is busy with another client's plan")
        result = sent.result
        fault = fault_from(result)
        if fault and fault.code in WORTH_ANOTHER_PLAN and sent.status == GoalStatus.STATUS_CANCELED:
            fault = Fault(Code.CANCELLED, "the job was cancelled")  # at the executor, just as its plan ended
        progress = Progress(result.completed, 0, as_labels("held", result.held), tuple(result.unknown))
        return PlanResult(fault, progress, result.verified, result.predicted_seconds)

    @property
    def _heard(self) -> bool:
        return self._clock.now() - self._heard_at < HEARTBEAT_TIMEOUT

    def _check_link(self) -> None:
        if not self._heard:
            raise Fault(Code.LINK_LOST, "the executor node has fallen silent")
        if self.status.instance != self._instance:
            raise Fault(Code.LINK_LOST, "the executor node has restarted, or there are two in this namespace")

    def _check_job(self) -> None:
        self._control.check()
        self._check_link()

    def _check_service(self) -> None:
        """At Ctrl-C the executor ends first, and its silence would take seconds to tell."""
        self._check_link()
        if not self._keep_job.service_is_ready():
            raise Fault(Code.LINK_LOST, "the executor node has ended")

    def _hear_status(self, status: Any) -> None:
        self.status, self._heard_at = status, self._clock.now()

    def _hear_feedback(self, feedback: Any) -> None:
        self._beat()  # the next operation is waiting for this
        self._on_progress(Progress(feedback.completed, feedback.total, as_labels("held", feedback.held)))

    def _beat(self) -> None:
        """Send a heartbeat, but only for our own goal, so that a restarted planner keeps no old job going."""
        if self._sent:
            self._heartbeat.publish(Empty())

"""The executor node, as the planner node sees it."""

import json
import math
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from std_msgs.msg import Empty

from mblr_ros.action import ExecutePlan
from mblr_ros.execution.control import HEARTBEAT_TIMEOUT, Control
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.kept_goals import KeptGoals, Step
from mblr_ros.execution.orders import Inventory, PlanResult, Progress
from mblr_ros.model.labels import Arrangement, as_labels
from mblr_ros.model.plan import Plan
from mblr_ros.msg import Status
from mblr_ros.nodes.conversions import inventory_from, plan_message
from mblr_ros.ros.calls import PendingGoal, call
from mblr_ros.ros.node import WorkcellNode
from mblr_ros.ros.qos import LATCHED, RELIABLE
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import WORTH_ANOTHER_PLAN, Code, Fault
from mblr_ros.srv import GetAccount, KeepGoal
from mblr_ros.workcell.deck import Deck

EXECUTOR_ANSWERING = "the executor is busy with another request"
KEEP_GOAL = "_keep_goal"

_START_UP_SECONDS = 10.0


class ExecutorLink:
    """The `Executor` of `execution/job.py`, over the executor node's action and services."""

    def __init__(
        self, node: WorkcellNode, deck: Deck, clock: Clock, control: Control, on_feedback: Callable[[Any], None]
    ) -> None:
        self._node, self._deck, self._clock, self._control = node, deck, clock, control
        self._on_feedback = on_feedback
        self.status: Any = None
        self._heard_at = -math.inf
        self._instance = ""
        self._sent: PendingGoal | None = None
        self._client = ActionClient(node, ExecutePlan, "execute_plan")
        self._get_account = node.create_client(GetAccount, "get_account")
        self._keep_goal = node.create_client(KeepGoal, KEEP_GOAL)
        self._heartbeat = node.create_publisher(Empty, "heartbeat", RELIABLE)
        node.create_subscription(Status, "status", self._hear_status, LATCHED)
        node.every(0.1, self._beat)

    @property
    def present(self) -> bool:
        served = self._get_account.service_is_ready() and self._keep_goal.service_is_ready()
        return bool(self._heard and self._client.server_is_ready() and served)

    def keep(self, step: Step, job_goal: JobGoal | None = None, fault: Fault | None = None) -> KeptGoals:
        """Tell the executor of a step of the job. A cancel does not cut this short, or the job would lose its goal."""
        request = KeepGoal.Request(step=step.value, goal=json.dumps(job_goal.record()) if job_goal else "")
        if fault:
            request.error_code, request.error_message = int(fault.code), str(fault)
        response = self._begin(request) if step == Step.BEGIN else self._ask(self._keep_goal, request, self._check_link)
        return KeptGoals.from_record(json.loads(response.kept))

    def _begin(self, request: Any) -> Any:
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
                return self._ask(self._keep_goal, request, self._check_link, HEARTBEAT_TIMEOUT)
            except Fault as fault:
                if fault.code != Code.LINK_LOST or self._clock.now() > deadline:
                    raise

    def inventory(self, dry_run: bool) -> Inventory:
        def watch() -> None:
            self._control.check()
            self._check_link()

        account = self._ask(self._get_account, GetAccount.Request(skip_grippers=dry_run), watch)
        inventory = inventory_from(account, self._deck.cells.shape)
        return inventory._replace(origins=self.origins(inventory.held, watch))

    def origins(self, held: Arrangement, watch: Watch) -> list[int | None]:
        """The cell from which each head's object came. The executor is asked only if the objects' sizes differ."""
        if len(self._deck.sizes) == 1 or not any(held):
            return []
        response = self._ask(self._keep_goal, KeepGoal.Request(step=Step.ASK.value), watch, _START_UP_SECONDS)
        return list(json.loads(response.kept)["origins"])

    def _ask(self, service: Any, request: Any, watch: Watch, timeout: float = 60.0) -> Any:
        def ask() -> Any:
            if (response := call(self._node, self._clock, service, request, timeout, watch)) is None:
                raise Fault(Code.LINK_LOST, "the executor node does not answer")
            return response

        response, deadline = ask(), self._clock.now() + _START_UP_SECONDS
        # With no job running, it is still answering an earlier question, such as a cancelled job's.
        while response.error_message == EXECUTOR_ANSWERING and self._clock.now() < deadline:
            self._clock.until(lambda: False, 0.05, watch)
            response = ask()
        if response.error_code:
            raise Fault(Code(response.error_code), response.error_message)
        return response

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
        fault = Fault(Code(result.error_code), result.error_message) if result.error_code else None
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

    def _hear_status(self, status: Any) -> None:
        self.status, self._heard_at = status, self._clock.now()

    def _hear_feedback(self, feedback: Any) -> None:
        self._beat()  # the next operation is waiting for this
        self._on_feedback(feedback)

    def _beat(self) -> None:
        """Send a heartbeat, but only for our own goal, so that a restarted planner keeps no old job going."""
        if self._sent:
            self._heartbeat.publish(Empty())

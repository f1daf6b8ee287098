"""Commands a running workcell from Python."""

import json
import math
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from std_srvs.srv import Trigger

from mblr_ros.action import ExecutePlan, Rearrange, RearrangeToFile
from mblr_ros.bringup.loopback import domain_id
from mblr_ros.model.checks import between, whole_number
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label, as_labels
from mblr_ros.msg import LatticeArrangement, Status
from mblr_ros.nodes.camera_feed import ArrangementListener
from mblr_ros.nodes.connection import Connection
from mblr_ros.nodes.conversions import arrangement_message
from mblr_ros.ros.calls import PendingGoal, PendingRequest, call
from mblr_ros.ros.names import DEFAULT_NAMESPACE, LAST_JOB, REARRANGE_TO_FILE
from mblr_ros.ros.qos import LATCHED
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.srv import DeclareHead, GetAccount, InjectFault, PlanRearrangement

_SLOW_ANSWER = 120.0
_CANCEL_SECONDS = 10.0
_OTHER_NODE_SECONDS = 2.0


class Client(Connection):
    """A connection to a running workcell. Use it in a `with` block.

    Its methods return ROS messages. They raise MblrError if the workcell does not answer.

    Args:
        namespace: The namespace of the workcell's nodes.
        timeout: Seconds to wait for a node to be found, or to answer.
    """

    def __init__(self, namespace: str = DEFAULT_NAMESPACE, timeout: float = 10.0) -> None:
        self._timeout = between("the timeout", timeout, 0, math.inf, "seconds")
        super().__init__(namespace)
        self._heard: dict[str, Any] = {}
        self._services: dict[str, Any] = {}
        self._listening = False
        self._rearrange = ActionClient(self._node, Rearrange, "rearrange")
        self._to_file = ActionClient(self._node, RearrangeToFile, REARRANGE_TO_FILE)
        self._execute_plan = ActionClient(self._node, ExecutePlan, "execute_plan")
        self._node.create_subscription(Status, "status", lambda message: self._hear("status", message), LATCHED)

    def rearrange(
        self,
        goal: Iterable[Label] | None = None,
        *,
        keep: Iterable[int] = (),
        free: Iterable[int] = (),
        dry_run: bool = False,
        resume: bool = False,
        on_feedback: Callable[[Any], None] | None = None,
        watch: Watch | None = None,
    ) -> Any:
        """Run one job and return its Rearrange.Result. With no goal: natural order.

        With `resume`, an unfinished job is finished in its place.
        `on_feedback` gets each Rearrange.Feedback, and `watch` is called again and again, both on the caller's thread.
        If either raises, or on Ctrl-C, the job is cancelled and its end awaited before the exception goes on.
        """
        request = Rearrange.Goal(
            goal=_arrangement(goal), keep=sorted(keep), free=sorted(free), dry_run=dry_run, resume=resume
        )
        return self._pursue(self._rearrange, request, "the planner node", on_feedback, watch) or _busy(Rearrange)

    def _rearrange_to_file(self, request: Any, dry_run: bool, fresh: bool, on_feedback: Callable[[Any], None]) -> Any:
        """Run a job to the goal file in `request`, which comes from `files.goal_request`. `mblr run` uses this."""
        goal = RearrangeToFile.Goal(request=json.dumps(request), dry_run=dry_run, fresh=fresh)
        return self._pursue(self._to_file, goal, "the planner node", on_feedback) or _busy(RearrangeToFile)

    def _last_job(self) -> tuple[str, list[dict[str, Any]]]:
        """The path of the executor's journal, and the records of its last job."""
        response = self._call(LAST_JOB, Trigger, Trigger.Request())
        if not response.success:
            raise Fault(Code.JOURNAL_FAULT, response.message)
        found = json.loads(response.message)
        return found["journal"], found["records"]

    def execute(self, plan: Any, *, dry_run: bool = False) -> Any:
        """Carry out a PickNSwapPlan as it is, and return the ExecutePlan.Result."""
        goal = ExecutePlan.Goal(plan=plan, dry_run=dry_run)
        return self._pursue(self._execute_plan, goal, "the executor node") or _busy(ExecutePlan)

    def park(self, *, dry_run: bool = False) -> Any:
        """Bring the arm to its rest pose, and return the ExecutePlan.Result."""
        return self._pursue(
            self._execute_plan, ExecutePlan.Goal(park=True, dry_run=dry_run), "the executor node"
        ) or _busy(ExecutePlan)

    def plan(self, start: Iterable[Label] | None = None, goal: Iterable[Label] | None = None) -> Any:
        """Plan without moving, and return the PlanRearrangement.Response. The default start is what the camera sees."""
        request = PlanRearrangement.Request(start=_arrangement(start), goal=_arrangement(goal))
        return self._call("plan_rearrangement", PlanRearrangement, request, _SLOW_ANSWER)

    def status(self) -> Any:
        """The executor's next Status."""
        return self._next("status", "the executor node")

    def arrangement(self, watch: Watch | None = None) -> Any:
        """The camera's latest LatticeArrangement."""
        if not self._listening:
            self._listening = True
            ArrangementListener(self._node, lambda message: self._hear("arrangement", message))
        self._await(lambda: "arrangement" in self._heard, "the camera", watch)
        return self._heard["arrangement"]

    def check_heads(self, *, look: bool = False, dry_run: bool = False) -> Any:
        """Have the executor check what it believes to be held against the grippers. Return the GetAccount.Response."""
        return self._call("get_account", GetAccount, GetAccount.Request(look=look, skip_grippers=dry_run), _SLOW_ANSWER)

    def pause(self) -> None:
        """Have the arm finish its present operation, and then wait."""
        self._call("pause", Trigger, Trigger.Request())

    def resume(self) -> None:
        """Let a paused job go on."""
        self._call("resume", Trigger, Trigger.Request())

    def cancel(self) -> bool:
        """Stop the running job, whoever started it, and say whether there was one."""
        executor, planner = (
            self._service("execute_plan/_action/cancel_goal", CancelGoal),
            self._service("cancel", Trigger),
        )
        requests = {executor: CancelGoal.Request(), planner: Trigger.Request()}
        asked: dict[Any, PendingRequest] = {}

        def answers() -> list[Any]:
            """Each node is asked as soon as it is found, for either may be down while the other works on."""
            for service, request in requests.items():
                if service not in asked and service.service_is_ready():
                    asked[service] = PendingRequest(self._node, self._clock, service, request)
            return [question.response for question in asked.values() if question.response is not None]

        try:
            self._await(answers, "the workcell")
            self._clock.until(lambda: len(answers()) == len(requests), _OTHER_NODE_SECONDS)
            self._await(lambda: len(answers()) == len(asked) or any(map(_stops_a_job, answers())), "one of the nodes")
            return any(map(_stops_a_job, answers()))
        finally:
            for question in asked.values():
                question.abandon()

    def declare(self, head: str, label: Label) -> None:
        """Say what a head holds. Raises BadInput if the head's sensor says otherwise."""
        request = DeclareHead.Request(head=head, label=label or "")
        _require(self._call("declare_head", DeclareHead, request, _SLOW_ANSWER))

    def inject_fault(self, fault: str, after: int = 0, seconds: float = 0.0) -> None:
        """Make the fake hardware fail in the way that `fault` names. InjectFault.srv describes the arguments."""
        after = whole_number("after", after, 0, 2**32 - 1)
        request = InjectFault.Request(fault=fault, after=after, seconds=float(seconds))
        _require(self._call("fake/inject_fault", InjectFault, request))

    def _pursue(
        self,
        action: Any,
        goal: Any,
        server: str,
        on_feedback: Callable[[Any], None] | None = None,
        watch: Watch | None = None,
    ) -> Any:
        """The goal's result, or None if it was rejected. Whatever is raised meanwhile, the goal is cancelled first."""
        unread: deque[Any] = deque()

        def hear(feedback: Any) -> None:
            unread.append(feedback)
            self._clock.wake()

        def attend() -> None:
            self._raise_failure()
            while on_feedback and unread:
                on_feedback(unread.popleft())
            if watch:
                watch()

        self._await(action.server_is_ready, server, watch)
        self._raise_failure()
        sent = None
        try:
            sent = PendingGoal(self._node, self._clock, action, goal, hear if on_feedback else None)
            self._await(lambda: sent.accepted is not None, server, attend)
            self._clock.until(lambda: sent.over or not action.server_is_ready(), math.inf, attend)
            self._await(lambda: sent.over, server)
            attend()
        except BaseException:
            if sent:
                self._cancel_and_wait(action, sent)
            raise
        return sent.result

    def _cancel_and_wait(self, action: Any, sent: PendingGoal) -> None:
        """Cancel the goal and wait for its end. Ctrl-C is ignored, or the cancel might never be sent."""
        deadline = self._clock.now() + max(self._timeout, _CANCEL_SECONDS)
        while not sent.over and action.server_is_ready() and self._clock.now() < deadline:
            with suppress(KeyboardInterrupt):
                sent.cancel()
                self._clock.until(lambda: sent.over or not action.server_is_ready(), deadline - self._clock.now())

    def _hear(self, topic: str, message: Any) -> None:
        self._heard[topic] = message
        self._clock.wake()

    def _next(self, topic: str, sender: str, watch: Watch | None = None) -> Any:
        last = self._heard.get(topic)
        self._await(lambda: self._heard.get(topic) is not last, sender, watch)
        return self._heard[topic]

    def _service(self, name: str, kind: Any) -> Any:
        if name not in self._services:
            self._services[name] = self._node.create_client(kind, name)
        return self._services[name]

    def _call(self, name: str, kind: Any, request: Any, timeout: float = 0.0) -> Any:
        service = self._service(name, kind)
        self._await(service.service_is_ready, f"the service {name}")
        response = call(self._node, self._clock, service, request, max(timeout, self._timeout))
        if response is None:
            raise Fault(Code.LINK_LOST, f"the service {name} in {self.namespace} does not answer")
        return response

    def _await(self, condition: Callable[[], object], what: str, watch: Watch | None = None) -> None:
        if not self._clock.until(condition, self._timeout, watch):
            where = f"in namespace {self.namespace} of domain {domain_id()}"
            raise Fault(Code.LINK_LOST, f"{what} does not answer {where}; is the workcell running there?")


def _arrangement(labels: Iterable[Label] | None) -> Any:
    return LatticeArrangement() if labels is None else arrangement_message((), as_labels("labels", labels))


def _stops_a_job(answer: Any) -> bool:
    return bool(answer.goals_canceling if isinstance(answer, CancelGoal.Response) else answer.success)


def _busy(action: Any) -> Any:
    return action.Result(error_code=int(Code.BUSY), error_message="the workcell is busy with another job")


def _require(response: Any) -> None:
    if not response.success:
        raise BadInput(response.message)

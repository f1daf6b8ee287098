"""The released ROS interfaces of a running workcell, as blocking calls."""

from collections.abc import Callable, Iterable
from typing import Any

from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from std_srvs.srv import Trigger

from mblr_ros.action import ExecutePlan, Rearrange
from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label, as_labels
from mblr_ros.msg import LatticeArrangement, Status
from mblr_ros.nodes.caller import Caller
from mblr_ros.nodes.camera_feed import ArrangementListener
from mblr_ros.nodes.conversions import arrangement_message
from mblr_ros.ros.calls import PendingRequest
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.ros.qos import LATCHED
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code
from mblr_ros.srv import DeclareHead, GetAccount, InjectFault, PlanRearrangement

SLOW_ANSWER = 120.0
BUSY = "the workcell is busy with another job"
_OTHER_NODE_SECONDS = 2.0


class Client(Caller):
    """A connection to a running workcell. Use it in a `with` block.

    Its methods return ROS messages. They raise MblrError if the workcell does not answer.

    Args:
        namespace: The namespace of the workcell's nodes.
        timeout: Seconds to wait for a node to be found, or to answer.
    """

    def __init__(self, namespace: str = DEFAULT_NAMESPACE, timeout: float = 10.0) -> None:
        super().__init__(namespace, timeout)
        self._listening = False
        self._rearrange = ActionClient(self._node, Rearrange, "rearrange")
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
        return self._call("plan_rearrangement", PlanRearrangement, request, SLOW_ANSWER)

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
        return self._call("get_account", GetAccount, GetAccount.Request(look=look, skip_grippers=dry_run), SLOW_ANSWER)

    def pause(self) -> None:
        """Have the arm finish its present operation, and then wait."""
        self._call("pause", Trigger, Trigger.Request())

    def resume(self) -> None:
        """Let a paused job go on."""
        self._call("resume", Trigger, Trigger.Request())

    def cancel(self) -> bool:
        """Stop the running job, whoever started it, and say whether there was one."""
        executor, planner = self._cancel_services()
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

    def _cancel_services(self) -> tuple[Any, Any]:
        return self._service("execute_plan/_action/cancel_goal", CancelGoal), self._service("cancel", Trigger)

    def declare(self, head: str, label: Label) -> None:
        """Say what a head holds. Raises BadInput if the head's sensor says otherwise."""
        request = DeclareHead.Request(head=head, label=label or "")
        _require(self._call("declare_head", DeclareHead, request, SLOW_ANSWER))

    def inject_fault(self, fault: str, after: int = 0, seconds: float = 0.0) -> None:
        """Make the fake hardware fail in the way that `fault` names. InjectFault.srv describes the arguments."""
        after = whole_number("after", after, 0, 2**32 - 1)
        request = InjectFault.Request(fault=fault, after=after, seconds=float(seconds))
        _require(self._call("fake/inject_fault", InjectFault, request))


def _arrangement(labels: Iterable[Label] | None) -> Any:
    return LatticeArrangement() if labels is None else arrangement_message((), as_labels("labels", labels))


def _stops_a_job(answer: Any) -> bool:
    return bool(answer.goals_canceling if isinstance(answer, CancelGoal.Response) else answer.success)


def _busy(action: Any) -> Any:
    return action.Result(error_code=int(Code.BUSY), error_message=BUSY)


def _require(response: Any) -> None:
    if not response.success:
        raise BadInput(response.message)

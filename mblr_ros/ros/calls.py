"""Sends goals and service requests from a working thread, while another thread spins the node."""

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.node import Node

from mblr_ros.runtime.clock import Clock, Watch


class PendingGoal:
    """A goal on its way. Its attributes fill in as the server answers.

    Every call is made on the spinning thread: rclpy's ActionClient drops an answer that beats its own bookkeeping.
    `on_sending` is called at the last moment before the goal leaves. If it returns False, the goal is `withheld`.
    """

    def __init__(
        self,
        node: Node,
        clock: Clock,
        client: Any,
        goal: Any,
        on_feedback: Callable[[Any], None] | None = None,
        on_sending: Callable[[], bool] = lambda: True,
    ) -> None:
        self._node, self._clock = node, clock
        self.accepted: bool | None = None
        self.withheld = False
        self.status = GoalStatus.STATUS_UNKNOWN
        self.result: Any = None
        self._handle: Any = None
        self._cancel_wanted = False
        feedback = (lambda message: on_feedback(message.feedback)) if on_feedback else None

        def send() -> None:
            if on_sending():
                client.send_goal_async(goal, feedback).add_done_callback(self._answered)
            else:
                self.withheld, self.accepted = True, False
                clock.wake()

        node.executor.create_task(send)

    @property
    def over(self) -> bool:
        return self.accepted is False or self.result is not None

    @property
    def succeeded(self) -> bool:
        return bool(self.result is not None and self.status == GoalStatus.STATUS_SUCCEEDED)

    def cancel(self) -> None:
        """Cancel the goal. If it has not been accepted yet, cancel it as soon as it is."""
        if not self._cancel_wanted:
            self._cancel_wanted = True
            self._node.executor.create_task(self._cancel_if_wanted)

    def _cancel_if_wanted(self) -> None:
        if self._cancel_wanted and self.accepted and not self.over:
            self._handle.cancel_goal_async()

    def _answered(self, future: Any) -> None:
        self._handle = future.result()
        self.accepted = bool(self._handle.accepted)
        if self.accepted:
            self._handle.get_result_async().add_done_callback(self._ended)
            self._cancel_if_wanted()
        self._clock.wake()

    def _ended(self, future: Any) -> None:
        self.status, self.result = future.result().status, future.result().result
        self._handle = None
        self._clock.wake()


class PendingRequest:
    """A service request on its way. `response` is None until it is answered."""

    def __init__(self, node: Node, clock: Clock, client: Any, request: Any) -> None:
        self._node, self._clock, self._client = node, clock, client
        self.time = clock.now()
        self.response: Any = None
        self._future: Any = None
        self._abandoned = False
        node.executor.create_task(self._send, request)

    def abandon(self) -> None:
        """Stop waiting for the response. Otherwise the client would keep an unanswered request for ever."""
        self._abandoned = True
        if self.response is None and (future := self._future):
            self._node.executor.create_task(self._client.remove_pending_request, future)

    def _send(self, request: Any) -> None:
        if not self._abandoned:
            self._future = self._client.call_async(request)
            self._future.add_done_callback(self._answered)

    def _answered(self, future: Any) -> None:
        self.response, self._future = future.result(), None
        self._clock.wake()


def call(node: Node, clock: Clock, client: Any, request: Any, timeout: float, watch: Watch | None = None) -> Any:
    """The service's response, or None if there is none in time."""
    asked = PendingRequest(node, clock, client, request)
    try:
        clock.until(lambda: asked.response is not None, timeout, watch)
        return asked.response
    finally:
        asked.abandon()

"""Requests made from a working thread, while another thread spins the node."""

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.node import Node

from mblr_ros.execution.clock import Clock, Watch


class Sent:
    """A goal on its way. Its attributes fill in as the server answers.

    Every call is made on the spinning thread: rclpy's ActionClient drops an answer that beats its own bookkeeping.
    """

    def __init__(
        self, node: Node, clock: Clock, client: Any, goal: Any, on_feedback: Callable[[Any], None] | None = None
    ) -> None:
        self._node, self._clock = node, clock
        self.accepted: bool | None = None
        self.status = GoalStatus.STATUS_UNKNOWN
        self.result: Any = None
        self._handle: Any = None
        self._cancel_wanted = False
        feedback = (lambda message: on_feedback(message.feedback)) if on_feedback else None
        node.executor.create_task(lambda: client.send_goal_async(goal, feedback).add_done_callback(self._answered))

    @property
    def over(self) -> bool:
        return self.accepted is False or self.result is not None

    @property
    def succeeded(self) -> bool:
        return bool(self.result is not None and self.status == GoalStatus.STATUS_SUCCEEDED)

    def cancel(self) -> None:
        """Holds for a goal that is accepted only later, too."""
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


def call(node: Node, clock: Clock, client: Any, request: Any, timeout: float, watch: Watch | None = None) -> Any:
    """The service's response, or None if there is none in time."""
    futures: list[Any] = []

    def send() -> None:
        futures.append(client.call_async(request))
        futures[0].add_done_callback(lambda _: clock.wake())

    node.executor.create_task(send)
    try:
        return futures[0].result() if clock.until(lambda: futures and futures[0].done(), timeout, watch) else None
    finally:
        node.executor.create_task(lambda: [client.remove_pending_request(f) for f in futures if not f.done()])

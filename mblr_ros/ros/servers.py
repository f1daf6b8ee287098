"""Servers that answer later, so that the one spinning thread is never held up."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.node import Node


class GoalServer(ActionServer):  # type: ignore[misc]
    """An action server whose `begin` gets each accepted goal and returns at once. The goal runs until `finish`."""

    def __init__(
        self,
        node: Node,
        action: Any,
        name: str,
        *,
        accepts: Callable[[Any], bool],
        begin: Callable[[Any], None],
        cancel: Callable[[Any], None],
        keep_results_seconds: int = 30,
    ) -> None:
        def accepted(handle: Any) -> None:
            handle.execute()
            begin(handle)

        def cancelled(handle: Any) -> CancelResponse:
            cancel(handle)
            return CancelResponse.ACCEPT

        super().__init__(
            node,
            action,
            name,
            lambda handle: None,
            goal_callback=lambda goal: GoalResponse.ACCEPT if accepts(goal) else GoalResponse.REJECT,
            handle_accepted_callback=accepted,
            cancel_callback=cancelled,
            result_timeout=keep_results_seconds,
        )

    def notify_execute(self, goal_handle: Any, execute_callback: Any) -> None:
        """Do nothing. rclpy calls this to run the goal, which `finish` does instead."""

    def finish(self, handle: Any, result: Any, succeeded: bool) -> None:
        """End the goal, from any thread. Its state is set on the spinning thread, where no cancel can race with it."""

        def conclude(handle: Any) -> Any:
            (handle.succeed if succeeded else handle.canceled if handle.is_cancel_requested else handle.abort)()
            return result

        super().notify_execute(handle, conclude)


def serve_later(node: Node, service: Any, name: str, begin: Callable[[Any, Callable[[Any], None]], None]) -> None:
    """Create a service whose `begin(request, reply)` returns at once. Any thread may call `reply(response)` later."""
    server = node.create_service(service, name, lambda request, response: request)
    send = server.send_response

    def answer(response: Any, header: Any) -> None:
        try:
            send(response, header)
        except RuntimeError as error:
            node.get_logger().warning(f"{name}: the caller has gone: {error}")

    # rclpy passes on what the callback returned, with the header that the answer needs.
    server.send_response = lambda request, header: begin(request, lambda response: answer(response, header))


def serve_on_threads(node: Node, service: Any, name: str, respond: Callable[[Any], Any]) -> None:
    """Respond to each request on a thread of its own. It may take a while, and the node must stay free for a cancel."""

    def begin(request: Any, reply: Callable[[Any], None]) -> None:
        threading.Thread(target=lambda: reply(respond(request)), daemon=True).start()

    serve_later(node, service, name, begin)


class Worker:
    """Runs at most one task at a time, on a thread of its own."""

    def __init__(self) -> None:
        self.busy = False

    def start(self, task: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Start the task. `then` gets its result after the worker is free again, so it may start the next task."""

        def work() -> None:
            try:
                result = task()
            finally:
                self.busy = False
            then(result)
            _return_free_memory()

        self.busy = True
        threading.Thread(target=work, daemon=True).start()


def _return_free_memory() -> None:
    """glibc keeps what each search thread has freed, so a node would stay as large as its largest jobs together."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)

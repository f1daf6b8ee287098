"""Blocking calls to a running workcell's actions and services."""

import math
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mblr_ros.bringup.loopback import domain_id
from mblr_ros.model.checks import between
from mblr_ros.model.errors import Cancelled
from mblr_ros.nodes.connection import Connection
from mblr_ros.ros.calls import PendingGoal, call
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault

_CANCEL_SECONDS = 10.0


class Caller(Connection):
    """`timeout` is the seconds to wait for a node to be found, or to answer."""

    def __init__(self, namespace: str, timeout: float) -> None:
        self._timeout = between("the timeout", timeout, 0, math.inf, "seconds")
        super().__init__(namespace)
        self._heard: dict[str, Any] = {}
        self._services: dict[str, Any] = {}

    def _pursue(
        self,
        action: Any,
        goal: Any,
        server: str,
        on_feedback: Callable[[Any], None] | None = None,
        watch: Watch | None = None,
        cancel: threading.Event | None = None,
    ) -> Any:
        """The goal's result, or None if it was rejected. Whatever is raised meanwhile, the goal is cancelled first."""
        unread: deque[Any] = deque()
        sent: PendingGoal | None = None

        def hear(feedback: Any) -> None:
            unread.append(feedback)
            self._clock.wake()

        def attend() -> None:
            self._raise_failure()
            while on_feedback and unread:
                on_feedback(unread.popleft())
            if watch:
                watch()
            if cancel and cancel.is_set():
                if sent is None:
                    raise Cancelled("the job was cancelled before it was sent")
                sent.cancel()

        self._await(action.server_is_ready, server, attend)
        try:
            sent = pending = PendingGoal(self._node, self._clock, action, goal, hear if on_feedback else None)
            self._await(lambda: pending.accepted is not None, server, attend)
            self._clock.until(lambda: pending.over or not action.server_is_ready(), math.inf, attend)
            self._await(lambda: pending.over, server)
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

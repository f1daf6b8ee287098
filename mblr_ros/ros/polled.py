"""A subscription that is read when its messages are wanted, and wakes nobody in between."""

import math
import threading
import time
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from mblr_ros.runtime.clock import Clock


class Taken(NamedTuple):
    """A serialised message, and a time at which it had not arrived yet or was just arriving."""

    content: bytes
    heard_at: float


class _NeverRun(ReentrantCallbackGroup):  # type: ignore[misc]
    """rclpy leaves a subscription out of its wait set while its group cannot run it."""

    def can_execute(self, entity: Any) -> bool:
        return False


class PolledSubscription:
    """DDS keeps the latest `depth` messages, and Python does nothing for the others.

    A driver publishes 500 times a second. Waking an rclpy executor that often takes a large part of a core.
    """

    def __init__(self, node: Node, clock: Clock, kind: Any, topic: str, depth: int = 1) -> None:
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)  # matches every publisher
        self._group = _NeverRun()
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=self._group, raw=True
        )
        self._clock, self._depth, self._taken_at = clock, depth, clock.now()
        self.lock = threading.Lock()

    def take(self) -> list[Taken]:
        """The messages that have come since the last call, newest first. Hold `lock` until they are stored."""
        subscription, now, wall, found = self._subscription, self._clock.now(), time.time(), list[Taken]()
        with subscription.handle:
            while len(found) < self._depth and (taken := subscription.handle.take_message(subscription.msg_type, True)):
                # Not every middleware gives the time of arrival, and the wall clock may be set back or forward.
                age = max(0.0, wall - (taken[1].get("received_timestamp") or 0) / 1e9)
                found.append(Taken(taken[0], max(now - age, self._taken_at)))
        self._taken_at = now
        return found[::-1]


class LatestMessage:
    """The latest message of a topic. It is decoded only when it is asked for, and only if it has changed."""

    def __init__(self, node: Node, clock: Clock, kind: Any, topic: str) -> None:
        self._subscription, self._kind = PolledSubscription(node, clock, kind, topic), kind
        self._taken = Taken(b"", -math.inf)
        self._decoded: tuple[bytes, Any] = b"", None

    @property
    def heard_at(self) -> float:
        return self.poll().heard_at

    def has_changed(self) -> bool:
        """Whether the message differs from what it was at the last reading."""
        before = self._taken.content
        return self.poll().content != before

    @property
    def message(self) -> Any:
        """The message, or None before the first."""
        content, decoded = self.poll().content, self._decoded
        if content != decoded[0]:
            decoded = self._decoded = content, deserialize_message(content, self._kind)
        return decoded[1]

    def poll(self) -> Taken:
        with self._subscription.lock:
            self._taken = next(iter(self._subscription.take()), self._taken)
            return self._taken

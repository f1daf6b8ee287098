"""Hears the topics `arrangement` and `rack_arrangement`, whatever quality of service the camera has chosen."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from mblr_ros.model.errors import BadInput
from mblr_ros.msg import LatticeArrangement, RackArrangement
from mblr_ros.nodes.conversions import rack_view_from, view_from
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.view import View
from mblr_ros.ros.names import ECHO_FRAME, RACK_ARRANGEMENT
from mblr_ros.ros.node import ros_time
from mblr_ros.ros.qos import BEST_EFFORT, LATCHED, RELIABLE, with_room

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_COPIES_ARRIVE_WITHIN = 1.0


@dataclass
class _Heard:
    content: bytes
    time: float
    subscriptions: set[int]


class ArrangementListener:
    """Subscribes three times, and passes each message on once.

    No single subscription hears a best-effort stream, a latched message and a one-shot reliable message alike. Given a
    number of `racks`, it hears the reports of single racks in place of the whole arrangement.
    """

    def __init__(self, node: Node, on_message: Callable[[Any], None], racks: int = 0) -> None:
        self._on_message = on_message
        self._kind, topic = (RackArrangement, RACK_ARRANGEMENT) if racks else (LatticeArrangement, "arrangement")
        self._recent: deque[_Heard] = deque(maxlen=100 * max(racks, 1))
        for index, qos in enumerate(with_room(qos, racks) for qos in (BEST_EFFORT, RELIABLE, LATCHED)):
            quiet = SubscriptionEventCallbacks(use_default_callbacks=False)  # a mismatch on one of them is expected
            hear = partial(self._hear, index)
            node.create_subscription(self._kind, topic, hear, qos, event_callbacks=quiet, raw=True)

    def _hear(self, subscription: int, content: bytes) -> None:
        now = time.monotonic()
        while self._recent and now - self._recent[0].time > _COPIES_ARRIVE_WITHIN:
            self._recent.popleft()
        for heard in self._recent:
            if subscription not in heard.subscriptions and heard.content == content:
                heard.subscriptions.add(subscription)
                return
        self._recent.append(_Heard(content, now, {subscription}))
        self._on_message(deserialize_message(content, self._kind))


def feed(node: Node, perception: Perception, hears_echoes: bool = True) -> None:
    def age(view: View) -> float:
        return max(0.0, (ros_time(node, perception.clock).nanoseconds - view.stamp) / 1e9) if view.stamp else 0.0

    def hear_whole(message: Any) -> None:
        view = view_from("the arrangement", message, perception.layout.shape)
        perception.hear(view, age(view))

    def hear_rack(message: Any) -> None:
        rack, view = rack_view_from(message, perception.layout)
        perception.hear_rack(rack, view, age(view))

    def refusing(hear: Callable[[Any], None], message: Any) -> None:
        try:
            if hears_echoes or message.header.frame_id != ECHO_FRAME:
                hear(message)
        except BadInput as error:
            if str(error) != perception.refusal:
                node.get_logger().error(str(error))
            perception.refuse(str(error))

    ArrangementListener(node, partial(refusing, hear_whole))
    if perception.layout.is_deck:
        ArrangementListener(node, partial(refusing, hear_rack), len(perception.layout.sites))

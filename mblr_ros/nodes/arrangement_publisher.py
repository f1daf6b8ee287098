"""Feeds arrangements to the topics `arrangement` and `rack_arrangement`, in a camera's place."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.time import Time

from mblr_ros.model.errors import MblrError
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout
from mblr_ros.msg import Deck, LatticeArrangement, RackArrangement, Status
from mblr_ros.nodes.conversions import arrangement_message, layout_from, strings
from mblr_ros.ros.names import RACK_ARRANGEMENT
from mblr_ros.ros.qos import LATCHED, with_room
from mblr_ros.runtime.clock import Clock
from mblr_ros.workcell.deck import MAX_RACKS

_LISTENING_NODES = ("planner", "executor")
_DISCOVERY_SECONDS = 10.0


class ArrangementPublisher:
    def __init__(self, node: Node, clock: Clock) -> None:
        self._node, self._clock = node, clock
        self._publisher = node.create_publisher(LatticeArrangement, "arrangement", LATCHED)
        self._racks = node.create_publisher(RackArrangement, RACK_ARRANGEMENT, with_room(LATCHED, MAX_RACKS))
        self._heard: dict[str, Any] = {}
        for kind, topic in ((Deck, "deck"), (Status, "status")):
            node.create_subscription(kind, topic, partial(self._hear, topic), LATCHED)

    def layout(self, timeout: float) -> Layout | None:
        """The sites of the running workcell, if a workcell runs."""
        self._clock.until(lambda: len(self._heard) == 2, timeout)
        return layout_from(self._heard.get("deck", Deck()), self._heard["status"]) if "status" in self._heard else None

    def await_listeners(self) -> None:
        """Wait until the planner and the executor both listen, on every one of their subscriptions."""

        def listening(publisher: Any) -> bool:
            found = self._node.get_subscriptions_info_by_topic(publisher.topic_name)
            names = {subscription.node_name for subscription in found}
            return names >= set(_LISTENING_NODES) and bool(publisher.get_subscription_count() >= len(found))

        def await_on(publisher: Any) -> None:
            if not self._clock.until(lambda: listening(publisher), _DISCOVERY_SECONDS):
                namespace = self._node.get_namespace()
                raise MblrError(f"no planner and executor listen in {namespace}; start them, or use --watch")

        await_on(self._publisher)
        if (layout := self.layout(_DISCOVERY_SECONDS)) and layout.is_deck:
            await_on(self._racks)

    def publish(self, shape: Sequence[int], labels: Iterable[Label], unread: Iterable[int], stamp: int = 0) -> None:
        """Publish a scan that was taken at `stamp`, in nanoseconds. The default is now."""
        self._send(self._publisher, arrangement_message(shape, labels, unread), stamp)

    def publish_rack(self, rack: str, labels: Iterable[Label], unread: Iterable[int], stamp: int = 0) -> None:
        """The same for one rack of a deck."""
        self._send(self._racks, RackArrangement(rack=rack, labels=strings(labels), unread=sorted(unread)), stamp)

    def _hear(self, topic: str, message: Any) -> None:
        self._heard[topic] = message
        self._clock.wake()

    def _send(self, publisher: Any, message: Any, stamp: int) -> None:
        message.header.stamp = (Time(nanoseconds=stamp) if stamp else self._node.get_clock().now()).to_msg()
        publisher.publish(message)
        publisher.wait_for_all_acked(Duration(seconds=3))

    def withdraw(self) -> None:
        """Withdraw the last arrangement, by publishing one without labels. The nodes then wait for a sound one."""
        self._publisher.publish(LatticeArrangement())

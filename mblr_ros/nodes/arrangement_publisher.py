"""Feeds arrangements to the topics `arrangement` and `rack_arrangement`, in a camera's place."""

from collections.abc import Iterable, Sequence
from typing import Any

from rclpy.duration import Duration
from rclpy.time import Time

from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.labels import Label
from mblr_ros.msg import Deck, LatticeArrangement, RackArrangement
from mblr_ros.nodes.client import Client
from mblr_ros.nodes.conversions import arrangement_message, cells_of, strings
from mblr_ros.ros.names import RACK_ARRANGEMENT
from mblr_ros.ros.qos import LATCHED, with_room
from mblr_ros.workcell.deck import MAX_RACKS

_LISTENING_NODES = ("planner", "executor")


class ArrangementPublisher(Client):
    def __init__(self, namespace: str) -> None:
        super().__init__(namespace)
        self._publisher = self._node.create_publisher(LatticeArrangement, "arrangement", LATCHED)
        self._racks = self._node.create_publisher(RackArrangement, RACK_ARRANGEMENT, with_room(LATCHED, MAX_RACKS))
        self._node.create_subscription(Deck, "deck", lambda message: self._hear("deck", message), LATCHED)

    def cells(self, timeout: float) -> CellMap | None:
        """The cells of the running workcell, if a workcell runs."""
        self._clock.until(lambda: self._heard.keys() >= {"deck", "status"}, timeout)
        return cells_of(self._heard.get("deck", Deck()), self._heard["status"]) if "status" in self._heard else None

    def await_listeners(self, timeout: float) -> bool:
        """Whether the planner and the executor both listen, on every one of their subscriptions."""

        def listening(publisher: Any) -> bool:
            found = self._node.get_subscriptions_info_by_topic(publisher.topic_name)
            names = {subscription.node_name for subscription in found}
            return names >= set(_LISTENING_NODES) and bool(publisher.get_subscription_count() >= len(found))

        if not self._clock.until(lambda: listening(self._publisher), timeout):
            return False
        cells = self.cells(timeout)
        return not (cells and cells.racks) or self._clock.until(lambda: listening(self._racks), timeout)

    def publish(self, shape: Sequence[int], labels: Iterable[Label], unread: Iterable[int], stamp: int = 0) -> None:
        """Publish a scan that was taken at `stamp`, in nanoseconds. The default is now."""
        self._send(self._publisher, arrangement_message(shape, labels, unread), stamp)

    def publish_rack(self, rack: str, labels: Iterable[Label], unread: Iterable[int], stamp: int = 0) -> None:
        """The same for one rack of a deck."""
        self._send(self._racks, RackArrangement(rack=rack, labels=strings(labels), unread=sorted(unread)), stamp)

    def _send(self, publisher: Any, message: Any, stamp: int) -> None:
        message.header.stamp = (Time(nanoseconds=stamp) if stamp else self._node.get_clock().now()).to_msg()
        publisher.publish(message)
        publisher.wait_for_all_acked(Duration(seconds=3))

    def withdraw(self) -> None:
        """Withdraw the last arrangement, by publishing one without labels. The nodes then wait for a sound one."""
        self._publisher.publish(LatticeArrangement())

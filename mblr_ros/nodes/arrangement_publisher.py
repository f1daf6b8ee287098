"""Takes scans to the executor node, and repeats them on the topics `arrangement` and `rack_arrangement`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from mblr_ros.execution.rack_keeper import Receipt
from mblr_ros.execution.watchers import Delivery
from mblr_ros.model.errors import MblrError
from mblr_ros.model.json_form import from_plain
from mblr_ros.model.layout import Layout
from mblr_ros.msg import Deck, LatticeArrangement, RackArrangement, Status
from mblr_ros.nodes import questions
from mblr_ros.nodes.conversions import arrangement_message, layout_from, strings
from mblr_ros.perception.view import View
from mblr_ros.ros.calls import call
from mblr_ros.ros.names import ECHO_FRAME, RACK_ARRANGEMENT
from mblr_ros.ros.qos import LATCHED, with_room
from mblr_ros.runtime.clock import Clock
from mblr_ros.srv import Ask
from mblr_ros.workcell.deck import MAX_RACKS

_DISCOVERY_SECONDS = 10.0
_ANSWER_SECONDS = 3.0
_OLDEST = 1e9  # seconds; a stamp cannot be negative


class ArrangementPublisher:
    """`ask` puts a question to a service, and raises unless it is answered."""

    def __init__(self, node: Node, clock: Clock, ask: Callable[[str, object], Any]) -> None:
        self._node, self._clock, self._ask = node, clock, ask
        self._publisher = node.create_publisher(LatticeArrangement, "arrangement", LATCHED)
        self._racks = node.create_publisher(RackArrangement, RACK_ARRANGEMENT, with_room(LATCHED, MAX_RACKS))
        self._scans = node.create_client(Ask, questions.SCANS)
        self._heard: dict[str, Any] = {}
        self._is_awaited = self._has_echoed = False
        for kind, topic in ((Deck, "deck"), (Status, "status")):
            node.create_subscription(kind, topic, partial(self._hear, topic), LATCHED)

    def layout(self, wait: bool) -> Layout | None:
        """The sites of the running workcell, if an executor has been heard. With `wait`, both nodes must be there."""

        def is_there() -> bool:
            listeners = self._node.get_subscriptions_info_by_topic(self._publisher.topic_name)
            return len(self._heard) == 2 and any(listener.node_name == "planner" for listener in listeners)

        if wait and not self._clock.until(is_there, _DISCOVERY_SECONDS):
            raise MblrError(
                f"no planner and executor listen in {self._node.get_namespace()}; start them, or use --watch"
            )
        if not self._is_awaited:  # or a watcher that has just started would take the executor for absent
            self._is_awaited = True
            self._clock.until(lambda: len(self._heard) == 2 and self._scans.service_is_ready(), _ANSWER_SECONDS)
        return layout_from(self._heard["deck"], self._heard["status"]) if len(self._heard) == 2 else None

    def deliver(self, delivery: Delivery) -> Receipt | None:
        """A watcher gets None while the executor does not answer, and will try again. Anyone else gets an error."""
        if delivery.executor is None:
            answer = self._ask(questions.SCANS, delivery)
        else:
            request = Ask.Request(question=questions.encoded(delivery))
            is_ready = self._scans.service_is_ready()
            if not (response := is_ready and call(self._node, self._clock, self._scans, request, _ANSWER_SECONDS)):
                return None
            answer = questions.answer_in(response)
        receipt: Receipt = from_plain(Receipt, answer)
        return receipt

    def echo(self, layout: Layout, site: str | None, view: View, age: float) -> None:
        """Publish the view of one site, or of all, as taken `age` seconds ago."""
        if site is None:
            self._send(self._publisher, arrangement_message(layout.shape, view.labels, view.unread), age)
        else:
            self._send(
                self._racks, RackArrangement(rack=site, labels=strings(view.labels), unread=sorted(view.unread)), age
            )

    def withdraw(self) -> None:
        """Withdraw the last echo, by publishing one without labels."""
        self._send(self._publisher, LatticeArrangement(), 0.0)

    def flush(self) -> None:
        """Give the planner the time to hear the echoes. An acknowledgement would take 3 s, and an answer does not."""
        if self._has_echoed and self._publisher.get_subscription_count():
            planner, request = self._node.create_client(Ask, questions.LAST_SEEN), Ask.Request(question="false")
            if self._clock.until(planner.service_is_ready, 1.0):
                call(self._node, self._clock, planner, request, 1.0)

    def _hear(self, topic: str, message: Any) -> None:
        self._heard[topic] = message
        self._clock.wake()

    def _send(self, publisher: Any, message: Any, age: float) -> None:
        taken_at = self._node.get_clock().now().nanoseconds - round(min(age, _OLDEST) * 1e9)
        message.header.stamp, message.header.frame_id = Time(nanoseconds=taken_at).to_msg(), ECHO_FRAME
        publisher.publish(message)
        self._has_echoed = True

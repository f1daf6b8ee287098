"""A client that also hears the true state of the simulated workcell."""

from collections.abc import Iterable
from typing import Any

from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label
from mblr_ros.msg import FakeState
from mblr_ros.nodes.conversions import strings
from mblr_ros.nodes.workcell_link import WorkcellLink
from mblr_ros.ros.qos import LATCHED
from mblr_ros.runtime.clock import Watch
from mblr_ros.srv import Restock


class FakeClient(WorkcellLink):
    def __init__(self, namespace: str, timeout: float = 60.0) -> None:
        super().__init__(namespace, timeout)
        self._node.create_subscription(FakeState, "fake/state", lambda message: self._hear("truth", message), LATCHED)

    def await_nodes(self, watch: Watch | None = None) -> None:
        self._next("truth", "the fake hardware", watch)
        self._next("status", "the executor node", watch)
        self._await(self._rearrange.server_is_ready, "the planner node", watch)

    def truth(self) -> Any:
        """Return a FakeState from after this call. The first one to arrive is skipped, as it may be older."""
        self._next("truth", "the fake hardware")
        return self._next("truth", "the fake hardware")

    def restock(self, labels: Iterable[Label]) -> None:
        response = self._call("fake/restock", Restock, Restock.Request(labels=strings(labels)))
        if not response.success:
            raise BadInput(response.message)

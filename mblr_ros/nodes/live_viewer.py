"""Drives the browser's live view from the topics."""

from collections.abc import Callable
from typing import Any

from mblr_ros.nodes.connection import Connection
from mblr_ros.nodes.state_observer import Observer
from mblr_ros.view.live import LiveView
from mblr_ros.workcell.description import Workcell

_FRAME_SECONDS = 0.04


class Viewer(Connection):
    def __init__(self, namespace: str, workcell: Workcell, driver_namespace: str, view: LiveView) -> None:
        super().__init__(namespace)
        self._workcell, self._view = workcell, view
        self._observer = Observer(self._node, workcell, driver_namespace)
        self._shown: dict[str, Any] = {}
        self._node.create_timer(_FRAME_SECONDS, self._draw)

    def _draw(self) -> None:
        observer, view = self._observer, self._view
        lattice, status = observer.lattice, observer.status
        if (joints := observer.joints) is not None:
            self._show(view.show_joints, joints.tolist())
        self._show(view.show_racks, observer.barcodes)
        self._show(view.show_held, observer.held)
        self._show(view.show_arrangement, self._workcell.layout.shape, lattice.labels, sorted(lattice.unread))
        self._show(view.show_route, observer.route)
        self._show(view.show_status, status.state, status.completed, status.total, status.error_message)

    def _show(self, show: Callable[..., None], *arguments: Any) -> None:
        if self._shown.get(show.__name__) != arguments:
            self._shown[show.__name__] = arguments
            show(*arguments)

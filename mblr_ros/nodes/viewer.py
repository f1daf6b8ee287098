"""Drives the browser's live view from the topics."""

from collections.abc import Callable
from typing import Any

from mblr_ros.motion.cell import Cell
from mblr_ros.nodes.connection import Connection
from mblr_ros.nodes.observer import Observer
from mblr_ros.view.live import LiveView

_FRAME_SECONDS = 0.04


class Viewer(Connection):
    def __init__(self, namespace: str, cell: Cell, driver_namespace: str, view: LiveView) -> None:
        super().__init__(namespace)
        self._cell, self._view = cell, view
        self._observer = Observer(self._node, cell, driver_namespace)
        self._shown: dict[str, Any] = {}
        self._node.create_timer(_FRAME_SECONDS, self._draw)

    def _draw(self) -> None:
        observer, view = self._observer, self._view
        lattice, status = observer.lattice, observer.status
        if (joints := observer.joints) is not None:
            self._show(view.show_joints, joints.tolist())
        self._show(view.show_held, observer.held)
        self._show(view.show_arrangement, self._cell.lattice.shape, lattice.labels, sorted(lattice.unread))
        self._show(view.show_route, observer.route)
        self._show(view.show_status, status.state, status.completed, status.total, status.error_message)

    def _show(self, show: Callable[..., None], *arguments: Any) -> None:
        if self._shown.get(show.__name__) != arguments:
            self._shown[show.__name__] = arguments
            show(*arguments)

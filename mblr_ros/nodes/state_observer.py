"""Collects the workcell's state from its topics, for the RViz markers and the live view."""

from contextlib import suppress
from typing import Any

import numpy as np
from rclpy.node import Node

from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.common.joint_states import JointStates
from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label
from mblr_ros.msg import PickNSwapPlan, Racks, Status
from mblr_ros.nodes.camera_feed import ArrangementListener
from mblr_ros.nodes.conversions import rack_view_from, view_from
from mblr_ros.perception.view import View
from mblr_ros.ros.qos import LATCHED
from mblr_ros.runtime.clock import Clock
from mblr_ros.workcell.description import Workcell


class Observer:
    def __init__(self, node: Node, workcell: Workcell, driver_namespace: str) -> None:
        self._workcell = workcell
        self._seen = View((None,) * workcell.deck.size, frozenset(range(workcell.deck.size)))
        self._last_read: dict[int, Label] = {}
        self._route: list[int] = []
        self.barcodes: list[str] = []
        self.status: Any = Status(state=Status.IDLE, held=[""] * len(workcell.tool.heads))
        self._joint_states = JointStates(
            node, Clock(), DriverNames.of(workcell.driver, driver_namespace)["joint_states"], depth=8
        )
        for name in workcell.arm.joint_names:
            self._joint_states.follow(name)
        ArrangementListener(node, self._hear_arrangement)
        if workcell.racks:
            ArrangementListener(node, self._hear_rack, len(workcell.racks))
        node.create_subscription(Status, "status", lambda status: setattr(self, "status", status), LATCHED)
        node.create_subscription(Racks, "racks", lambda racks: setattr(self, "barcodes", list(racks.barcodes)), LATCHED)
        node.create_subscription(PickNSwapPlan, "plan", self._hear_plan, LATCHED)

    @property
    def joints(self) -> Array | None:
        """The arm's joint angles, which do not change for noise alone. None until they are heard."""
        joints = np.array([joint.anchor for joint in self._joint_states.latest(self._workcell.arm.joint_names)])
        return joints if np.isfinite(joints).all() else None

    @property
    def held(self) -> list[Label]:
        return [label or None for label in self.status.held]

    @property
    def lattice(self) -> View:
        """The label in each cell. A cell that the arm hides keeps its last label, so the picture does not flicker."""
        seen = self._seen
        if self.status.state not in (Status.RUNNING, Status.PAUSED):
            return View(seen.labels, seen.unread)
        remembered = (self._last_read.get(cell) for cell in range(len(seen.labels)))
        labels = (
            None if cell in seen.unread and label in self.held else label for cell, label in enumerate(remembered)
        )
        return View(tuple(labels), seen.unread - self._last_read.keys())

    @property
    def route(self) -> list[int]:
        """The cells that the latest plan has yet to visit, from the one it has just left."""
        underway = self.status.total == len(self._route) and self.status.state != Status.IDLE
        return self._route[max(0, self.status.completed - 1) :] if underway else self._route

    def _hear_arrangement(self, message: Any) -> None:
        with suppress(BadInput):  # the planner and the executor report it
            self._see(view_from("the arrangement", message, self._workcell.layout.shape))

    def _hear_rack(self, message: Any) -> None:
        with suppress(BadInput):
            rack, view = rack_view_from(message, self._workcell.layout)
            span, labels = self._workcell.layout.spans[rack], self._seen.labels
            unread = self._seen.unread.difference(span).union(span[cell] for cell in view.unread)
            self._see(View((*labels[: span.start], *view.labels, *labels[span.stop :]), unread))

    def _see(self, seen: View) -> None:
        self._seen = seen
        self._last_read |= {cell: label for cell, label in enumerate(seen.labels) if cell not in seen.unread}

    def _hear_plan(self, plan: Any) -> None:
        self._route = [step.cell for step in plan.operations if step.cell < self._workcell.deck.size]

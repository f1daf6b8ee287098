"""Injects faults into the simulation on request."""

import math
from dataclasses import dataclass

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.simulation.camera import FakeCamera
from mblr_ros.simulation.fault_names import FAULTS
from mblr_ros.simulation.world import World

DEFAULT_SECONDS = 5.0
_LASTING = ("protective_stop", "program_stop", "gripper_silent", "camera_silent", "camera_frozen", "slide_stuck")
_HAND_SECONDS = 1.5


def lasting_seconds(seconds: float) -> float:
    """How long a fault lasts for which a user gives these seconds."""
    return math.inf if seconds < 0 else seconds or DEFAULT_SECONDS


@dataclass
class _Armed:
    name: str
    at_grasp_event: int
    in_flight: bool
    seconds: float


class Faults:
    """The faults that are armed or active. A lasting fault ends after its seconds, as if an operator had come by."""

    def __init__(self, world: World, camera: FakeCamera) -> None:
        self._world, self._camera = world, camera
        self._armed: list[_Armed] = []
        self._operator_due = self._hand_leaves = math.inf
        self._silent_gripper_seconds: float | None = None
        self.struck: list[str] = []

    def inject(self, name: str, after: int = 0, seconds: float = DEFAULT_SECONDS) -> None:
        """Strike once `after` more objects have been gripped or released. The name `clear` ends all faults."""
        if name == "clear":
            self._armed.clear()
            self._camera.under_hand = []
            self._world.slips = self._camera.misreads = 0
            self._world.next_commanded_falls_silent, self._silent_gripper_seconds = False, None
            return self._operator_comes()
        if name not in FAULTS:
            raise BadInput(f"there is no fault {quoted(name)}; choose from {', '.join(FAULTS)}, or clear")
        if name in self._world.impossible_faults:
            raise BadInput(f"{name} cannot be injected in physics, where grips and readings are not scripted")
        if name == "slide_stuck" and not self._world.slides:
            raise BadInput("slide_stuck needs a head on a slide, and this workcell has none")
        in_flight = name in ("drop", "trajectory_abort") or (after > 0 and name.endswith("_stop"))
        self._armed.append(_Armed(name, self._world.grasp_events + after, in_flight, seconds))

    @property
    def awaits_flight(self) -> bool:
        """Whether time must advance in small steps, or a fault would miss the move that it is meant for."""
        return any(armed.in_flight for armed in self._armed)

    def update(self, now: float) -> None:
        world = self._world
        for armed in list(self._armed):
            if (
                world.grasp_events >= armed.at_grasp_event
                and (not armed.in_flight or world.in_flight)
                and self._strike(armed.name)
            ):
                self._armed.remove(armed)
                self.struck.append(armed.name)
                if armed.name == "gripper_silent":
                    self._silent_gripper_seconds = armed.seconds
                elif armed.name == "passing_hand":
                    self._hand_leaves = now + _HAND_SECONDS
                elif armed.name in _LASTING:
                    self._operator_due = now + armed.seconds
        if self._silent_gripper_seconds is not None and not world.next_commanded_falls_silent:
            self._operator_due, self._silent_gripper_seconds = now + self._silent_gripper_seconds, None
        if now >= self._hand_leaves:
            self._camera.under_hand, self._hand_leaves = [], math.inf
        if now >= self._operator_due:
            self._operator_comes()

    def _strike(self, name: str) -> bool:
        """Make the fault happen. Return False if it cannot happen yet."""
        world = self._world
        match name:
            case "missed_grasp":
                world.slips += 1
            case "misread":
                self._camera.misreads += 1
            case "moved_by_hand":
                return self._exchange_two()
            case "drop":
                return self._drop_one()
            case "protective_stop":
                world.protective_stop = True
            case "program_stop":
                world.controller.deactivate()
            case "trajectory_abort":
                world.controller.blocked = True
            case "gripper_silent":
                world.next_commanded_falls_silent = True
            case "slide_stuck":
                world.next_stroke_sticks = True
            case "camera_silent":
                self._camera.silent = True
            case "camera_frozen":
                self._camera.frozen = True
            case "passing_hand":
                cells = range(len(world.labels))
                first = world.random.choice(cells[:-1] or cells)
                self._camera.under_hand = list(cells[first : first + 2])
        return True

    def _exchange_two(self) -> bool:
        labels, hidden = self._world.labels, set(self._camera.hidden())
        cells = {label: cell for cell, label in enumerate(labels) if label is not None and cell not in hidden}
        sizes = self._world.workcell.deck.cell_sizes
        alike = max(([cell for cell in cells.values() if sizes[cell] == size] for size in set(sizes)), key=len)
        if len(alike) < 2:
            return False
        self._world.exchange(*self._world.random.sample(alike, 2))
        return True

    def _drop_one(self) -> bool:
        for head in self._world.heads:
            if head.held is not None:
                self._world.dropped.append(head.held)
                head.held = None
                return True
        return False

    def _operator_comes(self) -> None:
        """Clear all lasting faults. A goal that nobody has cancelled then moves on, as on a real arm."""
        world = self._world
        self._operator_due = math.inf
        world.protective_stop = self._camera.silent = self._camera.frozen = False
        world.controller.active = not world.violations
        for head in world.heads:
            head.silent = False
        world.next_stroke_sticks = False
        for slide in world.slides.values():
            slide.stuck = False

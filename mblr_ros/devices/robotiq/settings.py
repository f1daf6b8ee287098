"""A head's `gripper` section, for a Robotiq."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mblr_ros.devices.robotiq.geometry import MODELS, RobotiqModel
from mblr_ros.model.checks import between, whole_number
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.workcell.gripper import ControlledJoint, FingerSettings, Tip, TipSolid
from mblr_ros.workcell.objects import Objects

CONTROLLER_TYPES = {
    "GripperCommand": "position_controllers/GripperActionController",
    "ParallelGripperCommand": "parallel_gripper_action_controller/GripperActionController",
}
MARGIN = 0.002  # metres; some five steps of a 2F-85's encoder
_SMALLEST_STOCK_PAD = (0.02, 0.006)  # width and thickness
_LEAST_OVERLAP = 0.002


@dataclass(frozen=True, kw_only=True)
class RobotiqFingers(FingerSettings):
    """A Robotiq, however it is connected. `max_effort` is in newtons.

    The `stock` fingertips have a known outline. With `auto`, a tip that is too slim to be theirs counts as `custom`.
    """

    max_effort: float = 40.0
    fingertips: Literal["auto", "stock", "custom"] = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        between("max_effort", self.max_effort, 0, 1000, "newtons")

    @property
    def model(self) -> RobotiqModel:
        return MODELS[self.type.removesuffix("_urcap")]

    @property
    def stroke(self) -> float:
        return self.model.stroke

    @property
    def force_share(self) -> float:
        return min(1.0, self.max_effort / self.model.most_force)

    @property
    def newtons_per_finger(self) -> float:
        return min(max(self.max_effort, self.model.least_force), self.model.most_force)

    def gripped_length_of(self, objects: Objects) -> float:
        return objects.grip_depth - self.model.shortfall(objects.width)

    def menagerie_model_for(self, tip: Tip) -> str:
        return self.type.split("_")[1] if self._has_stock_tips(tip) else ""

    def tip_solids(self, tip: Tip) -> list[TipSolid]:
        return super().tip_solids(tip) + (self.model.solids(self.opening) if self._has_stock_tips(tip) else [])

    def _has_stock_tips(self, tip: Tip) -> bool:
        slim = tip.width < _SMALLEST_STOCK_PAD[0] or tip.finger_thickness < _SMALLEST_STOCK_PAD[1]
        return self.fingertips == "stock" or (self.fingertips == "auto" and not slim)

    def faults(self, objects: Objects) -> Iterator[str]:
        shortfall = self.model.shortfall(objects.width)
        if shortfall > _LEAST_OVERLAP / 2 and objects.grip_depth < shortfall + _LEAST_OVERLAP:
            yield (
                f"on an object this wide its fingertips stay {shortfall * 1000:.1f} mm short of the head's tip, "
                f"so objects.grip_depth must be at least {shortfall + _LEAST_OVERLAP:.4f} m"
            )


@dataclass(frozen=True, kw_only=True)
class RobotiqSettings(RobotiqFingers):
    """A Robotiq behind the ros2_control gripper controller `controller`.

    Attributes:
        open_position: The joint's position when the fingers are fully open, if not the model's usual one.
        serial_port: The gripper's serial device. With it, `ur.launch.py` starts the gripper's driver as well.
        free_gap: A finger this far from the object is sure to be free of it. Beyond that, it moves while the arm does.
    """

    type: Literal["robotiq_2f85", "robotiq_2f140", "robotiq_hande"]
    controller: str
    joint: str
    action: Literal["GripperCommand", "ParallelGripperCommand"] = "GripperCommand"
    open_position: float | None = None
    closed_position: float | None = None
    serial_port: str = ""
    free_gap: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.free_gap is not None:
            between("free_gap", self.free_gap, MARGIN, 0.1, "metres")
        for name in ("open_position", "closed_position"):
            between(name, getattr(self, name) or 0.0, -10, 10)
        fully_open, closed = self.joint_range
        if abs(closed - fully_open) < 0.01:
            raise BadInput(f"open_position ({fully_open}) and closed_position ({closed}) must be at least 0.01 apart")
        if self.serial_port and fully_open:
            raise BadInput(
                "the driver that is started for a serial_port counts from the open fingers: "
                "set open_position to 0, and closed_position to 0.05 for a Hand-E"
            )

    def free_from(self, width: float) -> float:
        """The opening from which the fingers are known to hold no object of up to this width."""
        opening = self._near_opening(width) or self.opening
        return opening - min(MARGIN, (opening - width) / 2)

    def _near_opening(self, width: float) -> float | None:
        return near if self.free_gap and (near := width + 2 * self.free_gap) < self.opening else None

    def _open_depth_on(self, objects: Objects) -> float:
        return objects.grip_depth - self.model.shortfall(self.opening)

    def _seconds_saved(self, grips: bool, width: float) -> float:
        if (near := self._near_opening(width)) is None:
            return 0.0
        seconds = self.grip_seconds if grips else self.release_seconds
        seconds_a_metre = max(seconds - self.settle_seconds, 0.0) / (self.opening - width)
        if grips:
            return (self.opening - near) * seconds_a_metre
        return seconds - (self.free_from(width) - width) * seconds_a_metre

    @property
    def joint_range(self) -> tuple[float, float]:
        """The joint's positions when the fingers are fully open and when they are closed."""
        return (
            self.model.open_position if self.open_position is None else self.open_position,
            self.model.closed_position if self.closed_position is None else self.closed_position,
        )

    @property
    def action_name(self) -> str:
        return f"{self.controller}/gripper_cmd"

    def position_for(self, opening: float) -> float:
        fully_open, closed = self.joint_range
        return fully_open + (closed - fully_open) * self.model.travel(opening)

    def opening_at(self, position: float) -> float:
        fully_open, closed = self.joint_range
        return self.model.opening((position - fully_open) / (closed - fully_open))

    def connections(self) -> Iterator[str]:
        yield f"controller {quoted(self.controller.strip('/'))}"
        yield f"joint {quoted(self.joint)}"
        if self.serial_port:
            yield f"serial_port {quoted(self.serial_port)}"

    def notes(self) -> Iterator[str]:
        if self.action == "GripperCommand" and not self.serial_port:
            yield "max_effort has no effect with GripperCommand; the driver's gripper_force_multiplier sets the force"

    def controlled_joint(self) -> ControlledJoint:
        hardware = {
            "COM_port": self.serial_port,
            "gripper_closed_position": str(self.joint_range[1]),
            "gripper_speed_multiplier": "1.0",
            "gripper_force_multiplier": f"{self.force_share:.4f}",
        }
        return ControlledJoint(
            self.joint,
            bool(self.model.link),
            self.joint_range,
            self.position_for(self.opening),
            self.controller,
            CONTROLLER_TYPES[self.action],
            "robotiq_driver/RobotiqGripperHardwareInterface" if self.serial_port else "",
            hardware,
        )


@dataclass(frozen=True, kw_only=True)
class UrcapSettings(RobotiqFingers):
    """A Robotiq behind the socket of its URCap, on the arm at `host`. `speed` is in percent."""

    type: Literal["robotiq_2f85_urcap", "robotiq_2f140_urcap", "robotiq_hande_urcap"]
    host: str = ""
    port: int = 63352
    unit: int = 9
    speed: int = 100
    request_timeout: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("port", self.port, 1, 65535)
        whole_number("unit", self.unit, 1, 247)
        whole_number("speed", self.speed, 0, 100)
        between("request_timeout", self.request_timeout, 0.001, 600, "seconds")

    def connections(self) -> Iterator[str]:
        yield f"unit {self.unit} of the URCap" + (f" at {self.host}:{self.port}" if self.host else "")

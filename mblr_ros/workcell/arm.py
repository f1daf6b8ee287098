"""The `arm` section of a cell file."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.workcell.body import Body
from mblr_ros.workcell.marks import DERIVED
from mblr_ros.workcell.ranges import check_degrees

JOINTS = ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")

Six = tuple[float, float, float, float, float, float]


@dataclass(frozen=True, kw_only=True)
class Arm(ABC):
    """A six-joint arm with three parallel axes. A device supplies the figures of each `model`.

    Attributes:
        posture_degrees: Of the inverse kinematic solutions, the branch nearest to these joint angles is used.
        calibrated_origins: The content of the `calibration` file, in the form of `nominal_origins`.
    """

    model: str
    tf_prefix: str = ""
    calibration: Path | None = None
    posture_degrees: Six | None = None
    calibrated_origins: tuple[Six, ...] | None = field(default=None, repr=False, metadata=DERIVED)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9_/-]*", self.tf_prefix):
            raise BadInput(f"tf_prefix may hold letters, digits, _, - and /, not {quoted(self.tf_prefix)}")
        check_degrees("posture_degrees", self.posture_degrees or ())

    @property
    def origins(self) -> tuple[Six, ...]:
        """The joint origins of this very arm: calibrated if it has a calibration, and nominal otherwise."""
        if self.calibration is not None and self.calibrated_origins is None:
            raise BadInput(f"the calibration {self.calibration} has not been read; name it in the cell file")
        return self.calibrated_origins or self.nominal_origins

    @property
    def joint_names(self) -> tuple[str, ...]:
        return tuple(f"{self.tf_prefix}{joint}_joint" for joint in JOINTS)

    @property
    @abstractmethod
    def dh(self) -> Six:
        """The standard Denavit-Hartenberg lengths d1, a2, a3, d4, d5 and d6, in metres."""

    @property
    @abstractmethod
    def nominal_origins(self) -> tuple[Six, ...]:
        """Each joint's x, y, z (m) and roll, pitch, yaw (rad) in the frame of the joint before, as drawn."""

    @property
    @abstractmethod
    def position_limits(self) -> tuple[tuple[float, float], ...]:
        """The lowest and the highest angle of each joint, in radians."""

    @property
    @abstractmethod
    def velocity_limits(self) -> tuple[float, ...]:
        """The top speed of each joint, in rad/s."""

    @property
    @abstractmethod
    def payload(self) -> float:
        """The greatest mass that the flange may carry, in kilograms."""

    @property
    @abstractmethod
    def control_period(self) -> float:
        """The seconds from one setpoint to the next."""

    def notes(self) -> Iterable[str]:
        """What `mblr check` should tell the user about this arm."""
        return ()

    @abstractmethod
    def bodies(self) -> Iterable[Body]:
        """Solids that enclose the base and the links."""

"""A head's `gripper` section, for an OnRobot vacuum gripper."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mblr_ros.model.checks import between, whole_number
from mblr_ros.workcell.gripper import GripperSettings


@dataclass(frozen=True, kw_only=True)
class OnRobotSettings(GripperSettings):
    """An OnRobot VG10 or VGC10 on Modbus TCP. Vacuum is in percent; from `held_vacuum` up, a part is held."""

    type: Literal["onrobot_vg10", "onrobot_vgc10"]
    host: str = ""
    port: int = 502
    unit: int = 65
    channels: Literal["A", "B", "AB"] = "AB"
    vacuum: int = 60
    held_vacuum: int = 25
    request_timeout: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        between("request_timeout", self.request_timeout, 0.001, 600, "seconds")
        whole_number("port", self.port, 1, 65535)
        whole_number("unit", self.unit, 0, 255)
        whole_number("vacuum", self.vacuum, 2, 80)
        whole_number("held_vacuum", self.held_vacuum, 1, self.vacuum - 1)

    @property
    def vacuum_share(self) -> float:
        return self.vacuum / 100

    def connections(self) -> Iterator[str]:
        where = f" at {self.host}:{self.port}" if self.host else f" on port {self.port}"
        yield from (f"channel {channel} of unit {self.unit}{where}" for channel in self.channels)

"""A head's `gripper` section, for a valve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mblr_ros.model.checks import whole_number
from mblr_ros.workcell.gripper import GripperSettings
from mblr_ros.workcell.ranges import check_pin


@dataclass(frozen=True, kw_only=True)
class ValveSettings(GripperSettings):
    """Any valve on a digital output of the UR, with an optional part-present input.

    If it switches a suction cup, `vacuum` is the vacuum that the cup reaches, in percent.
    """

    type: Literal["digital_output"]
    output: int
    grip_level: bool = True
    input: int | None = None
    present_level: bool = True
    vacuum: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_pin("output", self.output)
        check_pin("input", self.input)
        if self.vacuum is not None:
            whole_number("vacuum", self.vacuum, 1, 99)

    @property
    def vacuum_share(self) -> float | None:
        return None if self.vacuum is None else self.vacuum / 100

    @property
    def works_in_parallel(self) -> bool:
        return True

    def connections(self) -> Iterator[str]:
        yield f"output {self.output}"
        if self.input is not None:
            yield f"input {self.input}"

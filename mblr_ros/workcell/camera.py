"""The `camera` section of a cell file."""

from dataclasses import dataclass, field
from typing import Literal

from mblr_ros.geometry.poses import Vector
from mblr_ros.model.checks import between, whole_number
from mblr_ros.model.errors import BadInput
from mblr_ros.workcell.arm import Six
from mblr_ros.workcell.ranges import LONGEST_TIMEOUT, check_degrees, check_point
from mblr_ros.workcell.vision import VisionSettings


@dataclass(frozen=True, kw_only=True)
class CameraSettings:
    """A stream is believed once `settle_frames` agree, and has failed after `timeout` seconds of silence.

    A camera that reports `once` a job is believed at once. With `auto`, a frame that no other follows within
    `report_seconds` is taken for such a report. No arrangement older than `max_age` seconds is acted on.

    With a `position` (in `base`), the arm waits where it keeps `margin` metres from every line of sight, or else at
    the joint angles `look_degrees`. `rpy_degrees` turns the lens's frame, whose z looks forward and whose y points down
    in the image. Only the camera node uses that, and `vision`.
    """

    reports: Literal["auto", "stream", "once"] = "auto"
    settle_frames: int = 3
    timeout: float = 3.0
    report_seconds: float = 1.5
    max_age: float = 600.0
    position: Vector | None = None
    margin: float = 0.02
    look_degrees: Six | None = None
    rpy_degrees: Vector | None = None
    vision: VisionSettings = field(default_factory=VisionSettings)

    def __post_init__(self) -> None:
        whole_number("settle_frames", self.settle_frames, 1, 1000)
        for name in ("timeout", "report_seconds"):
            between(name, getattr(self, name), 0.01, LONGEST_TIMEOUT, "seconds")
        between("max_age", self.max_age, 0.01, 1e12, "seconds")
        check_point("position", self.position or (), 10)
        between("margin", self.margin, 0, 0.5, "metres")
        check_degrees("look_degrees", self.look_degrees or ())
        check_degrees("rpy_degrees", self.rpy_degrees or ())
        if self.rpy_degrees and not self.position:
            raise BadInput("rpy_degrees needs a position")

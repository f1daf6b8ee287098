"""The `objects` section of a cell file."""

from dataclasses import dataclass

from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput
from mblr_ros.workcell.ranges import check_length, check_mass


@dataclass(frozen=True, kw_only=True)
class Objects:
    """Upright cylinders. Fingers close on `width`; `diameter` encloses an object that is not round.

    A head's tip grips `grip_depth` below the object's top. No move tilts a held object beyond `max_tilt_degrees`.
    """

    width: float
    height: float
    mass: float
    grip_depth: float = 0.0
    diameter: float | None = None
    max_tilt_degrees: float | None = None

    def __post_init__(self) -> None:
        check_length("width", self.width)
        check_length("height", self.height)
        check_mass("mass", self.mass)
        if between("grip_depth", self.grip_depth, 0, 1, "metres") >= self.height:
            raise BadInput(f"grip_depth ({self.grip_depth} m) must be less than height ({self.height} m)")
        if self.diameter is not None:
            between("diameter, which encloses width,", self.diameter, self.width, 1, "metres")
        if self.max_tilt_degrees is not None:
            between("max_tilt_degrees", self.max_tilt_degrees, 0, 180, "degrees")

    @property
    def below_tip(self) -> float:
        """How far a gripped object reaches beyond the head's tip."""
        return self.height - self.grip_depth

    @property
    def radius(self) -> float:
        return (self.diameter or self.width) / 2

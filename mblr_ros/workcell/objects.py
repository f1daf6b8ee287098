"""The `objects` section of a cell file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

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


def interchangeable(objects: Sequence[Objects]) -> list[Objects]:
    """Objects of one size may change racks, so each is handled as the heaviest and the least tiltable of its size."""

    def size(one: Objects) -> tuple[float, ...]:
        return one.width, one.height, one.grip_depth, one.radius

    def most_demanding(alike: Sequence[Objects]) -> Objects:
        tilts = [one.max_tilt_degrees for one in alike if one.max_tilt_degrees is not None]
        return replace(alike[0], mass=max(one.mass for one in alike), max_tilt_degrees=min(tilts, default=None))

    return [most_demanding([other for other in objects if size(other) == size(one)]) for one in objects]


def size_names(sizes: Sequence[Objects]) -> list[str]:
    """Width by height, and the other lengths too where those two do not tell the sizes apart."""
    names = [f"{one.width * 1000:g} x {one.height * 1000:g} mm" for one in sizes]
    return [
        f"{name}, {one.radius * 2000:g} mm across and gripped {one.grip_depth * 1000:g} mm deep"
        if names.count(name) > 1
        else name
        for name, one in zip(names, sizes, strict=True)
    ]

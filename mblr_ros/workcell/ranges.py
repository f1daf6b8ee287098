"""The ranges of the numbers in a cell file. They are wide, to refuse a typing error and not an unusual workcell."""

from collections.abc import Iterable

from mblr_ros.model.checks import between, whole_number

PINS = 18  # of the UR, in each direction
SMALLEST_LENGTH = 0.0001
SLOWEST_SPEED_SCALE = 0.001
# No key has a word for "never" or "none", so stored files say it with a very large or a very small number.
SHORTEST_SECONDS = 1e-6
LONGEST_TIMEOUT = 1e8


def check_length(name: str, metres: float, longest: float = 1.0) -> None:
    between(name, metres, SMALLEST_LENGTH, longest, "metres")


def check_point(name: str, point: Iterable[float], farthest: float) -> None:
    for coordinate in point:
        between(name, coordinate, -farthest, farthest, "metres")


def check_degrees(name: str, angles: Iterable[float]) -> None:
    for angle in angles:
        between(name, angle, -720, 720, "degrees")


def check_pin(name: str, pin: int | None) -> None:
    if pin is not None:
        whole_number(name, pin, 0, PINS - 1)


def check_mass(name: str, kilograms: float) -> None:
    between(name, kilograms, 1e-6, 50, "kilograms")

"""A head's `slide` section of a cell file."""

from collections.abc import Iterator
from dataclasses import dataclass

from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput
from mblr_ros.workcell.ranges import LONGEST_TIMEOUT, SHORTEST_SECONDS, check_length, check_pin


@dataclass(frozen=True, kw_only=True)
class Slide:
    """A two-position slide, such as an air cylinder, that moves a head `stroke` metres along its own z axis.

    Attributes:
        output: The UR's digital output that drives it. At `down_level` the slide goes down.
        up_input: The input of the upper end switch, if there is one. It is at `switch_level` while the slide is there.
        down_input: The same for the lower end.
        timeout: A slide that has not arrived this many seconds after it should have is stuck.
        overlap: Whether it may move while the arm does, if its head is empty and the geometry allows.
    """

    stroke: float
    down_seconds: float
    up_seconds: float
    output: int
    down_level: bool = True
    up_input: int | None = None
    down_input: int | None = None
    switch_level: bool = True
    timeout: float = 2.0
    overlap: bool = False

    def __post_init__(self) -> None:
        check_length("stroke", self.stroke, 0.5)
        for name in ("down_seconds", "up_seconds"):
            between(name, getattr(self, name), SHORTEST_SECONDS, 60, "seconds")
        between("timeout", self.timeout, 0.01, LONGEST_TIMEOUT, "seconds")
        for name in ("output", "up_input", "down_input"):
            check_pin(name, getattr(self, name))
        if self.up_input is not None and self.up_input == self.down_input:
            raise BadInput("up_input and down_input must be different pins")

    def seconds(self, down: bool) -> float:
        return self.down_seconds if down else self.up_seconds

    def input(self, down: bool) -> int | None:
        return self.down_input if down else self.up_input

    def connections(self) -> Iterator[str]:
        yield f"output {self.output}"
        yield from (f"input {pin}" for pin in (self.up_input, self.down_input) if pin is not None)

    def notes(self) -> Iterator[str]:
        """What `mblr check` should tell the user about these settings."""
        if self.up_input is None:
            yield "a slide has no up_input, so the arm would travel even if it stuck"
        if self.down_input is None:
            yield "a slide has no down_input, so its head would release even if it stuck"
        if not self.down_level:
            yield "a slide has down_level false, so it goes down when the arm's outputs are switched off"

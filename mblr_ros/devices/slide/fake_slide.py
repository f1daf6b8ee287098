"""A slide in the simulation."""

from collections.abc import Callable

from mblr_ros.workcell.slide import Slide

_JAM = 0.5


class FakeSlide:
    """It takes as long as the cell file says. `share` runs from 0, where it is up, to 1, where it is down.

    A slide that is `stuck` comes no further than half-way. `on_stroke` is called when a command sets it moving.
    """

    def __init__(self, settings: Slide, on_stroke: Callable[["FakeSlide"], None]) -> None:
        self.settings, self._on_stroke = settings, on_stroke
        self.down = self.stuck = False
        self.share = 0.0

    @property
    def stroke(self) -> float:
        return self.share * self.settings.stroke

    @property
    def seconds_left(self) -> float:
        return abs(self._end - self.share) * self.settings.seconds(self.down)

    @property
    def timed_by_driver(self) -> bool:
        return bool(self.seconds_left) and self.settings.input(self.down) is None

    def is_at(self, down: bool) -> bool:
        """What the switch at that end says. A real one closes a little early, and this one only at the very end."""
        return self.share == float(down)

    def command(self, down: bool) -> None:
        if down != self.down:
            self.down = down
            self._on_stroke(self)

    def advance(self, seconds: float) -> None:
        if seconds >= self.seconds_left - 1e-12:
            self.share = self._end
        else:
            self.share += (self._end - self.share) * seconds / self.seconds_left

    @property
    def _end(self) -> float:
        return _JAM if self.stuck else float(self.down)

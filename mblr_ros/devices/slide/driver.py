"""Drives a slide by an output of the UR, and reads its end switches."""

from collections.abc import Sequence

from mblr_ros.devices.common.digital_io import DigitalIo, Switching
from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.execution.slides import slide_fault
from mblr_ros.runtime.clock import Watch
from mblr_ros.workcell.end_effector import Head
from mblr_ros.workcell.slide import Slide


class SlideDriver:
    """The `SlideInterface` of `execution/hardware.py`. Its constructor moves nothing."""

    def __init__(self, head: str, settings: Slide, context: DriverContext) -> None:
        self.head, self._settings, self._clock, self._io = head, settings, context.clock, context.shared(DigitalIo)
        self._pins = ("out", settings.output), ("in", settings.up_input), ("in", settings.down_input)
        self._switching: Switching | None = None
        # Without an upper switch, only a stroke that this driver has waited for shows that the slide is up.
        self._has_risen = False

    def missing(self) -> str:
        return self._io.missing(self._pins, self._settings.timeout)

    def diagnose(self) -> str:
        """What `mblr check --live` should report. While no job runs a slide is up, so this finds crossed wires."""
        return self.missing() or ((why := self._objection(False)) and f"it is not up: {why}")

    def connect(self, watch: Watch) -> None:
        self._io.withdraw_all()
        if not self._clock.until(lambda: not self.missing(), self._settings.timeout, watch):
            raise slide_fault(self.head, self.missing() or "it answers only now and then")

    def start(self, down: bool) -> None:
        settings, self._has_risen = self._settings, False
        self._switching = self._io.queue(settings.output, down == settings.down_level, settings.timeout)

    def advance(self) -> None:
        self._io.advance()

    def finish(self) -> None:
        settings, switching, clock = self._settings, self._switching, self._clock
        assert switching
        if trouble := self._io.await_end(switching):
            raise slide_fault(self.head, trouble)
        down = switching.level == settings.down_level
        due = switching.shown_at + settings.seconds(down)
        if settings.input(down) is None:
            clock.until(lambda: False, due - clock.now(), self.advance)
        if not clock.until(lambda: not self._objection(down), due + settings.timeout - clock.now(), self.advance):
            why = self._objection(down) or "it arrived too late"
            raise slide_fault(self.head, f"it sticks on its way {'down' if down else 'up'}: {why}")
        self._has_risen = not down

    def doubt(self) -> str:
        if why := self._objection(False):
            self._has_risen = False
            return why
        return "" if self._has_risen or self._settings.up_input is not None else "it has not been raised yet"

    def _objection(self, down: bool) -> str:
        """What the pins say against the slide being at this end. A switch that never opens is found out too."""
        settings, level = self._settings, self._io.level
        if silence := self._io.silence(self._pins, settings.timeout):
            raise slide_fault(self.head, silence)
        here, there = ("down", "up") if down else ("up", "down")
        if (level("out", settings.output) == settings.down_level) != down:
            return f"output {settings.output} sends it {there}"
        if level("in", pin := settings.input(not down)) == settings.switch_level:
            return f"input {pin} reports it {there}"
        if (pin := settings.input(down)) is not None and level("in", pin) != settings.switch_level:
            return f"input {pin} does not report it {here}"
        return ""


def slide_drivers(heads: Sequence[Head], context: DriverContext) -> dict[int, SlideDriver]:
    """The driver of each head that has a slide, by the head's number."""
    return {number: SlideDriver(head.name, head.slide, context) for number, head in enumerate(heads) if head.slide}

"""Any valve on the UR's digital outputs, with an optional part-present input."""

from mblr_ros.devices.common.digital_io import DigitalIo, Switching
from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.gripper_driver import GripperDriver
from mblr_ros.devices.valve.settings import ValveSettings
from mblr_ros.runtime.clock import Watch


class ValveDriver(GripperDriver[ValveSettings]):
    def __init__(self, head: str, settings: ValveSettings, context: DriverContext) -> None:
        super().__init__(head, settings, context)
        self._io, self._pins = context.shared(DigitalIo), (("out", settings.output), ("in", settings.input))
        self._begun: Switching | None = None

    def missing(self) -> str:
        return self._io.missing(self._pins, self.settings.timeout)

    def connect(self, watch: Watch) -> None:
        self._begun = None  # a job that has failed may have left one
        self._io.withdraw_all()
        super().connect(watch)

    def begin(self, grips: bool) -> None:
        self._begun = self._io.queue(self.settings.output, grips == self.settings.grip_level, self.settings.timeout)

    def grip(self) -> bool:
        due = self._due(True)
        if self.settings.input is None:
            self.clock.until(lambda: False, due - self.clock.now(), self._io.advance)
            return True
        return self.clock.until(self.holding, self.patience, self._io.advance) or self._fresh_holding()

    def release(self) -> None:
        # A vacuum switch opens well before the cup lets go.
        self.clock.until(lambda: False, self._due(False) - self.clock.now(), self._io.advance)
        if not self.clock.until(lambda: not self.holding(), self.settings.timeout):
            raise self.fault(f"input {self.settings.input} still reports a part after the release")

    def holding(self) -> bool | None:
        settings = self.settings
        if silence := self._io.silence(self._pins, settings.timeout):
            raise self.fault(silence)
        if settings.input is None:
            return None if self._io.level("out", settings.output) == settings.grip_level else False
        return self._io.level("in", settings.input) == settings.present_level

    def examine(self) -> bool | None:
        """A switch that has only flickered comes back."""
        gripping = self._io.level("out", self.settings.output) == self.settings.grip_level
        if gripping and self.settings.input is not None:
            return self.clock.until(self.holding, self.patience) or self._fresh_holding()
        return self.holding()

    def _fresh_holding(self) -> bool:
        """A miss is no miss if the pins have merely stopped coming."""
        asked_at = self.clock.now()
        self.clock.until(lambda: self._io.states.heard_at > asked_at, self.settings.timeout)
        return bool(self.holding())

    def _due(self, grips: bool) -> float:
        """Switch the valve unless `begin` has just done so. Return when the grip or release will have had its time."""
        settings = self.settings
        if self._begun is None or self._begun.level != (grips == settings.grip_level):
            self.begin(grips)
        switching, self._begun = self._begun, None
        assert switching
        if trouble := self._io.await_end(switching):
            raise self.fault(trouble)
        seconds = settings.grip_seconds if grips else 0.0 if switching.was_so else settings.release_seconds
        return switching.shown_at + seconds

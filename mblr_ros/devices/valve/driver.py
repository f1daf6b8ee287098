"""Any valve on the UR's digital outputs, with an optional part-present input."""

from ur_msgs.msg import IOStates
from ur_msgs.srv import SetIO

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.gripper_driver import GripperDriver
from mblr_ros.devices.valve.settings import ValveSettings


class DigitalIo:
    """The UR's pins, shared by all valves."""

    def __init__(self, context: DriverContext) -> None:
        self.topic, self.service = context.names.io("io_states"), context.names.io("set_io")
        self.client = context.node.create_client(SetIO, self.service)
        self.states = context.latest(IOStates, self.topic)
        context.clock.wake_on(self.states.has_changed)

    def level(self, direction: str, pin: int) -> bool | None:
        pins = getattr(self.states.message, f"digital_{direction}_states", ())
        return next((bool(state.state) for state in pins if state.pin == pin), None)


class ValveDriver(GripperDriver[ValveSettings]):
    def __init__(self, head: str, settings: ValveSettings, context: DriverContext) -> None:
        super().__init__(head, settings, context)
        self._io = context.shared(DigitalIo)

    def missing(self) -> str:
        return self._silence() if self._io.client.service_is_ready() else f"{self._io.service} is not there"

    def grip(self) -> bool:
        self._switch(self.settings.grip_level)
        if self.settings.input is None:
            self.clock.until(lambda: False, self.settings.grip_seconds)
            return True
        return self.clock.until(self.holding, self.patience) or self._fresh_holding()

    def release(self) -> None:
        was_off = self._io.level("out", self.settings.output) != self.settings.grip_level
        self._switch(not self.settings.grip_level)
        # A vacuum switch opens well before the cup lets go.
        self.clock.until(lambda: was_off, self.settings.release_seconds)
        if not self.clock.until(lambda: not self.holding(), self.settings.timeout):
            raise self.fault(f"input {self.settings.input} still reports a part after the release")

    def holding(self) -> bool | None:
        settings = self.settings
        if silence := self._silence():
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

    def _silence(self) -> str:
        if self._io.states.heard_at < self.clock.now() - self.settings.timeout / 2:
            return f"{self._io.topic} is silent"
        pins = (("out", self.settings.output), ("in", self.settings.input))
        absent = [f"{side}put {pin}" for side, pin in pins if pin is not None and self._io.level(side, pin) is None]
        return f"{self._io.topic} lacks {' and '.join(absent)}" if absent else ""

    def _switch(self, level: bool) -> None:
        """The service's answer only means "queued", so the output itself is watched."""
        io, pin = self._io, self.settings.output
        request = SetIO.Request(fun=SetIO.Request.FUN_SET_DIGITAL_OUT, pin=pin, state=float(level))
        if self.context.call(io.client, request, self.settings.timeout) is None:
            raise self.fault(f"{io.service} does not answer")
        if not self.clock.until(lambda: io.level("out", pin) == level, self.settings.timeout):
            raise self.fault(self._silence() or f"output {pin} did not switch")

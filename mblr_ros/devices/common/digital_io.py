"""The UR's digital pins, which valves and slides share."""

from collections.abc import Iterable

from ur_msgs.msg import IOStates
from ur_msgs.srv import SetIO

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.ros.calls import PendingRequest

Pins = Iterable[tuple[str, int | None]]
"""Pairs of "in" or "out", and a pin or None."""


class DigitalIo:
    """A method that returns text says what is wrong, or returns an empty string."""

    def __init__(self, context: DriverContext) -> None:
        self.topic, self.service = context.names.io("io_states"), context.names.io("set_io")
        self.client = context.node.create_client(SetIO, self.service)
        self.states = context.latest(IOStates, self.topic)
        self._node, self._clock = context.node, context.clock
        self._asked: PendingRequest | None = None
        context.clock.wake_on(self.states.has_changed)

    def level(self, direction: str, pin: int | None) -> bool | None:
        pins = getattr(self.states.message, f"digital_{direction}_states", ())
        return next((bool(state.state) for state in pins if state.pin == pin), None)

    def missing(self, pins: Pins, timeout: float) -> str:
        return self.silence(pins, timeout) if self.client.service_is_ready() else f"{self.service} is not there"

    def silence(self, pins: Pins, timeout: float) -> str:
        if self.states.heard_at < self._clock.now() - timeout / 2:
            return f"{self.topic} is silent"
        absent = [f"{side}put {pin}" for side, pin in pins if pin is not None and self.level(side, pin) is None]
        return f"{self.topic} lacks {' and '.join(absent)}" if absent else ""

    def switch(self, pin: int, level: bool, timeout: float) -> str:
        """Set an output, and wait until the pins show it. The service's answer only means "queued", and comes later.

        The driver's calls share one flag, so each waits for the answer to the one before.
        """
        if not self._answered(timeout):
            return f"{self.service} does not answer"
        was_so = self.level("out", pin) == level
        request = SetIO.Request(fun=SetIO.Request.FUN_SET_DIGITAL_OUT, pin=pin, state=float(level))
        self._asked = PendingRequest(self._node, self._clock, self.client, request)
        switched = self._clock.until(lambda: self.level("out", pin) == level, timeout)
        # If the pins showed the level all along, only the answer tells that the command got through.
        if (was_so or not switched) and not self._answered(timeout if was_so else 0.0):
            return f"{self.service} does not answer"
        return "" if switched else self.silence((), timeout) or f"output {pin} did not switch"

    def _answered(self, timeout: float) -> bool:
        if (asked := self._asked) is None:
            return True
        self._asked, answered = None, self._clock.until(lambda: asked.response is not None, timeout)
        asked.abandon()
        return answered

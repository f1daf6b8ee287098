"""The UR's digital pins, which valves and slides share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from std_msgs.msg import String
from ur_msgs.msg import IOStates
from ur_msgs.srv import SetIO

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.ros.calls import PendingRequest
from mblr_ros.ros.qos import RELIABLE

Pins = Iterable[tuple[str, int | None]]
"""Pairs of "in" or "out", and a pin or None."""

_BANKS = ("standard", "configurable", "tool")


@dataclass(eq=False)
class Switching:
    """A command for an output. It is over once it has a time at which it was `shown`, or some `trouble`."""

    pin: int
    level: bool
    timeout: float
    was_so: bool = False
    sent_at: float = 0.0
    shown_at: float = 0.0
    trouble: str = ""


class DigitalIo:
    """A method that returns text says what is wrong, or returns an empty string.

    Commands wait in a queue, and leave in their order whenever `advance` finds the driver free. An output counts as set
    once the pins show it, since the service's answer only means "queued", and a script has no answer at all.
    """

    def __init__(self, context: DriverContext) -> None:
        node, names = context.node, context.names
        self.topic, self.service = names.io("io_states"), names.io("set_io")
        self.client = node.create_client(SetIO, self.service)
        self.states = context.latest(IOStates, self.topic)
        self.scripts = node.create_publisher(String, names.script_command, RELIABLE) if names.script_outputs else None
        self._node, self._clock = node, context.clock
        self._queue: list[Switching] = []
        self._under_way: list[Switching] = []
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

    def queue(self, pin: int, level: bool, timeout: float) -> Switching:
        """Nothing is sent yet, so that commands that are queued one after the other can leave together."""
        self._queue = [switching for switching in self._queue if switching.pin != pin]
        self._queue.append(switching := Switching(pin, level, timeout))
        return switching

    def withdraw_all(self) -> None:
        """Drop the commands that have not left. One of a job that has failed must not leave with a later job's."""
        for switching in self._queue:
            switching.trouble = f"the command for output {switching.pin} was withdrawn"
        self._queue = []

    def await_end(self, switching: Switching) -> str:
        """Each command ends within its timeout of being sent, and so this does too."""
        self._clock.until(lambda: switching not in (*self._queue, *self._under_way), math.inf, self.advance)
        return switching.trouble

    def advance(self) -> None:
        """Take in what has been heard, and send what may be sent. This never waits."""
        for switching in self._under_way:
            self._judge(switching)
        self._under_way = [one for one in self._under_way if not (one.shown_at or one.trouble)]
        if self._queue and not self._under_way:
            self._send()

    def _judge(self, switching: Switching) -> None:
        is_shown = self.level("out", switching.pin) == switching.level
        is_unanswered = self._asked is not None and self._asked.response is None
        # If the pins showed the level all along, only the answer tells that the command got through.
        if is_shown and not (switching.was_so and is_unanswered):
            switching.shown_at = self._clock.now()
        elif self._clock.now() - switching.sent_at >= switching.timeout:
            hint = "" if len(self._under_way) == 1 else "; driver.script_outputs needs the arm in Remote Control"
            unmoved = self.silence((), switching.timeout) or f"output {switching.pin} did not switch{hint}"
            self._fail(self._give_up_call() or unmoved)

    def _send(self) -> None:
        for switching in self._queue:
            switching.was_so = self.level("out", switching.pin) == switching.level
        changes = [switching for switching in self._queue if not switching.was_so]
        first, now = self._queue[0], self._clock.now()
        if self.scripts and changes[1:] and self.scripts.get_subscription_count():
            self._under_way = changes
            self.scripts.publish(String(data=_secondary_program(changes)))
        elif self._asked is None or self._asked.response is not None:  # the driver's calls share one flag
            self._under_way = [first]
            request = SetIO.Request(fun=SetIO.Request.FUN_SET_DIGITAL_OUT, pin=first.pin, state=float(first.level))
            self._asked = PendingRequest(self._node, self._clock, self.client, request)
        elif now - self._asked.time >= first.timeout:
            self._fail(self._give_up_call())
        for switching in self._under_way:
            switching.sent_at = now
            self._queue.remove(switching)

    def _give_up_call(self) -> str:
        asked, self._asked = self._asked, None
        if asked is None or asked.response is not None:
            return ""
        asked.abandon()
        return f"{self.service} does not answer"

    def _fail(self, trouble: str) -> None:
        """What waits behind a command that has failed is not sent, as nobody may be left to watch it."""
        for switching in (*self._under_way, *self._queue):
            switching.trouble = switching.trouble or ("" if switching.shown_at else trouble)
        self._queue = []


def _secondary_program(switchings: Iterable[Switching]) -> str:
    """Any other kind of script would stop the driver's own program."""
    lines = (f"  set_{_BANKS[one.pin // 8]}_digital_out({one.pin % 8}, {one.level})\n" for one in switchings)
    return f"sec mblr_outputs():\n{''.join(lines)}end\n"

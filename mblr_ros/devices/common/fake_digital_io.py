"""The UR's digital pins in the simulation, as its driver serves them."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

from ur_msgs.msg import Analog, Digital, IOStates
from ur_msgs.srv import SetIO

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.ros.qos import RELIABLE
from mblr_ros.ros.servers import serve_later
from mblr_ros.workcell.ranges import PINS

# The driver's GPIO controller sleeps this long before it looks whether an output is set, and serves no other call.
_ANSWER_SECONDS = 0.05


class FakeDigitalIo:
    """Devices add themselves to the three attributes.

    Attributes:
        switches: For an output, what to call with its new level.
        sensors: For an input, what to ask for its level.
        cuts: If one of these says so, the link is cut, and the pins fall silent.
    """

    def __init__(self, context: FakeContext) -> None:
        self._context = context
        self.switches: dict[int, Callable[[bool], None]] = {}
        self.sensors: dict[int, Callable[[], bool]] = {}
        self.cuts: list[Callable[[], bool]] = []
        self._message = IOStates(
            digital_in_states=[Digital(pin=pin) for pin in range(PINS)],
            digital_out_states=[Digital(pin=pin) for pin in range(PINS)],
            analog_in_states=[Analog(pin=pin) for pin in range(2)],
            analog_out_states=[Analog(pin=pin) for pin in range(2)],
        )
        self._calls: deque[tuple[Any, Callable[[Any], None]]] = deque()
        self._answer_due = math.inf
        self._states = context.node.create_publisher(IOStates, context.names.io("io_states"), RELIABLE)
        serve_later(context.node, SetIO, context.names.io("set_io"), self._queue)

    def show_output(self, pin: int, level: bool) -> None:
        self._message.digital_out_states[pin].state = level

    def publish(self) -> None:
        if self._context.seconds >= self._answer_due:
            request, reply = self._calls.popleft()
            reply(SetIO.Response(success=_is_valid(request)))
            self._serve_next()
        if not any(cut() for cut in self.cuts):
            for pin, sense in self.sensors.items():
                self._message.digital_in_states[pin].state = sense()
            self._states.publish(self._message)

    def _queue(self, request: Any, reply: Callable[[Any], None]) -> None:
        with self._context.now():
            self._calls.append((request, reply))
            if len(self._calls) == 1:
                self._serve_next()
                self.publish()

    def _serve_next(self) -> None:
        self._answer_due = math.inf
        if self._calls:
            request = self._calls[0][0]
            self._answer_due = self._context.seconds + _ANSWER_SECONDS
            self._context.keep_real_time(_ANSWER_SECONDS)
            if _is_valid(request):
                self.show_output(request.pin, bool(request.state))
                self.switches.get(request.pin, lambda level: None)(bool(request.state))


def _is_valid(request: Any) -> bool:
    return bool(request.fun == SetIO.Request.FUN_SET_DIGITAL_OUT and 0 <= request.pin < PINS)

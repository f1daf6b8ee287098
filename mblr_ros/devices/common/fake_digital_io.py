"""The UR's digital pins in the simulation, as its driver serves them."""

import re
from collections import deque
from collections.abc import Callable
from typing import Any

from std_msgs.msg import String
from ur_msgs.msg import Analog, Digital, IOStates
from ur_msgs.srv import SetIO

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_gpio_calls import FakeGpioCalls
from mblr_ros.ros.qos import RELIABLE
from mblr_ros.ros.servers import serve_later
from mblr_ros.workcell.ranges import PINS

# No source says how soon the arm runs a secondary program, so it is given as long as a whole call of set_io takes.
_SCRIPT_SECONDS = 0.05
_SECONDARY = re.compile(r"sec \w+\(\):\n((?:[ \t]+.+\n)+)end\n?")
_SETTING = re.compile(r"\s+set_(standard|configurable|tool)_digital_out\((\d), (True|False)\)")
_BANKS = {"standard": range(8), "configurable": range(8, 16), "tool": range(16, 18)}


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
        self._calls = context.shared(FakeGpioCalls)
        self._scripts: deque[tuple[float, dict[int, bool]]] = deque()
        node, names = context.node, context.names
        self._states = node.create_publisher(IOStates, names.io("io_states"), RELIABLE)
        serve_later(node, SetIO, names.io("set_io"), self._queue)
        node.create_subscription(String, names.script_command, self._hear_script, 1)

    def show_output(self, pin: int, level: bool) -> None:
        self._message.digital_out_states[pin].state = level

    def publish(self) -> None:
        while self._scripts and self._context.seconds >= self._scripts[0][0]:
            self._switch(self._scripts.popleft()[1])
        if not any(cut() for cut in self.cuts):
            for pin, sense in self.sensors.items():
                self._message.digital_in_states[pin].state = sense()
            self._states.publish(self._message)

    def _queue(self, request: Any, reply: Callable[[Any], None]) -> None:
        is_valid = bool(request.fun == SetIO.Request.FUN_SET_DIGITAL_OUT and 0 <= request.pin < PINS)
        levels = {request.pin: bool(request.state)} if is_valid else {}
        self._calls.queue(lambda: self._switch(levels), lambda: reply(SetIO.Response(success=is_valid)), True)

    def _hear_script(self, message: Any) -> None:
        with self._context.now():
            if levels := outputs_set_by(message.data):
                self._scripts.append((self._context.seconds + _SCRIPT_SECONDS, levels))
                self._context.keep_real_time(_SCRIPT_SECONDS)

    def _switch(self, levels: dict[int, bool]) -> None:
        for pin, level in levels.items():
            self.show_output(pin, level)
            self.switches.get(pin, lambda level: None)(level)


def outputs_set_by(script: str) -> dict[int, bool]:
    """The levels that a secondary program sets. As on the arm, one with a mistake does nothing, and says nothing."""
    program, levels = _SECONDARY.fullmatch(script), {}
    for line in program[1].splitlines() if program else ():
        if not (setting := _SETTING.fullmatch(line)) or int(setting[2]) >= len(_BANKS[setting[1]]):
            return {}
        levels[_BANKS[setting[1]][int(setting[2])]] = setting[3] == "True"
    return levels

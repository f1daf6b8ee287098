"""The socket of Robotiq's URCap, on loopback."""

import time
from collections.abc import Sequence
from typing import Any

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_driver import FakeDriver
from mblr_ros.devices.common.fake_grippers import FakeFingers
from mblr_ros.devices.common.fake_server import serve_on_loopback
from mblr_ros.devices.robotiq.fake_encoder import command_count, count_of
from mblr_ros.devices.robotiq.settings import UrcapSettings
from mblr_ros.model.errors import BadInput

_FIRST_UNIT = 9


class FakeUrcap(FakeDriver[FakeFingers[UrcapSettings]]):
    """Like the real one, it answers from what it last read of each gripper, so a command shows only a moment later."""

    def __init__(self, grippers: Sequence[FakeFingers[UrcapSettings]], context: FakeContext) -> None:
        super().__init__(grippers, context)
        self._units = {fingers.settings.unit: _Gripper(fingers) for fingers in grippers}
        if len(self._units) < len(grippers):
            raise BadInput("the fake hardware has one URCap, so its grippers need different units")
        port = context.loopback_port and context.loopback_port + 1
        self.server = serve_on_loopback("URCap", port, self._converse)

    def publish(self) -> None:
        for gripper in self._units.values():
            gripper.read()

    def _converse(self, reader: Any, writer: Any) -> None:
        unit = _FIRST_UNIT
        for line in reader:
            match line.decode("ascii", "replace").split():
                case ["SET", "SID", number] if number.isdigit():
                    unit, answer = int(number), "ack"
                case ["SET", *pairs] if pairs and len(pairs) % 2 == 0 and all(map(str.isdigit, pairs[1::2])):
                    if gripper := self._units.get(unit):
                        with self.context.now():
                            gripper.write(dict(zip(pairs[::2], map(int, pairs[1::2]), strict=True)))
                    answer = "ack"  # which says nothing of the gripper
                case ["GET", name]:
                    answer = f"{name} {self._units[unit].registers.get(name, '?') if unit in self._units else '?'}\n"
                case _:
                    return
            time.sleep(self.context.reply_delay)
            writer.write(answer.encode())


class _Gripper:
    def __init__(self, fingers: FakeFingers[UrcapSettings]) -> None:
        self._fingers = fingers
        self._wanted = {"ACT": 1, "GTO": 0, "POS": count_of(fingers), "SPE": 0, "FOR": 0}
        self._unsent = False
        self.registers: dict[str, int | str] = {}
        self.read()

    def write(self, values: dict[str, int]) -> None:
        self._wanted |= {name: min(value, 255) for name, value in values.items()}
        if self._wanted["ACT"] and self._wanted["GTO"]:
            command_count(self._fingers, self._wanted["POS"])
        self._unsent = self._fingers.silent

    def read(self) -> None:
        fingers, wanted = self._fingers, self._wanted
        if fingers.silent:
            self.registers = {}
            return
        if self._unsent:
            self.write({})
        detection = 0 if fingers.seconds_left or not wanted["GTO"] else 3 if fingers.held is None else 2
        fault = 7 if wanted["GTO"] and not wanted["ACT"] else 0
        state = {"PRE": wanted["POS"], "POS": count_of(fingers), "OBJ": detection, "STA": 3 * bool(wanted["ACT"])}
        self.registers = {**wanted, **state, "FLT": f"{fault:02}"}

"""OnRobot's Compute Box: the VG grippers' registers over Modbus TCP, on loopback.

Written out rather than taken from pymodbus, whose server API differs in each release that we support. It also
checks the client against a second implementation of the protocol.
"""

import struct
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_driver import FakeDriver
from mblr_ros.devices.common.fake_grippers import FakeSuction
from mblr_ros.devices.common.fake_server import serve_on_loopback
from mblr_ros.devices.onrobot.settings import OnRobotSettings
from mblr_ros.model.errors import BadInput

_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
_READ, _WRITE_ONE, _WRITE_MANY = 3, 6, 16
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE, _NO_SUCH_UNIT = 1, 2, 3, 11
_FIRST_VACUUM_REGISTER = 258
_GRIP, _IDLE, _MOST_PERCENT = 1, 2, 80
_LEAKING_PER_MILLE = 30
_HANGING_UP = 0.2  # seconds that the last connection gets to notice its end


class FakeComputeBox(FakeDriver[FakeSuction[OnRobotSettings]]):
    def __init__(self, grippers: Sequence[FakeSuction[OnRobotSettings]], context: FakeContext) -> None:
        super().__init__(grippers, context)
        self._channels = {
            (cup.settings.unit, "AB".index(channel)): cup for cup in grippers for channel in cup.settings.channels
        }
        if len(self._channels) < sum(len(cup.settings.channels) for cup in grippers):
            raise BadInput("the fake hardware has one Compute Box, so its grippers need different units or channels")
        self._percent: dict[tuple[int, int], int] = {}
        self._only_connection = threading.Lock()
        self.server = serve_on_loopback("Compute Box", context.loopback_port, self._converse)

    def _converse(self, reader: Any, writer: Any) -> None:
        """The manual allows one connection at a time, so a second is closed."""
        if not self._only_connection.acquire(timeout=_HANGING_UP):
            return
        try:
            with suppress(struct.error, IndexError):  # the client has gone, or does not speak Modbus
                while True:
                    transaction, protocol, length, unit = _HEADER.unpack(reader.read(_HEADER.size))
                    if answer := self._answer(unit, reader.read(max(0, length - 1))):
                        time.sleep(self.context.reply_delay)
                        writer.write(_HEADER.pack(transaction, protocol, len(answer) + 1, unit) + answer)
        finally:
            self._only_connection.release()

    def _answer(self, unit: int, request: bytes) -> bytes | None:
        function, (address, count) = request[0], struct.unpack_from(">HH", request, 1)
        with self.context.now():
            cups = [cup for (known, _), cup in self._channels.items() if known == unit]
            if any(cup.silent for cup in cups):
                return None
            if not cups:
                return _refusal(function, _NO_SUCH_UNIT)
            if function == _READ:
                channels = range(address - _FIRST_VACUUM_REGISTER, address - _FIRST_VACUUM_REGISTER + count)
                if not channels or channels[0] < 0 or channels[-1] > 1:
                    return _refusal(function, _ILLEGAL_ADDRESS)
                return struct.pack(f">BB{count}H", function, 2 * count, *(self._vacuum(unit, c) for c in channels))
            if function not in (_WRITE_ONE, _WRITE_MANY):
                return _refusal(function, _ILLEGAL_FUNCTION)
            values = (count,) if function == _WRITE_ONE else struct.unpack_from(f">{count}H", request, 6)
            if address + len(values) > 2:
                return _refusal(function, _ILLEGAL_ADDRESS)
            if any(value // 256 > _IDLE or value % 256 > _MOST_PERCENT for value in values):
                return _refusal(function, _ILLEGAL_VALUE)
            for channel, value in enumerate(values, address):
                self._command(unit, channel, *divmod(value, 256))
            return request[:5]

    def _command(self, unit: int, channel: int, mode: int, percent: int) -> None:
        if (cup := self._channels.get((unit, channel))) and mode != _IDLE:
            cup.command(mode == _GRIP and percent > 0)
            if mode == _GRIP:
                self._percent[unit, channel] = percent

    def _vacuum(self, unit: int, channel: int) -> int:
        cup = self._channels.get((unit, channel))
        if cup is None:
            return 0
        return 10 * self._percent.get((unit, channel), 0) if cup.held is not None else _LEAKING_PER_MILLE * cup.on


def _refusal(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])

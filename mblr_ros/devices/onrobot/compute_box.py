"""The Modbus TCP connection to a Compute Box. It takes only one, so all its grippers share this."""

import importlib
import inspect
import logging
from collections.abc import Callable
from typing import Any

import pymodbus.client
from pymodbus.exceptions import ModbusException

from mblr_ros.devices.common.network_line import Line

if not hasattr(_clients := pymodbus.client, "ModbusTcpClient"):  # pymodbus 2, as on Ubuntu 22.04
    _clients = importlib.import_module("pymodbus.client.sync")


class ComputeBox:
    """Call `read` and `write` only on the thread of its `line`."""

    def __init__(self, host: str, port: int) -> None:
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # failures are reported once, as faults
        self._address, self.request_timeout = (host, port), 0.0
        self._client: Any = None
        self.line = Line(self._hang_up)
        # pymodbus has renamed this argument twice.
        arguments = inspect.signature(_clients.ModbusTcpClient.write_register).parameters
        self._unit_argument = next((name for name in ("device_id", "slave") if name in arguments), "unit")

    def read(self, unit: int, register: int, count: int) -> list[int] | None:
        response = self._request(lambda client: client.read_holding_registers, unit, register, count=count)
        return response.registers if response is not None and len(response.registers) == count else None

    def write(self, unit: int, register: int, values: list[int]) -> bool:
        return self._request(lambda client: client.write_registers, unit, register, values=values) is not None

    def _request(self, method: Callable[[Any], Any], unit: int, register: int, **arguments: Any) -> Any:
        host, port = self._address
        self._client = self._client or _clients.ModbusTcpClient(
            host, port=port, timeout=self.request_timeout, retries=0
        )
        try:
            connected = self._client.connect()
            response = method(self._client)(register, **arguments, **{self._unit_argument: unit}) if connected else None
        except (ModbusException, OSError):
            response = None
        if response is None or response.isError():
            self._hang_up()  # or a late answer would be taken for the next one
            return None
        return response

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()

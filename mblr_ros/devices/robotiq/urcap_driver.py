"""Robotiq 2F and Hand-E behind the socket of their URCap. The gripper itself reports contact and faults."""

from typing import NamedTuple

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.network_gripper import NetworkGripper
from mblr_ros.devices.robotiq.settings import MARGIN, UrcapSettings
from mblr_ros.devices.robotiq.urcap_socket import UrcapSocket
from mblr_ros.model.errors import BadInput, quoted

_OPEN_COUNT, _COUNTS, _CLOSE = 3, 227, 255
_READY = 3
_MOVING, _STOPPED_OPENING, _STOPPED_CLOSING, _ARRIVED = range(4)
_NOT_ACTIVATED = "it is not activated; empty it, and activate it on the pendant"
_FAULTS = {5: _NOT_ACTIVATED, 7: _NOT_ACTIVATED, 8: "it is too hot", 9: "it has lost contact with the arm"}


class Registers(NamedTuple):
    """`PRE` echoes the target, and is read first: until it has changed, `OBJ` tells of the command before."""

    PRE: int
    OBJ: int
    POS: int
    STA: int
    FLT: int


class UrcapDriver(NetworkGripper[UrcapSettings, Registers]):
    """It never activates the gripper, because that runs the fingers through their whole stroke."""

    def __init__(self, head: str, settings: UrcapSettings, context: DriverContext) -> None:
        host, port = address = context.address(settings.host, settings.port, spare=True)
        if not host:
            raise BadInput(f"head {quoted(head)}: the gripper has no host; give the arm's address in the cell file")
        self._socket = UrcapSocket(address, settings.unit, settings.request_timeout)
        self._open_above = settings.opening - min(MARGIN, (settings.opening - context.widest_object) / 2)
        device = f"unit {settings.unit} of the URCap at {host}:{port}"
        super().__init__(head, settings, context, self._socket.line, device)

    def grip(self) -> bool:
        registers = self._move(_CLOSE)
        if self._opening(registers) > self._open_above:
            raise self.fault("its fingers did not close")
        return registers.OBJ == _STOPPED_CLOSING

    def release(self) -> None:
        registers = self._move(round(_OPEN_COUNT + _COUNTS * self.settings.model.travel(self.settings.opening)))
        if registers.OBJ != _ARRIVED:
            raise self.fault(f"its fingers met something, {self._opening(registers) * 1000:.0f} mm apart")

    def holding(self) -> bool:
        return self._recent().OBJ == _STOPPED_CLOSING

    def examine(self) -> bool:
        """Fingers that were sent half open may rest on a part without reporting it. Closing them tells."""
        registers = self._current()
        return registers.OBJ == _STOPPED_CLOSING or (self._opening(registers) <= self._open_above and self.grip())

    def _move(self, count: int) -> Registers:
        def ended(registers: Registers) -> bool:
            return count == registers.PRE and registers.OBJ != _MOVING

        speed, force = round(2.55 * self.settings.speed), round(255 * self.settings.force_share)
        self._insist(lambda: self._socket.set(POS=count, SPE=speed, FOR=force, GTO=1))
        registers = self._current(ended, self.settings.timeout)
        if not ended(registers):
            raise self.fault(
                "its fingers have not come to rest" if count == registers.PRE else "it ignores the command"
            )
        return registers

    def _trouble(self, state: Registers) -> str:
        if state.FLT:
            return f"it reports fault {state.FLT}: {_FAULTS.get(state.FLT, 'reset it on the pendant')}"
        return "" if state.STA == _READY else _NOT_ACTIVATED

    def _opening(self, registers: Registers) -> float:
        return self.settings.model.opening((registers.POS - _OPEN_COUNT) / _COUNTS)

    def _read(self) -> Registers | None:
        values = self._socket.get(Registers._fields)
        return None if values is None else Registers(*values)

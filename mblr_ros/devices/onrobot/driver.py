"""OnRobot VG10 and VGC10 on Modbus TCP. They have no part-present bit, so the vacuum level tells."""

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.network_gripper import NetworkGripper
from mblr_ros.devices.onrobot.compute_box import ComputeBox
from mblr_ros.devices.onrobot.settings import OnRobotSettings
from mblr_ros.model.errors import BadInput, quoted

COMMAND_REGISTERS = {"A": 0, "B": 1}  # mode * 256 + percent
VACUUM_REGISTERS = {"A": 258, "B": 259}  # per mille
RELEASE, GRIP = 0, 1

# Shares of `held_vacuum`: a hold stays sound down to the first, and below the second nothing can hang on.
_SOUND, _GONE = 0.75, 0.25


def _boxes(context: DriverContext) -> dict[tuple[str, int], ComputeBox]:
    return {}


class OnRobotDriver(NetworkGripper[OnRobotSettings, float]):
    """Its state is the vacuum in percent."""

    def __init__(self, head: str, settings: OnRobotSettings, context: DriverContext) -> None:
        host, port = address = context.address(settings.host, settings.port)
        if not host:
            raise BadInput(
                f"head {quoted(head)}: the gripper has no host; give its Compute Box's address in the cell file"
            )
        boxes = context.shared(_boxes)
        self._box = boxes[address] = boxes.get(address) or ComputeBox(host, port)
        self._box.request_timeout = max(self._box.request_timeout, settings.request_timeout)
        self._sound, self._gone = _SOUND * settings.held_vacuum, _GONE * settings.held_vacuum
        super().__init__(head, settings, context, self._box.line, f"Modbus unit {settings.unit} at {host}:{port}")

    def grip(self) -> bool:
        self._command(GRIP * 256 + self.settings.vacuum)
        held = self.settings.held_vacuum
        return self._current(lambda percent: percent >= held, self.patience) >= held

    def release(self) -> None:
        self._command(RELEASE * 256)
        if (percent := self._current(lambda percent: percent < self._gone, self.settings.timeout)) >= self._gone:
            raise self.fault(f"the vacuum stays at {percent:.0f}%")

    def holding(self) -> bool:
        return self._recent() >= self._sound

    def examine(self) -> bool | None:
        """A leaky part can hang on at a vacuum that is too weak to trust."""
        percent = self._current(lambda percent: not self._gone <= percent < self._sound, self.patience)
        return None if self._gone <= percent < self._sound else percent >= self._sound

    def _command(self, value: int) -> None:
        unit, channels = self.settings.unit, self.settings.channels
        self._insist(lambda: self._box.write(unit, COMMAND_REGISTERS[channels[0]], [value] * len(channels)))

    def _read(self) -> float | None:
        channels = self.settings.channels
        registers = self._box.read(self.settings.unit, VACUUM_REGISTERS[channels[0]], len(channels))
        return None if registers is None else max(registers) / 10

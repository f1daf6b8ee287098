"""The UR's safety mode, program and speed slider. Mock hardware publishes neither of the first two."""

import math
from typing import Any

from std_msgs.msg import Bool, Float64
from ur_dashboard_msgs.msg import SafetyMode

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.execution.hardware import NO_STOP, ArmStop
from mblr_ros.ros.qos import LATCHED

_MODE_NAMES = {getattr(SafetyMode, name): name for name in vars(type(SafetyMode)) if name.isupper() and name[0] != "_"}


class UrStatus:
    def __init__(self, context: DriverContext) -> None:
        self._clock = context.clock
        self.safety_mode: int | None = None
        self.program_running: bool | None = None
        self._slider = 1.0
        # Stays until `forget`, so that a stop which is over before anyone looks still ends the job.
        self._past_stop = ""
        self.last_stop = NO_STOP
        node, names = context.node, context.names
        node.create_subscription(SafetyMode, names.io("safety_mode"), self._hear_safety_mode, LATCHED)
        node.create_subscription(Bool, names.io("robot_program_running"), self._hear_program, LATCHED)
        self._speed_scaling = context.latest(Float64, names.speed_scaling)

    @property
    def slider(self) -> float:
        """The share of full speed at which the arm runs, from 0 to 1."""
        if (message := self._speed_scaling.message) and math.isfinite(message.data):
            self._slider = min(max(message.data / 100, 0.0), 1.0)
        return self._slider

    @property
    def present_stop(self) -> str:
        if self.safety_mode not in (None, SafetyMode.NORMAL, SafetyMode.REDUCED):
            return f"the arm is in safety mode {_MODE_NAMES.get(self.safety_mode, self.safety_mode)}"
        return "the arm's External Control program has stopped" if self.program_running is False else ""

    @property
    def stop(self) -> str:
        return self.present_stop or self._past_stop

    @property
    def never_played(self) -> str:
        """Say so if a real arm's program was never started, which the driver shows only by its silence.

        Mock hardware is silent too, but it also sends no safety mode.
        """
        silent = self.safety_mode is not None and self.program_running is None
        return "the arm's External Control program is not playing" if silent else ""

    def forget(self) -> None:
        self._past_stop = ""

    def _hear_safety_mode(self, message: Any) -> None:
        was_stopped, self.safety_mode = bool(self.present_stop), message.mode
        self._changed(was_stopped)

    def _hear_program(self, message: Any) -> None:
        was_stopped, self.program_running = bool(self.present_stop), message.data
        self._changed(was_stopped)

    def _changed(self, was_stopped: bool) -> None:
        self._past_stop = self.stop
        if self.present_stop and not was_stopped:
            self.last_stop = ArmStop(self.last_stop.number + 1, self.present_stop)
        self._clock.wake()

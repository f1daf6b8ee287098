"""Wires the valves and their part-present switches to the simulated pins."""

from collections.abc import Sequence

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_digital_io import FakeDigitalIo
from mblr_ros.devices.common.fake_driver import FakeDriver
from mblr_ros.devices.valve.fake_gripper import FakeValve


class FakeValveDriver(FakeDriver[FakeValve]):
    def __init__(self, grippers: Sequence[FakeValve], context: FakeContext) -> None:
        super().__init__(grippers, context)
        self._pins = context.shared(FakeDigitalIo)
        for cup in grippers:
            self._wire(cup)

    def publish(self) -> None:
        # A command that was lost with the link has not switched its output.
        for cup in self.grippers:
            self._pins.show_output(cup.settings.output, cup.on == cup.settings.grip_level)

    def _wire(self, cup: FakeValve) -> None:
        valve = cup.settings
        self._pins.switches[valve.output] = lambda level: cup.command(level == valve.grip_level)
        self._pins.cuts.append(lambda: cup.silent)
        if valve.input is not None:
            self._pins.sensors[valve.input] = lambda: (cup.on and cup.held is not None) == valve.present_level

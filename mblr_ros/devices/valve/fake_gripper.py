"""A suction cup on a valve, in the simulation."""

from functools import cached_property

from mblr_ros.devices.common.fake_grippers import FakeSuction
from mblr_ros.devices.valve.settings import ValveSettings


class FakeValve(FakeSuction[ValveSettings]):
    @cached_property
    def has_sensor(self) -> bool:
        return self.settings.input is not None

    @property
    def timed_by_driver(self) -> bool:
        """No sensor shows that a valve has vented, nor that one without an input has gripped."""
        return bool(self.seconds_left) and (not self.on or self.settings.input is None)

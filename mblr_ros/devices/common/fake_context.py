"""What every fake driver is given."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from rclpy.node import Node

from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.common.fake_controller_manager import FakeControllerManager
from mblr_ros.ros.node import ros_time
from mblr_ros.runtime.clock import Clock

Shared = TypeVar("Shared")


class Simulated(Protocol):
    """The part of the simulation that a fake gripper driver may see."""

    @property
    def seconds(self) -> float: ...

    @property
    def program_running(self) -> bool: ...

    def advance(self, wall_seconds: float) -> None: ...

    def keep_real_time(self, seconds: float) -> None: ...


class FakeContext:
    """The fake hardware's node, and its simulation's time.

    Attributes:
        node: The node on which to create publishers, services and actions.
        names: `names["x"]` is the full ROS name of the drivers' topic, service or action x.
        loopback_port: The TCP port of 127.0.0.1 on which the fake of a network device must listen.
        stamp: The ROS time up to which the simulation has been brought.
        reply_delay: How many seconds the fake of a network device takes to answer.
        real_controllers: Whether ros2_control itself runs the controllers, on its mock hardware.
    """

    def __init__(
        self, node: Node, names: DriverNames, loopback_port: int, simulation: Simulated, clock: Clock | None = None
    ) -> None:
        self.node, self.names, self.loopback_port = node, names, loopback_port
        self.reply_delay, self.real_controllers = 0.0, False
        self.manager = FakeControllerManager(node, lambda: simulation.program_running)
        self.shared_devices: dict[object, Any] = {}
        self._simulation = simulation
        self._lock = threading.RLock()
        self._clock = clock or Clock()
        self._last, self.stamp = self._clock.now(), ros_time(node, self._clock)

    @property
    def seconds(self) -> float:
        """The time on the simulated robot's clock."""
        return self._simulation.seconds

    @property
    def program_running(self) -> bool:
        """Whether the arm's program runs. When it stops, the real driver deactivates its controllers."""
        return self._simulation.program_running

    def keep_real_time(self, seconds: float) -> None:
        """Do not outrun the wall's clock for this long, as a driver is waiting for an answer."""
        self._simulation.keep_real_time(seconds)

    def shared(self, make: Callable[["FakeContext"], Shared]) -> Shared:
        """Call `make` once, and give every caller the same result. It publishes after the fake drivers have."""
        if make not in self.shared_devices:
            self.shared_devices[make] = make(self)
        made: Shared = self.shared_devices[make]
        return made

    @contextmanager
    def unchanging(self) -> Iterator[None]:
        """Hold the simulation where it was at `stamp`."""
        with self._lock:
            yield

    @contextmanager
    def now(self) -> Iterator[None]:
        """Bring the simulation up to this instant and hold it there. Command a gripper only inside this block."""
        with self._lock:
            last, self._last, self.stamp = self._last, self._clock.now(), ros_time(self.node, self._clock)
            self._simulation.advance(self._last - last)
            yield

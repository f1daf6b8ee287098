"""What every driver is given."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, TypeVar

from rclpy.node import Node

from mblr_ros.devices.common.controller_manager import ControllerManagers
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.common.joint_states import JointStates
from mblr_ros.ros.calls import PendingGoal, call
from mblr_ros.ros.polled import LatestMessage
from mblr_ros.runtime.clock import Clock

Shared = TypeVar("Shared")


class DriverContext:
    """The executor's node, and the means to use it from the thread that runs a job.

    Attributes:
        node: The node on which to create subscriptions and clients. Another thread spins it.
        clock: `clock.until` waits for a condition, and a callback calls `clock.wake` when it has heard news.
        names: `names["x"]` is the full ROS name of the drivers' topic, service or action x.
        object_width: The width of the objects, in metres. If the racks hold several sizes, it is the narrowest.
        widest_object: The width of the widest of them.
    """

    def __init__(
        self, node: Node, clock: Clock, names: DriverNames, widths: Collection[float], loopback_port: int = 0
    ) -> None:
        self.node, self.clock, self.names, self._widths = node, clock, names, widths
        self.object_width, self.widest_object = min(widths), max(widths)
        self.joint_states = JointStates(node, clock, names["joint_states"])
        self.managers = ControllerManagers(node, clock)
        self._loopback_port = loopback_port
        self._polled: list[LatestMessage | DriverContext] = []
        self._shared: dict[Callable[..., Any], Any] = {}

    def address(self, host: str, port: int, spare: bool = False) -> tuple[str, int]:
        """Where to reach a network device: at its own address, or at the fake's in a simulation.

        A simulation has a `spare` port, so that two kinds of device can work side by side.
        """
        return ("127.0.0.1", self._loopback_port + spare) if self._loopback_port else (host, port)

    def for_grippers(self, namespace: str) -> "DriverContext":
        """The context of grippers that are simulated in this namespace, or this very context if it is empty."""
        if not namespace:
            return self
        names = replace(self.names, namespace=namespace, confined=True)
        self._polled.append(context := DriverContext(self.node, self.clock, names, self._widths, self._loopback_port))
        return context

    def latest(self, kind: Any, topic: str) -> LatestMessage:
        self._polled.append(latest := LatestMessage(self.node, self.clock, kind, topic))
        return latest

    def poll(self) -> None:
        """Read the drivers' quick topics. Call it now and then while nobody else does, so no old message looks new."""
        self.joint_states.latest([])
        for polled in self._polled:
            polled.poll()

    def shared(self, make: Callable[["DriverContext"], Shared]) -> Shared:
        """Call `make` once and give all heads the same result, such as one connection for several grippers."""
        if make not in self._shared:
            self._shared[make] = make(self)
        made: Shared = self._shared[make]
        return made

    def call(self, client: Any, request: Any, timeout: float) -> Any:
        """Call a service. Return its response, or None if there is none within `timeout` seconds."""
        return call(self.node, self.clock, client, request, timeout)

    def send_goal(self, client: Any, goal: Any) -> PendingGoal:
        """Send a goal to an action. `accepted` and `result` of what is returned are None until the server answers."""
        return PendingGoal(self.node, self.clock, client, goal)

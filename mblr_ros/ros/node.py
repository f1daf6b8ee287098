"""The base class of the nodes, the loop that runs one as a process, and the freeing of one."""

import signal
import sys
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from mblr_ros.model.errors import BadInput, MblrError
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.ros.spinning import SPIN_SECONDS, LeanExecutor
from mblr_ros.runtime import clock as waiting

_WIND_DOWN_SECONDS = 8.0
_ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


class WorkcellNode(Node):  # type: ignore[misc]
    def __init__(self, name: str) -> None:
        super().__init__(name, namespace=DEFAULT_NAMESPACE)

    def every(self, seconds: float, callback: Callable[[], None]) -> Any:
        """A timer that runs even while a simulated clock stands still."""
        return self.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def wind_down(self) -> bool:
        """Return True once the node may end. After a signal it is called repeatedly, while the node still spins."""
        return True


def ros_time(node: Node, clock: waiting.Clock) -> Any:
    """The node's ROS time, less what a simulation's clock has lost."""
    now, lost = node.get_clock().now(), clock._lost_seconds()
    return now - Duration(seconds=lost) if lost else now


def destroy_with_actions(node: Node) -> None:
    """`destroy_node` alone leaves action clients and servers alive, and with them the node's threads and sockets."""
    for waitable in list(node.waitables):
        waitable.destroy()
    node.destroy_node()


def run_node(make_node: Callable[[], WorkcellNode]) -> int:
    """Spin on one thread until a signal to end. A second signal changes nothing: the arm must be stopped first."""
    signals: list[int] = []
    for number in _ENDING:
        signal.signal(number, lambda number, _: signals.append(number))
    # rclpy's own handlers would close the context under a running trajectory.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
    except MblrError as error:
        print(f"mblr: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 1
    executor = LeanExecutor()
    executor.add_node(node)
    while not signals:
        executor.spin_once(timeout_sec=SPIN_SECONDS)
    deadline = time.monotonic() + _WIND_DOWN_SECONDS
    while not node.wind_down() and time.monotonic() < deadline:
        executor.spin_once(timeout_sec=0.02)
    for _ in range(10):  # lets the last result go out
        executor.spin_once(timeout_sec=0.005)
    for number in _ENDING:
        signal.signal(number, signal.SIG_IGN)  # Python restores the deadly defaults as it exits
    executor.shutdown()
    node.destroy_node()
    rclpy.shutdown()
    return 0

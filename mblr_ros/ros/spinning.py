"""The rclpy executor on which the nodes and their clients spin."""

import time
from typing import Any

from rclpy.executors import SingleThreadedExecutor

try:
    from rclpy.event_handler import EventHandler
except ImportError:  # Humble
    from rclpy.qos_event import QoSEventHandler as EventHandler

SPIN_SECONDS = 0.1
_EVENT_PERIOD = 2.0


class LeanExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Waits for the middleware's events only now and then. Spin it with a timeout of at most `SPIN_SECONDS`.

    rclpy builds its wait set anew for every message, and most of that work goes to the handlers that each topic has
    for warning of a mismatched peer. An event stays pending until it is taken, so its warning only comes later.
    """

    def can_execute(self, entity: Any) -> bool:
        if isinstance(entity, EventHandler) and time.monotonic() % _EVENT_PERIOD > 1.5 * SPIN_SECONDS:
            return False
        return bool(super().can_execute(entity))

"""Quality-of-service profiles."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1)
RELIABLE = QoSProfile(depth=10)
# Matches every publisher.
BEST_EFFORT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)


def with_room(qos: QoSProfile, messages: int) -> QoSProfile:
    """The same profile, with a queue that holds at least this many messages."""
    return QoSProfile(depth=max(qos.depth, messages), durability=qos.durability, reliability=qos.reliability)

"""Joint positions by name, from messages that may list any joints in any order."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from mblr_ros.ros.polled import PolledSubscription
from mblr_ros.runtime.clock import Clock

_NOISE = 2e-4  # radians, or metres


class Joint(NamedTuple):
    """A joint's last position. It has stood at `anchor`, within noise, from the stamp `since` to the stamp `stamp`."""

    position: float = math.nan
    heard_at: float = -math.inf
    anchor: float = math.nan
    since: float = 0.0
    stamp: float = 0.0

    @property
    def still_seconds(self) -> float:
        """How long the joint has stood still. Stamps are used, so that delayed messages cannot fake a standstill."""
        return self.stamp - self.since


class JointStates:
    """Each reading takes what has arrived. `depth` messages are kept, so that one publisher cannot hide another."""

    def __init__(self, node: Node, clock: Clock, topic: str, depth: int = 32) -> None:
        self.topic, self._clock = topic, clock
        self._joints: dict[str, Joint] = {}
        self._subscription = PolledSubscription(node, clock, JointState, topic, depth)

    def follow(self, name: str) -> None:
        with self._subscription.lock:
            self._joints.setdefault(name, Joint())

    def __getitem__(self, name: str) -> Joint:
        return self.latest([name])[0]

    def latest(self, names: Iterable[str]) -> list[Joint]:
        with self._subscription.lock:
            wanted = {name: name.encode() for name in self._joints}
            for content, heard_at in self._subscription.take():
                if any(name in content for name in wanted.values()):  # much quicker than decoding
                    self._store(deserialize_message(content, JointState), heard_at, wanted)
            return [self._joints[name] for name in names]

    def silence(self, name: str) -> float:
        heard_at = self[name].heard_at
        return self._clock.now() - heard_at

    def silent(self, names: Sequence[str], seconds: float) -> list[str]:
        """Those of the joints that have not been heard for so long."""
        joints, since = self.latest(names), self._clock.now() - seconds
        return [name for name, joint in zip(names, joints, strict=True) if joint.heard_at < since]

    def _store(self, message: Any, heard_at: float, wanted: dict[str, bytes]) -> None:
        """Keep the wanted joints that the message has, and want them no longer."""
        stamp = message.header.stamp.sec + message.header.stamp.nanosec / 1e9 or heard_at
        for name, position in zip(message.name, message.position, strict=False):
            if name in wanted and math.isfinite(position):
                del wanted[name]
                last = self._joints[name]
                still = abs(position - last.anchor) <= _NOISE and stamp >= last.stamp
                anchor, since = (last.anchor, last.since) if still else (position, stamp)
                self._joints[name] = Joint(position, heard_at, anchor, since, stamp)

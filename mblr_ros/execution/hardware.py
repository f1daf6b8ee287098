"""What execution needs from an arm, a gripper and a slide. A method that fails raises a Fault that names the part."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mblr_ros.motion.payload import Payload
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.runtime.clock import Watch


class ArmStop(NamedTuple):
    """A safety stop or a stop of the arm's program. `number` counts them, so that two alike can be told apart."""

    number: int
    cause: str


NO_STOP = ArmStop(0, "")


class Cues(NamedTuple):
    """What is done during a move.

    Attributes:
        under_way: Called again and again with the measured joints, once the arm is on its path. It must not wait.
        on_arrival: Called as soon as the arm is seen at the end, which may be before its controller says so.
    """

    under_way: Callable[[NDArray[np.float64]], None] = lambda joints: None
    on_arrival: Callable[[], None] | None = None


NO_CUES = Cues()


class ArmInterface(Protocol):
    """The arm, as a job commands it."""

    def standing_joints(self, watch: Watch) -> NDArray[np.float64]:
        """Wait until the arm is still and able to move, and return its joint angles."""

    def last_joints(self) -> NDArray[np.float64]:
        """The joint angles that were last heard. Call it only after `standing_joints`."""

    def last_stop(self) -> ArmStop:
        """The latest stop, even if it has been cleared since."""

    def check(self) -> None:
        """Raise if the arm has been stopped or has fallen silent."""

    def follow(self, trajectory: Trajectory, watch: Watch, cues: Cues = NO_CUES) -> None:
        """Move along the trajectory, and call `watch` until the arm has arrived. After an error, the arm stands."""

    def set_payload(self, payload: Payload) -> None:
        """Tell the driver what the flange carries. This neither waits nor fails."""


class GripperInterface(Protocol):
    """The gripper of one head, as a job commands it. `GripperDriver` in `devices/` describes the methods."""

    def connect(self, watch: Watch) -> None: ...

    def begin(self, grips: bool) -> None: ...

    def _narrow(self) -> None: ...

    def grip(self) -> bool: ...

    def release(self) -> None: ...

    def holding(self) -> bool | None: ...

    def examine(self) -> bool | None: ...


class SlideInterface(Protocol):
    """The slide of the head named `head`, as a job commands it."""

    head: str

    def connect(self, watch: Watch) -> None:
        """Wait until it can be commanded and read."""

    def start(self, down: bool) -> None:
        """Send it down or up, and return at once. The command leaves with the next `advance` or `finish`."""

    def advance(self) -> None:
        """Let a command leave that has had to wait for another. This never waits."""

    def finish(self) -> None:
        """Wait until it has arrived where it was last sent."""

    def doubt(self) -> str:
        """Say at once why it is not known to be up. Return an empty string if it is."""

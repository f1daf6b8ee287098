"""The base class of the drivers that command real grippers."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Generic, TypeVar

from mblr_ros.model.errors import quoted
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.gripper import GripperSettings

if TYPE_CHECKING:
    from mblr_ros.devices.common.driver_context import DriverContext

Settings = TypeVar("Settings", bound=GripperSettings)


class GripperDriver(ABC, Generic[Settings]):
    """Commands the gripper of one head, and reads what it holds. Its constructor must move nothing.

    The methods run on the job's thread and may block. When the gripper fails, they raise `self.fault(...)`.

    Attributes:
        head: The name of the head.
        patience: How many seconds a grip may take to show before it counts as a miss.
    """

    def __init__(self, head: str, settings: Settings, context: "DriverContext") -> None:
        self.head, self.settings, self.context, self.clock = head, settings, context, context.clock
        self.patience = min(max(3 * settings.grip_seconds, 1.0), settings.timeout)

    @abstractmethod
    def missing(self) -> str:
        """Say what keeps the gripper from being commanded and read now. Return an empty string if nothing does."""

    @abstractmethod
    def grip(self) -> bool:
        """Close the gripper, and say whether it holds an object. A gripper with no sensor returns True."""

    @abstractmethod
    def release(self) -> None:
        """Open the gripper, and return once it holds nothing."""

    @abstractmethod
    def holding(self) -> bool | None:
        """Say whether the hold is sound now, or None if the gripper is closed and has no sensor.

        It must be quick, because it is asked again and again while the arm moves.
        """

    @abstractmethod
    def examine(self) -> bool | None:
        """Find out whether an object is held, without letting go of it. Return None if that cannot be told.

        It is asked after a fault or a restart, and may take its time. False must be certain, because the gripper may
        then be opened anywhere.
        """

    def begin(self, grips: bool) -> None:
        """Start a grip or a release without waiting for it, so that the heads in one stop work at the same time.

        It is called only if the settings say `works_in_parallel`. `grip` or `release` follows, unless the job fails.
        """

    def _narrow(self) -> None:
        """Send the fingers to their near opening, and return at once, since the arm is moving."""

    def connect(self, watch: Watch) -> None:
        """Wait until nothing is missing."""
        if not self.clock.until(lambda: not self.missing(), self.settings.timeout, watch):
            raise self.fault(self.missing() or "it answers only now and then")

    def diagnose(self) -> str:
        """Say what is wrong beyond `missing`, for `mblr check --live`. It may take its time, and must move nothing."""
        return ""

    def live_note(self) -> str:
        """What `mblr check --live` should tell the user about the way that the driver is set up."""
        return ""

    def fault(self, what: str) -> Fault:
        """The error that ends the job with GRIPPER_FAULT, and names the head and `what` went wrong."""
        return Fault(Code.GRIPPER_FAULT, f"the gripper of head {quoted(self.head)} has failed: {what}")

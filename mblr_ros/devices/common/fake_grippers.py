"""What grippers do to objects in the simulation. Each takes as long as the cell file says it does."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Generic, Protocol, TypeVar

from mblr_ros.model.labels import Label
from mblr_ros.workcell.gripper import FingerSettings, GripperSettings

_FASTEST_FINGERS = 0.15  # m/s

Settings = TypeVar("Settings", bound=GripperSettings)
Fingers = TypeVar("Fingers", bound=FingerSettings)


class Surroundings(Protocol):
    """The simulated world, as one head meets it."""

    def pick(self) -> Label:
        """Take the object that the head has closed on. Return None if the head stands at no object."""

    def let_go(self, label: str) -> None:
        """Leave the object where the head is."""

    def hears_command(self) -> bool:
        """Return False if an injected fault makes the gripper miss this command."""


class FakeGripper(ABC, Generic[Settings]):
    """The mechanism of a simulated gripper.

    Attributes:
        held: The label of the object that it holds, or None.
        object_width: The width of the object that it holds or stands at, which the simulated world keeps up to date.
        silent: Whether an injected fault has cut its link. Its fake driver must then neither answer nor publish.
    """

    def __init__(self, settings: Settings, object_width: float, surroundings: Surroundings) -> None:
        self.settings, self.object_width, self._surroundings = settings, object_width, surroundings
        self.held: Label = None
        self.silent = False

    @property
    @abstractmethod
    def seconds_left(self) -> float:
        """How long the mechanism will go on changing, or 0 if it is at rest."""

    @abstractmethod
    def advance(self, seconds: float) -> None:
        """Let this much simulated time pass."""

    @abstractmethod
    def work(self, grips: bool) -> None:
        """Begin to grip or to release, as its driver would have it do."""

    @property
    @abstractmethod
    def is_told_to_grip(self) -> bool:
        """Whether that was its last command."""

    def _narrow(self) -> None:
        """Close part of the way, as its driver would have it do during the descent."""

    @property
    def _is_free(self) -> bool:
        """Whether its driver would let the arm leave, although it is still opening."""
        return False

    @cached_property
    def has_sensor(self) -> bool:
        """Whether its driver can tell that it holds an object."""
        return True

    @property
    def timed_by_driver(self) -> bool:
        """Whether the driver waits out the present change by its clock, because no sensor shows the end of it.

        A simulation that runs faster than real time then slows to real time, so that it counts the wait in full.
        """
        return False


class FakeFingers(FakeGripper[Fingers]):
    """Two parallel fingers. `opening` is the distance between them now, in metres."""

    def __init__(self, settings: Fingers, object_width: float, surroundings: Surroundings) -> None:
        super().__init__(settings, object_width, surroundings)
        self.opening = self._target = settings.opening

    def command(self, opening: float) -> None:
        """Start the fingers toward this opening, in metres."""
        if self._surroundings.hears_command():
            self._target = min(max(opening, 0.0), self.settings.stroke)

    def work(self, grips: bool) -> None:
        self.command(0.0 if grips else self.settings.opening)

    def _narrow(self) -> None:
        self.command(self._near)

    @property
    def _is_free(self) -> bool:
        return self.opening >= self._near

    @property
    def _near(self) -> float:
        return self.settings._near_opening(self.object_width) or self.settings.opening

    @property
    def is_told_to_grip(self) -> bool:
        return self._target < self.object_width

    @property
    def seconds_left(self) -> float:
        return abs(self._next_stop() - self.opening) / self._speed()

    def advance(self, seconds: float) -> None:
        stop, step = self._next_stop(), self._speed() * seconds
        if stop == self.opening:
            return
        if self.held is not None:
            label, self.held = self.held, None
            self._surroundings.let_go(label)
        if abs(stop - self.opening) > step + 1e-12:
            self.opening += step if stop > self.opening else -step
            return
        self.opening = stop
        if stop == self.object_width and self._target < stop:
            self.held = self._surroundings.pick()

    def _next_stop(self) -> float:
        """Closing fingers pause where they would meet an object."""
        meets = self.held is not None or self.opening > self.object_width
        return max(self._target, self.object_width) if meets else self._target

    def _speed(self) -> float:
        settings = self.settings
        seconds = settings.grip_seconds if self._target < self.opening else settings.release_seconds
        travel_seconds = max(seconds - settings.settle_seconds, 1e-3)
        return min(_FASTEST_FINGERS, (settings.opening - self.object_width) / travel_seconds)


class FakeSuction(FakeGripper[Settings]):
    """A gripper that is either on or off, as a suction cup or a magnet is.

    `on` is its last command. `seal` runs from 0, where it holds nothing, to 1, where it has gripped.
    """

    def __init__(self, settings: Settings, object_width: float, surroundings: Surroundings) -> None:
        super().__init__(settings, object_width, surroundings)
        self.on = False
        self.seal = 0.0

    def command(self, on: bool) -> None:
        """Switch the gripper on or off."""
        if self._surroundings.hears_command():
            self.on = on

    def work(self, grips: bool) -> None:
        self.command(grips)

    @property
    def is_told_to_grip(self) -> bool:
        return self.on

    @property
    def seconds_left(self) -> float:
        return (1 - self.seal) * self.settings.grip_seconds if self.on else self.seal * self.settings.release_seconds

    def advance(self, seconds: float) -> None:
        if not self.seconds_left:
            return
        if seconds < self.seconds_left - 1e-12:
            self.seal += seconds / (self.settings.grip_seconds if self.on else -self.settings.release_seconds)
            return
        self.seal = float(self.on)
        if self.on and self.held is None:
            self.held = self._surroundings.pick()
        elif not self.on and self.held is not None:
            label, self.held = self.held, None
            self._surroundings.let_go(label)

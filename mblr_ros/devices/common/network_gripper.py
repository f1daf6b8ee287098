"""The base class of the drivers that poll a gripper over the network."""

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar

from mblr_ros.devices.common.gripper_driver import GripperDriver, Settings
from mblr_ros.devices.common.network_line import Line, Poller
from mblr_ros.runtime.clock import Watch

if TYPE_CHECKING:
    from mblr_ros.devices.common.driver_context import DriverContext

State = TypeVar("State")


class NetworkGripper(GripperDriver[Settings], Generic[Settings, State]):
    """`device` names the gripper and its address in messages."""

    def __init__(self, head: str, settings: Settings, context: "DriverContext", line: Line, device: str) -> None:
        super().__init__(head, settings, context)
        self._line, self._silence = line, f"{device} does not answer"
        self._poller: Poller[State] = Poller(line, self.clock, self._read)

    @abstractmethod
    def _read(self) -> State | None:
        """Ask the gripper for its state, on the line's thread. Return None if it does not answer."""

    def _trouble(self, state: State) -> str:
        """The fault that the gripper reports in this state, if any."""
        return ""

    def missing(self) -> str:
        self._poller.poll()
        return self._silence if (state := self._poller.answer) is None else self._trouble(state)

    def connect(self, watch: Watch) -> None:
        self._poller.forget()
        super().connect(watch)

    def _recent(self) -> State:
        """The latest state, without waiting for the next. A gap in the answers is borne for `timeout` seconds."""
        self._poller.poll()
        if self._poller.silence > self.settings.timeout:
            raise self.fault(self._silence)
        return self._current() if self._poller.last is None else self._faultless(self._poller.last)

    def _current(self, wanted: Callable[[State], object] = lambda _: True, seconds: float = 0.0) -> State:
        """Read the state until it is as `wanted`, or the seconds are over. Raise if the gripper fails or is silent."""
        poller, deadline = self._poller, self.clock.now() + self.settings.timeout
        self.clock.until(lambda: (state := poller.fresh()) is not None and wanted(self._faultless(state)), seconds)
        self.clock.until(lambda: poller.answer is not None or poller.fresh() is not None, deadline - self.clock.now())
        if poller.answer is None:
            raise self.fault(self._silence)
        return self._faultless(poller.answer)

    def _faultless(self, state: State) -> State:
        if trouble := self._trouble(state):
            raise self.fault(trouble)
        return state

    def _insist(self, command: Callable[[], object]) -> None:
        """Run the command on the line's thread until it returns something true."""
        self._poller.forget()
        if not self.clock.until(lambda: self._line.submit(command).result(), self.settings.timeout):
            raise self.fault(self._silence)

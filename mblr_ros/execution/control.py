"""The signals that other threads send to a running job: cancel, pause, and the planner node's heartbeat."""

import threading

from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import Code, Fault

HEARTBEAT_TIMEOUT = 3.0


class Control:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.cancel = threading.Event()
        self.paused = False
        self.planner_is_here = False  # in this very thread, so that it needs no heartbeat
        self._heartbeats = 0

    def request_cancel(self) -> None:
        self.cancel.set()
        self._clock.wake()

    def hear_heartbeat(self) -> None:
        self._heartbeats += 1
        self._clock.wake()

    def check(self) -> None:
        """Raise a Fault if the job has been cancelled."""
        if self.cancel.is_set():
            raise Fault(Code.CANCELLED, "the job was cancelled")

    @property
    def heartbeats(self) -> int:
        return self._heartbeats

    def await_heartbeat(self, after: int, watch: Watch) -> None:
        """Block until more than `after` heartbeats have been heard. Raise a Fault if none comes in time."""
        if not self._clock.until(lambda: self.planner_is_here or self._heartbeats > after, HEARTBEAT_TIMEOUT, watch):
            raise Fault(Code.LINK_LOST, f"the planner node has been silent for {HEARTBEAT_TIMEOUT:g} s")

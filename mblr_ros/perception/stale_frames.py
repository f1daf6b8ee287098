"""Keeps track of the arm's changes that the camera may not have shown yet."""

from collections.abc import Iterable
from typing import Protocol

from mblr_ros.perception.frames import Perception
from mblr_ros.perception.scene_monitor import SceneMonitor
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.clock import Clock


class WorkRecord(Protocol):
    """What the filter needs from the record of the arm's work. `report` and `lattice` are as in PendingChanges."""

    recovered_seconds_ago: float

    @property
    def report(self) -> str: ...

    @property
    def lattice(self) -> View | None: ...

    @property
    def job_half_done(self) -> bool: ...

    def overtake(self, report: str, lattice_known: bool) -> None: ...


class StaleFrameFilter:
    """Tells which frames are older than the arm's last work, so that no job starts from one of them."""

    def __init__(self, tracker: WorkRecord, perception: Perception, clock: Clock) -> None:
        self._tracker, self._perception, self._clock = tracker, perception, clock
        self._touched_at = clock.now() - tracker.recovered_seconds_ago
        self._unseen = frozenset(range(perception.layout.size) if tracker.job_half_done else ())
        # The first frame may be a latched one, from before the journal's last record.
        self._frames_at_touch = 1

    def pending_changes(self) -> PendingChanges:
        latest, tracker = self._perception.latest, self._tracker
        # Without a stamp, the same report sent again can only mean that the lattice has been stocked the same again.
        sent_again = latest is not None and not latest.stamp and self._perception.frames > self._frames_at_touch
        seconds_ago = self._clock.now() - self._touched_at
        return PendingChanges("" if sent_again else tracker.report, tracker.lattice, seconds_ago, self._unseen)

    def touch(self, cells: Iterable[int]) -> str:
        """Note that the arm is changing these cells. Return the key of a single report that this outdates, if any."""
        self._touched_at, self._unseen = self._clock.now(), self._unseen.union(cells)
        self._frames_at_touch = max(1, self._perception.frames)
        return self._perception.sensor.report_key()

    def job_ended(self, monitor: SceneMonitor) -> None:
        self._unseen = monitor.unconfirmed
        if late := monitor.report_in_mid_job():
            report, agrees = late
            self._frames_at_touch = self._perception.frames
            self._tracker.overtake(report.key, lattice_known=agrees)

"""Keeps track of the arm's changes that the camera may not have shown yet."""

from collections.abc import Iterable
from typing import Protocol

from mblr_ros.perception.scene_monitor import SceneMonitor
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.clock import Clock


class WorkRecord(Protocol):
    """What the filter needs from the record of the arm's work. `lattice` is as in PendingChanges."""

    recovered_seconds_ago: float

    @property
    def lattice(self) -> View | None: ...

    @property
    def job_half_done(self) -> bool: ...


class StaleFrameFilter:
    """Tells which frames are older than the arm's last work, so that no job starts from one of them."""

    def __init__(self, tracker: WorkRecord, cells: int, clock: Clock) -> None:
        self._tracker, self._clock = tracker, clock
        self._touched_at = clock.now() - tracker.recovered_seconds_ago
        self._unseen = frozenset(range(cells) if tracker.job_half_done else ())

    def pending_changes(self) -> PendingChanges:
        return PendingChanges(self._tracker.lattice, self._clock.now() - self._touched_at, self._unseen)

    def touch(self, cells: Iterable[int]) -> None:
        """Note that the arm is changing these cells."""
        self._touched_at, self._unseen = self._clock.now(), self._unseen.union(cells)

    def job_ended(self, monitor: SceneMonitor) -> None:
        self._unseen = monitor.unconfirmed

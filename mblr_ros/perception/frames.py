"""Decides from the camera's recent frames which arrangement can be trusted."""

import math
import threading
from collections import deque
from typing import NamedTuple

from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import some
from mblr_ros.model.labels import Label
from mblr_ros.perception.rack_reports import RackReports
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.camera import CameraSettings


class Reading(NamedTuple):
    """The label that a cell last showed.

    It showed it in `streak` frames in a row. The last of them has the number `frame`, and was taken at `time`.
    """

    label: Label
    streak: int
    frame: int
    time: float


_STAMPS_REMEMBERED = 100
_UNTOUCHED = PendingChanges()
_NEVER_READ = Reading(None, 0, 0, -math.inf)


class Perception:
    """Collects the camera's frames on one thread, and answers questions about them on another.

    Frames that follow one another within the camera's timeout form a stream. In a stream, a cell is believed once
    `settle_frames` frames agree on it, and a frame whose stamp does not advance counts as silence. A frame that stands
    alone, as a rack scanner sends it, is called a single report, and is believed whole.

    Where the racks of a deck are reported one at a time, a frame is a round in which each has been reported anew. Until
    such rounds form a stream, each rack's report also revises the single report.
    """

    def __init__(self, camera: CameraSettings, cells: CellMap, clock: Clock) -> None:
        self.camera, self.cells, self._clock = camera, cells, clock
        self._racks = RackReports(cells)
        self._lock = threading.RLock()
        self.frames = 0
        self.latest: View | None = None
        self.readings = [_NEVER_READ] * cells.size
        self.refusal = ""
        self._heard_at = self._taken_at = self._run_began_at = -math.inf
        self._run = 0
        self._stamps: deque[int] = deque(maxlen=_STAMPS_REMEMBERED)
        self._stuck = False
        self._times: deque[float] = deque(maxlen=2 * camera.settle_frames + 1)
        # A cell may go unread for this many frames before what it showed is forgotten.
        self._memory = 2 * camera.settle_frames

    def hear(self, view: View, age: float = 0.0) -> None:
        """Take in a frame that was `age` seconds old when it arrived."""
        with self._lock:
            self._racks.hear_all(view, self._clock.now() - age)
            self._hear_frame(view, age)

    def hear_rack(self, rack: int, view: View, age: float = 0.0) -> None:
        """Take in a report of one rack, by its number."""
        with self._lock:
            now = self._clock.now()
            self._stuck = not self._racks.hear(rack, view, now - age, self.streaming)
            if self._stuck:
                return
            if not self._racks.awaited:
                self._hear_frame(self._racks.merged(), now - self._racks.oldest)
            elif not self.streaming:
                self._run = 0 if self._ended else self._run
                self.latest, self._heard_at = self._racks.merged(), now
                self.frames += 1
            if not self.streaming:
                self._taken_at = self._racks.newest
        self._clock.wake()

    @property
    def whole(self) -> bool:
        """Whether every rack has been reported anew, as opposed to only some."""
        return self.streaming or not self._racks.awaited

    def _hear_frame(self, view: View, age: float) -> None:
        with self._lock:
            self._stuck = self._is_old(view.stamp)
            if self._stuck:
                return
            self._stamps.append(view.stamp)
            now, frame = self._clock.now(), self.frames + 1
            if now - self._heard_at > self.camera.timeout:
                self._run, self._run_began_at = 0, now
                # Anything may have happened during the silence.
                self.readings = [reading._replace(streak=0, frame=0) for reading in self.readings]
            readings = list(self.readings)
            for cell, label in enumerate(view.labels):
                if cell not in view.unread:
                    last = readings[cell]
                    goes_on = last.label == label and frame - last.frame <= self._memory
                    readings[cell] = Reading(label, last.streak + 1 if goes_on else 1, frame, now - age)
            self.readings, self.latest, self.refusal = readings, view, ""
            self._heard_at, self._taken_at = now, now - age
            self._times.append(now - age)
            self._run += 1
            self.frames = frame
        self._clock.wake()

    def _is_old(self, stamp: int) -> bool:
        """Whether the frame repeats or precedes one that was heard. After a silence, a clock may have been set back."""
        if not stamp or not self.streaming or not self._stamps:
            return False
        return stamp in self._stamps or (stamp < self._stamps[-1] and not self._ended)

    def refuse(self, reason: str) -> None:
        """Note that a frame was malformed. Nothing is acted on until a sound frame, or a whole round, follows."""
        with self._lock:
            self.refusal = reason
            self._racks.begin_round()
        self._clock.wake()

    @property
    def streaming(self) -> bool:
        if self.camera.reports == "auto":
            return self._run >= max(2, self.camera.settle_frames)
        return self.camera.reports == "stream"

    @property
    def silence(self) -> float:
        """Seconds since the last sound frame."""
        return self._clock.now() - self._heard_at

    @property
    def failed(self) -> bool:
        """Whether a stream has fallen silent, or so far behind that it no longer shows the present."""
        with self._lock:
            return self._ended or self._heard_at - self._taken_at > self.camera.timeout

    @property
    def taken_at(self) -> float:
        """When the latest frame was taken."""
        return self._taken_at

    @property
    def memory_seconds(self) -> float:
        """How long, at the present frame rate, a cell may go unread before it counts as out of sight."""
        with self._lock:
            return min(self._times[-1] - self._times[0], self.camera.timeout)

    @property
    def hidden_now(self) -> frozenset[int]:
        """The cells that a stream's latest frame has not read. They may still be remembered, but not for long."""
        return self.latest.unread if self.streaming and self.latest else frozenset()

    def in_sight(self, reading: Reading) -> bool:
        return reading.frame > max(0, self.frames - self._memory)

    def settled(self) -> View | None:
        """The arrangement, if it is fresh and has settled."""
        with self._lock:
            return self._believed() if self._clock.now() - self._taken_at <= self.camera.max_age else None

    def look(
        self,
        watch: Watch,
        pending_changes: PendingChanges = _UNTOUCHED,
        needed: frozenset[int] = frozenset(),
        wanted: frozenset[int] = frozenset(),
    ) -> View:
        """Wait for a settled arrangement that is newer than the arm's work, with the `needed` cells read.

        A stream also gets its time to read the `wanted` cells, but those may stay unread.
        """
        asked_at, touched_at = self.frames, self._clock.now() - pending_changes.seconds_ago
        view: View | None = None

        def seen() -> bool:
            nonlocal view
            with self._lock:
                if self.streaming:
                    stale = self.frames <= asked_at or self._lagging(pending_changes, touched_at)
                    view = None if stale else self.settled()
                else:
                    view = self._report_after(pending_changes, touched_at)
                return view is not None and not view.unread & (needed | wanted if self.streaming else needed)

        lag = max(0.0, self.camera.timeout - pending_changes.seconds_ago) if pending_changes.unseen else 0.0
        self._clock.until(seen, lag + self.camera.timeout + self.camera.report_seconds, watch)
        if view and not view.unread & needed:
            return view
        if self.refusal:
            raise Fault(Code.BAD_INPUT, f"the camera's arrangement was refused: {self.refusal}")
        if view:
            cells = self.names(sorted(view.unread & needed))
            raise Fault(Code.CAMERA_FAULT, f"the camera cannot read {cells}; an unread cell is not taken for empty")
        raise Fault(Code.CAMERA_FAULT, self.trouble() or "the camera has not reported since objects were last moved")

    def _believed(self) -> View | None:
        if self.refusal:
            return None
        if not self.streaming:
            stands_alone = self._run <= 1 and self.silence >= self.camera.report_seconds
            return self.latest if self.camera.reports == "once" or stands_alone or self._ended else None
        if self.failed or self._run < self.camera.settle_frames or self._unsettled():
            return None
        unread = frozenset(cell for cell, reading in enumerate(self.readings) if not self.in_sight(reading))
        return View(tuple(None if cell in unread else r.label for cell, r in enumerate(self.readings)), unread)

    def _lagging(self, pending_changes: PendingChanges, touched_at: float) -> bool:
        """Whether a changed cell does not show its change yet, in a frame that may have been taken before it."""
        lattice = pending_changes.lattice
        if not self._stamps[-1]:  # frames that were held up by a silence would pass for new ones
            touched_at = max(touched_at, self._run_began_at)
        return any(
            self.in_sight(reading := self.readings[cell])
            and reading.time <= touched_at + self.camera.timeout
            and (lattice is None or reading.label != lattice.labels[cell])
            for cell in pending_changes.unseen
        )

    def _report_after(self, pending_changes: PendingChanges, touched_at: float) -> View | None:
        report = self._believed()
        account = pending_changes.lattice if pending_changes.seconds_ago <= self.camera.max_age else None
        if report and report.key == pending_changes.report:
            return account
        if not (self._taken_at > touched_at and (report := self.settled())):
            return None
        return self._racks.without_old(report, touched_at, self._clock.now() - self.camera.max_age, account)

    def trouble(self) -> str:
        """Say why there is no settled arrangement. Return an empty string if there is one."""
        with self._lock:
            age = self._clock.now() - self._taken_at
            if self.refusal:
                return f"the camera's arrangement was refused: {self.refusal}"
            if self.latest is None and not self._racks.awaited:
                return "the camera is silent: nothing has been heard on the arrangement topic"
            if self._racks.awaited and (self._ended if self.streaming else self.settled() is None):
                return f"the camera has not reported the racks {some(self._racks.awaited)}"
            if self._ended and self._stuck:
                return f"the camera is frozen: its frames' stamps have not advanced for {self.silence:.1f} s"
            if self.streaming and self._ended:
                return f"the camera has been silent for {self.silence:.1f} s"
            if age > self.camera.max_age:
                return f"the camera's arrangement is {age:.0f} s old, and camera.max_age is {self.camera.max_age:g} s"
            if self.streaming and self.failed:
                return f"the camera's frames arrive {age - self.silence:.1f} s after their stamps; do the clocks agree?"
            if self.settled() is None:
                return f"the camera's arrangement has not settled in {self.names(self._unsettled()) or 'any cell'}"
            return ""

    def names(self, cells: list[int]) -> str:
        return some(map(self.cells.cell_name, cells))

    @property
    def _ended(self) -> bool:
        return self.silence > self.camera.timeout

    def _unsettled(self) -> list[int]:
        readings = enumerate(self.readings)
        return [cell for cell, r in readings if self.in_sight(r) and r.streak < self.camera.settle_frames]

"""Tells a streaming camera from a scanner, and asks the one that it hears which arrangement can be trusted."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from mblr_ros.model.errors import some
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout
from mblr_ros.perception.camera import Camera
from mblr_ros.perception.frame_log import FrameLog
from mblr_ros.perception.rack_scan import RackScan, digest, shape_key
from mblr_ros.perception.scanner import Scanner, UnconfirmedScanner
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.camera import CameraSettings

_UNTOUCHED = PendingChanges()


class Sensor(Protocol):
    """The rules by which one kind of sensor is believed. `Camera` and `Scanner` give the reasons for theirs."""

    # As a message arrives:
    def ignores_frame(self, stamp: int) -> bool: ...
    def ignores_rack(self, rack: int, stamp: int) -> bool: ...
    def rack_added(self) -> None: ...

    # What to plan from, or why there is nothing:
    def settled(self) -> View | None: ...
    def view_after(self, work: PendingChanges, touched_at: float, asked_at_frame: int) -> View | None: ...
    def hidden_now(self) -> frozenset[int]: ...
    def misses_racks(self) -> bool: ...
    def outage(self) -> str: ...

    # For `auto_execute`, which tries an arrangement once in each edition, and never while that is None:
    def edition(self) -> object | None: ...
    def offer_again(self) -> None: ...


class Perception(FrameLog):
    """Collects frames on one thread, and answers questions about them on another.

    `on_frame` is given each message that is no part of a stream, as a scan of each of its racks.
    """

    def __init__(self, camera: CameraSettings, layout: Layout, clock: Clock) -> None:
        super().__init__(camera, layout, clock)
        self._stream, self._scanner = Camera(self), Scanner(self)
        self._last_read: dict[int, Label] = {}
        self.on_frame: Callable[[tuple[RackScan, ...]], None] = lambda scans: None

    @property
    def sensor(self) -> Sensor:
        """The only place that tells the two kinds apart. With `reports: auto`, any frame may change the answer."""
        if self.camera.reports != "auto":
            return self._stream if self.camera.reports == "stream" else self._scanner
        if self.run >= max(2, self.camera.settle_frames):
            return self._stream
        stands_alone = self.run <= 1 and self.silence >= self.camera.report_seconds
        return self._scanner if stands_alone or self.ended else UnconfirmedScanner(self)

    @property
    def is_streaming(self) -> bool:
        return self.sensor is self._stream

    @property
    def is_undecided(self) -> bool:
        return isinstance(self.sensor, UnconfirmedScanner)

    def forget_an_ended_stream(self) -> None:
        """A scanner takes the place of a camera that has fallen silent."""
        with self._lock:
            if self.ended:
                self.run = 0

    def hear(self, view: View, age: float = 0.0) -> None:
        """Take in a frame that was `age` seconds old when it arrived."""
        with self._lock:
            taken_at = self.clock.now() - age
            is_first = not self.frames
            self.racks.add_all(view, taken_at)
            self._hear_frame(view, taken_at)
            scan = _stamped(view.key, view, age)
            if not view.stamp:  # sent again, it means the same tray again, but the first may be a latched one
                scan = replace(scan, dated_age=math.inf) if is_first else replace(scan, is_repeatable=True)
            self._pass_on(scan, dict(enumerate(map(view.part, self.layout.spans))))
        self.clock.wake()

    def hear_rack(self, rack: int, view: View, age: float = 0.0) -> None:
        """Take in a report of one rack, by its number."""
        with self._lock:
            taken_at = self.clock.now() - age
            self.stuck = self.racks.precedes(rack, view.stamp, taken_at) or self.sensor.ignores_rack(rack, view.stamp)
            if not self.stuck:
                self._add_rack(rack, view, taken_at)
            self._pass_on(_stamped(digest(rack, view.key), view, age), {rack: view})
        self.clock.wake()

    def _add_rack(self, rack: int, view: View, taken_at: float) -> None:
        self.racks.add(rack, view, taken_at)
        self._last_read.update(view.read(first_cell=self.layout.spans[rack].start))
        if not self.racks.awaited:
            self._hear_frame(self.racks.merged(), min(self.racks.taken_at))
        self.sensor.rack_added()

    def _pass_on(self, scan: RackScan, views: dict[int, View]) -> None:
        if not self.is_streaming:
            sites = ((self.layout.sites[site], View(view.labels, view.unread)) for site, view in views.items())
            self.on_frame(tuple(replace(scan, site=site.name, views={shape_key(site): view}) for site, view in sites))

    def _hear_frame(self, view: View, taken_at: float) -> None:
        self.stuck = self.sensor.ignores_frame(view.stamp)
        if not self.stuck:
            self._add_frame(view, taken_at)
            self._last_read.update(view.read())

    def refuse(self, reason: str) -> None:
        """Note that a frame was malformed. Nothing is acted on until a sound frame, or a whole round, follows."""
        with self._lock:
            if reason != self.refusal and not self.is_streaming:
                self.on_frame((RackScan(digest(reason), flaw=reason, is_repeatable=True),))
            self.refusal = reason
            self.racks.begin_round()
        self.clock.wake()

    def last_known(self) -> View | None:
        """The label that was last read in each cell, however long ago. The arm must never move by it."""
        with self._lock:
            return View.of(self._last_read, self.layout.size) if self.latest or self._last_read else None

    def settled(self) -> View | None:
        """The arrangement, if it is fresh and has settled."""
        with self._lock:
            return None if self.refusal else self.sensor.settled()

    def look(
        self,
        watch: Watch,
        pending_changes: PendingChanges = _UNTOUCHED,
        needed: frozenset[int] = frozenset(),
        wanted: frozenset[int] = frozenset(),
    ) -> View:
        """Wait for a settled arrangement that is newer than the arm's work, with the `needed` cells read.

        The `wanted` cells that are only hidden for now also get their time, but those may stay unread.
        """
        asked_at_frame, touched_at = self.frames, self.clock.now() - pending_changes.seconds_ago
        view: View | None = None

        def seen() -> bool:
            nonlocal view
            with self._lock:
                view = None if self.refusal else self.sensor.view_after(pending_changes, touched_at, asked_at_frame)
                awaited = needed | (wanted & self.sensor.hidden_now())
                return view is not None and not view.unread & awaited

        lag = max(0.0, self.camera.timeout - pending_changes.seconds_ago) if pending_changes.unseen else 0.0
        self.clock.until(seen, lag + self.camera.timeout + self.camera.report_seconds, watch)
        if view and not view.unread & needed:
            return view
        if self.refusal:
            raise Fault(Code.BAD_INPUT, f"the camera's arrangement was refused: {self.refusal}")
        if view:
            cells = self.names(sorted(view.unread & needed))
            raise Fault(Code.CAMERA_FAULT, f"the camera cannot read {cells}; an unread cell is not taken for empty")
        raise Fault(Code.CAMERA_FAULT, self.trouble() or "the camera has not reported since objects were last moved")

    def trouble(self) -> str:
        """Say why there is no settled arrangement. Return an empty string if there is one."""
        with self._lock:
            if self.refusal:
                return f"the camera's arrangement was refused: {self.refusal}"
            if self.latest is None and not self.racks.awaited:
                return "the camera is silent: nothing has been heard on the arrangement topic"
            if self.racks.awaited and self.sensor.misses_racks():
                return f"the camera has not reported the racks {some(self.racks.awaited)}"
            if self.ended and self.stuck:
                return f"the camera is frozen: its frames' stamps have not advanced for {self.silence:.1f} s"
            if outage := self.sensor.outage():
                return outage
            if self.expired:
                age = self.clock.now() - self.taken_at
                return f"the camera's arrangement is {age:.0f} s old, and camera.max_age is {self.camera.max_age:g} s"
            if self.settled() is None:
                return f"the camera's arrangement has not settled in {self.names(self.unsettled()) or 'any cell'}"
            return ""


def _stamped(scan_id: str, view: View, age: float) -> RackScan:
    """Of a message on a topic, only the stamp tells when it was taken."""
    return RackScan(scan_id, date=view.stamp, age=age, dated_age=age, expiry_age=age)

"""Keeps what has been heard. Whether to believe it is for camera.py and scanner.py to say."""

import math
import threading
from collections import deque
from typing import NamedTuple

from mblr_ros.model.errors import some
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout
from mblr_ros.perception.rack_reports import RackReports
from mblr_ros.perception.view import View
from mblr_ros.runtime.clock import Clock
from mblr_ros.workcell.camera import CameraSettings

_STAMPS_REMEMBERED = 100


class Reading(NamedTuple):
    """A cell has shown `label` in `streak` frames in a row. The last has the number `frame` and was taken at `time`."""

    label: Label = None
    streak: int = 0
    frame: int = 0
    time: float = -math.inf


class FrameLog:
    """A frame shows every cell. Where racks are reported one at a time, it is a round in which each has been reported.

    Frames that follow one another within the camera's timeout form a `run`. `stuck` says that the last message was
    ignored for its stamp.
    """

    def __init__(self, camera: CameraSettings, layout: Layout, clock: Clock) -> None:
        self.camera, self.layout, self.clock = camera, layout, clock
        self.racks = RackReports(layout)
        self.frames = self.run = 0
        self.latest: View | None = None
        self.readings = [Reading()] * layout.size
        self.refusal, self.stuck = "", False
        self.heard_at = self.taken_at = self.run_began_at = -math.inf
        self.stamps: deque[int] = deque(maxlen=_STAMPS_REMEMBERED)
        self._lock = threading.RLock()
        # A cell may go unread for this many frames before what it showed is forgotten.
        self._memory = 2 * camera.settle_frames
        self._times: deque[float] = deque(maxlen=self._memory + 1)

    def _add_frame(self, view: View, taken_at: float) -> None:
        if self.ended:
            self.run, self.run_began_at = 0, self.clock.now()
            # Anything may have happened during the silence.
            self.readings = [reading._replace(streak=0, frame=0) for reading in self.readings]
        readings, frame = list(self.readings), self.frames + 1
        for cell, label in view.read():
            last = readings[cell]
            goes_on = last.label == label and frame - last.frame <= self._memory
            readings[cell] = Reading(label, last.streak + 1 if goes_on else 1, frame, taken_at)
        self.readings, self.latest, self.refusal = readings, view, ""
        self.heard_at, self.taken_at = self.clock.now(), taken_at
        self.stamps.append(view.stamp)
        self._times.append(taken_at)
        self.run, self.frames = self.run + 1, frame

    def revise(self, view: View) -> None:
        """Replace the latest frame by one in which only some racks are new. That does not lengthen the run."""
        if self.ended:
            self.run = 0
        self.latest, self.heard_at = view, self.clock.now()
        self.frames += 1

    @property
    def silence(self) -> float:
        """Seconds since the last sound frame."""
        return self.clock.now() - self.heard_at

    @property
    def ended(self) -> bool:
        return self.silence > self.camera.timeout

    @property
    def expired(self) -> bool:
        return self.clock.now() - self.taken_at > self.camera.max_age

    @property
    def failed(self) -> bool:
        """Whether the frames have ended, or are so far behind that they no longer show the present."""
        with self._lock:
            return self.ended or self.heard_at - self.taken_at > self.camera.timeout

    @property
    def memory_seconds(self) -> float:
        """How long, at the present frame rate, a cell may go unread before it counts as out of sight."""
        with self._lock:
            return min(self._times[-1] - self._times[0], self.camera.timeout)

    def in_sight(self, reading: Reading) -> bool:
        return reading.frame > max(0, self.frames - self._memory)

    def unsettled(self) -> list[int]:
        readings = enumerate(self.readings)
        return [cell for cell, r in readings if self.in_sight(r) and r.streak < self.camera.settle_frames]

    def names(self, cells: list[int]) -> str:
        return some(map(self.layout.cell_name, cells))

"""When to believe a camera, which sends a stream of frames."""

from mblr_ros.perception.frame_log import FrameLog
from mblr_ros.perception.view import PendingChanges, View


class Camera:
    """A cell is believed once `settle_frames` frames agree on it. A frame whose stamp does not advance is silence."""

    def __init__(self, log: FrameLog) -> None:
        self._log, self._edition = log, object()

    def ignores_frame(self, stamp: int) -> bool:
        """Whether the frame repeats or precedes one that was heard. After a silence, a clock may have been set back."""
        stamps = self._log.stamps
        if not stamp or not stamps:
            return False
        return stamp in stamps or (stamp < stamps[-1] and not self._log.ended)

    def ignores_rack(self, rack: int, stamp: int) -> bool:
        return stamp == self._log.racks.views[rack].stamp

    def rack_added(self) -> None:
        """Only a whole round is a frame."""

    def settled(self) -> View | None:
        log = self._log
        if log.expired or log.failed or log.run < log.camera.settle_frames or log.unsettled():
            return None
        return View.of({cell: r.label for cell, r in enumerate(log.readings) if log.in_sight(r)}, log.layout.size)

    def view_after(self, work: PendingChanges, touched_at: float, asked_at_frame: int) -> View | None:
        """The settled arrangement, once a frame has come since the question, and the frames show the arm's work."""
        if self._log.frames <= asked_at_frame or self._lagging(work, touched_at):
            return None
        return self.settled()

    def _lagging(self, work: PendingChanges, touched_at: float) -> bool:
        """Whether a changed cell does not show its change yet, in a frame that may have been taken before it."""
        log = self._log
        if not log.stamps[-1]:  # frames that were held up by a silence would pass for new ones
            touched_at = max(touched_at, log.run_began_at)
        return any(
            log.in_sight(reading := log.readings[cell])
            and reading.time <= touched_at + log.camera.timeout
            and (work.lattice is None or reading.label != work.lattice.labels[cell])
            for cell in work.unseen
        )

    def hidden_now(self) -> frozenset[int]:
        """The cells that the latest frame has not read. They may still be remembered, but not for long."""
        return self._log.latest.unread if self._log.latest else frozenset()

    def misses_racks(self) -> bool:
        return self._log.ended

    def outage(self) -> str:
        log = self._log
        if log.ended:
            return f"the camera has been silent for {log.silence:.1f} s"
        if log.failed and not log.expired:
            delay = log.heard_at - log.taken_at
            return f"the camera's frames arrive {delay:.1f} s after their stamps; do the clocks agree?"
        return ""

    def edition(self) -> object:
        """A new frame is no news unless it shows something else, so all are of one edition until `offer_again`."""
        return self._edition

    def offer_again(self) -> None:
        self._edition = object()

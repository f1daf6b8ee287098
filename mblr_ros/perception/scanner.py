"""A scanner's single reports, as one node has heard them. The arm moves only by what scan_rule.py makes of them."""

from mblr_ros.perception.frame_log import FrameLog
from mblr_ros.perception.view import PendingChanges, View


class Scanner:
    """The latest report is taken whole, and each rack's report revises it."""

    def __init__(self, log: FrameLog) -> None:
        self._log = log

    def ignores_frame(self, stamp: int) -> bool:
        return False

    def ignores_rack(self, rack: int, stamp: int) -> bool:
        """A repeat counts, or a frozen camera would pass for a scanner that has reported once."""
        return False

    def rack_added(self) -> None:
        racks = self._log.racks
        if racks.awaited:
            self._log.revise(racks.merged())
        self._log.taken_at = max(racks.taken_at)

    def settled(self) -> View | None:
        return None if self._log.expired else self._log.latest

    def view_after(self, work: PendingChanges, touched_at: float, asked_at_frame: int) -> View | None:
        """Each rack's latest report, unless that has expired."""
        log = self._log
        if log.expired or log.racks.is_whole_frame:
            return self.settled()
        return log.racks.merged(since=log.clock.now() - log.camera.max_age)

    def hidden_now(self) -> frozenset[int]:
        """What a report has not read, no wait will show."""
        return frozenset()

    def misses_racks(self) -> bool:
        return self.settled() is None

    def outage(self) -> str:
        """Silence is no fault in a scanner."""
        return ""

    def edition(self) -> int | None:
        """Each report is news even if it shows the same, but not before every rack has been reported anew."""
        return None if self._log.racks.awaited else self._log.frames

    def offer_again(self) -> None:
        """Only the next report is worth another try."""


class UnconfirmedScanner(Scanner):
    """Its report is not believed yet, since it may be the first frame of a stream."""

    def settled(self) -> None:
        return None

    def view_after(self, work: PendingChanges, touched_at: float, asked_at_frame: int) -> None:
        return None

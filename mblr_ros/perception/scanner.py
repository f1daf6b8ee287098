"""When to believe a scanner, which sends single reports."""

from mblr_ros.perception.frame_log import FrameLog
from mblr_ros.perception.scene_monitor import ReportMonitor
from mblr_ros.perception.view import PendingChanges, View


class Scanner:
    """The latest report is believed whole, and each rack's report revises it. `view_after` says when it is valid."""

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
        """The rule for when a scan is valid: it has not expired, and was taken after the arm last touched an object.

        The arm's own account stands in for the report that it has worked from, and for each rack that was scanned
        before the touch. A rack with neither a valid scan nor an account is unread.
        """
        log, report = self._log, self._log.latest
        account = work.lattice if work.seconds_ago <= log.camera.max_age else None
        if report and report.key == work.report:
            return account
        if log.expired or log.taken_at <= touched_at:
            return None
        if log.racks.is_whole_frame:
            return report
        return log.racks.joined([self._valid_rack(rack, touched_at, account) for rack in range(len(log.layout.spans))])

    def _valid_rack(self, rack: int, touched_at: float, account: View | None) -> View:
        log, span = self._log, self._log.layout.spans[rack]
        taken_at, unread = log.racks.taken_at[rack], View.of({}, len(span))
        if taken_at <= touched_at:
            return account.part(span) if account else unread
        return log.racks.views[rack] if taken_at >= log.clock.now() - log.camera.max_age else unread

    def hidden_now(self) -> frozenset[int]:
        """What a report has not read, no wait will show."""
        return frozenset()

    def misses_racks(self) -> bool:
        return self.settled() is None

    def outage(self) -> str:
        """Silence is no fault in a scanner."""
        return ""

    def monitor(self, start: View) -> ReportMonitor:
        return ReportMonitor(self._log, start)

    def report_key(self) -> str:
        """The key of the report that the arm outdates if it touches an object now."""
        assert self._log.latest
        return self._log.latest.key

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

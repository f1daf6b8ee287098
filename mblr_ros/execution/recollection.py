"""What the arm has done that the camera may not have shown yet."""

import math

from mblr_ros.execution.account import Account
from mblr_ros.execution.clock import Clock
from mblr_ros.execution.lookout import Lookout
from mblr_ros.execution.perception import Overtaken, Perception


class Recollection:
    def __init__(self, account: Account, perception: Perception, clock: Clock) -> None:
        self._account, self._perception, self._clock = account, perception, clock
        self._touched_at = clock.now() - account.recovered_seconds_ago
        self._unseen = frozenset(range(math.prod(perception.shape)) if account.goals.half_done else ())
        # The first frame may be a latched one, from before the journal's last record.
        self._frames_at_touch = 1

    def overtaken(self) -> Overtaken:
        latest, account = self._perception.latest, self._account
        # Without a stamp, the same report sent again can only mean that the lattice has been stocked the same again.
        sent_again = latest is not None and not latest.stamp and self._perception.frames > self._frames_at_touch
        seconds_ago = self._clock.now() - self._touched_at
        return Overtaken("" if sent_again else account.report, account.lattice, seconds_ago, self._unseen)

    def touch(self, cell: int) -> str:
        """The arm is changing this cell. Returns the key of the single report which that overtakes, if any."""
        perception = self._perception
        self._touched_at, self._unseen = self._clock.now(), self._unseen | {cell}
        self._frames_at_touch = max(1, perception.frames)
        assert perception.latest
        return "" if perception.streaming else perception.latest.key

    def job_ended(self, lookout: Lookout) -> None:
        self._unseen = lookout.unconfirmed
        if late := lookout.report_in_mid_job:
            report, agrees = late
            self._frames_at_touch = self._perception.frames
            self._account.overtake(report.key, lattice_known=agrees)

"""Puts the reports of single racks together into an arrangement of the whole deck."""

import math

from mblr_ros.model.layout import Layout
from mblr_ros.perception.view import View, joined

# A report with an earlier stamp that was taken this many seconds later shows that the clock has been set back.
_CLOCK_SET_BACK = 1.0


class RackReports:
    """Each rack's latest report, and when it was taken. A round is complete once every rack has been reported anew."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.add_all(View.of({}, layout.size), -math.inf)

    def add_all(self, view: View, taken_at: float) -> None:
        """Take in a frame of the whole deck. Without a stamp it may be of any age, so no later report builds on it."""
        self.views = [view.part(span) for span in self._layout.spans]
        self.taken_at = [taken_at if view.stamp else -math.inf] * len(self.views)
        self._round, self.is_whole_frame = set[int](), True

    def precedes(self, rack: int, stamp: int, taken_at: float) -> bool:
        """Whether a report is older than the rack's latest one."""
        return stamp < self.views[rack].stamp and taken_at - self.taken_at[rack] < _CLOCK_SET_BACK

    def add(self, rack: int, view: View, taken_at: float) -> None:
        self.views[rack], self.taken_at[rack], self.is_whole_frame = view, taken_at, False
        self._round.add(rack)
        if len(self._round) == len(self.views):
            self.begin_round()

    def begin_round(self) -> None:
        self._round.clear()

    @property
    def awaited(self) -> list[str]:
        """The names of the racks that a round which has begun still lacks."""
        return [name for rack, name in enumerate(self._layout.site_names) if self._round and rack not in self._round]

    def merged(self, since: float = -math.inf) -> View:
        """With the newest report's stamp, so that it is news even if no rack has changed. Older racks are unread."""
        ages = zip(self.views, self.taken_at, strict=True)
        views = (view if taken_at >= since else View.of({}, len(view.labels)) for view, taken_at in ages)
        return joined(views, max(view.stamp for view in self.views))

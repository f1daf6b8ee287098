"""Puts the reports of single racks together into an arrangement of the whole deck."""

import math
from collections.abc import Sequence

from mblr_ros.model.layout import Layout
from mblr_ros.perception.view import View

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

    def merged(self) -> View:
        return self.joined(self.views)

    def joined(self, views: Sequence[View]) -> View:
        """One view of each rack, with the newest report's stamp, so that it is news even if no rack has changed."""
        unread = (span[cell] for view, span in zip(views, self._layout.spans, strict=True) for cell in view.unread)
        stamp = max(view.stamp for view in self.views)
        return View(tuple(label for view in views for label in view.labels), frozenset(unread), stamp)

"""Puts the reports of single racks together into an arrangement of the whole deck."""

import math
from collections.abc import Sequence

from mblr_ros.model.cell_map import CellMap
from mblr_ros.perception.view import View

# A report with an earlier stamp that was taken this many seconds later shows that the clock has been set back.
_CLOCK_SET_BACK = 1.0


class RackReports:
    """Each rack's latest report, and when it was taken. A round is complete once every rack has been reported anew."""

    def __init__(self, cells: CellMap) -> None:
        self._cells = cells
        self._views = [_unread(span) for span in cells.spans]
        self._taken_at = [-math.inf] * len(cells.racks)
        self._round: set[int] = set()
        self._is_whole_frame = True

    def hear(self, rack: int, view: View, taken_at: float, streaming: bool) -> bool:
        """Return False for a report that is ignored: it precedes the rack's last one, or repeats it in a stream.

        Outside a stream a repeat counts, or a frozen camera would pass for a scanner that has reported once.
        """
        last = self._views[rack].stamp
        precedes = view.stamp < last and taken_at - self._taken_at[rack] < _CLOCK_SET_BACK
        if precedes or (streaming and view.stamp == last):
            return False
        self._views[rack], self._taken_at[rack], self._is_whole_frame = view, taken_at, False
        self._round.add(rack)
        if len(self._round) == len(self._views):
            self.begin_round()
        return True

    def begin_round(self) -> None:
        self._round.clear()

    def hear_all(self, view: View, taken_at: float) -> None:
        """Take in a frame of the whole deck. Without a stamp it may be of any age, so no later report builds on it."""
        self._views = [_part(view, span) for span in self._cells.spans]
        self._taken_at = [taken_at if view.stamp else -math.inf] * len(self._views)
        self._round, self._is_whole_frame = set(), True

    @property
    def awaited(self) -> list[str]:
        """The names of the racks that a round which has begun still lacks."""
        return [name for rack, name in enumerate(self._cells.rack_names) if self._round and rack not in self._round]

    @property
    def oldest(self) -> float:
        return min(self._taken_at)

    @property
    def newest(self) -> float:
        return max(self._taken_at)

    def merged(self) -> View:
        """It has the newest report's stamp, so that it is news even if a rack was reported as before."""
        return self._joined(self._views, max(view.stamp for view in self._views))

    def without_old(self, merged: View, touched_at: float, too_old: float, account: View | None) -> View:
        """Replace each rack that was reported before the arm last touched an object, by the arm's own `account`.

        Without an account such a rack is unread, and so is one whose report is from before `too_old`.
        """
        if self._is_whole_frame:
            return merged
        views = []
        for view, taken_at, span in zip(self._views, self._taken_at, self._cells.spans, strict=True):
            if taken_at <= touched_at:
                views.append(_part(account, span) if account else _unread(span))
            else:
                views.append(view if taken_at >= too_old else _unread(span))
        return self._joined(views, merged.stamp)

    def _joined(self, views: Sequence[View], stamp: int) -> View:
        unread = (span[cell] for view, span in zip(views, self._cells.spans, strict=True) for cell in view.unread)
        return View(tuple(label for view in views for label in view.labels), frozenset(unread), stamp)


def _part(view: View, span: range) -> View:
    unread = frozenset(cell - span.start for cell in view.unread if cell in span)
    return View(view.labels[span.start : span.stop], unread, view.stamp)


def _unread(span: range) -> View:
    return View((None,) * len(span), frozenset(range(len(span))))

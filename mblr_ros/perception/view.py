"""What the camera shows of the lattice, and what the arm has changed that it may not show yet."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mblr_ros.model.labels import Label, Labels


@dataclass(frozen=True)
class View:
    """An arrangement in which some cells may be unread.

    The label of an `unread` cell is None. `stamp` is the frame's time in nanoseconds, or 0 if it has none.
    """

    labels: Labels
    unread: frozenset[int] = frozenset()
    stamp: int = 0

    @classmethod
    def of(cls, read: Mapping[int, Label], size: int) -> "View":
        """A view of `size` cells, of which only those in `read` have been read."""
        return cls(tuple(map(read.get, range(size))), frozenset(range(size)).difference(read))

    def read(self, first_cell: int = 0) -> list[tuple[int, Label]]:
        """Each cell that has been read, counted from `first_cell`, and its label."""
        return [(first_cell + cell, label) for cell, label in enumerate(self.labels) if cell not in self.unread]

    def part(self, span: range) -> "View":
        unread = frozenset(cell - span.start for cell in self.unread if cell in span)
        return View(self.labels[span.start : span.stop], unread, self.stamp)

    def without(self, cells: Iterable[int]) -> "View":
        """The same, with these cells unread too."""
        unread = self.unread.union(cells)
        return View(tuple(None if cell in unread else one for cell, one in enumerate(self.labels)), unread, self.stamp)

    def with_label(self, cell: int, label: Label) -> "View":
        return View((*self.labels[:cell], label, *self.labels[cell + 1 :]), self.unread - {cell}, self.stamp)

    @property
    def key(self) -> str:
        """A digest that tells one report from another, and is the same in every process."""
        return hashlib.sha256(ascii((self.stamp, self.labels, sorted(self.unread))).encode()).hexdigest()[:16]

    def changes_from(self, other: "View") -> list[int]:
        """The cells that both views have read and that hold different things. An unread cell is no change."""
        unread, pairs = self.unread | other.unread, enumerate(zip(self.labels, other.labels, strict=True))
        return [cell for cell, (now, before) in pairs if now != before and cell not in unread]

    def lacks_of(self, other: "View") -> list[int]:
        """The cells in which this view does not show what the other has read."""
        return sorted({*self.changes_from(other), *(self.unread - other.unread)})


def joined(views: Iterable[View], stamp: int = 0) -> View:
    """The views of some racks, one after the other."""
    labels, unread = list[Label](), set[int]()
    for view in views:
        unread.update(len(labels) + cell for cell in view.unread)
        labels += view.labels
    return View(tuple(labels), frozenset(unread), stamp)


class PendingChanges(NamedTuple):
    """The arm's recent work, which makes older camera frames stale.

    Attributes:
        lattice: How the objects stand according to the arm's own record, if that is known.
        seconds_ago: The time since the arm last touched an object.
        unseen: The cells whose change no stream of frames has shown yet.
    """

    lattice: View | None = None
    seconds_ago: float = math.inf
    unseen: frozenset[int] = frozenset()

"""What stands where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label, Labels, as_labels
from mblr_ros.model.layout import Layout
from mblr_ros.model.problem import Problem


class Held(NamedTuple):
    """An object on a head. Its `kind` is one of `Layout.kinds`. It is empty if there are none, or if it is unknown."""

    label: str
    kind: str = ""


OnHeads = tuple[Held | None, ...]


def labels_of(held: Iterable[Held | None]) -> Labels:
    return tuple(one.label if one else None for one in held)


def known_kind(held: Held) -> str:
    if not held.kind:
        raise BadInput(
            f"it is not known which rack {quoted(held.label)} came from, and so how large it is: "
            "take it off its head by hand, and say so with `mblr declare`"
        )
    return held.kind


@dataclass(frozen=True)
class Arrangement:
    """The label in each cell of a layout, and what each head holds. None is an empty cell or head.

    Attributes:
        unread: The cells whose content is not known. Their labels are None.
        keep: The cells that no goal may touch.
        arm: The cell at which the arm stands, if not the layout's rest cell.
    """

    layout: Layout
    labels: Labels
    unread: frozenset[int] = frozenset()
    held: OnHeads = ()
    keep: frozenset[int] = frozenset()
    arm: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", as_labels("labels", self.labels))
        object.__setattr__(self, "unread", frozenset(self.unread))
        if len(self.labels) != self.layout.size:
            raise BadInput(f"there are {len(self.labels)} labels for {self.layout.size} cells")

    @classmethod
    def of(cls, problem: Problem) -> "Arrangement":
        """The start of a problem."""
        layout = replace(
            Layout.named(problem.shape, problem.names),
            rest=problem.rest,
            parking=problem.parking,
            positions=tuple(map(tuple, problem.positions.tolist())),
            kinds=problem.sizes,
        )
        held = tuple(Held(*entry) for entry in zip_longest(problem.held, problem.held_sizes, fillvalue=""))
        return cls(layout, problem.start, held=held, keep=problem.keep, arm=problem.arm)

    def problem(
        self, goal: Sequence[Label] | None = None, keep: Iterable[int] = (), free: Iterable[int] = ()
    ) -> Problem:
        """The planners' form of reaching these labels, or natural order. Unread cells are left alone."""
        layout, held = self.layout, [one for one in self.held if one]
        return Problem(
            self.labels,
            goal,
            layout.shape,
            positions=layout.positions,
            names=layout.names,
            rest=layout.rest,
            arm=self.arm,
            held=labels_of(held),
            keep={*self.keep, *self.unread, *keep},
            free=free,
            parking=layout.parking,
            sizes=layout.kinds,
            held_sizes=[known_kind(one) if layout.kinds and layout.is_deck else one.kind for one in held],
        )

    def changes_from(self, other: "Arrangement") -> list[int]:
        """The cells that both have read and that hold different things."""
        unread, pairs = self.unread | other.unread, enumerate(zip(self.labels, other.labels, strict=True))
        return [cell for cell, (now, before) in pairs if now != before and cell not in unread]

    def moved_to(self, layout: Layout, cells: Sequence[int]) -> "Arrangement":
        """The same objects in another layout, in which `cells` has each cell's number. Its other cells are empty."""
        labels: list[Label] = [None] * layout.size
        for cell, label in zip(cells, self.labels, strict=True):
            labels[cell] = label
        unread, keep = (frozenset(cells[cell] for cell in own) for own in (self.unread, self.keep))
        return Arrangement(layout, tuple(labels), unread, self.held, keep)

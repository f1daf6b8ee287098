"""What is to be rearranged."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from mblr_ros.model import lattice
from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.labels import Label, Labels, as_labels, natural_key
from mblr_ros.model.tool import Tool


class Problem:
    """A start and a goal arrangement on a lattice. Lists are flat and row-major, and None is an empty cell.

    Args:
        start: The label in each cell. Equal labels are interchangeable objects.
        goal: The label wanted in each cell. Default: natural order, empty cells last.
        shape: 1 to 3 sides. Default: a row.
        positions: Coordinates of each cell, for unequal pitch or several racks. Default: one unit apart.
        names: What to call each cell in messages. Default: `A1`, `B7`.
        rest: The cell where the arm ends.
        arm: The cell where the arm starts. Default: `rest`.
        held: Labels already on the tool.
        keep: Cells that must be left alone.
        free: Cells that may end up holding anything, or nothing. Their entries in `goal` must be None.
        parking: Cells that a plan may use on the way, and must leave empty.
        sizes: For each cell, a name for the size of object that it takes. Default: every object fits everywhere.
        held_sizes: The size of each held object, if the cells take more than one size.
    """

    def __init__(
        self,
        start: Iterable[Label],
        goal: Iterable[Label] | None = None,
        shape: Iterable[int] | None = None,
        *,
        positions: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        rest: int = 0,
        arm: int | None = None,
        held: Iterable[Label] = (),
        keep: Iterable[int] = (),
        free: Iterable[int] = (),
        parking: Iterable[int] = (),
        sizes: Sequence[str] | None = None,
        held_sizes: Sequence[str] = (),
    ) -> None:
        self.start = as_labels("start", start)
        cells = len(self.start)
        if not 1 <= cells <= lattice.MAX_CELLS:
            raise BadInput(f"the start has {cells:,} cells; the limits are 1 and {lattice.MAX_CELLS:,}")
        self.shape = lattice.as_shape((cells,) if shape is None else shape)
        if math.prod(self.shape) != cells:
            raise BadInput(
                f"shape {lattice.shape_text(self.shape)} has {math.prod(self.shape)} cells, but the start has {cells}"
            )
        self.positions = (
            lattice.grid_positions(self.shape) if positions is None else lattice.as_positions(positions, cells)
        )
        self.positions.setflags(write=False)
        self.names = None if names is None else tuple(map(str, names))
        if self.names is not None and len(self.names) != cells:
            raise BadInput(f"there are {len(self.names)} names for {cells} cells")
        self.rest = whole_number("the rest cell", rest, 0, cells - 1)
        self.arm = self.rest if arm is None else whole_number("the arm's cell", arm, 0, cells - 1)
        self.held = tuple(label for label in as_labels("held", held) if label is not None)
        self.keep = _cell_set("keep", keep, cells)
        self.parking = _cell_set("parking", parking, cells)
        self.free = _cell_set("free", free, cells) - self.keep - self.parking
        self.sizes = _sizes(sizes, cells)
        self.held_sizes = tuple(map(str, held_sizes)) if self.sizes else ()
        self.size_of = self._size_of_each_label()
        self.goal = self._natural_goal() if goal is None else self._checked_goal(as_labels("goal", goal))

    def __len__(self) -> int:
        return len(self.start)

    def __repr__(self) -> str:
        return f"Problem(start={quoted(list(self.start), 80)}, goal={quoted(list(self.goal), 80)}, shape={self.shape})"

    def cell_name(self, cell: int) -> str:
        return self.names[cell] if self.names else lattice.cell_name(self.shape, cell)

    def wrong_cells(self, arrangement: Sequence[Label]) -> list[int]:
        """The cells of `arrangement` that do not hold what the goal wants."""
        pairs = enumerate(zip(arrangement, self.goal, strict=True))
        return [cell for cell, (label, wanted) in pairs if label != wanted and cell not in self.free]

    def check_solvable(self, tool: Tool) -> None:
        """Raise BadInput unless some plan reaches the goal with this tool."""
        if len(self.held) > tool.heads:
            raise BadInput(f"{len(self.held)} objects are held, but the tool has {tool.heads} heads")
        for size, cells in cells_by_size(self).items() if tool.heads == 1 else ():
            held, gaps = (
                self._held(size),
                [cell for cell in cells if self.start[cell] is None and cell not in self.keep],
            )
            if len(gaps) != len(held):
                continue
            filled = dict(zip(gaps, held, strict=True))
            wrong = self.wrong_cells([filled.get(cell, label) for cell, label in enumerate(self.start)])
            if not set(wrong).isdisjoint(cells):
                which = f" for objects of {size}" if size else ""
                raise BadInput(
                    f"a single head cannot swap, so it needs an empty cell, and this lattice has none spare{which}"
                )

    def misfit(self, label: str, cell: int) -> str:
        """Say why the object does not fit in the cell. Return an empty string if it does."""
        if not self.sizes or self.size_of.get(label, self.sizes[cell]) == self.sizes[cell]:
            return ""
        return f"{quoted(label)} is of {self.size_of[label]}, and the cell takes objects of {self.sizes[cell]}"

    def _size_of_each_label(self) -> dict[str, str]:
        if not self.sizes:
            return {}
        if len(self.held_sizes) != len(self.held) or not set(self.held_sizes) <= set(self.sizes):
            raise BadInput("the cells take objects of several sizes, so held_sizes must name that of each held object")
        size_of: dict[str, str] = {}
        for label, size in zip((*self.start, *self.held), (*self.sizes, *self.held_sizes), strict=True):
            if label is not None and size_of.setdefault(label, size) != size:
                raise BadInput(
                    f"{quoted(label)} names one object of {size_of[label]} and another of {size}; "
                    "equal labels are interchangeable, so give them different ones"
                )
        return size_of

    def _held(self, size: str) -> list[str]:
        return [label for label in self.held if self.size_of.get(label, "") == size]

    def _movable(self, size: str, cells: Iterable[int]) -> list[str]:
        placed = (self.start[cell] for cell in cells if cell not in self.keep)
        return [*filter(None, placed), *self._held(size)]

    def _natural_goal(self) -> Labels:
        if self.free:
            raise BadInput("free cells need a goal that says what the other cells must hold")
        goal = [label if cell in self.keep else None for cell, label in enumerate(self.start)]
        taken = self.keep | self.parking
        for size, cells in cells_by_size(self).items():
            labels = sorted(self._movable(size, cells), key=natural_key)
            room = [cell for cell in cells if cell not in taken]
            if len(labels) > len(room):
                parked = ", and a parking spot must end empty" if self.parking.intersection(cells) else ""
                raise BadInput(f"there are {len(labels)} objects, those held included, for {len(room)} cells{parked}")
            for cell, label in zip(room, labels, strict=False):
                goal[cell] = label
        return tuple(goal)

    def _checked_goal(self, goal: Labels) -> Labels:
        if len(goal) != len(self):
            raise BadInput(f"the goal has {len(goal)} cells, but the start has {len(self)}")
        for cell in range(len(self)) if self.sizes else sorted(self.keep | self.free | self.parking):
            if (label := goal[cell]) is not None and (why := self._objection(label, cell)):
                raise BadInput(f"the goal wants {quoted(label)} in {self.cell_name(cell)}, {why}")
        for size, cells in cells_by_size(self).items():
            present = Counter(self._movable(size, cells))
            wanted = Counter(filter(None, (goal[cell] for cell in cells if cell not in self.keep)))
            missing, unplaced, free = wanted - present, present - wanted, len(self.free.intersection(cells))
            faults = []
            if missing:
                faults.append(f"the start lacks {_counted(missing)}")
            if unplaced.total() > free:
                room = f" (only {free} cells may hold anything)" if free else ""
                faults.append(f"the goal has no place for {_counted(unplaced)}{room}")
            if faults:
                raise BadInput(f"the labels do not match the goal: {'; '.join(faults)}")
        return tuple(self.start[cell] if cell in self.keep else label for cell, label in enumerate(goal))

    def _objection(self, label: str, cell: int) -> str:
        """Why no goal may want this label in the cell, if there is a reason."""
        if cell in self.keep:
            return "which must be left alone" * (label != self.start[cell])
        if cell in self.free:
            return "which may hold anything"
        if cell in self.parking:
            return "which is a parking spot and must end empty"
        return (misfit := self.misfit(label, cell)) and f"where it does not fit: {misfit}"


_ARGUMENTS = (
    *("start", "goal", "shape", "positions", "names", "rest", "arm", "held"),
    *("keep", "free", "parking", "sizes", "held_sizes"),
)


def changed(problem: Problem, **arguments: Any) -> Problem:
    """The same problem, with these arguments of Problem in place of its own."""
    return Problem(**{name: getattr(problem, name) for name in _ARGUMENTS} | arguments)


def cells_by_size(problem: Problem) -> dict[str, Sequence[int]]:
    """The cells that take each size of object. If there is only one size, its name is empty."""
    if not problem.sizes:
        return {"": range(len(problem))}
    groups: dict[str, list[int]] = {}
    for cell, size in enumerate(problem.sizes):
        groups.setdefault(size, []).append(cell)
    return dict(groups)


def _sizes(sizes: Sequence[str] | None, cells: int) -> tuple[str, ...] | None:
    if sizes is None:
        return None
    names = as_labels("sizes", sizes)
    if len(names) != cells or None in names:
        raise BadInput(f"sizes must name a size for each of the {cells} cells")
    return tuple(map(str, names)) if len(set(names)) > 1 else None


def _cell_set(name: str, values: Iterable[int], cells: int) -> frozenset[int]:
    if not isinstance(values, Iterable):
        raise BadInput(f"{name} must be a list of cells, not {quoted(values)}")
    return frozenset(whole_number(f"each cell in {name}", cell, 0, cells - 1) for cell in values)


def _counted(labels: Counter[str]) -> str:
    return some(quoted(label) + (f" ({count} times)" if count > 1 else "") for label, count in labels.items())

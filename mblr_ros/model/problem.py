"""What is to be rearranged."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from mblr_ros.model import lattice
from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.labels import Arrangement, Label, as_labels, natural_key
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
        self.free = _cell_set("free", free, cells) - self.keep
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
        if tool.heads == 1:
            gaps = [cell for cell, label in enumerate(self.start) if label is None and cell not in self.keep]
            if len(gaps) != len(self.held):
                return
            filled = dict(zip(gaps, self.held, strict=True))
            if self.wrong_cells([filled.get(cell, label) for cell, label in enumerate(self.start)]):
                raise BadInput("a single head cannot swap, so it needs an empty cell, and this lattice has none spare")

    def _movable(self) -> list[str]:
        placed = (label for cell, label in enumerate(self.start) if label is not None and cell not in self.keep)
        return [*placed, *self.held]

    def _natural_goal(self) -> Arrangement:
        if self.free:
            raise BadInput("free cells need a goal that says what the other cells must hold")
        labels = sorted(self._movable(), key=natural_key)
        room = len(self) - len(self.keep)
        if len(labels) > room:
            raise BadInput(f"there are {len(labels)} objects, those held included, for {room} cells")
        remaining = iter(labels)
        return tuple(label if cell in self.keep else next(remaining, None) for cell, label in enumerate(self.start))

    def _checked_goal(self, goal: Arrangement) -> Arrangement:
        if len(goal) != len(self):
            raise BadInput(f"the goal has {len(goal)} cells, but the start has {len(self)}")
        for cell in sorted(self.keep | self.free):
            if goal[cell] is not None and (cell in self.free or goal[cell] != self.start[cell]):
                why = "may hold anything" if cell in self.free else "must be left alone"
                raise BadInput(f"the goal wants {quoted(goal[cell])} in {self.cell_name(cell)}, which {why}")
        present = Counter(self._movable())
        wanted = Counter(label for cell, label in enumerate(goal) if label is not None and cell not in self.keep)
        missing, unplaced = wanted - present, present - wanted
        faults = []
        if missing:
            faults.append(f"the start lacks {_counted(missing)}")
        if unplaced.total() > len(self.free):
            room = f" (only {len(self.free)} cells may hold anything)" if self.free else ""
            faults.append(f"the goal has no place for {_counted(unplaced)}{room}")
        if faults:
            raise BadInput(f"the labels do not match the goal: {'; '.join(faults)}")
        return tuple(self.start[cell] if cell in self.keep else label for cell, label in enumerate(goal))


def _cell_set(name: str, values: Iterable[int], cells: int) -> frozenset[int]:
    if not isinstance(values, Iterable):
        raise BadInput(f"{name} must be a list of cells, not {quoted(values)}")
    return frozenset(whole_number(f"each cell in {name}", cell, 0, cells - 1) for cell in values)


def _counted(labels: Counter[str]) -> str:
    return some(quoted(label) + (f" ({count} times)" if count > 1 else "") for label, count in labels.items())

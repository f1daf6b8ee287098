"""What a file says about a lattice, and what the user says about the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Arrangement
from mblr_ros.model.lattice import Shape, cell_name


@dataclass(frozen=True)
class Hints:
    """The command's flags of the same names, and two facts of the workcell, if there is one.

    `default_shape` serves a file that does not fix its own. `deck` has the racks to which the file's are matched.
    """

    shape: Shape | None = None
    default_shape: Shape | None = None
    unread: str | None = None
    racks: tuple[str, ...] = ()
    sheet: str | None = None
    layout: str | None = None
    label_column: str | None = None
    encoding: str | None = None
    separator: str | None = None
    numbering: str | None = None
    repeated: str | None = None
    empty: tuple[str, ...] = ()
    literal: tuple[str, ...] = ()
    empty_racks: tuple[str, ...] = ()
    others: str | None = None
    goal_sheet: str | None = None
    places: tuple[str, ...] = ()
    deck: CellMap | None = None

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> "Hints":
        """From flags as argparse or JSON gives them: lists in place of tuples, and None for one that is not given."""
        given: dict[str, Any] = {n: tuple(v) if isinstance(v, list) else v for n, v in flags.items() if v is not None}
        return cls(**given)

    def on(self, cells: CellMap) -> "Hints":
        """The same flags, for a file that describes a workcell with these cells."""
        if cells.racks and self.shape not in (None, cells.shape):
            raise BadInput("--shape does not apply to a deck, whose cell file gives the shape of each rack")
        return replace(self, default_shape=cells.shape, deck=cells if cells.racks else None)


@dataclass(frozen=True)
class Scan:
    """An arrangement as a file gives it.

    Attributes:
        unread: Cells whose content is unknown. Their labels are None.
        lines: Where in the file a cell was given, such as "line 4".
        racks: The names of the racks, where the file gives them.
        notes: What the user should check in this reading.
        details: Further keyword arguments for Problem.
    """

    shape: Shape
    labels: Arrangement
    unread: tuple[int, ...] = ()
    lines: Mapping[int, str] = field(default_factory=dict)
    racks: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    goal: Arrangement | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    costs: Costs = field(default_factory=Costs)

    def cell_name(self, cell: int) -> str:
        names = self.details.get("names")
        return str(names[cell]) if names else cell_name(self.shape, cell)

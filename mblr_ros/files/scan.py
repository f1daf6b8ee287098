"""What a file says about a lattice, and what the user says about the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Arrangement
from mblr_ros.model.lattice import Shape, cell_name


@dataclass(frozen=True)
class Hints:
    """The command's flags of the same names, and what is known from the workcell and the other files.

    `default_shape` serves a file that does not fix its own. `deck` has the racks to which the file's are matched.
    `known_racks` are names that another file uses, which tell the column of racks from one that only looks like it.
    With `by_file_name`, a lone file's name serves for a rack of the deck that has none.
    A `simulated` deck is stocked from the files, so any rack may stand anywhere, and the other places are empty.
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
    position_column: str | None = None
    rack_column: str | None = None
    status_column: str | None = None
    goal_label_column: str | None = None
    source_column: str | None = None
    source_rack_column: str | None = None
    destination_column: str | None = None
    destination_rack_column: str | None = None
    select_column: str | None = None
    skipped_rows: tuple[str, ...] = ()
    rack_shapes: tuple[str, ...] = ()
    into: tuple[str, ...] = ()
    fill: str | None = None
    any_order: bool = False
    skip_missing: bool = False
    consolidate: bool = False
    deck: CellMap | None = None
    known_racks: tuple[str, ...] = ()
    by_file_name: bool = False
    simulated: bool = False

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> "Hints":
        """From flags as argparse or JSON gives them: lists in place of tuples, and None for one that is not given."""
        given: dict[str, Any] = {n: tuple(v) if isinstance(v, list) else v for n, v in flags.items() if v is not None}
        return cls(**given)

    def on(self, cells: CellMap) -> "Hints":
        """The same flags, for a file that describes a workcell with these cells."""
        if cells.racks and (self.rack_shapes or self.shape not in (None, cells.shape)):
            flag = "--rack-shape" if self.rack_shapes else "--shape"
            raise BadInput(f"{flag} does not apply to a deck, whose cell file gives the shape of each rack")
        return replace(self, default_shape=cells.shape, deck=cells if cells.racks else None)

    def without_columns(self) -> "Hints":
        """The same, less the flags that name a scan's columns."""
        return replace(self, label_column=None, position_column=None, rack_column=None, status_column=None)


@dataclass(frozen=True)
class Scan:
    """An arrangement as a file gives it.

    Attributes:
        unread: Cells whose content is unknown. Their labels are None.
        lines: Where in the file a cell was given, such as "line 4".
        racks: The names of the racks, where the file gives them.
        notes: What the user should check in this reading.
        details: Further keyword arguments for Problem.
        reasons: Why a cell is unread, where another column than the label's says so.
        readings: One line on how each file was read.
        files: The file that describes each rack.
        places: `--place`, with the racks that have got their places on a deck by their order.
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
    reasons: Mapping[int, str] = field(default_factory=dict)
    readings: tuple[str, ...] = ()
    files: Mapping[str, Path] = field(default_factory=dict)
    places: tuple[str, ...] = ()

    @property
    def rack_map(self) -> CellMap:
        return CellMap.by_rack(self.shape, self.details.get("names"), self.racks)

    def cell_name(self, cell: int) -> str:
        names = self.details.get("names")
        return str(names[cell]) if names else cell_name(self.shape, cell)

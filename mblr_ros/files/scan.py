"""What a file says about some racks, and what the user says about the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mblr_ros.goals.types import Arrange
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Labels
from mblr_ros.model.lattice import Shape
from mblr_ros.model.layout import Layout
from mblr_ros.model.table_format import GUESS, TableFormat


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read files that leave a doubt. Each is the command's flag of that name, and a tuple where it repeats."""

    shape: Shape | None = None
    rack_shapes: tuple[str, ...] = ()
    fill: str | None = None
    unread: str | None = None
    racks: tuple[str, ...] = ()
    empty_racks: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    sheet: str | None = None
    goal_sheet: str | None = None
    layout: str | None = None
    encoding: str | None = None
    separator: str | None = None
    numbering: str | None = None
    repeated: str | None = None
    skipped_rows: tuple[str, ...] = ()
    empty: tuple[str, ...] = ()
    literal: tuple[str, ...] = ()
    label_column: str | None = None
    position_column: str | None = None
    rack_column: str | None = None
    status_column: str | None = None
    goal_label_column: str | None = None
    source_column: str | None = None
    source_rack_column: str | None = None
    destination_column: str | None = None
    destination_rack_column: str | None = None
    select_column: str | None = None
    formats: tuple[str | TableFormat, ...] = ()
    hidden_rows: str | None = None
    order_by: str | None = None
    descending: bool = False
    sample_column: str | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            is_lone = isinstance(value, str | TableFormat) and getattr(type(self), name) == ()
            if is_lone or isinstance(value, list):
                object.__setattr__(self, name, (value,) if is_lone else tuple(value))


@dataclass(frozen=True, kw_only=True)
class Hints(ReadOptions):
    """The user's options, and what is known from the workcell and the other files.

    Attributes:
        default_shape: It serves a file that does not fix its own.
        deck: It has the sites to which the file's racks are matched.
        into: The racks that the goal fills. One that no scan names is new and empty.
        known_racks: Names that another file uses, which tell the column of racks from one that only looks like it.
        by_file_name: Whether a lone file's name serves for a rack of the deck that has none.
        simulated: Whether the deck is stocked from the files, so that any rack may stand anywhere.
        by_category: Whether the goal's options speak of categories.
        sheet_option: The option from which `sheet` has come.
    """

    default_shape: Shape | None = None
    deck: Layout | None = None
    into: tuple[str, ...] = ()
    known_racks: tuple[str, ...] = ()
    by_file_name: bool = False
    simulated: bool = False
    by_category: bool = False
    sheet_option: str = "sheet"

    def __post_init__(self) -> None:
        super().__post_init__()
        if names := {name for name in self.formats if isinstance(name, str) and name != GUESS}:
            from mblr_ros.files.format_files import load_format  # importing yaml would slow every start

            loaded: dict[object, TableFormat] = {name: load_format(name) for name in names}
            object.__setattr__(self, "formats", tuple(loaded.get(own, own) for own in self.formats))

    @classmethod
    def of(cls, options: ReadOptions | None) -> "Hints":
        return cls(**vars(options)) if options else cls()

    def on(self, layout: Layout | None) -> "Hints":
        """The same options, for a file that describes a workcell with this layout, if there is one."""
        if layout is None:
            return self
        if layout.is_deck and (self.rack_shapes or self.shape not in (None, layout.shape)):
            flag = "--rack-shape" if self.rack_shapes else "--shape"
            raise BadInput(f"{flag} does not apply to a deck, whose cell file gives the shape of each rack")
        return replace(self, default_shape=layout.shape, deck=layout if layout.is_deck else None)

    def with_formats(self, formats: tuple[TableFormat, ...]) -> "Hints":
        """A cell file's formats serve unless the user names others."""
        return replace(self, formats=self.formats or formats)

    def without_columns(self) -> "Hints":
        """The same, less the options that name a scan's columns."""
        hints = replace(self, label_column=None, position_column=None, rack_column=None)
        return replace(hints, status_column=None, sample_column=None)


@dataclass(frozen=True)
class Scan:
    """An arrangement as one or more files give it.

    Attributes:
        racks: The names of the racks that the files describe. On a deck, nothing is known of the other sites.
        goal, costs: Those of a problem file.
        readings: One line on how each file was read.
        notes: What the user should check in this reading.
        lines: Where in the file a cell was given, such as "line 4".
        reasons: Why a cell is unread, where another column than the label's says so.
        files: The file that describes each rack.
        formats: The format by which each table was read.
        used: The options that could make a difference to these files.
        samples: What a list's further columns call the object in a cell, such as the sample of which it is an aliquot.
    """

    arrangement: Arrangement
    racks: tuple[str, ...] = ()
    goal: Arrange | None = None
    costs: Costs = field(default_factory=Costs)
    readings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    lines: Mapping[int, str] = field(default_factory=dict, repr=False)
    reasons: Mapping[int, str] = field(default_factory=dict, repr=False)
    files: Mapping[str, Path] = field(default_factory=dict, repr=False)
    formats: Mapping[Path, TableFormat] = field(default_factory=dict, repr=False)
    used: frozenset[str] = field(default=frozenset(), repr=False)
    samples: Mapping[int, tuple[str, ...]] = field(default_factory=dict, repr=False)

    @property
    def layout(self) -> Layout:
        return self.arrangement.layout

    @property
    def labels(self) -> Labels:
        return self.arrangement.labels

    @property
    def unread(self) -> frozenset[int]:
        return self.arrangement.unread


def rearranged(scan: Scan, **changes: Any) -> Scan:
    """The same scan, with these fields of its arrangement replaced."""
    return replace(scan, arrangement=replace(scan.arrangement, **changes))

"""What every kind of table is made of, and what it is read into."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mblr_ros.model.lattice import row_letters
from mblr_ros.model.table_format import TableFormat

MAX_FIELDS = 2_000_000
MAX_LINES = 250_000
TITLE_LINES = 100
TOO_MANY = f"the table is larger than the limit of {MAX_LINES:,} lines or {MAX_FIELDS:,} fields"


class Damaged(str):
    """A workbook cell that does no harm beside the labels, but cannot be one."""

    reason: str

    def __new__(cls, text: str, reason: str) -> "Damaged":
        damaged = super().__new__(cls, text)
        damaged.reason = reason
        return damaged


class Verbatim(str):
    """A label that is one whatever it says, as in a problem file."""


class Row(NamedTuple):
    """Trimmed fields. `spaced` rows were split at spaces, so they cannot show an empty field."""

    line: int
    fields: list[str]
    spaced: bool = False
    hidden: bool = False

    def at(self, column: int) -> str:
        return self.fields[column] if 0 <= column < len(self.fields) else ""

    @property
    def filled(self) -> list[str]:
        return [text for text in self.fields if text]

    @property
    def text(self) -> str:
        return " ".join(self.filled)


class Status(NamedTuple):
    """What a line's other fields say of its cell. `meaning` is `empty`, `unread`, `good` or `unknown`."""

    meaning: str
    text: str
    column: str


class Entry(NamedTuple):
    """What one line says of one cell. With no `row`, `column` counts through the whole rack.

    `form` is the format by which it was read, and `file` is given where several files are read together. `samples`
    are the further names that the line gives to the object.
    """

    rack: str
    row: int | None
    column: int
    text: str
    line: int
    form: TableFormat
    status: Status | None = None
    file: str = ""
    samples: tuple[str, ...] = ()

    @property
    def where(self) -> str:
        line = f"line {self.line}" if self.line else ""
        return ": ".join(filter(None, [self.file, line]))

    @property
    def name(self) -> str:
        return f"position {self.column + 1}" if self.row is None else f"{row_letters(self.row)}{self.column + 1}"


@dataclass(frozen=True)
class Contents:
    """The entries of a table.

    Attributes:
        layout: How the table was read, in words.
        laid_out: The racks whose every cell has its place in the table, as in a grid.
        rack_columns: The columns that name the racks, in words.
        used: The options that could make a difference to this table.
    """

    entries: list[Entry]
    layout: str
    laid_out: frozenset[str] = frozenset()
    notes: list[str] = field(default_factory=list)
    rack_columns: str = ""
    used: frozenset[str] = frozenset()

    @property
    def is_flat(self) -> bool:
        return all(entry.row is None for entry in self.entries)

    @property
    def racks(self) -> list[str]:
        return list(dict.fromkeys(entry.rack for entry in self.entries))

    def by_rack(self) -> dict[str, list[Entry]]:
        entries = defaultdict(list)
        for entry in self.entries:
            entries[entry.rack].append(entry)
        return entries

    def renamed(self, names: Mapping[str, str]) -> "Contents":
        entries = [entry._replace(rack=names.get(entry.rack, entry.rack)) for entry in self.entries]
        return replace(self, entries=entries, laid_out=frozenset(names.get(rack, rack) for rack in self.laid_out))

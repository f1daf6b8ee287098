"""What every kind of table is made of, and what it is read into."""

from dataclasses import dataclass, field
from typing import NamedTuple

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


class Row(NamedTuple):
    """Trimmed fields. `spaced` rows were split at spaces, so they cannot show an empty field."""

    line: int
    fields: list[str]
    spaced: bool = False

    def at(self, column: int | None) -> str:
        return self.fields[column] if column is not None and 0 <= column < len(self.fields) else ""

    @property
    def filled(self) -> list[str]:
        return [text for text in self.fields if text]

    @property
    def text(self) -> str:
        return " ".join(self.filled)


class Entry(NamedTuple):
    """What one line says of one cell. With no `row`, `column` counts through the whole rack."""

    rack: str
    row: int | None
    column: int
    text: str
    line: int
    status: str = ""


@dataclass(frozen=True)
class Contents:
    """The entries of a table. `shape` is the rows and columns of a layout that shows them all."""

    entries: list[Entry]
    shape: tuple[int, int] | None = None
    notes: list[str] = field(default_factory=list)

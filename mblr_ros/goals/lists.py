"""Pick lists and pull lists, as values."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import as_labels
from mblr_ros.model.lattice import row_index, row_letters

_POSITION = re.compile(r"(?:(.+):)?([A-Za-z]{1,2})0*([1-9][0-9]{0,5})")


class Position(NamedTuple):
    """A cell as a list names it. The rack may be left out. With no `row`, `column` counts through the whole rack."""

    rack: str
    row: int | None
    column: int

    @classmethod
    def parse(cls, text: str) -> "Position | None":
        """Read `B7` or `RK1:B7`."""
        match = _POSITION.fullmatch(text)
        return cls(match[1] or "", row_index(match[2]), int(match[3]) - 1) if match else None

    @property
    def place(self) -> tuple[int, int]:
        """The row and the column. Running numbers count as one long row."""
        return self.row or 0, self.column

    @property
    def is_usual(self) -> bool:
        """Whether a plate of 384 wells has this position."""
        return self.place[0] < 16 and self.column < 24

    def __str__(self) -> str:
        place = str(self.column + 1) if self.row is None else f"{row_letters(self.row)}{self.column + 1}"
        return f"{self.rack}:{place}" if self.rack else place


class Move(NamedTuple):
    """One line of a list. The object is given by its source, by its label, or by both. A pull has no destination."""

    source: Position | None
    label: str
    destination: Position | None
    line: int
    category: str = ""


class FurtherColumns(NamedTuple):
    """What else a list says: the headings, and the fields of each of its lines by the line's number."""

    headings: tuple[str, ...] = ()
    fields: Mapping[int, tuple[str, ...]] = {}


@dataclass(frozen=True)
class Origin:
    """The file that a goal was read from, and `remarks` for the user on how it was read."""

    file: str = ""
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class MoveList:
    """The lines of a pick list or a pull list. `numbering` says which way positions that are numbers run."""

    moves: tuple[Move, ...]
    numbering: str | None = None
    origin: Origin = field(default=Origin())

    @classmethod
    def of_labels(cls, labels: Iterable[str]) -> "MoveList":
        lines = enumerate(as_labels("the list", labels), 1)
        return cls(tuple(Move(None, label, None, line) for line, label in lines if label))

    @classmethod
    def of_categories(cls, categories: Mapping[str, str]) -> "MoveList":
        if not isinstance(categories, Mapping):
            raise BadInput(f"each label needs its category, as in {{'a': 'urgent'}}, not {quoted(categories)}")
        lines = enumerate(categories.items(), 1)
        return cls(tuple(Move(None, str(label), None, line, str(own or "")) for line, (label, own) in lines))

    @classmethod
    def of_destinations(cls, destinations: Mapping[str, str]) -> "MoveList":
        if not isinstance(destinations, Mapping):
            raise BadInput(
                f"a pick gives each label its destination, as in {{'a': 'D:B7'}}, not {quoted(destinations)}"
            )
        moves = []
        for line, (label, text) in enumerate(destinations.items(), 1):
            if (destination := Position.parse(str(text))) is None:
                raise BadInput(f"a destination is written like B7 or D:B7, not {quoted(text)}")
            moves.append(Move(None, str(label), destination, line))
        return cls(tuple(moves))

"""A list's columns: what they hold, what messages call them, and which one a flag means."""

from collections.abc import Iterable, Mapping, Sequence

from mblr_ros.files.source import readable
from mblr_ros.files.tables import words
from mblr_ros.files.tables.rows import Row
from mblr_ros.model.errors import BadInput, quoted, some

NONE = "none"
MOST_COLUMNS = 200
_OF_PLACES = ("rack", "store", "position", "row", "column")


class NoSuchColumn(BadInput):
    """A flag names a column that this table lacks. It may be meant for another file."""


class HalfAList(BadInput):
    """The table has only labels or only positions, as a pull list may."""


class Columns:
    """The lines of a list, and its headings if it has any. Only the first 200 columns can have a role."""

    def __init__(self, heading: Row | None, lines: Sequence[Row]) -> None:
        self.heading, self.lines = heading, lines
        self.all = range(min(MOST_COLUMNS, max(len(row.fields) for row in [*lines, heading or Row(0, [])])))
        self.roles = [words.role(self.title(column)) for column in self.all]
        self.line = (heading or lines[0]).line
        self._values: dict[int, list[str]] = {}

    def title(self, column: int) -> str:
        return self.heading.at(column) if self.heading else ""

    def values(self, column: int) -> list[str]:
        if column not in self._values:
            self._values[column] = [row.at(column) for row in self.lines]
        return self._values[column]

    def distinct(self, column: int) -> set[str]:
        return set(self.values(column)) - {""}

    def filled_down(self, column: int) -> list[str]:
        """A rack is often named only on its first line."""
        texts = [""]
        for text in self.values(column):
            texts.append(text or texts[-1])
        return texts[1:]

    def name(self, *columns: int) -> str:
        return " + ".join(
            quoted(readable(title)) if (title := self.title(column)) else f"column {column + 1}" for column in columns
        )

    def flagged(self, flag: str, text: str) -> tuple[int, ...]:
        """The columns that a flag names, by heading or by number from 1. A comma parts several, and `none` is none."""
        for parts in ([text], text.split(",")):
            found = [self._find(part) for part in parts]
            if None not in found:
                return tuple(column for column in found if column is not None)
        if text.casefold() == NONE:
            return ()
        names = (f"{c + 1} ({quoted(self.title(c) or next(filter(None, self.values(c)), ''))})" for c in self.all)
        raise NoSuchColumn(f"{flag} {quoted(text)} is none of the columns {some(names, 10)}")

    def flagged_one(self, flag: str, text: str) -> int | None:
        if len(found := self.flagged(flag, text)) > 1:
            raise BadInput(f"{flag} takes one column, not {quoted(text)}")
        return found[0] if found else None

    def _find(self, text: str) -> int | None:
        wanted = words.squashed(text)
        return next((c for c in self.all if wanted and wanted in (str(c + 1), words.squashed(self.title(c)))), None)

    def unused(self, used: Iterable[int | None]) -> list[int]:
        taken = set(used)
        return [column for column in self.all if column not in taken and any(self.values(column))]

    def described(self, kind: str, uses: Mapping[str, Sequence[int | None]]) -> str:
        """Which column serves as what, and which as nothing."""
        given = {use: [column for column in columns if column is not None] for use, columns in uses.items()}
        parts = ", ".join(f"{use} in {self.name(*columns)}" for use, columns in given.items() if columns)
        left = self.unused(column for columns in given.values() for column in columns)
        left.sort(key=lambda column: self.roles[column] not in _OF_PLACES)  # so that a long list does not hide them
        unused = some(map(self.name, left), 10)
        return f"{kind} ({parts}{f'; not used: {unused}' if unused else ''})"


def has_heading(row: Row, flagged: str | None) -> bool:
    """Whether the row holds the headings that a flag names."""
    titles = {words.squashed(text[:80]) for text in row.filled[:MOST_COLUMNS] if not text.isdecimal()} - {""}
    parts = ([flagged], flagged.split(",")) if flagged else ()
    return any(titles.issuperset(map(words.squashed, texts)) for texts in parts)

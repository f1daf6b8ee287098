"""Which columns of a list give the position, and which lines are its body."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, permutations

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import MOST_COLUMNS, Columns, NoSuchColumn, has_heading
from mblr_ros.files.tables.rows import TITLE_LINES, Row
from mblr_ros.goals.lists import Position
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.rack_names import rack_title

_USUAL_ROWS = 16


@dataclass(frozen=True)
class Key:
    """The columns that give a position: one of names such as `A1`, one of running numbers, or a row and a column.

    Numbers begin at `first`.
    """

    columns: tuple[int, ...]
    numbered: bool = False
    first: int = 1

    def read(self, row: Row) -> Position | None:
        text = row.at(self.columns[0])
        if len(self.columns) == 1 and not self.numbered:
            return words.position(text)
        across = self._index(row.at(self.columns[-1]))
        if len(self.columns) == 1:
            return None if across is None else Position("", None, across)
        down = self._index(text) if self.numbered else words.letters(text)
        return None if down is None or across is None else Position("", down, across)

    def _index(self, text: str) -> int | None:
        number = words.count(text)
        return None if number is None or number < self.first else number - self.first


def named_keys(roles: Sequence[str | None], body: Sequence[Row]) -> list[Key]:
    """The keys that headings with these roles announce, and that the lines below bear out."""
    places, downs, acrosses = ([i for i, role in enumerate(roles) if role == r] for r in ("position", "row", "column"))
    groups = [*((place,) for place in places), *zip(downs, acrosses, strict=False)]
    return [key for columns in groups if (key := key_in(columns, body))]


def key_in(columns: tuple[int, ...], body: Sequence[Row]) -> Key | None:
    """The way in which one column, or a row and a column, give positions. None if they do not."""
    sample = list(islice((row for row in body[:2000] if any(map(row.at, columns))), 6))
    for key in (Key(columns), Key(columns[::-1]), Key(columns, numbered=True, first=0)):
        if sum(bool(key.read(row)) for row in sample) * 2 >= len(sample) > 0:
            from_zero = key.numbered and any(words.count(row.at(column)) == 0 for row in body for column in columns)
            return replace(key, first=int(not from_zero))
    return None


def flagged_key(table: Columns, flag: str, text: str) -> Key | None:
    """The key that a flag names, or None if it says `none`."""
    if len(columns := table.flagged(flag, text)) > 2:
        raise BadInput(f"{flag} takes a column of positions, or one of rows and one of columns, not {quoted(text)}")
    if (key := key_in(columns, table.lines)) is None and columns:
        raise NoSuchColumn(f"{flag}: {table.name(*columns)} holds no positions such as A1")
    return key


def neighbour_keys(columns: Sequence[int]) -> list[Key]:
    """Every two of these columns that stand side by side, as row and column in either order."""
    return [Key(pair) for column in columns if column + 1 in columns for pair in permutations((column, column + 1))]


def heading_index(rows: Sequence[Row], flagged: str | None = None) -> int | None:
    """The row that heads a list's column of positions, or that holds the heading which a flag names."""
    for index, row in enumerate(rows[:TITLE_LINES]):
        if len(row.filled) < 2 or index == len(rows) - 1:
            continue
        if has_heading(row, flagged):
            return index
        roles = [words.role(text) for text in row.fields[:MOST_COLUMNS]]
        for key in named_keys(roles, rows[index + 1 : index + 7]) if {"position", "row"} & set(roles) else ():
            is_title = any(words.role(rows[index + 1].at(column)) for column in key.columns)
            if not is_title and not key.read(row):
                return index
    return None


def guessed_key(rows: Sequence[Row], hints: Hints) -> Key | None:
    """The key of a list whose headings are missing or unknown. None if the table is no list."""
    sample = [row for row in rows[:2000] if len(row.fields) > 1]
    if not sample:
        return None
    width = Counter(len(row.fields) for row in sample).most_common(1)[0][0]
    is_list = hints.layout == "list" or hints.label_column is not None
    if width > 30 or (len(sample) == 1 and width > 2 and not is_list):
        return None
    columns = _open_columns(sample, width, hints)
    found = _positions([Key((column,)) for column in columns], sample)
    if len(found) > 2 and len(found) == width and not is_list:
        return None
    dense = [key for key, cells in found.items() if _is_dense(cells)]
    usual = [key for key, cells in found.items() if max(cell.row or 0 for cell in cells) < _USUAL_ROWS]
    if len(dense) == 1 or (len(found) == 1 and (usual or is_list)):
        key = (dense or list(found))[0]
        return _numbers_in_place_of(key, found[key], sample, columns, hints) or key
    if dense or usual:
        if hints.layout == "list":
            return (dense or usual)[0]
        raise BadInput(
            f"line {sample[0].line}: more than one column looks like positions; add headings, or pass "
            "--layout list (positions come first), --label-column NUMBER or --layout bare (all are labels)"
        )
    pairs = neighbour_keys(columns)
    for key, cells in _positions(pairs, sample).items():
        if width > 2 and (is_list or (_is_dense(cells) and len({cell.column for cell in cells}) > 1)):
            return key
    return _running_numbers(sample, columns, width, is_list, hints)


def _open_columns(rows: Sequence[Row], width: int, hints: Hints) -> list[int]:
    """The columns that neither a flag nor a heading gives to the labels."""
    top = next(row for row in rows if len(row.fields) == width)
    is_heading = not any(map(words.position, top.fields)) and not re.search("[0-9]{2}", top.text)
    flagged = words.squashed(hints.label_column or "") or None
    return [
        column
        for column, text in enumerate(top.fields)
        if flagged not in (str(column + 1), words.squashed(text))
        and not (is_heading and words.role(text) in words.LABEL_ROLES)
    ]


def _small_numbers(rows: Sequence[Row], column: int) -> list[int]:
    """The column's numbers, if it holds only such as could be positions, apart from a heading."""
    texts = [row.at(column) for row in rows]
    texts = texts if texts[0].isdecimal() else texts[1:]
    return list(map(int, texts)) if all(re.fullmatch("0|[1-9][0-9]{0,2}|0[1-9]", text) for text in texts) else []


def _numbers_in_place_of(
    key: Key, cells: Sequence[Position], rows: Sequence[Row], columns: Sequence[int], hints: Hints
) -> Key | None:
    """Labels such as `C2` beside running numbers look like positions beside labels. Only their order tells."""
    places = [(cell.row or 0, cell.column) for cell in cells]
    in_order = places in (sorted(places), sorted(places, key=lambda place: place[::-1]))
    others = [column for column in range(len(rows[-1].fields)) if column not in key.columns]
    if len(others) != 1 or others[0] not in columns or not (numbers := _small_numbers(rows, others[0])):
        return None
    could_be_positions = len(set(numbers)) == len(numbers) and (others == [0] or numbers == sorted(numbers))
    if not could_be_positions or ((in_order or _is_dense(cells)) and not hints.numbering):
        return None
    if hints.layout == "list":
        return key_in((0,), rows)
    raise BadInput(
        f"line {rows[0].line}: the positions may be in column {others[0] + 1} or in column {key.columns[0] + 1}; "
        "say which with --position-column, or pass --layout list (positions come first) or --layout bare"
    )


def _positions(keys: Sequence[Key], rows: Sequence[Row]) -> dict[Key, list[Position]]:
    """The keys that hold for most lines from their first to their last."""
    found = {}
    for key in keys:
        read = [key.read(row) for row in rows]
        hits = [index for index, cell in enumerate(read) if cell]
        if hits and len(hits) * 3 > (hits[-1] - hits[0] + 1) * 2 and len(hits) * 3 >= min(len(rows), 12):
            cells = list(filter(None, read))
            if len(set(cells)) > 1 or len(rows) <= 2:
                found[key] = cells
    return found


def _is_dense(cells: Sequence[Position]) -> bool:
    box = (max(cell.row or 0 for cell in cells) + 1) * (max(cell.column for cell in cells) + 1)
    return len(set(cells)) * 3 >= box * 2


def _running_numbers(
    rows: Sequence[Row], columns: Sequence[int], width: int, is_list: bool, hints: Hints
) -> Key | None:
    """Small numbers beside texts of another sort may be the positions of a list, or labels like those."""
    numbers = [number for row in rows if (number := words.count(row.at(0))) is not None]
    first = 0 if 0 in numbers else 1
    counts_up = width == 2 and len(numbers) > 2 and numbers == list(range(first, len(numbers) + first))
    small = [column for column in columns if len(_small_numbers(rows, column)) > 1]
    has_texts = any(
        all(words.meaning(row.at(column)) != "label" or not _is_short_number(row.at(column)) for row in rows)
        and any(words.meaning(row.at(column)) == "label" for row in rows)
        for column in range(width)
    )
    if is_list and numbers and 0 in columns:
        return Key((0,), numbered=True, first=first)
    if len(small) == 1 and (is_list or (hints.numbering and has_texts and width == 2)):
        return key_in((small[0],), rows)
    if counts_up or (small and has_texts):
        which = f"column {small[0] + 1}" if small and small[0] else "the first column"
        raise BadInput(
            f"line {rows[0].line}: {which} may be positions or labels; pass --layout list or bare, or --position-column"
        )
    return None


def _is_short_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 5


def body_rows(rows: Sequence[Row], key: Key, heading: Row | None) -> list[tuple[str, Position, Row]]:
    """Each line with a position, and the rack that a title above it names. A line that may have lost one is refused."""
    read = [key.read(row) for row in rows]
    hits = [index for index, cell in enumerate(read) if cell]
    body, rack = [], ""
    for index, (row, cell) in enumerate(zip(rows, read, strict=True)):
        if cell:
            body.append((rack, cell, row))
        elif heading and words.squashed(row.text) == words.squashed(heading.text):
            continue
        elif len(row.filled) <= (4 if row.spaced else 2) and (title := rack_title(row.text)):
            rack = title
        elif not _is_remark(row, key, among_body=hits[0] < index < hits[-1], above=index < hits[0] and not heading):
            shown = " ".join(map(row.at, key.columns)).strip()
            fault = f"{shown[:40]!r} is not a position such as A1" if shown else "the position is missing"
            raise BadInput(f"line {row.line}: {fault}")
    return body


def _is_remark(row: Row, key: Key, among_body: bool, above: bool) -> bool:
    first, place = row.filled[0], row.at(key.columns[0])
    if first.startswith(("# ", "//")) or not any(map(str.isalnum, row.text)) or place.startswith("#"):
        return True
    if len(row.filled) == 1 or row.spaced:
        is_words = " " in row.text or (first == row.at(0) and (above or bool(place)))
        return is_words and not words.is_near_position(first) and not (among_body and words.is_near_position(place))
    if among_body:
        return False
    if above and not any(map(str.isdigit, row.text)):
        return True
    begins_with_word = first.replace(" ", "").rstrip(":").isalpha() and len(first) > 2
    return not words.is_near_position(place) if place and not key.columns[0] else begins_with_word

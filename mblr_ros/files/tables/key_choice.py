"""Weighs the columns of a list that hold positions, where it has several."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import Columns
from mblr_ros.files.tables.keys import Key
from mblr_ros.files.tables.rack_columns import tells_racks_apart
from mblr_ros.files.tables.rows import Row
from mblr_ros.goals.lists import Position
from mblr_ros.model.errors import BadInput, quoted

_OF_AN_OBJECT = re.compile("well|tube|vial|sample|cell|coord|row")
_OF_A_RACK = re.compile("rack|plate|box|tray|labware|container|carrier|deck|slot|freezer|shelf|storage")
_LONGEST_SIDE = 64


class Choice(NamedTuple):
    """`places` are the columns that say where each object's rack stands, and not where the object does."""

    key: Key
    places: list[int]


def chosen_key(table: Columns, keys: Sequence[Key], flag: str, is_rack: Callable[[str], bool]) -> Choice:
    """Refuses if two keys could each be meant, and put some object in different cells."""
    cells = {key: [key.read(row) for row in table.lines] for key in keys}
    counts = {key: len(set(cells[key]) - {None}) for key in keys}

    def says(key: Key, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(words.squashed(table.title(key.columns[0]))))

    def names_racks(key: Key) -> bool:
        column = key.columns[0]
        return len(key.columns) == 1 and not says(key, _OF_AN_OBJECT) and all(map(is_rack, table.distinct(column)))

    def shown(key: Key, row: Row) -> str:
        return f"{table.name(*key.columns)} ({quoted(' '.join(map(row.at, key.columns)))})"

    def is_place(key: Key) -> bool:
        if len(key.columns) > 1 or says(key, _OF_AN_OBJECT):
            return False
        repeats = counts[key] < sum(map(bool, cells[key]))
        is_needed = all(cells[best]) and tells_racks_apart(table, key.columns[0], cells[best])
        return names_racks(key) or is_needed or (repeats and (says(key, _OF_A_RACK) or counts[key] == 1))

    best, *others = sorted(
        keys,
        key=lambda key: (
            names_racks(key),
            not says(key, _OF_AN_OBJECT),
            -counts[key],
            says(key, _OF_A_RACK),
            key.numbered,
        ),
    )
    places = []
    for other in others:
        row = _first_difference(table, cells[best], cells[other])
        if row or names_racks(other):
            if row and not is_place(other):
                raise BadInput(
                    f"line {row.line}: the positions may be in {shown(best, row)} or in {shown(other, row)}; "
                    f"say which with {flag}"
                )
            places.append(other.columns[0])
        elif best.numbered and len(best.columns) == 1:
            best = other  # it needs no --numbering
    return Choice(best, places)


def _first_difference(table: Columns, ones: Sequence[Position | None], others: Sequence[Position | None]) -> Row | None:
    """The line from which the two are not the same cells, if any. Running numbers may count rows or columns."""
    pairs = [(row, one, other) for row, one, other in zip(table.lines, ones, others, strict=True) if one and other]
    ways = [(side, down) for side in range(1, _LONGEST_SIDE + 1) for down in (False, True)]
    for row, one, other in pairs:
        named, counted = sorted((one, other), key=lambda cell: cell.row is None)
        if named.row is None or counted.row is not None:
            if named[1:] != counted[1:]:
                return row
            continue
        place = (named.row, named.column)
        ways = [(side, down) for side, down in ways if divmod(counted.column, side) == place[:: -1 if down else 1]]
        if not ways:
            return row
    return None

"""Says which rack each line of a list is about. Racks that any column tells apart are never taken as one."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import Columns
from mblr_ros.goals.lists import Position

JOINT = "/"
_DESCRIBES = re.compile("(type|format|size|model|date|time)$")


class Naming(NamedTuple):
    """A name for each line, from a column or else from titles or positions. Only a `proper` one names a lone rack."""

    texts: Sequence[str]
    column: int | None = None
    proper: bool = True


def looks_like_racks(table: Columns, column: int) -> bool:
    names = table.distinct(column)
    return 0 < len(names) < len(table.lines) and all(map(words.RACK_NAME.fullmatch, names))


def tells_racks_apart(table: Columns, column: int, positions: Sequence[Position | None]) -> bool:
    """Whether the column names racks: positions repeat in those of any other, but never in one run of its texts."""
    texts = table.filled_down(column)
    if not len(list(groupby(texts))) == len(set(texts)) <= len(texts) / 2:
        return False
    headed = (other for other in table.all if other != column and table.roles[other] in ("rack", "store"))
    cells = list(zip(positions, *map(table.filled_down, headed), strict=True))
    return len(set(cells)) < len(cells) == len(set(zip(texts, cells, strict=True)))


def is_proper(table: Columns, column: int) -> bool:
    """Whether the column gives a rack's own name, and not its kind or its place."""
    role = table.roles[column]
    return role not in ("store", "position") and not _DESCRIBES.search(words.squashed(table.title(column)))


def rack_of_each_line(namings: Sequence[Naming], is_known: Callable[[str], bool]) -> tuple[list[str], list[int]]:
    """The names, and the columns that gave them. Where no one column is enough, as with rack and box, they are joined.

    Among columns that do as well, one whose names are known from elsewhere comes first.
    """
    namings = [naming for naming in namings if any(naming.texts)]
    racks = _count(namings)

    def known(naming: Naming) -> bool:
        return any(map(is_known, set(naming.texts) - {""}))

    alone = [
        naming for naming in namings if _count([naming]) == racks and (racks > 1 or naming.proper or known(naming))
    ]
    chosen = sorted(alone, key=lambda naming: (not known(naming), not naming.proper))[:1]
    if racks > 1 and not chosen:
        chosen = list(namings)
        for naming in sorted(namings, key=lambda naming: naming.proper):
            if _count(rest := [other for other in chosen if other is not naming]) == racks:
                chosen = rest
    spellings: dict[str, str] = {}
    names = (JOINT.join(parts) for parts in zip(*(naming.texts for naming in chosen), strict=True))
    columns = [naming.column for naming in chosen if naming.column is not None]
    return [spellings.setdefault(name.casefold(), name) for name in names], columns


def _count(namings: Sequence[Naming]) -> int:
    return len(set(zip(*(map(str.casefold, naming.texts) for naming in namings), strict=True)))

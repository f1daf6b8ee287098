"""Titles such as `Destination rack: M9`, which name the rack for the lines of a list below them."""

import re
from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import MOST_COLUMNS, Columns
from mblr_ros.files.tables.move_columns import Known
from mblr_ros.files.tables.rows import Row

_COLON = re.compile("[:=]")


class RackTitle(NamedTuple):
    line: int
    heading: str
    rack: str


def titles_above(rows: Sequence[Row], known: Known) -> list[RackTitle]:
    """Above a list's headings, a title may share its line with other remarks, and needs no colon."""
    return [
        RackTitle(row.line, heading, rack)
        for row in rows
        for heading, rack in _pairs(row) or [row.text.rpartition(" ")[::2]]
        if _is_title(heading, rack, row, known)
    ]


def split_titles(rows: Sequence[Row], known: Known) -> tuple[list[Row], list[RackTitle]]:
    """The other rows, and the titles among them."""
    others, titles = [], []
    for row in rows:
        pairs = [] if any(text in known.labels for text in (row.text, *row.filled)) else _pairs(row)
        if pairs and all(_is_title(heading, rack, row, known) for heading, rack in pairs):
            titles += [RackTitle(row.line, heading, rack) for heading, rack in pairs]
        else:
            others.append(row)
    return others, titles


def _pairs(row: Row) -> list[tuple[str, str]]:
    texts = [row.text] if row.spaced else row.filled
    parts = [part.strip() for text in texts for part in _COLON.split(text) if part.strip()]
    return [] if len(parts) % 2 else list(zip(parts[::2], parts[1::2], strict=True))


def _is_title(heading: str, rack: str, row: Row, known: Known) -> bool:
    """`Rack,Well` is a line of headings, and `Source: LIMS` names no rack."""
    side, rest = words.side(heading)
    is_name = known.is_rack(rack) or any(map(str.isdigit, rack))
    if words.RACK_HEADING.fullmatch(rest):
        return (is_name or bool(_COLON.search(row.text))) and not known.is_rack(heading)
    return bool(side) and not rest and is_name


def with_titled_racks(table: Columns, titles: Sequence[RackTitle]) -> Columns:
    """The table with a further column for each end of a move that titles name, to be weighed like any other."""
    for side in dict.fromkeys(words.side(title.heading)[0] for title in titles):
        own = sorted(title for title in titles if words.side(title.heading)[0] == side)
        lines, racks = [title.line for title in own], ["", *(title.rack for title in own)]
        width = min(len(table.all), MOST_COLUMNS - 1)
        heading = _extended(table.heading or Row(table.line, []), width, f"{side} rack title".strip().capitalize())
        table = Columns(heading, [_extended(row, width, racks[bisect(lines, row.line)]) for row in table.lines])
    return table


def _extended(row: Row, width: int, text: str) -> Row:
    return row._replace(fields=[*map(row.at, range(width)), text])

"""Lists of moves: from which rack and position, to which."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mblr_ros.files.source import checked_text, western
from mblr_ros.files.tables import words
from mblr_ros.files.tables.keys import Key, body_rows, named_key
from mblr_ros.files.tables.rows import TITLE_LINES, Row
from mblr_ros.files.tables.words import Position
from mblr_ros.model.errors import BadInput, naming

_PLACE = "(?=$|rack|plate|box|tray|labware|well|pos|loc|cell|slot|row|col|barcode|id)"
_SOURCE = re.compile(f"source|src|origin|quell|^(from|old|current|pick|start){_PLACE}|from$")
_DESTINATION = re.compile(f"destination|dest|dst|target|ziel|^(to|new|place|goal){_PLACE}|(?<=rack)to$|(?<=well)to$")


class Move(NamedTuple):
    """One line of a pick list. The object is given by its source, by its label, or by both."""

    source: Position | None
    label: str
    destination: Position
    line: int


def read_moves(rows: Sequence[Row]) -> list[Move] | None:
    """Read the table as a pick list. Return None if its headings name no destination."""
    filled = [row for row in rows if row.filled]
    for index, heading in enumerate(filled[:TITLE_LINES]):
        into = _roles(heading, _DESTINATION)
        destination = named_key(into, filled[index + 1 :]) if any(into) and len(heading.filled) > 1 else None
        if destination and not destination.read(heading):
            return _moves(heading, filled[index + 1 :], into, destination)
    return None


def has_sources_and_destinations(rows: Sequence[Row]) -> bool:
    """Whether the headings name both. A scan may have a column such as `Target`, but not both."""
    headings = [row for row in rows[:TITLE_LINES] if len(row.filled) > 1]
    has_both = any(
        all({"position", "row"} & set(_roles(row, side)) for side in (_SOURCE, _DESTINATION)) for row in headings
    )
    return has_both and any(move.source for move in read_moves(rows) or ())


def _roles(heading: Row, side: re.Pattern[str]) -> list[str | None]:
    """The role of each heading that belongs to this side, such as `rack` for `Source rack`."""
    names = [words.squashed(text[:80]) for text in heading.fields[:200]]
    return [
        (words.role(rest) if (rest := side.sub("", name)) else "position") if side.search(name) else None
        for name in names
    ]


def _moves(heading: Row, rows: Sequence[Row], into: list[str | None], destination: Key) -> list[Move]:
    out_of = _roles(heading, _SOURCE)
    plain = [None if a or b else words.role(text) for a, b, text in zip(into, out_of, heading.fields, strict=False)]
    source = named_key(out_of, rows) or named_key(plain, rows)
    source_rack = _first(out_of, ["rack"], _first(plain, ["rack"]))
    # `Destination barcode` names a rack, and then so does `Source barcode`.
    destination_rack = _first(into, ["rack", "barcode"], _first(plain, ["rack"]))
    if source_rack is None and "barcode" in into:
        source_rack = _first(out_of, ["barcode"])
    label = _first(plain, words.LABEL_ROLES[:2], None if "barcode" in into else _first(out_of, words.LABEL_ROLES[:2]))
    if source is None and label is None:
        label = _first(plain, words.LABEL_ROLES, _first(out_of, ["position"]))
    if source is None and label is None:
        raise BadInput(f"line {heading.line}: a pick list needs a column of source positions or of labels")
    moves, from_rack, to_rack = [], "", ""
    for _, target, row in body_rows(rows, destination, heading):
        with naming(f"line {row.line}"):
            from_rack, to_rack = row.at(source_rack) or from_rack, row.at(destination_rack) or to_rack
            origin = source.read(row) if source else None
            if origin is None and (not row.at(label) or (source and any(map(row.at, source.columns)))):
                raise BadInput("the source is not a position such as A1")
            origin = origin and origin._replace(rack=origin.rack or from_rack)
            moves.append(
                Move(
                    origin, checked_text(western(row.at(label))), target._replace(rack=target.rack or to_rack), row.line
                )
            )
    return moves


def _first(roles: Sequence[str | None], wanted: Sequence[str], otherwise: int | None = None) -> int | None:
    return next((roles.index(role) for role in wanted if role in roles), otherwise)

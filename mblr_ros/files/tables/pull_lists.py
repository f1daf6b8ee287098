"""Lists of objects to pull, by label or by source position. They say nothing of where the objects go."""

import re
from collections.abc import Sequence

from mblr_ros.files.scan import Hints
from mblr_ros.files.source import western
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import MOST_COLUMNS, NONE, Columns, has_heading
from mblr_ros.files.tables.key_choice import chosen_key
from mblr_ros.files.tables.keys import Key, key_in, neighbour_keys
from mblr_ros.files.tables.move_columns import (
    End,
    Known,
    ListTable,
    Side,
    check_racks_apart,
    end_of,
    holds_labels,
    key_of,
    keys_of,
    label_column,
    object_of,
    sides,
)
from mblr_ros.files.tables.rack_titles import split_titles, with_titled_racks
from mblr_ros.files.tables.rows import TITLE_LINES, Row
from mblr_ros.files.tables.selection import selected
from mblr_ros.goals.lists import Move
from mblr_ros.model.errors import BadInput, naming, quoted
from mblr_ros.model.rack_names import find_rack

_FROM, _FROM_RACK = "--source-column", "--source-rack-column"


def _pull_table(rows: Sequence[Row], hints: Hints, known: Known, notes: list[str]) -> Columns:
    filled = [row for row in rows if row.filled and (not words.is_comment(row.text) or row.text in known.labels)]
    if len(filled) == 1 and _runs_sideways(filled[0], known):
        filled = [Row(filled[0].line, [text]) for text in filled[0].filled]
    top = next(
        (i for i, row in enumerate(filled[:TITLE_LINES]) if _is_heading(row, hints, known) or _has_object(row, known)),
        0,
    )
    while filled[top + 1 :] and all(_is_heading(row, hints, known) for row in filled[top : top + 2]):
        top += 1  # a title such as `Barcodes to pull`
    if not (filled and _is_heading(filled[top], hints, known)):
        top = _without_known_headings(filled, known)
    notes += [f"line {row.line}: {quoted(row.text)} is taken as a title" for row in filled[: max(top, 0)][:3]]
    heading = filled[top] if top >= 0 else None
    if not (lines := [row for row in filled[top + 1 :] if not heading or row.fields != heading.fields]):
        raise BadInput("the list names no object")
    if heading and len(heading.fields) == 1:  # `S1:B7` has been taken for two fields
        lines = [Row(row.line, [whole]) if words.position(whole := ":".join(row.fields)) else row for row in lines]
    return Columns(heading, lines)


def _names_an_object(text: str, known: Known) -> bool:
    return western(text) in known.labels or (words.position(text) is not None and not known.is_rack(text))


def _runs_sideways(row: Row, known: Known) -> bool:
    """Two positions could be a rack and a well."""
    return sum(text in known.labels for text in row.filled) > 1 or sum(map(bool, map(words.position, row.filled))) > 2


def _has_object(row: Row, known: Known) -> bool:
    return any(_names_an_object(text, known) for text in row.filled)


def _is_heading(row: Row, hints: Hints, known: Known) -> bool:
    if any(has_heading(row, flag) for flag in (hints.goal_label_column, hints.source_column)):
        return True
    roles = {words.role(text) for text in row.filled[:MOST_COLUMNS] if not re.search("[0-9]{2}", text)}
    return bool(roles & {"position", "row", *words.LABEL_ROLES}) and not _has_object(row, known)


def _without_known_headings(rows: Sequence[Row], known: Known) -> int:
    """The last of the lines of mere words above lines with digits, or -1."""
    first = next(
        (index for index, row in enumerate(rows) if re.search("[0-9]", row.text) or _has_object(row, known)), 0
    )
    return first - 1 if all(re.search("[0-9]", row.text) for row in rows[first:]) else -1


def read_pull_list(rows: Sequence[Row], hints: Hints, known: Known) -> ListTable:
    notes: list[str] = []
    rows, titles = split_titles(rows, known)
    table = with_titled_racks(selected(_pull_table(rows, hints, known, notes), hints, notes), titles)
    out_of, into, plain = sides(table)
    _check_no_destinations(table, into, hints, known)
    own = out_of if keys_of(table, out_of) else plain
    key, places = key_of(table, own, _FROM, hints.source_column, known)
    if key is None and hints.source_column is None:
        key, places = _unheaded_key(table, plain, hints, known)
    keys = set(key.columns if key else ())
    side = {column: rest for column, rest in (plain | out_of).items() if column not in {*keys, *places}}
    label = label_column(table, side, key is not None and bool({*table.roles} - {None, "rack"}), known, hints)
    if label is not None and key and not table.title(label) and not table.distinct(label) & {*known.labels}:
        label = label if hints.goal_label_column else None
    if key is None and label is None:
        raise BadInput(f"line {table.line}: a pull list needs a column of labels or of source positions")
    end = End((), {})
    if hints.source_rack_column is not None:
        end = End(table.flagged(_FROM_RACK, hints.source_rack_column), {})
    elif key:
        others = {column: rest for column, rest in (plain | out_of).items() if column != label}
        end = end_of(table, others, keys, places, {}, known, _FROM_RACK, decides=label is None)
    racks = end.rack_names(table)
    if label is not None and all(table.values(label)) and end.racks and not any(map(known.is_rack, set(racks))):
        notes.append(
            f"no scan has the racks in {table.name(*end.racks)}, so the labels alone say which objects are meant"
        )
        key, end = None, End((), {})
    check_racks_apart(table, [end])
    if hints.destination_column is None and hints.source_column != NONE:
        _check_no_cells(table, table.unused([label, *keys, *end.racks]), label, key, known)
    moves = []
    for row, rack in zip(table.lines, racks, strict=True):
        if (text := row.at(label)) and text not in known.labels and words.meaning(text) == "empty":
            continue  # an empty cell of a scan that serves as the list
        with naming(f"line {row.line}"):
            moves.append(Move(*object_of(row, key, rack, label), None, row.line))
    uses = {"label": [label], "source rack": end.racks, "source": key.columns if key else ()}
    return ListTable(moves, table.described("a pull list", uses), notes)


def _check_no_destinations(table: Columns, into: Side, hints: Hints, known: Known) -> None:
    for column, rest in into.items() if hints.destination_rack_column is None else ():
        names = table.distinct(column)
        is_into = len(hints.into) == 1 and all(find_rack(name, hints.into) is not None for name in names)
        roles = ("rack", "barcode", *(() if hints.destination_column == NONE else ("position", "row")))
        has_racks = any(map(known.is_rack, names)) or all(map(words.RACK_NAME.fullmatch, names))
        if (words.role(rest) in roles or (not rest and has_racks)) and names and not is_into:
            raise BadInput(
                f"line {table.line}: {table.name(column)} gives destinations; name the column of their positions "
                "with --destination-column, or pass --destination-rack-column none and --into RACK"
            )


def _check_no_cells(table: Columns, spare: Sequence[int], label: int | None, source: Key | None, known: Known) -> None:
    """Refuse a `spare` column that gives each object a cell of its own, other than the one in which it stands."""
    for column in spare:
        key = Key((column,))
        cells = [cell for row in table.lines if (cell := key.read(row)) and known.labels_at(cell)]
        if table.roles[column] or len(set(cells)) < len(table.lines):
            continue
        for row, cell in zip(table.lines, cells, strict=True):
            if not (source and source.read(row) == cell) and row.at(label) not in known.labels_at(cell):
                raise BadInput(
                    f"line {row.line}: {table.name(column)} may give destinations; pass --destination-column "
                    f"{column + 1}, or --destination-column none to pack the objects in the list's order"
                )


def _unheaded_key(table: Columns, plain: Side, hints: Hints, known: Known) -> tuple[Key | None, list[int]]:
    """Positions under no heading, or an unknown one. They count only where no heading announces the labels."""
    if set(table.roles) & set(words.LABEL_ROLES) or hints.goal_label_column not in (None, NONE):
        return None, []
    columns = [column for column in plain if not table.roles[column]]
    found = [key_in((column,), table.lines) for column in columns] + neighbour_keys(columns)
    keys = [key for key in found if key and not key.numbered and all(map(key.read, table.lines))]
    keys = [key for key in keys if not holds_labels(table, key, known)]
    keys = [key for key in keys if all((cell := key.read(row)) and (cell.row or 0) < 32 for row in table.lines)]
    return chosen_key(table, keys, _FROM, known.is_rack) if keys else (None, [])

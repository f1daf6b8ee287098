"""Lists of moves: from which rack and position, to which."""

import re
from collections.abc import Sequence

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import MOST_COLUMNS, NONE, Columns, has_heading
from mblr_ros.files.tables.keys import body_rows, flagged_key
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
from mblr_ros.files.tables.other_rack import check_no_other_rack
from mblr_ros.files.tables.rack_titles import split_titles, titles_above, with_titled_racks
from mblr_ros.files.tables.rows import TITLE_LINES, Row
from mblr_ros.files.tables.selection import selected
from mblr_ros.goals.lists import Move
from mblr_ros.model.errors import BadInput, naming

_TO, _FROM = "--destination-column", "--source-column"


def pick_table(rows: Sequence[Row], hints: Hints) -> Columns | None:
    """The table as a pick list. None if neither its headings nor a flag name a destination."""
    if hints.into and hints.destination_column == NONE:
        return None
    filled = [row for row in rows if row.filled and not words.is_comment(row.text)]
    for index, heading in enumerate(filled[:-1][:TITLE_LINES]):
        heading = _under(filled[index - 1], heading) if index else heading
        if len(heading.filled) > 1 and has_heading(heading, hints.destination_column):
            return Columns(heading, filled[index + 1 :])
        if len(heading.filled) > 1 and any(words.side(text, True)[0] for text in heading.filled[:MOST_COLUMNS]):
            table = Columns(heading, filled[index + 1 :])
            keys = [key for key in keys_of(table, sides(table)[1]) if not key.read(heading)]
            if any(not _is_heading(table.lines[0], key.columns[0]) for key in keys):  # or else this is a title
                return table
    if not (hints.destination_column and filled):
        return None
    if (key := flagged_key(Columns(None, filled), _TO, hints.destination_column)) is None:
        return None
    first = next(index for index, row in enumerate(filled) if key.read(row))
    return Columns(filled[first - 1] if first else None, filled[first:])


def _is_heading(row: Row, column: int) -> bool:
    text = row.at(column)
    return bool(words.role(text) or words.is_sided(text)) and not re.search("[0-9:=]", text)


def _under(upper: Row, heading: Row) -> Row:
    """The headings, each with its end, if the line above has only `Source` and `Destination` to group them."""
    if {words.side(text) for text in upper.filled[:MOST_COLUMNS]} != {("source", ""), ("destination", "")}:
        return heading
    fields, end = [], ""
    for column, text in enumerate(heading.fields):
        end = upper.at(column) or (end if words.role(text) not in words.LABEL_ROLES else "")
        fields.append(f"{end} {text}".strip() if text else "")
    return heading._replace(fields=fields)


def has_sources_and_destinations(rows: Sequence[Row]) -> bool:
    """Whether the headings name both. A scan may have a column such as `Target`, but not both."""
    table = pick_table(rows, Hints())
    return table is not None and bool(keys_of(table, sides(table)[0]))


def names_racks(table: Columns, hints: Hints) -> bool:
    """Whether each line says which racks it means, so that a scan of several leaves no doubt."""
    if hints.source_rack_column or hints.destination_rack_column:
        return True
    out_of, into, _ = sides(table)
    has_prefix = any(cell and cell.rack for row in table.lines[:1] for cell in map(words.position, row.fields))
    return has_prefix or len(out_of) > 1 or len(into) > 1 or "rack" in table.roles


def read_pick_list(rows: Sequence[Row], table: Columns, hints: Hints, known: Known) -> ListTable:
    """`table` is what `pick_table` has found in the rows."""
    notes: list[str] = []
    body, titles = split_titles(table.lines, known)
    if not body:
        raise BadInput("the list names no object")
    titles += titles_above([row for row in rows if row.line < table.line], known)
    table = selected(Columns(table.heading, body), hints, notes)
    to_key, to_places = key_of(table, sides(table)[1], _TO, hints.destination_column, known)
    if to_key is None:
        raise BadInput(f"{_TO} must name a column, since a pick list needs its destinations")
    _, targets, lines = zip(*body_rows(table.lines, to_key, table.heading), strict=True)
    table = with_titled_racks(Columns(table.heading, lines), titles)
    out_of, into, plain = sides(table)
    plain = {column: title for column, title in plain.items() if column not in to_key.columns}
    from_key, from_places = key_of(
        table, out_of if keys_of(table, out_of) else plain, _FROM, hints.source_column, known
    )
    if from_key and hints.source_column is None and out_of.get(first := from_key.columns[0]) == "":  # only `Source`
        is_flagged = hints.goal_label_column and first in table.flagged("--goal-label-column", hints.goal_label_column)
        could_be_labels = all(text in known.labels for text in table.distinct(first)) and not from_key.numbered
        from_key = None if is_flagged or (could_be_labels and holds_labels(table, from_key, known)) else from_key
    taken = {*to_key.columns, *(from_key.columns if from_key else ()), *from_places}
    # `Destination barcode` names a rack, and then so does `Source barcode`, unless it holds the start's labels.
    of_racks = {c for c, rest in out_of.items() if rest in into.values() and table.distinct(c).isdisjoint(known.labels)}
    open_columns = {c: rest for c, rest in (plain | out_of).items() if c not in taken | of_racks}
    label = label_column(table, open_columns, from_key is not None, known, hints)
    if from_key is None and label is None:
        raise BadInput(f"line {table.line}: a pick list needs a column of source positions or of labels")
    out_of, plain = ({c: rest for c, rest in side.items() if c != label} for side in (out_of, plain))

    def end(flag: str, flagged: str | None, *own: Side) -> End:
        """A column of racks that belongs to neither end serves an end that has none."""
        if flagged is not None:
            return End(table.flagged(flag, flagged), {})
        ends = (
            end_of(table, side, {*taken} - {*from_places}, [*from_places, *to_places], into, known, flag)
            for side in own
        )
        return next((found for found in ends if found.racks), End((), {}))

    source = end("--source-rack-column", hints.source_rack_column, out_of, plain)
    target = end("--destination-rack-column", hints.destination_rack_column, into, {} if hints.into else plain)
    if hints.into and (len(hints.into) > 1 or target.racks or any(cell.rack for cell in targets)):
        raise BadInput(
            f"line {table.line}: the list gives its own destinations, so --into can only name a rack that it leaves out"
        )
    if not (hints.into or hints.destination_rack_column or targets[0].rack) and target.racks in ((), source.racks):
        spare = [column for column in table.unused([*taken, label, *source.racks]) if column in plain]
        check_no_other_rack(table, spare, source, target, from_key, to_key)
    check_racks_apart(table, [source, target])
    moves = []
    for row, cell, from_rack, to_rack in zip(
        lines, targets, source.rack_names(table), target.rack_names(table), strict=True
    ):
        with naming(f"line {row.line}"):
            destination = cell._replace(rack=cell.rack or to_rack or "".join(hints.into))
            moves.append(Move(*object_of(row, from_key, from_rack, label), destination, row.line))
    uses = {
        "label": [label],
        "source rack": source.racks if from_key else (),
        "source": from_key.columns if from_key else (),
        "destination rack": target.racks,
        "destination": to_key.columns,
    }
    return ListTable(moves, table.described("a pick list", uses), notes)

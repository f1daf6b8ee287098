"""Reads a list of objects to move: a pick list, a pull list, or a table of categories."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mblr_ros.files.scan import Hints
from mblr_ros.files.source import checked_text
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import JOINT, Columns
from mblr_ros.files.tables.framing import list_table, role_columns
from mblr_ros.files.tables.keys import Key, check_unplaced
from mblr_ros.files.tables.rows import Damaged, Row
from mblr_ros.goals.lists import FurtherColumns, Move, Position
from mblr_ros.goals.ordering import has_no_clear_order, ordered
from mblr_ros.model.errors import BadInput, Choice, Doubt, counted, naming, quoted
from mblr_ros.model.table_format import TableFormat


class ListTable(NamedTuple):
    """A list's lines, how its table was read, and the columns that do not say which object goes where."""

    moves: list[Move]
    layout: str
    notes: list[str]
    columns: FurtherColumns


def read_moves(rows: Sequence[Row], form: TableFormat, hints: Hints) -> ListTable:
    table, notes = list_table(rows, form), list[str]()
    roles = role_columns(table, form)
    if not (roles["label"] or roles["source"]):
        raise BadInput(f"line {table.line}: the list needs a column of labels or of source positions")
    source, target = Key(roles["source"], form.notation), Key(roles["destination"], form.destination_notation)
    wanted = chosen_lines(table, roles["select"], hints, notes)
    if target.columns:
        check_unplaced(table, wanted, target, set().union(*roles.values()), notes)
        remarks = {id(row) for row in wanted if not target.read(row)}
        table = replace(table, lines=[row for row in table.lines if id(row) not in remarks])
    from_racks, to_racks = table.rack_names(roles["source_rack"]), table.rack_names(roles["destination_rack"])
    indices, moves = {id(row): index for index, row in enumerate(table.lines)}, []
    for row in _in_order([row for row in wanted if id(row) in indices], table, roles["order"], hints.descending):
        index = indices[id(row)]
        with naming(f"line {row.line}"):
            label = "".join(_checked(row.at(column)) for column in roles["label"])
            move = Move(_place(row, source, from_racks[index]), label, _place(row, target, to_racks[index]), row.line)
            if not (move.source or label):
                raise BadInput("it gives neither a source nor a label")
            if target.columns:
                moves.append(move)
            elif not _is_empty_cell(label, form):
                moves.append(move._replace(category=_category(table, roles["destination_rack"], index)))
    placing = ("label", "source", "source_rack", "destination", *(["destination_rack"] if target.columns else []))
    columns = _further_columns(table, wanted, {column for role in placing for column in roles[role]})
    kind = "a pick list" if target.columns else "a pull list"
    if roles["destination_rack"] and not target.columns:
        kind, roles = "a table of categories", roles | {"destination_rack": (), "category": roles["destination_rack"]}
    return ListTable(moves, table.described(kind, roles), notes, columns)


def _further_columns(table: Columns, lines: Sequence[Row], placing: set[int]) -> FurtherColumns:
    further = [c for c in table.all if c not in placing and (table.title(c) or any(table.values(c)))]
    headings = tuple(table.title(column) or f"column {column + 1}" for column in further)
    return FurtherColumns(headings, {row.line: tuple(map(row.at, further)) for row in lines})


def chosen_lines(table: Columns, select: Sequence[int], hints: Hints, notes: list[str]) -> list[Row]:
    """The lines that are to be carried out: those that a spreadsheet shows, and that the `select` column marks."""
    lines = list(table.lines)
    if hidden := [row for row in lines if row.hidden]:
        told = f"the spreadsheet hides {len(hidden)} of {counted(len(lines), 'line')}, as a filter does"
        if hints.hidden_rows is None:
            choices = Choice("hidden_rows", "skip", "only what it shows"), Choice("hidden_rows", "read", "all lines")
            raise Doubt(f"line {hidden[0].line}: {told}", *choices)
        notes.append(f"{told}, and they are {'left out' if hints.hidden_rows == 'skip' else 'read too'}")
        lines = [row for row in lines if not (row.hidden and hints.hidden_rows == "skip")]
    for column in select:
        if odd := next((row for row in lines if not is_mark(row.at(column))), None):
            raise BadInput(f"line {odd.line}: {table.name(column)} must say yes or no, not {quoted(odd.at(column))}")
        marked = [row for row in lines if is_yes(row.at(column))]
        notes.append(f"{table.name(column)} marks {len(marked)} of {counted(len(lines), 'line')}")
        lines = marked
    if not lines:
        raise BadInput(f"{table.name(*select)} marks no line" if select else "the spreadsheet hides every line")
    return lines


def is_yes(text: str) -> bool:
    return words.squashed(text) in words.YES


def is_mark(text: str) -> bool:
    return words.meaning(text) == "empty" or words.squashed(text) in words.YES | words.NO


def _category(table: Columns, columns: Sequence[int], index: int) -> str:
    """It holds for its own line alone, where a rack may be named for the lines below too."""
    texts = (_checked(table.values(column)[index], "category") for column in columns)
    return JOINT.join(text for text in texts if text.strip("-"))


def _checked(text: str, role: str = "label") -> str:
    if isinstance(text, Damaged):
        raise BadInput(f"this cannot be a {role}: {text.reason}")
    return checked_text(text)


def _is_empty_cell(label: str, form: TableFormat) -> bool:
    """A scan may serve as the list."""
    return bool(label) and label not in form.literal and (words.meaning(label) == "empty" or label in form.empty)


def _place(row: Row, key: Key, rack: str) -> Position | None:
    if not any(map(row.at, key.columns)):
        return None
    if (cell := key.read(row)) is None:
        raise BadInput("the source is not a position such as A1")
    return cell._replace(rack=cell.rack or rack)


def _in_order(lines: list[Row], table: Columns, columns: Sequence[int], descending: bool) -> list[Row]:
    for column in reversed(columns):
        if odd := next((row for row in lines if has_no_clear_order(row.at(column))), None):
            fault = f"line {odd.line}: {quoted(odd.at(column))} in {table.name(column)} has no clear order"
            raise BadInput(f"{fault}; write dates as 2031-02-28, and numbers without a thousands separator")
        lines = ordered(lines, partial(Row.at, column=column), descending)
    return lines

"""A column such as `Pick?`, which marks the lines of a list that are to be carried out."""

import re

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import Columns
from mblr_ros.files.tables.rows import Row
from mblr_ros.model.errors import BadInput, counted, quoted

_FLAG = "--select-column"
_HEADING = re.compile("(to)?(pick|pull|select|include|take|retrieve|move|use|hit)(e?d)?")


def selected(table: Columns, hints: Hints, notes: list[str]) -> Columns:
    """The marked lines, without their marks. `Picked` may as well tick off what is done, so only the flag selects."""
    marks = [column for column in table.all if _holds_marks(table, column)]
    lines = table.lines
    if hints.select_column is None:
        for column in marks:
            if any(map(_is_yes, table.values(column))) and (left := [r for r in lines if not _is_yes(r.at(column))]):
                raise BadInput(
                    f"line {left[0].line}: {table.name(column)} does not mark this line; pass {_FLAG} {column + 1} "
                    f"to take only the marked lines, or {_FLAG} none to take all"
                )
    elif (flagged := table.flagged_one(_FLAG, hints.select_column)) is not None:
        if odd := next((row for row in lines if not _is_mark(row.at(flagged))), None):
            raise BadInput(f"line {odd.line}: {table.name(flagged)} must say yes or no, not {quoted(odd.at(flagged))}")
        if not (lines := [row for row in lines if _is_yes(row.at(flagged))]):
            raise BadInput(f"{table.name(flagged)} marks no line")
        notes.append(f"{table.name(flagged)} marks {len(lines)} of {counted(len(table.lines), 'line')}")
        marks.append(flagged)
    return Columns(table.heading, [_without(row, marks) for row in lines]) if marks else table


def _holds_marks(table: Columns, column: int) -> bool:
    """Under `Pick`, a 1 on every line may be a rack or a position."""
    is_named = _HEADING.fullmatch(words.squashed(table.title(column)))
    return bool(is_named) and all(map(_is_mark, table.distinct(column))) and set(table.values(column)) != {"1"}


def _is_yes(text: str) -> bool:
    return words.squashed(text) in words.YES


def _is_mark(text: str) -> bool:
    return words.meaning(text) == "empty" or words.squashed(text) in words.YES | words.NO


def _without(row: Row, columns: list[int]) -> Row:
    if not any(fields := ["" if column in columns else text for column, text in enumerate(row.fields)]):
        raise BadInput(f"line {row.line} has a mark, and names no object")
    return row._replace(fields=fields)

"""Keeps a pick list's moves to another rack from being planned inside their own, for want of a known heading."""

from collections.abc import Sequence

from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import NONE, Columns
from mblr_ros.files.tables.keys import Key
from mblr_ros.files.tables.move_columns import End
from mblr_ros.files.tables.rack_columns import is_proper
from mblr_ros.model.errors import BadInput

_FLAG = "--destination-rack-column"


def check_no_other_rack(
    table: Columns, spare: Sequence[int], source: End, target: End, from_key: Key | None, to_key: Key
) -> None:
    """For a `target` with no column of its own: refuse if one of the `spare` ones could be that."""
    if rivals := _second_rack(table, spare, target) + _mirrored_rack(table, spare, source, from_key, to_key):
        same = ",".join(str(column + 1) for column in target.racks) or NONE
        raise BadInput(
            f"line {table.line}: {table.name(rivals[0])} may name the racks to which the objects go; "
            f"pass {_FLAG} {rivals[0] + 1}, or {_FLAG} {same} if they stay in their racks"
        )


def _second_rack(table: Columns, spare: Sequence[int], shared: End) -> list[int]:
    """The columns such as `Assay plate` beside a `Rack` that serves both ends. `Rack name` is the same rack again."""
    headings = {words.squashed(table.title(column)) for column in shared.racks}
    return [
        column
        for column in (spare if shared.racks else ())
        if table.roles[column] == "rack"
        and is_proper(table, column)
        and ((heading := words.squashed(table.title(column))) in headings or not words.RACK_HEADING.fullmatch(heading))
        and _differ(table, column, shared.racks[0])
    ]


def _mirrored_rack(table: Columns, spare: Sequence[int], source: End, from_key: Key | None, to_key: Key) -> list[int]:
    """The column with an unknown heading that stands to the destination as the source's rack does, and is like it."""
    if from_key is None:
        return []
    unknown = [column for column in spare if not table.roles[column]]
    own = source.racks[0] if source.racks else from_key.columns[0] - 1
    other = own - from_key.columns[0] + to_key.columns[0]
    if other not in unknown or own not in (*source.racks, *unknown):
        return []
    names = table.distinct(own) | table.distinct(other)
    are_alike = len({(any(map(str.isalpha, name)), any(map(str.isdigit, name))) for name in names}) == 1
    repeats = len(table.distinct(other)) < max(len(table.lines), 2)
    return [other] if are_alike and repeats and _differ(table, own, other) else []


def _differ(table: Columns, one: int, other: int) -> bool:
    return any(a.casefold() != b.casefold() for a, b in zip(*map(table.filled_down, (one, other)), strict=True))

"""Shows how a table would be read."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mblr_ros.api.reading import File, arrangement_of
from mblr_ros.files import reading
from mblr_ros.files.effects import check_effects
from mblr_ros.files.goal_file import GoalFile, GoalOptions
from mblr_ros.files.scan import Hints, ReadOptions, Scan
from mblr_ros.goals.lists import Position
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput
from mblr_ros.model.table_format import TableFormat

_FIRST_LINES = 8


class Preview(NamedTuple):
    """A table's `format`, the `remarks` on how it was read, and its first `lines` as they were understood."""

    format: TableFormat
    remarks: tuple[str, ...]
    lines: tuple[dict[str, str], ...]


def preview_scan(file: File, options: ReadOptions | None = None) -> Preview:
    """Read a scan with all its racks."""
    hints = Hints.of(options)
    scan = reading.read_scan(path := Path(file), replace(hints, racks=hints.racks or ("all",)))
    if path not in scan.formats:
        raise BadInput(f"{path} is a problem file, which needs no format")
    check_effects(scan.used, options)
    return Preview(scan.formats[path], reading.remarks_on(scan), scan_lines(scan, scan.lines))


def scan_lines(scan: Scan, cells: Iterable[int]) -> tuple[dict[str, str], ...]:
    layout, lines = scan.layout, []
    for cell in islice(cells, _FIRST_LINES):
        state = "unread" if cell in scan.unread else "occupied" if scan.labels[cell] else "empty"
        place = {"rack": layout.rack_names[layout.site_of(cell)], "position": layout.position(cell)}
        line = scan.lines[cell].rpartition(" ")[2]
        lines.append({"line": line, **place, "label": scan.labels[cell] or "", "cell": state})
    return tuple(lines)


def preview_list(file: File, beside: Scan | Arrangement | None = None, options: ReadOptions | None = None) -> Preview:
    """Read a pick list, a pull list or a table of categories, as `read_list` does."""
    goal = GoalFile(Path(file), GoalOptions(), Hints.of(options), is_list=True)
    goal.moves(arrangement_of(beside) if beside else None)
    check_effects(goal.used | (beside.used if isinstance(beside, Scan) else set()), options)
    return list_preview(goal)


def list_preview(goal: GoalFile) -> Preview:
    """Of a list that has been read."""
    assert goal.form and goal.listed
    lines = (
        {
            "line": str(move.line),
            "label": move.label,
            "source": _text(move.source),
            "destination": _text(move.destination),
            "category": move.category,
        }
        for move in goal.listed.moves[:_FIRST_LINES]
    )
    return Preview(goal.form, goal.listed.origin.remarks, tuple(lines))


def _text(position: Position | None) -> str:
    return str(position) if position else ""

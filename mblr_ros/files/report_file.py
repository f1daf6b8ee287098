"""Writes what became of each object in a job, for a laboratory's database."""

import json
from collections.abc import Sequence
from pathlib import Path

from mblr_ros.execution.history import JobHistory, Outcome
from mblr_ros.files.output import write_whole
from mblr_ros.files.worklist import csv_bytes, xlsx_bytes

FORMAT = 1
REPORT_SUFFIXES = (".csv", ".xlsx", ".json")
HEADINGS = (
    *("barcode", "status", "from_rack", "from_position", "to_rack", "to_position"),
    *("time", "confirmed", "goal_rack", "goal_position", "reason"),
)


def write_report(path: Path, history: JobHistory, names: Sequence[str]) -> None:
    """`names` has each cell's, such as `RK1:B7`."""
    rows = [_row(one, names) for one in history.outcomes]
    if (suffix := path.suffix.lower()) == ".json":
        ending = {"ended": history.ended if history.code else None, "code": history.code or None}
        job = {"begun": history.begun, **ending, "message": history.message if history.code else ""}
        objects = [dict(zip(HEADINGS, row, strict=True)) for row in rows]
        return write_whole(path, json.dumps({"format": FORMAT, **job, "objects": objects}, indent=1).encode() + b"\n")
    table = [HEADINGS, *([("no", "yes")[item] if isinstance(item, bool) else item for item in row] for row in rows)]
    write_whole(path, csv_bytes(table) if suffix == ".csv" else xlsx_bytes(table))


def _row(one: Outcome, names: Sequence[str]) -> list[str | bool | None]:
    def place(cell: int | None) -> list[str | None]:
        return [part or None for part in ("" if cell is None else names[cell]).rpartition(":")[::2]]

    moved = [*place(one.origin), *place(one.cell), one.time or None, one.confirmed]
    return [one.label, one.status, *moved, *place(one.goal), one.reason or None]

"""Writes an arrangement as a scan that can be read again."""

import json
import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path

from mblr_ros.files.output import write_whole
from mblr_ros.files.problem_file import FORMAT
from mblr_ros.files.reading import read_scan
from mblr_ros.files.scan import Hints
from mblr_ros.files.tables.racks import side_by_side
from mblr_ros.files.worklist import csv_bytes, xlsx_bytes
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label

SCAN_SUFFIXES = (".csv", ".xlsx", ".json")


def write_scan(path: Path, cells: CellMap, labels: Sequence[Label], unread: Collection[int]) -> None:
    """A table is refused if it would not read back the same, as with a label that looks like a formula or a status."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        shape, details = side_by_side(cells) if cells.racks else (cells.shape, {})
        document = {"format": FORMAT, "shape": shape, "start": labels, "unread": sorted(unread), **details}
        return write_whole(path, json.dumps(document).encode() + b"\n")
    rows = [["Rack", "Position", "Barcode", "Status"]]
    for cell, label in enumerate(labels):
        rack, _, position = cells.cell_name(cell).rpartition(":")
        rows.append([rack, position, label or "", "No Read" if cell in unread else "OK" if label else "No Tube"])
    table = rows if rows[1][0] else [row[1:] for row in rows]
    data = csv_bytes(table) if suffix == ".csv" else xlsx_bytes(table)
    with tempfile.TemporaryDirectory() as folder:
        (trial := Path(folder, f"scan{suffix}")).write_bytes(data)
        try:
            scan = read_scan(trial, Hints(racks=("all",) if table is rows else ()).on(cells))
            same = list(scan.labels) == list(labels) and set(scan.unread) == set(unread)
        except BadInput:
            same = False
    if not same:
        raise BadInput(f"{path}: a table would not keep these labels as they are; write a .json file")
    write_whole(path, data)

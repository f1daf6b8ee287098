"""Writes an arrangement as a scan that can be read again."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.problem_file import FORMAT
from mblr_ros.files.reading import read_scan
from mblr_ros.files.scan import Hints
from mblr_ros.files.worklist import csv_bytes, xlsx_bytes
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Labels
from mblr_ros.model.lattice import MAX_CELLS
from mblr_ros.model.layout import Layout

SCAN_SUFFIXES = (".csv", ".xlsx", ".json")


def write_scan(arrangement: Arrangement, path: str | Path) -> None:
    """Save the arrangement as .csv, .xlsx or .json, with each rack under its barcode.

    A table is refused if it would not read back the same, as with a label that looks like a formula or a status.
    """
    check_targets([path := Path(path)], SCAN_SUFFIXES, ())
    whole = arrangement.layout
    names = [rack or site for rack, site in zip(whole.rack_names, whole.site_names, strict=True)]
    if whole.size > MAX_CELLS and path.suffix.lower() != ".json":  # a freezer is too large to be laid side by side
        layout = Layout.deck(whole.sites)
    else:
        layout = whole.of_racks_alone(names) if any(names) else Layout.lattice(whole.shape)
    unread = frozenset(index for index, cell in enumerate(whole.inside) if cell in arrangement.unread)
    labels = tuple(None if cell in arrangement.unread else arrangement.labels[cell] for cell in whole.inside)
    if (suffix := path.suffix.lower()) == ".json":
        geometry = {"positions": layout.positions, "names": layout.names} if layout.positions else {}
        document = {"format": FORMAT, "shape": layout.shape, "start": labels, "unread": sorted(unread), **geometry}
        return write_whole(path, json.dumps(document).encode() + b"\n")
    rows = [["Rack", "Position", "Barcode", "Status"]]
    for cell, label in enumerate(labels):
        status = "No Read" if cell in unread else "OK" if label else "No Tube"
        rows.append([layout.sites[layout.site_of(cell)].name, layout.position(cell), label or "", status])
    table = rows if any(layout.site_names) else [row[1:] for row in rows]
    data = csv_bytes(table) if suffix == ".csv" else xlsx_bytes(table)
    if _read_back(data, suffix, layout) != (labels, unread):
        raise BadInput(f"{path}: a table would not keep these labels as they are; write a .json file")
    write_whole(path, data)


def _read_back(data: bytes, suffix: str, layout: Layout) -> tuple[Labels, frozenset[int]] | None:
    hints = Hints().on(layout)
    if any(layout.site_names):
        hints = replace(hints.on(Layout.deck(layout.sites)), racks=("all",))
    with tempfile.TemporaryDirectory() as folder:
        (trial := Path(folder, f"scan{suffix}")).write_bytes(data)
        try:
            scan = read_scan(trial, hints)
        except BadInput:
            return None
    return scan.labels, scan.unread

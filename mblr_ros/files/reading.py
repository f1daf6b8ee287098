"""Reads a start file into a Problem."""

from dataclasses import replace
from pathlib import Path

from mblr_ros.files.formats import Document, load, table_contents
from mblr_ros.files.problem_file import scan_document
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.model.errors import naming
from mblr_ros.files.tables.pick_lists import has_sources_and_destinations
from mblr_ros.files.tables.racks import assemble, chosen_racks
from mblr_ros.model.errors import BadInput, some
from mblr_ros.model.problem import Problem


def read_scan(path: Path, hints: Hints) -> Scan:
    with naming(path):
        loaded = load(path, hints)
        if isinstance(loaded, Document):
            scan = scan_document(loaded.value, hints)
        else:
            if has_sources_and_destinations(loaded) and not hints.label_column:
                raise BadInput("this is a pick list; pass it as --goal, with a scan of the racks as the start")
            contents = table_contents(loaded, hints)
            scan = assemble(contents, chosen_racks(contents, hints), hints)
    return replace(scan, unread=()) if hints.unread == "empty" else scan


def check_read(scan: Scan, hints: Hints) -> None:
    if scan.unread and hints.unread is None:
        line = f"{scan.lines[scan.unread[0]]}: " if scan.lines else ""
        raise BadInput(
            f"{line}{some(map(scan.cell_name, scan.unread))} could not be read, and an object may stand there; "
            "scan again, or pass --unread empty or --unread keep (leave it alone)"
        )


def start_problem(scan: Scan, hints: Hints) -> Problem:
    check_read(scan, hints)
    details = {**scan.details, "keep": [*scan.details.get("keep", ()), *scan.unread]}
    return Problem(scan.labels, scan.goal, scan.shape, **details)

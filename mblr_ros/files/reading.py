"""Reads a start file into a Problem."""

from dataclasses import replace
from pathlib import Path

from mblr_ros.files.formats import Document, load, table_contents
from mblr_ros.files.problem_file import scan_document
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.tables.pick_lists import has_sources_and_destinations
from mblr_ros.files.tables.placing import assemble_on_deck, placed
from mblr_ros.files.tables.racks import assemble, chosen_racks
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.problem import Problem


def read_scan(path: Path, hints: Hints) -> Scan:
    with naming(path):
        loaded = load(path, hints)
        if isinstance(loaded, Document):
            scan = document_on_deck(scan_document(loaded.value, hints), hints)
        else:
            if has_sources_and_destinations(loaded) and not hints.label_column:
                raise BadInput("this is a pick list; pass it as --goal, with a scan of the racks as the start")
            contents = placed(table_contents(loaded, hints), hints)
            if hints.deck:
                scan = assemble_on_deck(contents, hints.deck, hints)
            else:
                scan = assemble(contents, chosen_racks(contents, hints), hints)
    return replace(scan, unread=()) if hints.unread == "empty" else scan


def document_on_deck(scan: Scan, hints: Hints) -> Scan:
    """A JSON or YAML file lists all cells of a deck, in the deck's order."""
    if (deck := hints.deck) is None:
        return scan
    if len(scan.labels) != deck.size:
        raise BadInput(f"the file has {len(scan.labels)} cells, but {deck} has {deck.size}")
    for cell, name in enumerate(scan.details.get("names", ())):
        if name != deck.cell_name(cell):
            raise BadInput(f"the file has the cell {quoted(name)} where the deck has {deck.cell_name(cell)}")
    details = {**scan.details, "names": deck.names}
    return replace(scan, shape=deck.shape, racks=tuple(deck.rack_names), details=details)


def check_read(scan: Scan, hints: Hints) -> None:
    if scan.unread and hints.unread is None:
        line = f"{scan.lines[scan.unread[0]]}: " if scan.lines else ""
        raise BadInput(
            f"{line}{some(map(scan.cell_name, scan.unread))} could not be read, and an object may stand there; "
            "scan again, or pass --unread empty or --unread keep (leave it alone)"
        )


def start_problem(scan: Scan, hints: Hints) -> Problem:
    if absent := [name for name in hints.deck.rack_names if name not in scan.racks] if hints.deck else []:
        raise BadInput(
            f"nothing is said of the deck's rack {quoted(absent[0])}; add its scan, or pass --empty-rack if it is empty"
        )
    check_read(scan, hints)
    details = {**scan.details, "keep": [*scan.details.get("keep", ()), *scan.unread]}
    return Problem(scan.labels, scan.goal, scan.shape, **details)

"""Reads a start, from one file or from one for each rack, into a Scan."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mblr_ros.files.opening import Document
from mblr_ros.files.problem_file import scan_document
from mblr_ros.files.racks.assembling import assemble, chosen_racks
from mblr_ros.files.racks.joining import document_contents, joined, named_by_file, placed_in_order
from mblr_ros.files.racks.names import placed_name, with_barcodes
from mblr_ros.files.racks.placing import assemble_on_deck, placed
from mblr_ros.files.scan import Hints, Scan, rearranged
from mblr_ros.files.summary import racks_text
from mblr_ros.files.table_files import SCANS, open_input, scan_contents
from mblr_ros.files.tables.columns import NoSuchColumn
from mblr_ros.files.tables.guessing.move_frames import has_sources_and_destinations
from mblr_ros.files.tables.rows import Contents
from mblr_ros.model.errors import BadInput, Choice, Doubt, naming, quoted, some
from mblr_ros.model.labels import is_rounded
from mblr_ros.model.rack_names import find_rack


class PickListAsScan(BadInput):
    """A file that is given as a scan has sources and destinations."""


def read_scan(path: Path, hints: Hints) -> Scan:
    return read_scans([path], hints)


def read_scans(paths: Sequence[Path], hints: Hints) -> Scan:
    """The racks are in the order of the files. Those of `--empty-rack`, and new ones of `--into`, come last."""
    if twice := next((path for index, path in enumerate(paths) if path in paths[:index]), None):
        raise BadInput(f"{twice} is given twice")
    if len(paths) > 1:
        scan = _from_tables(
            named_by_file(opened_tables(paths, hints), hints), replace(hints, racks=hints.racks or ("all",))
        )
    else:
        with naming(paths[0]):
            scan = _from_file(paths[0], hints)
        scan = replace(scan, notes=tuple(f"{paths[0]}: {note}" for note in scan.notes))
    return rearranged(scan, unread=frozenset()) if hints.unread == "empty" else scan


def _open(path: Path, hints: Hints) -> Contents | Scan:
    """A problem file gives a whole Scan."""
    opened = open_input(path, hints, SCANS)
    if isinstance(opened, Document):
        return replace(scan_document(opened.value, hints), notes=opened.notes, used=opened.used)
    if not (opened.form or hints.label_column or hints.position_column) and has_sources_and_destinations(opened.rows):
        raise PickListAsScan("this is a pick list; pass it as --goal, with a scan of the racks as the start")
    return scan_contents(opened, hints)


def opened_tables(paths: Sequence[Path], hints: Hints) -> dict[Path, Contents]:
    """A flag that names a column is passed over for the files that lack it, unless all do."""
    tables, lacking = {}, 0
    hints = replace(hints, default_shape=None)
    for path in paths:
        with naming(path):
            try:
                opened = _open(path, hints)
            except NoSuchColumn:
                if (lacking := lacking + 1) == len(paths):
                    raise
                opened = _open(path, replace(hints.without_columns(), layout=None))
            tables[path] = document_contents(opened) if isinstance(opened, Scan) else opened
    return tables


def _from_file(path: Path, hints: Hints) -> Scan:
    opened = _open(path, hints)
    if isinstance(opened, Scan):
        if not hints.deck and _new_racks(opened.layout.site_names, hints):
            opened = document_contents(opened)
        else:
            scan = document_on_deck(opened, hints)
            names = scan.layout.site_names
            rounded = [
                f"{quoted(label)} looks rounded by a spreadsheet"
                for label in scan.labels
                if label and is_rounded(label)
            ]
            reading = f"{path}: a problem file, {racks_text(names, scan.arrangement, range(len(names)))}"
            scan = replace(
                scan, notes=(*scan.notes, *rounded[:1]), readings=(reading,), files=dict.fromkeys(names, path)
            )
            return rearranged(scan, layout=with_barcodes(scan.layout, hints.places))
    if opened.racks == [""] and len(hints.racks) == 1 and hints.racks != ("all",):
        opened = opened.renamed({"": hints.racks[0]})
    elif (hints.by_file_name or hints.simulated) and hints.deck and len(hints.deck.sites) > 1:
        opened = named_by_file({path: opened}, hints)[path]
    return _from_tables({path: opened}, hints)


def _new_racks(racks: Sequence[str], hints: Hints) -> list[str]:
    """The racks of `--into` that no scan and no `--empty-rack` names."""
    known = [placed_name(name, hints) for name in (*racks, *hints.empty_racks)]
    for name in hints.into:
        if not name.strip():
            raise BadInput("--into needs the name of a rack")
        known += [placed_name(name, hints)] if find_rack(placed_name(name, hints), known) is None else []
    return known[len(racks) + len(hints.empty_racks) :]


def _from_tables(tables: dict[Path, Contents], hints: Hints) -> Scan:
    contents = joined(tables) if len(tables) > 1 else next(iter(tables.values()))
    into = _new_racks(contents.racks, hints)
    new = [*hints.empty_racks, *into]
    if hints.deck and (len(tables) > 1 or (hints.simulated and all(contents.racks))):
        hints = placed_in_order(contents.racks if hints.racks in ((), ("all",)) else hints.racks, new, hints)
    hints, contents = replace(hints, empty_racks=tuple(new)), placed(contents, hints)
    scan = (
        assemble_on_deck(contents, hints.deck, hints)
        if hints.deck
        else assemble(contents, chosen_racks(contents, hints), hints)
    )
    names, readings, files = scan.layout.place_names, [], dict[str, Path]()
    for path, own in tables.items():
        racks = _racks_of(own, scan, names, hints)
        files |= {names[rack]: path for rack in racks}
        moved = [f"{quoted(name)} at {quoted(at)}" for name in own.racks if (at := placed_name(name, hints)) != name]
        readings.append(
            f"{path}: {own.layout}, {racks_text(names, scan.arrangement, racks)}{f', with {some(moved)}' * bool(moved)}"
        )
    notes = (
        *scan.notes,
        *(f"no scan has the rack {quoted(name)}, so it is taken as a new, empty one" for name in into),
    )
    if hints.simulated and hints.deck and (absent := [name for name in names if name not in scan.racks]):
        notes += (f"the deck's other racks are simulated as empty: {some(map(quoted, absent), 10)}",)
        scan = replace(scan, racks=tuple(names))
    formats = {path: own.entries[0].form for path, own in tables.items()}
    used = frozenset().union(*(own.used for own in tables.values()))
    scan = replace(scan, notes=notes, readings=tuple(readings), files=files, formats=formats, used=used)
    return rearranged(scan, layout=with_barcodes(scan.layout, hints.places))


def _racks_of(contents: Contents, scan: Scan, names: Sequence[str], hints: Hints) -> list[int]:
    """Which of the scan's racks, which have these names, this table describes."""
    if len(scan.racks) == 1 or (contents.racks == [""] and not hints.deck):
        alone = find_rack(scan.racks[0], names) if hints.deck else None
        return [alone] if alone is not None else list(range(len(names) - len(hints.empty_racks)))
    found = (find_rack(placed_name(name, hints), names) for name in contents.racks)
    return [rack for rack in found if rack is not None and names[rack] in scan.racks]


def document_on_deck(scan: Scan, hints: Hints) -> Scan:
    """A JSON or YAML file lists all cells of a deck, in the deck's order."""
    if (deck := hints.deck) is None:
        return scan
    if len(scan.labels) != deck.size:
        raise BadInput(f"the file has {len(scan.labels)} cells, but {deck} has {deck.size}")
    for cell, name in enumerate(scan.layout.names or ()):
        if name != deck.cell_name(cell):
            raise BadInput(f"the file has the cell {quoted(name)} where the deck has {deck.cell_name(cell)}")
    layout = replace(deck, parking=deck.parking | scan.layout.parking)
    return rearranged(replace(scan, racks=tuple(deck.site_names)), layout=layout)


def check_read(scan: Scan, hints: Hints) -> None:
    if scan.unread and hints.unread is None:
        unread = sorted(scan.unread)
        line, reason = scan.lines.get(unread[0]), scan.reasons.get(unread[0])
        cells = some(map(scan.layout.cell_name, unread))
        question = f"{line + ': ' if line else ''}{cells} could not be read, and an object may stand there"
        choices = [Choice("unread", "empty"), Choice("unread", "keep", "leave it alone")]
        if reason:
            choices.append(Choice("status_column", "none", f"{reason}, which is not about the read"))
        raise Doubt(f"{question}, so scan again", *choices)


def remarks_on(scan: Scan) -> tuple[str, ...]:
    return (*(f"read {line}" for line in scan.readings), *(f"note: {note}" for note in scan.notes))


def check_whole(scan: Scan) -> None:
    """A job's start must say something of every site."""
    if absent := [name for name in scan.layout.site_names if scan.layout.is_deck and name not in scan.racks]:
        raise BadInput(
            f"nothing is said of the deck's rack {quoted(absent[0])}; add its scan, or pass --empty-rack if it is empty"
        )


def racks_named_in(path: Path, hints: Hints) -> list[str]:
    """A table's own names for its racks, where an empty one is none. A file that this cannot tell of has no racks."""
    try:
        opened = _open(path, hints)
    except BadInput:  # the reading proper will say why, unless the other files settle it
        return []
    return [] if isinstance(opened, Scan) else opened.racks

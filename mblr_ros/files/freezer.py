"""Reads a freezer's records, which may have many more racks than a deck has sites."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mblr_ros.files.racks.assembling import chosen_racks
from mblr_ros.files.racks.joining import joined, named_by_file
from mblr_ros.files.racks.placing import assemble_on_deck
from mblr_ros.files.racks.shapes import shapes_among
from mblr_ros.files.reading import opened_tables
from mblr_ros.files.scan import Hints, Scan, rearranged
from mblr_ros.model.errors import BadInput, counted, naming
from mblr_ros.model.lattice import shape_text
from mblr_ros.model.layout import Layout, Site
from mblr_ros.orders.requesting import check_rack_count, labware_for
from mblr_ros.orders.terms import Labware, OrderOptions
from mblr_ros.runtime.listing import listing


def read_freezer(paths: Sequence[Path], hints: Hints, labware: Sequence[Labware], options: OrderOptions) -> Scan:
    """A folder stands for its files. Each rack has the shape of its labware, and a site that bears its barcode."""
    if hints.places or hints.unread:
        flag, why = ("--place", "the order chooses the sites") if hints.places else ("--unread", "each rack is scanned")
        raise BadInput(f"{flag} does not apply to an order, since {why}")
    files = list(dict.fromkeys(file for path in paths for file in (listing([path]) if path.is_dir() else [path])))
    if not files:
        raise BadInput(f"{paths[0]} holds no scan")
    check_rack_count(len(files))
    hints = replace(hints, racks=hints.racks or ("all",))
    tables = named_by_file(opened_tables(files, hints), hints)
    contents = joined(tables) if files[1:] else tables[files[0]]
    with naming("" if files[1:] else files[0]):
        racks, sites = chosen_racks(contents, hints), []
        check_rack_count(len(racks))
        for rack, (extent, shapes) in shapes_among(contents, racks, hints, [one.shape for one in labware]).items():
            fitting = [one for one in labware if one.shape in shapes]
            sites.append(Site(rack, *labware_for(rack, fitting, labware, options, shape_text(extent)).shape))
        layout = Layout._of_racks(sites)
        scanned = tuple(rack for rack in racks if rack not in hints.empty_racks)
        scan = assemble_on_deck(contents, layout, replace(hints, racks=scanned, empty_racks=()))
    name = str(files[0]) + (f" and {counted(len(files) - 1, 'further file')}" if files[1:] else "")
    counts = f"{counted(len(racks), 'rack')}, {counted(sum(map(bool, scan.labels)), 'tube')}"
    unread = f", {len(scan.unread)} unread" if scan.unread else ""
    used = frozenset().union(*(table.used for table in tables.values()))
    formats = {path: table.entries[0].form for path, table in tables.items()}
    sources = {rack: path for path, table in tables.items() for rack in table.racks}
    reading = f"{name}: {tables[files[0]].layout}, {counts}{unread}"
    scan = replace(scan, readings=(reading,), used=used, formats=formats, files=sources)
    return rearranged(replace(scan, racks=tuple(racks)), layout=layout)

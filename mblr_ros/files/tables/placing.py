"""Says which of a file's racks stands where: by its name, or by the flag `--place`."""

from collections.abc import Sequence
from dataclasses import replace

from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.tables.rack_names import NoSuchRack, find_rack, placed_name
from mblr_ros.files.tables.racks import assemble
from mblr_ros.files.tables.rows import Contents
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.labels import Label


def placed(contents: Contents, hints: Hints) -> Contents:
    """The same table, with each rack under the name of its place."""
    if not hints.places:
        return contents
    names = {name: placed_name(name, hints) for name in contents.racks}
    standing: dict[str, str] = {}
    for name, place in names.items():
        if (other := standing.setdefault(place.casefold(), name)) != name:
            raise BadInput(f"by --place, both {quoted(other)} and {quoted(name)} would stand at {quoted(place)}")
    return contents.renamed(names)


def deck_rack(name: str, deck: CellMap) -> int:
    """The number of the deck's rack with this name."""
    if (rack := find_rack(name, deck.rack_names)) is None:
        raise NoSuchRack(
            f"there is no rack {quoted(name)} on the deck, which has {some(deck.rack_names, 10)}; "
            "if that is its barcode, say where it stands with --place BARCODE=RACK"
        )
    return rack


def assemble_on_deck(contents: Contents, deck: CellMap, hints: Hints) -> Scan:
    """The arrangement of the whole deck. Only the scan's `racks` are described, and the others' labels are None."""
    labels: list[Label] = [None] * deck.size
    lines: dict[int, str] = {}
    reasons: dict[int, str] = {}
    notes: dict[str, None] = {}
    found = _racks_in_file(contents.racks, deck, hints)
    for number, name in sorted(found.items()):
        rack, span = deck.racks[number], deck.spans[number]
        with naming(f"rack {quoted(rack.name)}"):
            part = assemble(contents, [name], replace(hints, shape=rack.shape, rack_shapes=()))
        labels[span.start : span.stop] = part.labels
        lines |= {span[cell]: line for cell, line in part.lines.items()}
        reasons |= {span[cell]: reason for cell, reason in part.reasons.items()}
        notes |= dict.fromkeys(part.notes)
    empty = {deck_rack(placed_name(name, hints), deck) for name in hints.empty_racks}
    if clash := empty.intersection(found):
        raise BadInput(f"--empty-rack {quoted(deck.rack_names[min(clash)])} is a rack of this file")
    racks = tuple(deck.rack_names[number] for number in sorted(empty.union(found)))
    details = {"names": deck.names}
    return Scan(deck.shape, tuple(labels), tuple(reasons), lines, racks, tuple(notes), details=details, reasons=reasons)


def _racks_in_file(own: Sequence[str], deck: CellMap, hints: Hints) -> dict[int, str]:
    """The file's name for each rack of the deck that is to be read from it."""
    chosen = [] if hints.racks == ("all",) else [placed_name(name, hints) for name in hints.racks]
    if list(own) == [""]:
        if len(names := chosen or deck.rack_names) > 1:
            raise BadInput(f"the file does not name its rack; pass --rack with one of {some(deck.rack_names, 10)}")
        return {deck_rack(names[0], deck): ""}
    found: dict[int, str] = {}
    for name in chosen or own:
        if (index := find_rack(name, own)) is None:
            raise BadInput(f"there is no rack {quoted(name)}; the file has {some(map(quoted, own))}")
        if (other := found.setdefault(deck_rack(name, deck), own[index])) != own[index]:
            raise BadInput(f"{quoted(other)} and {quoted(name)} are the same rack of the deck")
    return found

"""Says which of a file's racks stands where: by its name, or by the flag `--place`."""

from collections.abc import Sequence
from dataclasses import replace

from mblr_ros.files.racks.assembling import assemble
from mblr_ros.files.racks.names import placed_name
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.tables.rows import Contents
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout
from mblr_ros.model.rack_names import find_rack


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


def assemble_on_deck(contents: Contents, deck: Layout, hints: Hints) -> Scan:
    """The arrangement of the whole deck. Only the scan's `racks` are described, and the others' labels are None."""
    labels: list[Label] = [None] * deck.size
    lines: dict[int, str] = {}
    reasons: dict[int, str] = {}
    notes: dict[str, None] = {}
    samples: dict[int, tuple[str, ...]] = {}
    found, entries = _racks_in_file(contents.racks, deck, hints), contents.by_rack()
    for number, name in sorted(found.items()):
        rack, span = deck.sites[number], deck.spans[number]
        with naming(f"rack {quoted(rack.name)}"):
            own = replace(contents, entries=entries[name])
            part = assemble(own, [name], replace(hints, shape=rack.shape, rack_shapes=()))
        labels[span.start : span.stop] = part.labels
        lines |= {span[cell]: line for cell, line in part.lines.items()}
        reasons |= {span[cell]: reason for cell, reason in part.reasons.items()}
        samples |= {span[cell]: names for cell, names in part.samples.items()}
        notes |= dict.fromkeys(part.notes)
    empty = {deck.site_named(placed_name(name, hints)) for name in hints.empty_racks}
    if clash := empty.intersection(found):
        raise BadInput(f"--empty-rack {quoted(deck.site_names[min(clash)])} is a rack of this file")
    racks = tuple(deck.site_names[number] for number in sorted(empty.union(found)))
    arrangement = Arrangement(deck, tuple(labels), frozenset(reasons))
    return Scan(arrangement, racks, notes=tuple(notes), lines=lines, reasons=reasons, samples=samples)


def _racks_in_file(own: Sequence[str], deck: Layout, hints: Hints) -> dict[int, str]:
    """The file's name for each rack of the deck that is to be read from it."""
    chosen = [] if hints.racks == ("all",) else [placed_name(name, hints) for name in hints.racks]
    if list(own) == [""]:
        if len(names := chosen or deck.site_names) > 1:
            raise BadInput(f"the file does not name its rack; pass --rack with one of {some(deck.site_names, 10)}")
        return {deck.site_named(names[0]): ""}
    found: dict[int, str] = {}
    for name in chosen or own:
        if (index := find_rack(name, own)) is None:
            raise BadInput(f"there is no rack {quoted(name)}; the file has {some(map(quoted, own))}")
        if (other := found.setdefault(deck.site_named(name), own[index])) != own[index]:
            raise BadInput(f"{quoted(other)} and {quoted(name)} are the same rack of the deck")
    return found

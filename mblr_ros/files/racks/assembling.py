"""From a table's entries to an arrangement: which racks, what size, and what each cell holds."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from mblr_ros.files.racks.shapes import shapes_of_racks
from mblr_ros.files.racks.skipped_rows import closed_up, notes_on_gaps
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.source import checked_text
from mblr_ros.files.tables import words
from mblr_ros.files.tables.rows import Contents, Damaged, Entry, Verbatim
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, Choice, Doubt, naming, quoted, some
from mblr_ros.model.labels import Label, is_rounded
from mblr_ros.model.lattice import Shape, cell_at, layers_rows_columns
from mblr_ros.model.layout import Layout, Rack, Site
from mblr_ros.model.rack_names import find_rack


def chosen_racks(contents: Contents, hints: Hints) -> list[str]:
    racks = own = contents.racks
    block = hints.shape or (hints.default_shape if len(racks) > 1 else None) or ()
    if hints.racks and hints.racks != ("all",):
        racks = list(dict.fromkeys(_named_rack(name, racks) for name in hints.racks))
    elif len(block) == 3 and all(rack.isdecimal() and 0 < int(rack[:7]) <= block[0] for rack in racks):
        racks = racks if len(set(map(int, racks))) < len(racks) else _layers(racks, block[0])
    elif len(racks) > 1 and not hints.racks and not (len(block) == 3 and block[0] == len(racks)):
        second = next(entry for entry in contents.entries if entry.rack != racks[0])
        by = contents.rack_columns and f" in {contents.rack_columns}"
        choices = [Choice("racks", "all"), *(Choice("racks", rack) for rack in racks)]
        if by:
            choices.insert(1, Choice("rack_column", "none", "these are no racks"))
        question = f"a second rack begins at {second.name}, and the racks{by} are {some(map(quoted, racks))}"
        raise Doubt(f"{second.where}: {question}", *choices)
    if clash := next((name for name in hints.empty_racks if find_rack(name, own) is not None), None):
        raise BadInput(f"--empty-rack {quoted(clash)} is a rack of this file")
    return [*racks, *dict.fromkeys(hints.empty_racks)]


def _layers(racks: Sequence[str], count: int) -> list[str]:
    numbered = {int(rack): rack for rack in racks}
    return [numbered.get(layer, str(layer)) for layer in range(1, count + 1)]


def _named_rack(name: str, racks: Sequence[str]) -> str:
    index = 0 if list(racks) == [""] else find_rack(name, racks)
    if index is None and name in map(str, range(1, len(racks) + 1)):
        index = int(name) - 1
    if index is None:
        raise BadInput(f"there is no rack {quoted(name)}; the racks are {some(map(quoted, racks))}")
    return racks[index]


def assemble(contents: Contents, racks: Sequence[str], hints: Hints) -> Scan:
    """Racks of one size become the layers of the shape, and others follow each other as on a deck.

    They lie side by side, unless a shape of three sides stacks them.
    """
    notes = list(contents.notes)
    entries = _entries_of(contents, racks, hints, notes)
    shapes = shapes_of_racks(replace(contents, entries=entries), racks, hints, notes)
    names = tuple(racks)
    layout = _layout(shapes, names)
    is_block = len(racks) > 1 and len(shapes[0]) == 3
    shape_of = {rack: own[1:] if is_block else own for rack, own in zip(racks, shapes, strict=True)}
    firsts = dict(zip(racks, accumulate(map(math.prod, shape_of.values()), initial=0), strict=False))
    chosen: dict[int, Entry] = {}
    for entry in entries:
        laid_out = entry.rack in contents.laid_out
        numbering = hints.numbering or entry.form.numbering
        numbering = (hints.fill or numbering or "rows") if laid_out else numbering
        try:
            cell = firsts[entry.rack] + cell_at(shape_of[entry.rack], entry.row, entry.column, numbering)
        except BadInput:
            if words.meaning(entry.text) == "empty" and laid_out:
                continue
            with naming(entry.where):
                raise
        if cell in chosen and not hints.repeated:
            question = f"{entry.where}: {entry.name} is given twice, first on line {chosen[cell].line}"
            raise Doubt(question, Choice("repeated", "first"), Choice("repeated", "last"))
        if cell not in chosen or hints.repeated == "last":
            chosen[cell] = entry
    labels, reasons = _labels(chosen, layout.size)
    notes += _doubts([entry for cell, entry in chosen.items() if labels[cell]])
    lines = {cell: entry.where for cell, entry in chosen.items()}
    samples = {cell: entry.samples for cell, entry in chosen.items() if entry.samples}
    arrangement = Arrangement(layout, labels, frozenset(reasons))
    return Scan(arrangement, names, notes=tuple(dict.fromkeys(notes)), lines=lines, reasons=reasons, samples=samples)


def _entries_of(contents: Contents, racks: Sequence[str], hints: Hints, notes: list[str]) -> list[Entry]:
    by_rack: dict[str, list[Entry]] = {rack: [] for rack in racks}
    entries = [entry for entry in contents.entries if entry.rack in by_rack]
    for entry in entries:
        by_rack[entry.rack].append(entry)
    known = hints.shape or hints.default_shape
    for rack, own in by_rack.items():
        notes += notes_on_gaps(own, rack in contents.laid_out, (known and layers_rows_columns(known)[1]) or None, hints)
    return [entry._replace(row=closed_up(entry.row, hints)) for entry in entries] if hints.skipped_rows else entries


def _labels(chosen: Mapping[int, Entry], cells: int) -> tuple[tuple[Label, ...], dict[int, str]]:
    """The labels, and the unread cells, each with the reason if that lies in another column."""
    labels: list[Label] = [None] * cells
    unread = {}
    for cell, entry in sorted(chosen.items()):
        try:
            kind = _kind(entry)
            labels[cell] = checked_text(str(entry.text)) if kind == "label" else None
        except BadInput:
            with naming(f"{entry.where}, {entry.name}"):
                raise
        if kind == "unread":
            status = entry.status if words.meaning(entry.text) != "unread" else None
            unread[cell] = f"{status.column} says {quoted(status.text)}" if status else ""
    return tuple(labels), unread


def _layout(shapes: Sequence[Shape], racks: Sequence[str]) -> Layout:
    if len(racks) > 1 and len(shapes[0]) < 3:
        names = [rack or str(number) for number, rack in enumerate(racks, 1)]
        sides = (layers_rows_columns(shape)[1:] for shape in shapes)
        layout = Layout.side_by_side(Site(name, *own) for name, own in zip(names, sides, strict=True))
        return replace(layout, racks=tuple(None if rack else Rack("") for rack in racks))
    lattice = Layout.lattice(shapes[0])
    if len(racks) != len(lattice.sites):
        return lattice
    return replace(lattice, racks=tuple(Rack(name) if name else None for name in racks))


def _kind(entry: Entry) -> str:
    text = entry.text
    if isinstance(text, Damaged):
        raise BadInput(f"this cannot be a label: {text.reason}")
    if "\n" in text and not isinstance(text, Verbatim):
        raise BadInput(f"{quoted(text)} runs over a line end; is a quotation mark left open?")
    kind = "label" if _is_literal(entry) else "empty" if text in entry.form.empty else words.meaning(text)
    if not (status := entry.status):
        return kind
    if kind == "label" and status.meaning == "empty":
        if not words.is_doubtful(text):
            choice = Choice("status_column", "none", f"{status.column} is not about this cell's content")
            raise Doubt(f"the label is {quoted(text)}, but the status is {quoted(status.text)}", choice)
        return "empty"
    # A blank label means an empty cell only if the status agrees.
    return "unread" if status.meaning == "unread" or (not text and status.meaning != "empty") else kind


def _is_literal(entry: Entry) -> bool:
    return isinstance(entry.text, Verbatim) or (bool(entry.text) and entry.text in entry.form.literal)


def _doubts(entries: Sequence[Entry]) -> list[str]:
    notes = []
    unsettled = [entry for entry in entries if not _is_literal(entry)]
    if entry := next((entry for entry in unsettled if words.is_doubtful(entry.text)), None):
        notes.append(
            f"{entry.where}: {quoted(entry.text)} in {entry.name} is taken as a label; "
            f"if it means an empty cell, pass --empty {entry.text}"
        )
    if rounded := [entry for entry in unsettled if is_rounded(entry.text)]:
        counts = Counter(entry.text for entry in rounded)
        entry = max(rounded, key=lambda entry: counts[entry.text])
        notes.append(f"{entry.where}: {quoted(entry.text)} in {entry.name} looks rounded by a spreadsheet")
        if counts[entry.text] > 1:
            question = (
                f"{notes[-1]}, so {counts[entry.text]} objects would count as alike unless it is exported as text"
            )
            raise Doubt(question, Choice("literal", entry.text, "they are alike"))
    return notes

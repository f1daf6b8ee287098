"""Goals: an arrangement, a pick list or a pull list from a file, or consolidating the racks."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from mblr_ros.files.formats import Document, load_input, table_contents
from mblr_ros.files.moves import after_picks
from mblr_ros.files.packing import after_pull, consolidated
from mblr_ros.files.problem_file import scan_document
from mblr_ros.files.reading import check_read, document_on_deck
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.sources import Locator, find_sources, likeness, missing_text, no_rack
from mblr_ros.files.summary import racks_text
from mblr_ros.files.tables.columns import Columns, HalfAList
from mblr_ros.files.tables.move_columns import Known
from mblr_ros.files.tables.pick_lists import names_racks, pick_table, read_pick_list
from mblr_ros.files.tables.placing import assemble_on_deck, placed
from mblr_ros.files.tables.pull_lists import read_pull_list
from mblr_ros.files.tables.rack_names import find_rack
from mblr_ros.files.tables.racks import assemble
from mblr_ros.files.tables.rows import Contents, Entry, Row
from mblr_ros.files.tables.words import Position, is_usual, position
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, counted, naming, quoted, some
from mblr_ros.model.labels import Label
from mblr_ros.model.lattice import shape_text
from mblr_ros.model.problem import Problem, changed
from mblr_ros.model.tool import Tool

ANYTHING = "*"
_TO_PULL = "; to pull the listed objects into a rack, pass --into RACK"
_AS_PICKS = "if this is a list of moves, name its columns with --source-column and --destination-column"


@dataclass(frozen=True)
class GoalFile:
    """A goal file. It is opened before the start, because a list of moves affects how the start is read."""

    path: Path
    loaded: Document | list[Row]
    picks: Columns | None


class Goal(NamedTuple):
    """The start with its goal, what to tell the user, and the listed objects that the job goes on without."""

    problem: Problem
    remarks: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()


def open_goal(path: Path | None, hints: Hints, content: bytes | None = None) -> GoalFile | None:
    """Also refuses flags that make no sense with this goal."""
    if hints.consolidate and (path or hints.others):
        raise BadInput(f"--consolidate is a goal of its own, and does not go with {'--goal' if path else '--others'}")
    if hints.into and not (path or hints.consolidate):
        raise BadInput("--into needs a list of objects in --goal, or --consolidate")
    if hints.any_order and not (hints.into or hints.consolidate):
        raise BadInput("--any-order needs --into RACK")
    if path is None:
        return None
    with naming(path):
        loaded = load_input(path, replace(hints, sheet=hints.goal_sheet), content)
        picks = None if isinstance(loaded, Document) else pick_table(loaded, hints)
        if picks and (hints.any_order or hints.fill):
            raise BadInput(
                f"the list gives its own destinations, so {'--fill' if hints.fill else '--any-order'} does not apply"
            )
        return GoalFile(path, loaded, picks)


def hints_for_start(file: GoalFile | None, hints: Hints) -> Hints:
    """A goal that works across racks leaves no doubt that all racks of a scan are meant."""
    across = hints.into or hints.consolidate or (file and file.picks and names_racks(file.picks, hints))
    rows = file.loaded if file and across and isinstance(file.loaded, list) else []
    texts = {part for row in rows for text in row.filled for part in (text, text.rpartition(":")[0])}
    # `--fill` is about the goal, if there is one.
    fill = None if file or hints.consolidate else hints.fill
    return replace(hints, racks=hints.racks or ("all",) * bool(across), known_racks=(*texts, *hints.into), fill=fill)


def with_goal(start: Problem, file: GoalFile | None, hints: Hints, tool: Tool, layers: Sequence[str] = ()) -> Goal:
    """`layers` names the start's racks, where they are known."""
    racks = CellMap.by_rack(start.shape, start.names, layers)
    hints = replace(hints, shape=None, rack_shapes=(), default_shape=start.shape)
    if hints.consolidate:
        problem, told = consolidated(start, Locator(racks, hints), hints, tool)
        return Goal(problem, (f"consolidating: {told}",))
    if file is None:
        return Goal(start)
    with naming(file.path):
        goal = (_listed if file.picks or hints.into else _arranged)(start, file, racks, hints, tool)
    reading, *notes = goal.remarks
    return goal._replace(remarks=(f"read {file.path}: {reading}", *(f"note: {file.path}: {note}" for note in notes)))


def with_goal_on_layers(start: Problem, file: GoalFile | None, hints: Hints, tool: Tool) -> Goal:
    """For a start that comes from no file: each `--rack` names one of its layers, in order."""
    return with_goal(start, file, hints, tool, () if hints.racks == ("all",) else hints.racks)


def _known(start: Problem, racks: CellMap, hints: Hints) -> Known:
    locator = Locator(racks, hints)

    def labels_at(cell: Position) -> list[Label]:
        row, column = cell.row or 0, cell.column
        shapes = zip(racks.racks, racks.spans, strict=True)
        return [
            start.start[span[row * r.columns + column]] for r, span in shapes if row < r.rows and column < r.columns
        ]

    return Known({*filter(None, start.start), *start.held}, lambda name: locator.find(name) is not None, labels_at)


def _listed(start: Problem, file: GoalFile, racks: CellMap, hints: Hints, tool: Tool) -> Goal:
    known = _known(start, racks, hints)
    rows = _rows(file)
    listed = read_pick_list(rows, file.picks, hints, known) if file.picks else read_pull_list(rows, hints, known)
    locator = Locator(racks, hints, listed.moves)
    sources = find_sources(start, listed.moves, locator, hints)
    problem = (
        after_picks(start, sources, locator, hints) if file.picks else after_pull(start, sources, locator, hints, tool)
    )
    remarks = [f"{listed.layout}, {counted(len(listed.moves), 'object')}", *listed.notes]
    if sources.missing:
        count = counted(len(sources.missing), "object")
        remarks.append(f"going on without {count}: {missing_text(sources, known.labels)}")
    return Goal(problem, tuple(remarks), tuple(missing.name for missing in sources.missing))


def _rows(file: GoalFile) -> list[Row]:
    if not isinstance(file.loaded, Document):
        return file.loaded
    labels = file.loaded.value
    if not (isinstance(labels, list) and all(isinstance(label, str) for label in labels)):
        raise BadInput('with --into, a JSON or YAML goal is a list of labels, such as ["a", "b"]')
    return [Row(number, [label]) for number, label in enumerate(labels, 1)]


def _arranged(start: Problem, file: GoalFile, racks: CellMap, hints: Hints, tool: Tool) -> Goal:
    deck = hints.deck or (racks if len(start.shape) == 1 and len(racks.racks) > 1 else None)
    is_flat = False
    if isinstance(file.loaded, Document):
        scan, layout = document_on_deck(scan_document(file.loaded.value, hints, "goal"), hints), "a problem file"
    else:
        contents = _contents(
            file.loaded, replace(hints, known_racks=tuple(racks.rack_names)), _known(start, racks, hints)
        )
        is_flat = bool(contents.laid_out) and all(entry.row is None for entry in contents.entries)
        layout, hints = contents.layout, replace(hints, fill=hints.fill or hints.numbering or "rows")
        if deck:
            # The flags that choose and add racks are the start's, unless this file needs a name for its one rack.
            chosen = hints.racks if contents.racks == [""] else ()
            if is_flat and len(deck.racks) > 1 and len(chosen) != 1:
                raise BadInput(
                    f"the file does not name its rack; pass --rack with one of {some(deck.rack_names, 10)}{_TO_PULL}"
                )
            scan = assemble_on_deck(contents, deck, replace(hints, racks=chosen, empty_racks=()))
        else:
            scan = _aligned(contents, start, racks.rack_names, hints)
    if [side for side in scan.shape if side > 1] != [side for side in start.shape if side > 1]:
        raise BadInput(f"the goal is {shape_text(scan.shape)}, but the start is {shape_text(start.shape)}")
    check_read(scan, hints)
    keep = {*start.keep, *scan.details.get("keep", ()), *(scan.unread if hints.unread == "keep" else ())}
    try:
        goal, free = _completed(start, scan, keep, hints)
    except BadInput as error:
        raise BadInput(f"{error}{_TO_PULL * is_flat}") from None
    reading = f"{layout}, {racks_text(racks, scan, range(len(racks.racks)))}"
    return Goal(changed(start, goal=goal, free=free, keep=keep), (reading, *scan.notes))


def _contents(rows: Sequence[Row], hints: Hints, known: Known) -> Contents:
    """Read the goal's table. A flag of the start's that does not fit it is passed over."""
    own = replace(hints.without_columns(), layout=None, label_column=hints.goal_label_column)
    try:
        try:
            contents = table_contents(rows, replace(hints, label_column=hints.goal_label_column or hints.label_column))
        except BadInput:
            contents = table_contents(rows, own)
    except HalfAList:
        listed = read_pull_list(rows, hints, known)
        if any(move.source for move in listed.moves):
            raise BadInput(f"this list gives sources and no destinations{_TO_PULL}") from None
        entries = [Entry("", None, index, move.label, move.line) for index, move in enumerate(listed.moves)]
        contents = Contents(
            entries, listed.layout.replace("a pull list", "a list without positions", 1), frozenset([""])
        )
    return placed(contents, hints)


def _aligned(contents: Contents, start: Problem, racks: Sequence[str], hints: Hints) -> Scan:
    """Match the goal's racks to the start's: by name, or in order if no name is shared."""
    own = contents.racks
    matches = [find_rack(rack, own) if rack else None for rack in racks]
    if any(match is not None for match in matches):
        chosen = [f"\0{layer}" if match is None else own[match] for layer, match in enumerate(matches)]
        if len(racks) > 1 and not hints.racks and (extra := [rack for rack in own if rack not in chosen]):
            raise BadInput(no_rack(extra[0], racks))
    elif len(own) == len(racks) or (len(own) == 1 and all(entry.row is None for entry in contents.entries)):
        chosen = own
    else:
        raise BadInput(f"the goal has the racks {some(map(quoted, own))}, but the start has {some(map(quoted, racks))}")
    return assemble(contents, chosen, replace(hints, shape=start.shape))


def _completed(start: Problem, scan: Scan, keep: Collection[int], hints: Hints) -> tuple[list[Label], set[int]]:
    """Settle `*`, and the objects that the goal does not name."""
    present = Counter(label for label in (*start.start, *start.held) if label)
    # Systems differ in whether an accent is a character of its own.
    spelling = {unicodedata.normalize("NFC", label): label for label in present}
    goal = [
        label if label is None or label in present else spelling.get(unicodedata.normalize("NFC", label), label)
        for label in scan.labels
    ]
    stars = {cell for cell, label in enumerate(goal) if label == ANYTHING and label not in present}
    free = stars | set(scan.details.get("free", ()))
    goal = [None if cell in stars else label for cell, label in enumerate(goal)]
    for cell, label in enumerate(goal):
        if label and label not in present:
            line = f"{scan.lines[cell]}: " if scan.lines.get(cell) else ""
            hint = likeness(label, present) or _AS_PICKS * is_usual(position(label))
            raise BadInput(
                f"{line}the labels do not match the goal: it wants {quoted(label)} in {start.cell_name(cell)}, "
                f"which the start lacks{hint and f'; {hint}'}"
            )
    unnamed = present - Counter(filter(None, (start.start[c] if c in keep else label for c, label in enumerate(goal))))
    blank = [cell for cell, label in enumerate(goal) if label is None and cell not in keep]
    if hints.others == "anywhere":
        return goal, set(blank)
    for cell in blank if hints.others == "stay" else ():
        if (label := start.start[cell]) and unnamed[label] > 0:
            goal[cell] = label
            unnamed[label] -= 1
            free.discard(cell)
    if unnamed.total() > len(free):
        advice = "--others anywhere" if hints.others else "--others stay or --others anywhere"
        left = some(map(quoted, +unnamed))
        raise BadInput(f"the labels do not match the goal: it has no place for {left}; add them, or pass {advice}")
    return goal, free

"""Goal files: an arrangement, or a pick list."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mblr_ros.files.formats import Document, load, table_contents
from mblr_ros.files.moves import after_moves, no_rack, placed_moves
from mblr_ros.files.problem_file import scan_document
from mblr_ros.files.reading import check_read, document_on_deck
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.tables.pick_lists import Move, read_moves
from mblr_ros.files.tables.placing import assemble_on_deck, placed
from mblr_ros.files.tables.racks import assemble, find_rack, rack_names
from mblr_ros.files.tables.rows import Contents, Row
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.labels import Label
from mblr_ros.model.lattice import shape_text
from mblr_ros.model.problem import Problem, changed

ANYTHING = "*"


@dataclass(frozen=True)
class GoalFile:
    """A goal file. It is read once, and before the start, because a pick list affects how the start is read."""

    path: Path
    loaded: Document | list[Row]
    moves: list[Move] | None


def open_goal(path: Path, hints: Hints, content: bytes | None = None) -> GoalFile:
    with naming(path):
        loaded = load(path, replace(hints, sheet=hints.goal_sheet), content)
        moves = None if isinstance(loaded, Document) else read_moves(loaded)
        return GoalFile(path, loaded, moves and placed_moves(moves, hints))


def with_goal(start: Problem, file: GoalFile, hints: Hints, racks: Sequence[str] = ()) -> Problem:
    """The start problem with the file's goal. `racks` names the start's layers, where they are known."""
    hints = replace(hints, shape=None, default_shape=start.shape)
    layers = start.shape[0] if len(start.shape) == 3 else 1
    if len(racks) != layers:
        racks = [str(layer) for layer in range(1, layers + 1)] if layers > 1 else [""]
    with naming(file.path):
        if file.moves:
            goal, free = after_moves(start, file.moves, racks, hints)
            return changed(start, goal=goal, free=free)
        if isinstance(file.loaded, Document):
            scan = document_on_deck(scan_document(file.loaded.value, hints, "goal"), hints)
        elif hints.deck:
            contents = _contents(file.loaded, hints)
            # The flags that choose and add racks are the start's, unless this file needs a name for its one rack.
            chosen = hints.racks if rack_names(contents) == [""] else ()
            scan = assemble_on_deck(contents, hints.deck, replace(hints, racks=chosen, empty_racks=()))
        else:
            scan = _aligned(_contents(file.loaded, hints), start, racks, hints)
        if [side for side in scan.shape if side > 1] != [side for side in start.shape if side > 1]:
            raise BadInput(f"the goal is {shape_text(scan.shape)}, but the start is {shape_text(start.shape)}")
        check_read(scan, hints)
        keep = {*start.keep, *scan.details.get("keep", ()), *(scan.unread if hints.unread == "keep" else ())}
        goal, free = _completed(start, scan, keep, hints)
        return changed(start, goal=goal, free=free, keep=keep)


def with_goal_on_layers(start: Problem, file: GoalFile, hints: Hints) -> Problem:
    """For a start that comes from no file: each `--rack` names one of its layers, in order."""
    return with_goal(start, file, hints, () if hints.racks == ("all",) else hints.racks)


def _contents(rows: Sequence[Row], hints: Hints) -> Contents:
    """Read the goal's table. A flag that does not fit it is passed over, as it may be meant for the start."""
    try:
        contents = table_contents(rows, hints)
    except BadInput:
        contents = table_contents(rows, replace(hints, layout=None, label_column=None))
    return placed(contents, hints)


def _aligned(contents: Contents, start: Problem, racks: Sequence[str], hints: Hints) -> Scan:
    """Match the goal's racks to the start's: by name, or in order if no name is shared."""
    own = rack_names(contents)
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
            line = f"{scan.lines[cell]}: " if scan.lines else ""
            alike = [f"; it has {quoted(other)}" for other in present if _loosely(other) == _loosely(label)]
            raise BadInput(
                f"{line}the labels do not match the goal: it wants {quoted(label)} in {start.cell_name(cell)}, "
                f"which the start lacks{''.join(alike[:1])}"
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


def _loosely(label: str) -> str:
    return label.casefold().strip().lstrip("0")

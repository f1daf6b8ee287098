"""Finds the start's objects and cells that a pick list or a pull list names."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from mblr_ros.goals.lists import Move
from mblr_ros.goals.locator import Locator, Start
from mblr_ros.goals.missing import ELSEWHERE, IN_NO_RACK, NOT_LOADED, UNREAD, Missing, missing_text
from mblr_ros.model.errors import BadInput, naming, quoted
from mblr_ros.model.rack_names import NoSuchRack


@dataclass
class Sources:
    """The moves whose objects are there, in the list's order, and the lines that name one that is not.

    Each of `found` is a move, its object's cell and its label. An object on the tool has no cell. `twins`
    has the labels by which the list names one object, where the start has more.
    """

    found: list[tuple[Move, int | None, str]]
    missing: list[Missing]
    twins: list[str]


def find_sources(start: Start, moves: Sequence[Move], locator: Locator, skip_missing: bool) -> Sources:
    """All sources refer to the start, so the order of the lines does not matter."""
    cells_of: dict[str, list[int | None]] = defaultdict(list)
    for cell, label in (*((None, label) for label in start.held), *enumerate(start.start)):
        if label:
            cells_of[label].append(cell)
    present, only = set(cells_of), locator.only_filled(start)
    lines: dict[int | str, int] = {}
    found: dict[int, tuple[Move, int | None, str]] = {}
    missing: dict[int, Missing] = {}
    for index, move in sorted(enumerate(moves), key=lambda entry: entry[1].source is None):
        if reason := _absence(start, move, cells_of.get(move.label), locator, only, skip_missing):
            missing[index] = Missing(move.line, move.label or str(move.source), reason, not move.label)
            continue
        with naming(f"line {move.line}"):
            if move.source is None and not cells_of[move.label]:
                raise BadInput(f"the start has no further {quoted(move.label)}, after that on line {lines[move.label]}")
            own = cells_of[move.label]
            cell = _at_source(start, move, own, locator, only) if move.source else own[0]
            if cell is not None and cell in start.keep:
                raise BadInput(f"{start.cell_name(cell)} must be left alone")
            if cell is not None and cell in lines:
                raise BadInput(f"the source {start.cell_name(cell)} is given twice, first on line {lines[cell]}")
        label = move.label or (None if cell is None else start.start[cell])
        assert label
        cells_of[label].remove(cell)
        found[index] = move, cell, label
        lines[label] = move.line
        if cell is not None:
            lines[cell] = move.line
    twins = dict.fromkeys(label for move, _, label in found.values() if not move.source and cells_of[label])
    sources = Sources([found[i] for i in sorted(found)], [missing[i] for i in sorted(missing)], list(twins))
    if sources.missing and not skip_missing:
        raise BadInput(missing_text(sources.missing, len(moves), present, "; pass --skip-missing to go on without"))
    return sources


def _absence(
    start: Start, move: Move, holding: Sequence[int | None] | None, locator: Locator, only: int | None, may_skip: bool
) -> str:
    """Why the line's object is not to be had. What is not skipped is left to a refusal that says more."""
    is_unseen = bool(move.label) and holding is None
    if move.source is None:
        unread = sum(start.start[cell] is None for cell in start.keep - locator.layout.outside - locator.reserved)
        return (
            IN_NO_RACK + (f", unless it is in an unread cell, of which there are {unread}" if unread else "")
            if is_unseen
            else ""
        )
    try:
        cell = _source_cell(start, move, holding or (), locator, only)
    except NoSuchRack:
        return NOT_LOADED if is_unseen or (may_skip and not move.label) else ""
    except BadInput:
        return IN_NO_RACK if is_unseen else ""
    label = start.start[cell]
    if label is None and cell in start.keep and cell not in locator.reserved:
        return UNREAD if is_unseen or (may_skip and not move.label) else ""
    if not move.label:
        return "" if label else ELSEWHERE
    return ELSEWHERE if is_unseen or (may_skip and label != move.label) else ""


def _source_cell(start: Start, move: Move, holding: Sequence[int | None], locator: Locator, only: int | None) -> int:
    """`holding` are the cells that hold the move's label, and `only` is the rack if the list names none."""
    assert move.source
    if not move.label or move.source.rack:
        return locator.cell(move.source, None if move.source.rack else only)
    racks = (locator.layout.site_of(cell) for cell in holding if cell is not None)  # the label tells the rack
    cells = [locator.cell(move.source, rack) for rack in dict.fromkeys(racks)] or [locator.cell(move.source, 0)]
    return next((cell for cell in cells if start.start[cell] == move.label), cells[0])


def _at_source(start: Start, move: Move, holding: Sequence[int | None], locator: Locator, only: int | None) -> int:
    cell = _source_cell(start, move, holding, locator, only)
    if move.label and (label := start.start[cell]) != move.label and cell not in start.keep:
        found = (
            f"holds {quoted(label)}, not {quoted(move.label)}" if label else f"is empty, without {quoted(move.label)}"
        )
        other = ", or --destination-column if these are destinations" * (move.destination is None)
        raise BadInput(
            f"the source {start.cell_name(cell)} {found}; pass --source-column none to go by the labels{other}"
        )
    return cell

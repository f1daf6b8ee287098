"""Finds the start's objects and cells that a pick list or a pull list names."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mblr_ros.goals.lists import Move
from mblr_ros.goals.locator import Locator
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.labels import is_rounded
from mblr_ros.model.problem import Problem
from mblr_ros.model.rack_names import NoSuchRack

_MOST_NAMED = 1000


def likeness(label: str, present: Collection[str]) -> str:
    """What a spreadsheet may have done to a label that the start lacks, or an empty string."""
    if is_rounded(label):
        return "it looks rounded by a spreadsheet"
    return next((f"it has {quoted(other)}" for other in present if _loosely(other) == _loosely(label)), "")


def _loosely(label: str) -> str:
    return "".join(label.casefold().split()).strip("'").removesuffix(".0").lstrip("0")


class Missing(NamedTuple):
    """A label that the start lacks, or else a position, and then why it has no object."""

    line: int
    name: str
    why: str = ""


@dataclass
class Sources:
    """The moves whose objects are there, in the list's order, and the lines that name one that is not.

    Each of `found` is a move, its object's cell and its label. An object on the tool has no cell.
    """

    found: list[tuple[Move, int | None, str]]
    missing: list[Missing]


def find_sources(start: Problem, moves: Sequence[Move], locator: Locator, skip_missing: bool) -> Sources:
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
        if move.label and move.label not in present:
            missing[index] = Missing(move.line, move.label)
            continue
        with naming(f"line {move.line}"):
            if move.source is None and not cells_of[move.label]:
                raise BadInput(f"the start has no further {quoted(move.label)}, after that on line {lines[move.label]}")
            own = cells_of[move.label]
            cell = _at_source(start, move, own, locator, only, skip_missing) if move.source else own[0]
            if cell is not None and cell in start.keep:
                raise BadInput(f"{start.cell_name(cell)} must be left alone")
            if cell is not None and cell in lines:
                raise BadInput(f"the source {start.cell_name(cell)} is given twice, first on line {lines[cell]}")
        if label := move.label or (start.start[cell] if cell is not None else None):
            cells_of[label].remove(cell)
            found[index] = move, cell, label
            lines[label] = move.line
            if cell is not None:
                lines[cell] = move.line
        else:
            missing[index] = Missing(move.line, str(move.source), "is in no scan" if cell is None else "is empty")
    sources = Sources([found[index] for index in sorted(found)], [missing[index] for index in sorted(missing)])
    if sources.missing and not skip_missing:
        raise BadInput(f"{missing_text(sources, present)}; pass --skip-missing to go on without")
    return sources


def _at_source(
    start: Problem, move: Move, holding: Sequence[int | None], locator: Locator, only: int | None, skip_missing: bool
) -> int | None:
    """None if no scan has the rack, and the list may go on without it.

    `holding` are the cells that hold the move's label, and `only` is the rack if the list names none.
    """
    assert move.source
    if move.label and not move.source.rack:  # the label tells the rack
        racks = (locator.layout.site_of(cell) for cell in holding if cell is not None)
        cells = [locator.cell(move.source, rack) for rack in dict.fromkeys(racks)] or [locator.cell(move.source, 0)]
        cell = next((cell for cell in cells if start.start[cell] == move.label), cells[0])
    else:
        try:
            cell = locator.cell(move.source, None if move.source.rack else only)
        except NoSuchRack:
            if skip_missing and not move.label:
                return None
            raise
    if move.label and (label := start.start[cell]) != move.label and cell not in start.keep:
        found = (
            f"holds {quoted(label)}, not {quoted(move.label)}" if label else f"is empty, without {quoted(move.label)}"
        )
        other = ", or --destination-column if these are destinations" * (move.destination is None)
        raise BadInput(
            f"the source {start.cell_name(cell)} {found}; pass --source-column none to go by the labels{other}"
        )
    return cell


def missing_text(sources: Sources, present: Collection[str]) -> str:
    """Names every object that is in no scan."""
    alike = {_loosely(label): label for label in present}

    def told(line: int, name: str, why: str) -> str:
        if why:
            return f"line {line}: the source {name} {why}"
        hint = likeness(name, [alike[key]] if (key := _loosely(name)) in alike else [])
        return f"line {line}: the start has no {quoted(name)}{hint and f' ({hint})'}"

    return some((told(*missing) for missing in sources.missing), _MOST_NAMED)

"""Finds the start's objects and cells that a pick list or a pull list names."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.move_columns import Move
from mblr_ros.files.tables.placing import deck_rack
from mblr_ros.files.tables.rack_names import NoSuchRack, find_rack, placed_name
from mblr_ros.files.tables.racks import cell_at
from mblr_ros.files.tables.skipped_rows import closed_up
from mblr_ros.files.tables.words import Position
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.lattice import row_letters
from mblr_ros.model.problem import Problem

_MOST_NAMED = 1000


def no_rack(name: str, racks: Sequence[str]) -> str:
    known = f"the start has {some(map(quoted, racks))}" if any(racks) else "the start is one rack without a name"
    unnamed = ", or --rack NAME if it is the scanned one" * (not racks[0])
    return f"there is no rack {quoted(name)}: {known}. Add its scan, or pass --empty-rack NAME if it is empty{unnamed}"


def likeness(label: str, present: Collection[str]) -> str:
    """What a spreadsheet may have done to a label that the start lacks, or an empty string."""
    if words.is_rounded(label):
        return "it looks rounded by a spreadsheet"
    return next((f"it has {quoted(other)}" for other in present if _loosely(other) == _loosely(label)), "")


def _loosely(label: str) -> str:
    return "".join(label.casefold().split()).strip("'").removesuffix(".0").lstrip("0")


class Locator:
    """Finds the start's cell at a list's rack and position."""

    def __init__(self, racks: CellMap, hints: Hints, moves: Sequence[Move] = ()) -> None:
        self.racks, self._hints = racks, hints
        self._found: dict[str, int | None] = {}
        sources = dict.fromkeys(move.source.rack for move in moves if move.source and move.source.rack)
        unknown = [name for name in sources if self.find(name) is None]
        # A scan without a name is the list's one source that no other scan is.
        if len(unknown) == 1 and not racks.rack_names[0]:
            self._found[unknown[0]] = 0

    def find(self, name: str) -> int | None:
        if name not in self._found:
            self._found[name] = find_rack(placed_name(name, self._hints), self.racks.rack_names) if name else None
        return self._found[name]

    def rack(self, name: str) -> int:
        names = self.racks.rack_names
        if not name and len(names) > 1:
            raise BadInput(f"the rack is missing; the {'deck' if self._hints.deck else 'start'} has {some(names, 10)}")
        if (index := self.find(name) if name else 0) is not None:
            return index
        if self._hints.deck:
            deck_rack(name, self._hints.deck)
        raise NoSuchRack(no_rack(name, names))

    def cell(self, position: Position, rack: int | None = None) -> int:
        rack = self.rack(position.rack) if rack is None else rack
        with naming(f"rack {quoted(self.racks.rack_names[rack])}" if len(self.racks.racks) > 1 else ""):
            row = closed_up(position.row, self._hints)
            return self.racks.spans[rack][
                cell_at(self.racks.racks[rack].shape, row, position.column, self._hints, False)
            ]

    def only_filled(self, start: Problem) -> int | None:
        """The one rack that may hold objects, if all others are empty."""
        spans = enumerate(self.racks.spans)
        filled = [rack for rack, span in spans if any(start.start[span.start : span.stop]) or start.keep & {*span}]
        return filled[0] if len(filled) == 1 else None

    def rack_of(self, cell: int) -> int:
        return next(rack for rack, span in enumerate(self.racks.spans) if cell in span)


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


def find_sources(start: Problem, moves: Sequence[Move], locator: Locator, hints: Hints) -> Sources:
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
            cell = _at_source(start, move, cells_of, locator, only, hints) if move.source else cells_of[move.label][0]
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
            missing[index] = Missing(move.line, _named(move.source), "is in no scan" if cell is None else "is empty")
    sources = Sources([found[index] for index in sorted(found)], [missing[index] for index in sorted(missing)])
    if sources.missing and not hints.skip_missing:
        raise BadInput(f"{missing_text(sources, present)}; pass --skip-missing to go on without")
    return sources


def _at_source(
    start: Problem, move: Move, cells_of: dict[str, list[int | None]], locator: Locator, only: int | None, hints: Hints
) -> int | None:
    """None if no scan has the rack, and the list may go on without it. `only` is the rack if the list names none."""
    assert move.source
    if move.label and not move.source.rack:  # the label tells the rack
        racks = (locator.rack_of(cell) for cell in cells_of[move.label] if cell is not None)
        cells = [locator.cell(move.source, rack) for rack in dict.fromkeys(racks)] or [locator.cell(move.source, 0)]
        cell = next((cell for cell in cells if start.start[cell] == move.label), cells[0])
    else:
        try:
            cell = locator.cell(move.source, None if move.source.rack else only)
        except NoSuchRack:
            if hints.skip_missing and not move.label:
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


def _named(source: Position | None) -> str:
    assert source
    place = str(source.column + 1) if source.row is None else f"{row_letters(source.row)}{source.column + 1}"
    return f"{source.rack}:{place}" if source.rack else place


def missing_text(sources: Sources, present: Collection[str]) -> str:
    """Names every object that is in no scan."""
    alike = {_loosely(label): label for label in present}

    def told(line: int, name: str, why: str) -> str:
        if why:
            return f"line {line}: the source {name} {why}"
        hint = likeness(name, [alike[key]] if (key := _loosely(name)) in alike else [])
        return f"line {line}: the start has no {quoted(name)}{hint and f' ({hint})'}"

    return some((told(*missing) for missing in sources.missing), _MOST_NAMED)

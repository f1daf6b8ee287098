"""The goal that a pick list leads to."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables.pick_lists import Move
from mblr_ros.files.tables.placing import deck_rack, placed_name
from mblr_ros.files.tables.racks import cell_at, find_rack
from mblr_ros.files.tables.words import Position
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.labels import Label
from mblr_ros.model.problem import Problem


def no_rack(name: str, racks: Sequence[str]) -> str:
    known = f"the start has {some(map(quoted, racks))}" if any(racks) else "the start is one rack without a name"
    return f"there is no rack {quoted(name)}: {known}. Add its scan, or pass --empty-rack NAME if it is empty"


def after_moves(start: Problem, moves: list[Move], racks: Sequence[str], hints: Hints) -> tuple[list[Label], set[int]]:
    """All sources refer to the start, so the order of the lines does not matter."""
    locate = partial(_cell_on_deck, hints.deck, hints) if hints.deck else _Locator(start, moves, racks, hints)
    cells_of = defaultdict(list)
    for cell, label in enumerate(start.start):
        cells_of[label].append(cell)
    sources: dict[int, int] = {}
    arrivals: dict[int, tuple[Label, int]] = {}
    for move in sorted(moves, key=lambda move: move.source is None):
        with naming(f"line {move.line}"):
            if move.source:
                source = locate(move.source)
            elif spare := [cell for cell in cells_of[move.label] if cell not in sources]:
                source = spare[0]
            else:
                raise BadInput(f"the start has no {'further ' * bool(cells_of[move.label])}{quoted(move.label)}")
            target, label = locate(move.destination), start.start[source]
            if kept := start.keep & {source, target}:
                raise BadInput(f"{start.cell_name(min(kept))} must be left alone")
            if label is None or move.label not in ("", label):
                found = f"holds {quoted(label)}, not {quoted(move.label)}" if label else "is empty"
                raise BadInput(f"the source {start.cell_name(source)} {found}")
            if source in sources:
                raise BadInput(f"the source {start.cell_name(source)} is given twice, first on line {sources[source]}")
            if target in arrivals:
                first = arrivals[target][1]
                raise BadInput(f"the destination {start.cell_name(target)} is given twice, first on line {first}")
            sources[source], arrivals[target] = move.line, (label, move.line)
    anywhere = hints.others == "anywhere"
    goal = [None if anywhere or cell in sources else label for cell, label in enumerate(start.start)]
    for target, (label, line) in arrivals.items():
        if goal[target] is not None:
            raise BadInput(
                f"line {line}: the destination {start.cell_name(target)} holds {quoted(goal[target])}, "
                "which the list does not move; move it too, or pass --others anywhere"
            )
        goal[target] = label
    return goal, set(range(len(start))) - set(arrivals) if anywhere else set()


def _cell_on_deck(deck: CellMap, hints: Hints, position: Position) -> int:
    if not position.rack and len(deck.racks) > 1:
        raise BadInput(f"the rack is missing; the deck has {some(deck.rack_names, 10)}")
    rack = deck_rack(position.rack, deck) if position.rack else 0
    with naming(f"rack {quoted(deck.rack_names[rack])}"):
        return deck.spans[rack][cell_at(deck.racks[rack].shape, 1, 0, position.row, position.column, hints, False)]


class _Locator:
    """Finds the start's cell at a pick list's rack and position."""

    def __init__(self, start: Problem, moves: Sequence[Move], racks: Sequence[str], hints: Hints) -> None:
        self._shape, self._racks, self._hints = start.shape, racks, hints
        self._layers = {name: find_rack(name, racks) for name in moved_racks(moves)}
        unknown = [name for name, layer in self._layers.items() if layer is None]
        if len(unknown) == 1 and not racks[0] and 0 not in self._layers.values():
            self._layers[unknown[0]] = 0  # the scan gave no name, and only one name is left for it
        self._layers[""] = 0 if len(racks) == 1 else None

    def __call__(self, position: Position) -> int:
        layer = self._layers[position.rack]
        if layer is None and not position.rack:
            raise BadInput(f"the rack is missing; the start has {some(map(quoted, self._racks))}")
        if layer is None:
            raise BadInput(no_rack(position.rack, self._racks))
        return cell_at(self._shape, len(self._racks), layer, position.row, position.column, self._hints, False)


def placed_moves(moves: Sequence[Move], hints: Hints) -> list[Move]:
    """The same moves, with each rack under the name of its place."""
    names = {name: placed_name(name, hints) for name in ("", *moved_racks(moves))}

    def placed(position: Position) -> Position:
        return position._replace(rack=names[position.rack])

    return [
        move._replace(source=move.source and placed(move.source), destination=placed(move.destination))
        for move in moves
    ]


def moved_racks(moves: Sequence[Move]) -> list[str]:
    ends = (end for move in moves for end in (move.source, move.destination) if end)
    return list(dict.fromkeys(end.rack for end in ends if end.rack))

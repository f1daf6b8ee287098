"""The goals that pack objects into racks: those of a pull list, or all those of racks that are to be emptied."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.files.moves import after_moves
from mblr_ros.files.scan import Hints
from mblr_ros.files.sources import Locator, Sources
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, counted, quoted, some
from mblr_ros.model.problem import Problem, cells_by_size
from mblr_ros.model.tool import Tool
from mblr_ros.planners.open_cells import quickest_order
from mblr_ros.planners.rack_choice import racks_to_keep


class _Object(NamedTuple):
    cell: int | None  # None on the tool
    label: str


def after_pull(start: Problem, sources: Sources, locator: Locator, hints: Hints, tool: Tool) -> Problem:
    """An object that is in one of the racks already takes its turn like the others, unless any order will do."""
    racks = _into(locator, hints)
    pulled = [_Object(cell, label) for _, cell, label in sources.found]
    if hints.any_order:
        pulled = [one for one in pulled if one.cell is None or locator.rack_of(one.cell) not in racks]
    return _packed(start, pulled, racks, locator.racks, hints, tool, hints.any_order)


def consolidated(start: Problem, locator: Locator, hints: Hints, tool: Tool) -> tuple[Problem, str]:
    """The goal, and what it does in words. Objects in the racks that are kept stay where they are."""
    cells = locator.racks
    kept = _into(locator, hints) or _fewest_racks(start, cells)
    staying = {cell for rack in kept for cell in cells.spans[rack]} - start.parking | start.keep
    objects = [_Object(cell, label) for cell, label in enumerate(start.start) if label and cell not in staying]
    objects += [_Object(None, label) for label in start.held]
    goal = _packed(start, objects, kept, cells, hints, tool, any_order=hints.any_order or not hints.fill)
    spans = zip(cells.rack_names, cells.spans, strict=True)
    freed = [name for name, span in spans if any(start.start[c] for c in span) and not any(goal.goal[c] for c in span)]
    if not objects:
        return goal, "no rack can be emptied into the others"
    into = some((quoted(cells.rack_names[rack]) for rack in kept), 20)
    return goal, f"{len(objects)} moved into {into}, which empties {some(map(quoted, freed), 20) or 'no rack'}"


def _into(locator: Locator, hints: Hints) -> list[int]:
    return list(dict.fromkeys(map(locator.rack, hints.into)))


def _fewest_racks(start: Problem, cells: CellMap) -> list[int]:
    kept = []
    for size, own in cells_by_size(start).items():
        usable = set(own) - start.keep - start.parking
        racks = [rack for rack, span in enumerate(cells.spans) if span.start in own]
        room = [[cell for cell in cells.spans[rack] if cell in usable] for rack in racks]
        objects = sum(bool(start.start[cell]) for cell in own if cell not in start.keep)
        objects += sum(start.size_of.get(label, "") == size for label in start.held)
        # A rack with a cell that must be left alone cannot be emptied.
        fixed = [index for index, rack in enumerate(racks) if not start.keep.isdisjoint(cells.spans[rack])]
        filled = [sum(bool(start.start[cell]) for cell in rack) for rack in room]
        kept += [racks[index] for index in racks_to_keep(list(map(len, room)), filled, objects, fixed)]
    return sorted(kept)


def _packed(
    start: Problem,
    objects: Sequence[_Object],
    racks: Sequence[int],
    cells: CellMap,
    hints: Hints,
    tool: Tool,
    any_order: bool,
) -> Problem:
    left, closed = {one.cell for one in objects}, start.keep | start.parking
    spare = [
        [
            cell
            for cell in _in_order(cells, rack, hints)
            if cell not in closed and (cell in left or not start.start[cell])
        ]
        for rack in racks
    ]
    arrivals: dict[int, str] = {}
    for size in dict.fromkeys(start.size_of.get(one.label, "") for one in objects):
        own = [one for one in objects if start.size_of.get(one.label, "") == size]
        room = [[cell for cell in rack if not start.misfit(own[0].label, cell)] for rack in spare]
        if len(own) > sum(map(len, room)):
            free = some(
                (f"{len(rack)} in {quoted(cells.rack_names[at])}" for at, rack in zip(racks, room, strict=True)), 20
            )
            raise BadInput(
                f"{counted(len(own), 'object')}{size and f' of {size}'} cannot fit into "
                f"{counted(sum(map(len, room)), 'free cell')} ({free}); add a rack with another --into"
            )
        targets = _targets(start, own, room, nearest=any_order and not hints.fill)
        if any_order:
            targets = quickest_order(start, [one.cell for one in own], targets, tool)
        arrivals |= {cell: one.label for cell, one in zip(targets, own, strict=True)}
    return after_moves(start, left, arrivals, hints)


def _in_order(cells: CellMap, rack: int, hints: Hints) -> list[int]:
    grid = np.array(cells.spans[rack]).reshape(cells.racks[rack].shape)
    return list((grid.T if hints.fill == "columns" else grid).ravel().tolist())


def _targets(start: Problem, objects: Sequence[_Object], room: Sequence[list[int]], nearest: bool) -> list[int]:
    """One rack is filled before the next. In the last, `nearest` takes the cells that are nearest to the objects."""
    places = start.positions[[start.arm if one.cell is None else one.cell for one in objects]]
    targets: list[int] = []
    for rack in room:
        if nearest:
            distances = np.linalg.norm(start.positions[rack] - places.mean(axis=0), axis=1)
            rack = [rack[index] for index in np.argsort(distances, kind="stable")]
        targets += rack[: len(objects) - len(targets)]
    return targets

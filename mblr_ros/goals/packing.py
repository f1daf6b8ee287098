"""The goals that pack objects into racks: those of a pull list, or all those of racks that are to be emptied."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.goals.locator import Locator
from mblr_ros.goals.picking import after_moves
from mblr_ros.goals.sources import Sources
from mblr_ros.model.errors import BadInput, counted, quoted, some
from mblr_ros.model.layout import Layout
from mblr_ros.model.problem import Problem, cells_by_size
from mblr_ros.model.tool import Tool
from mblr_ros.planners.open_cells import quickest_order
from mblr_ros.planners.rack_choice import racks_to_keep


class Packing(NamedTuple):
    """How racks are filled. The fields are those of `Pull`, and the tool for which open cells are chosen."""

    into: Sequence[str]
    fill: str | None
    any_order: bool
    others: str | None
    tool: Tool

    def sites(self, locator: Locator) -> list[int]:
        return list(dict.fromkeys(map(locator.site, self.into)))


class _Object(NamedTuple):
    cell: int | None  # None on the tool
    label: str


def after_pull(start: Problem, sources: Sources, locator: Locator, packing: Packing) -> Problem:
    """An object that is in one of the racks already takes its turn like the others, unless any order will do."""
    sites = packing.sites(locator)
    pulled = [_Object(cell, label) for _, cell, label in sources.found]
    if packing.any_order:
        pulled = [one for one in pulled if one.cell is None or locator.layout.site_of(one.cell) not in sites]
    return _packed(start, pulled, sites, locator, packing)


def consolidated(start: Problem, locator: Locator, packing: Packing) -> tuple[Problem, str]:
    """The goal, and what it does in words. Objects in the racks that are kept stay where they are."""
    layout = locator.layout
    kept = packing.sites(locator) or _fewest_racks(start, layout)
    staying = {cell for site in kept for cell in layout.spans[site]} - start.parking | start.keep
    objects = [_Object(cell, label) for cell, label in enumerate(start.start) if label and cell not in staying]
    objects += [_Object(None, label) for label in start.held]
    goal = _packed(start, objects, kept, locator, packing)
    spans = zip(locator.names, layout.spans, strict=True)
    freed = [name for name, span in spans if any(start.start[c] for c in span) and not any(goal.goal[c] for c in span)]
    if not objects:
        return goal, "no rack can be emptied into the others"
    into = some((quoted(locator.names[site]) for site in kept), 20)
    return goal, f"{len(objects)} moved into {into}, which empties {some(map(quoted, freed), 20) or 'no rack'}"


def _fewest_racks(start: Problem, layout: Layout) -> list[int]:
    kept, cells = [], [layout.rack_cells(site) for site in range(len(layout.sites))]
    for size, own in cells_by_size(start).items():
        usable = set(own) - start.keep - start.parking
        racks = [rack for rack, span in enumerate(layout.spans) if span.start in own]
        room = [[cell for cell in cells[rack] if cell in usable] for rack in racks]
        objects = sum(bool(start.start[cell]) for cell in own if cell not in start.keep)
        objects += sum(start.size_of.get(label, "") == size for label in start.held)
        # A rack with a cell that must be left alone cannot be emptied.
        fixed = [index for index, rack in enumerate(racks) if not start.keep.isdisjoint(cells[rack])]
        filled = [sum(bool(start.start[cell]) for cell in rack) for rack in room]
        kept += [racks[index] for index in racks_to_keep(list(map(len, room)), filled, objects, fixed)]
    return sorted(kept)


def _packed(
    start: Problem, objects: Sequence[_Object], sites: Sequence[int], locator: Locator, packing: Packing
) -> Problem:
    left, closed = {one.cell for one in objects}, start.keep | start.parking
    in_order = (_in_order(locator.layout, site, packing.fill) for site in sites)
    spare = [[c for c in cells if c not in closed and (c in left or not start.start[c])] for cells in in_order]
    arrivals: dict[int, str] = {}
    for size in dict.fromkeys(start.size_of.get(one.label, "") for one in objects):
        own = [one for one in objects if start.size_of.get(one.label, "") == size]
        room = [[cell for cell in rack if not start.misfit(own[0].label, cell)] for rack in spare]
        if len(own) > sum(map(len, room)):
            free = some(
                (f"{len(rack)} in {quoted(locator.names[at])}" for at, rack in zip(sites, room, strict=True)), 20
            )
            raise BadInput(
                f"{counted(len(own), 'object')}{size and f' of {size}'} cannot fit into "
                f"{counted(sum(map(len, room)), 'free cell')} ({free}); add a rack with another --into"
            )
        targets = _targets(start, own, room, nearest=packing.any_order and not packing.fill)
        if packing.any_order:
            targets = quickest_order(start, [one.cell for one in own], targets, packing.tool)
        arrivals |= {cell: one.label for cell, one in zip(targets, own, strict=True)}
    return after_moves(start, left, arrivals, packing.others)


def _in_order(layout: Layout, site: int, fill: str | None) -> list[int]:
    grid = np.array(layout.rack_cells(site)).reshape(layout.rack_shape(site))
    return list((grid.T if fill == "columns" else grid).ravel().tolist())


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

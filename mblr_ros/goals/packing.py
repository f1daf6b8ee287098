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
from mblr_ros.planners.open_cells import Carrier, quickest_cells
from mblr_ros.planners.rack_choice import racks_to_keep


class Packing(NamedTuple):
    """How racks are filled: the fields of `Pull`, the tool that open cells are chosen for, and the flag for a rack."""

    into: Sequence[str]
    fill: str | None
    any_order: bool
    others: str | None
    carrier: Carrier
    flag: str = "--into"

    def sites(self, locator: Locator) -> list[int]:
        return list(dict.fromkeys(map(locator.site, self.into)))


class Object(NamedTuple):
    cell: int | None  # None on the tool
    label: str


class Batch(NamedTuple):
    """Objects that go into the racks on these sites."""

    objects: Sequence[Object]
    sites: Sequence[int]


def after_pull(start: Problem, sources: Sources, locator: Locator, packing: Packing) -> Problem:
    pulled = [Object(cell, label) for _, cell, label in sources.found]
    return packed(start, [Batch(pulled, packing.sites(locator))], locator, packing)


def consolidated(start: Problem, locator: Locator, packing: Packing) -> tuple[Problem, str]:
    """The goal, and what it does in words. Objects in the racks that are kept stay where they are."""
    layout = locator.layout
    kept = packing.sites(locator) or _fewest_racks(start, layout)
    staying = {cell for site in kept for cell in layout.spans[site]} - start.parking | start.keep
    objects = [Object(cell, label) for cell, label in enumerate(start.start) if label and cell not in staying]
    objects += [Object(None, label) for label in start.held]
    goal = packed(start, [Batch(objects, kept)], locator, packing)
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


def packed(start: Problem, batches: Sequence[Batch], locator: Locator, packing: Packing) -> Problem:
    """An object that is in one of its racks already takes its turn like the others, unless any order will do."""

    def stays(one: Object, sites: Sequence[int]) -> bool:
        is_stored = one.cell is not None and one.cell not in start.parking and locator.layout.site_of(one.cell) in sites
        return packing.any_order and is_stored

    batches = [Batch([one for one in objects if not stays(one, sites)], sites) for objects, sites in batches]
    left = {one.cell for batch in batches for one in batch.objects}
    taken = {cell for cell, label in enumerate(start.start) if label and cell not in left} | start.keep | start.parking
    arrivals: dict[int, str] = {}
    # A rack that batches share must first serve those that have no other.
    for batch in sorted(batches, key=lambda batch: len(batch.sites)):
        arrivals |= _arrivals(start, batch, taken.union(arrivals), locator, packing)
    return after_moves(start, left, arrivals, packing.others)


def _arrivals(start: Problem, batch: Batch, taken: set[int], locator: Locator, packing: Packing) -> dict[int, str]:
    objects, sites = batch
    spare = [[cell for cell in _in_order(locator.layout, site, packing.fill) if cell not in taken] for site in sites]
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
                f"{counted(sum(map(len, room)), 'free cell')} ({free}); add a rack with another {packing.flag}"
            )
        cells, required = _candidates(start, own, room, nearest=packing.any_order and not packing.fill)
        targets = cells[: len(own)]
        if packing.any_order:
            targets = quickest_cells(start, [one.cell for one in own], cells, required, packing.carrier)
        arrivals |= {cell: one.label for cell, one in zip(targets, own, strict=True)}
    return arrivals


def _in_order(layout: Layout, site: int, fill: str | None) -> list[int]:
    grid = np.array(layout.rack_cells(site)).reshape(layout.rack_shape(site))
    return list((grid.T if fill == "columns" else grid).ravel().tolist())


def _candidates(
    start: Problem, objects: Sequence[Object], room: Sequence[list[int]], nearest: bool
) -> tuple[list[int], int]:
    """The cells that may be taken, best first, and how many of them must be. One rack is filled before the next.

    With `nearest`, any cell of the last rack will do, and those that are nearest to the objects come first.
    """
    places = start.positions[[start.arm if one.cell is None else one.cell for one in objects]]
    cells: list[int] = []
    for rack in room:
        if nearest:
            distances = np.linalg.norm(start.positions[rack] - places.mean(axis=0), axis=1)
            rack = [rack[index] for index in np.argsort(distances, kind="stable")]
        if nearest and len(cells) + len(rack) >= len(objects):
            return cells + rack, len(cells)
        cells += rack
    return cells[: len(objects)], len(objects)

"""Makes up a job for a simulation."""

import random

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.labels import Label
from mblr_ros.model.problem import Problem
from mblr_ros.workcell.deck import StandingRack
from mblr_ros.workcell.description import Workcell


def scrambled(cells: int, seed: int, gaps: int = 0) -> list[Label]:
    """The labels 1, 2, 3 ... and `gaps` empty cells, out of order wherever there is more than one order."""
    ordered: list[Label] = [*map(str, range(1, cells - gaps + 1)), *[None] * gaps]
    labels, shuffle = list(ordered), random.Random(seed).shuffle
    while labels == ordered and len(set(ordered)) > 1:
        shuffle(labels)
    return labels


def made_up_job(workcell: Workcell, seed: int) -> Problem:
    """A job that this workcell's tool can do.

    Where several racks take the same objects, the last is empty and is to be half filled from the others, which are
    full. A rack that has its objects to itself, such as a lattice, is shuffled and is to be sorted.
    """
    deck, count = workcell.deck, 0
    start: list[Label] = [None] * deck.size
    goal = list(start)
    for objects in deck.sizes:
        *sources, last = (_usable(rack) for rack in deck.racks if rack.objects == objects)
        cells = [cell for source in sources for cell in source] or last
        spare = any(rack.lattice.parking for rack in deck.racks if rack.objects == objects)
        gaps = int(len(workcell.tool.heads) == 1 and not sources and not spare)
        for number, cell in enumerate(cells[: len(cells) - gaps], count + 1):
            start[cell] = goal[cell] = str(number)
        if cells is last:
            for cell, label in zip(cells, scrambled(len(cells), seed, gaps), strict=True):
                start[cell] = label and str(int(label) + count)
        else:
            picked = random.Random(seed).sample(cells, min(len(cells), (len(last) + 1) // 2))
            for source, destination in zip(picked, last, strict=False):
                goal[source], goal[destination] = None, start[source]
        count += len(cells)
    return Arrangement(deck.layout, tuple(start)).problem(goal)


def _usable(rack: StandingRack) -> list[int]:
    parking = set(rack.lattice.parking_cells())
    return [cell for place, cell in enumerate(rack.cells) if place not in parking]

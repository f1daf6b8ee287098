"""Decides where each object goes when equal labels or free cells leave a choice.

Each held object counts as one more cell, which must end up empty, and "nothing" counts as a label. The answer is then
a permutation. Any of its cycles that moves no "nothing" costs an extra operation, so as few as possible are left.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from mblr_ros.model.cycles import find_cycles
from mblr_ros.planners.encoding import ANYTHING, NOTHING, Encoded
from mblr_ros.planners.kernels._tours import Lattice

Cells = NDArray[np.intp]
Kinds = NDArray[np.int32]


def match(encoded: Encoded, lattice: Lattice) -> list[int]:
    """The cell to which each cell's content goes. The held objects follow the cells."""
    has = np.concatenate([encoded.start, encoded.held])
    wants = np.concatenate([encoded.goal, np.full(len(encoded.held), NOTHING)])
    place = np.concatenate([np.arange(len(encoded.start)), np.full(len(encoded.held), encoded.arm)])
    wrong = np.flatnonzero((has != wants) & (wants != ANYTHING))
    bound_for = has.copy()
    if len(wrong) and ANYTHING in wants:
        wrong = np.union1d(wrong, _free_cells_needed(has, wants, wrong, encoded.positions[place]))
        left_over = Counter(has[wrong].tolist()) - Counter(wants[wrong].tolist())
        bound_for[_first_of_each(wrong, has, left_over)] = ANYTHING

    target = np.arange(len(has))
    origins = _by_kind(wrong, bound_for)
    target[origins] = _by_kind(wrong, wants)
    kinds = bound_for[origins]
    if ((kinds[1:] == kinds[:-1]) & (kinds[1:] != NOTHING)).any() or ANYTHING in kinds:
        objects = _by_kind(wrong[has[wrong] != NOTHING], has)
        target[objects] = lattice.shorten_matching(place[objects], target[objects], has[objects])
        dumped = objects[wants[target[objects]] == ANYTHING]
        target[dumped] = lattice.shorten_matching(place[dumped], target[dumped], np.zeros_like(dumped))
        _join_cycles(target, objects, has, has, place, lattice)
        if ANYTHING in kinds:
            _join_cycles(target, wrong[wants[target[wrong]] == ANYTHING], wants[target], has, place, lattice)
    targets: list[int] = target.tolist()
    return targets


def _by_kind(cells: Cells, kinds: Kinds) -> Cells:
    return cells[np.argsort(kinds[cells], kind="stable")]


def _free_cells_needed(has: Kinds, wants: Kinds, wrong: Cells, positions: NDArray[np.float64]) -> Cells:
    """The free cells that supply what the wrong cells lack, nearest to those first."""
    free = np.flatnonzero(wants == ANYTHING)
    lacking = Counter(wants[wrong].tolist()) - Counter(has[wrong].tolist())
    distances = np.linalg.norm(positions[free] - positions[wrong].mean(axis=0), axis=1)
    return np.array(_first_of_each(free[np.argsort(distances, kind="stable")], has, lacking), dtype=np.intp)


def _first_of_each(cells: Cells, has: Kinds, quota: Counter[int]) -> list[int]:
    chosen = []
    for cell, kind in zip(cells.tolist(), has[cells].tolist(), strict=True):
        if quota[kind] > 0:
            quota[kind] -= 1
            chosen.append(cell)
    return chosen


def _join_cycles(target: Cells, movers: Cells, kinds: Kinds, has: Kinds, place: Cells, lattice: Lattice) -> None:
    """Movers of one kind, which come together, may trade targets, which makes one cycle of their two."""
    cycles = find_cycles(target.tolist())
    is_open = len(cycles)
    cycle_of = np.zeros(len(target), dtype=np.intp)
    for number, cycle in enumerate(cycles):
        cycle_of[cycle] = is_open if NOTHING in has[cycle] else number
    firsts, seconds = movers[:-1], movers[1:]
    may_trade = (kinds[firsts] == kinds[seconds]) & (cycle_of[firsts] != cycle_of[seconds])
    firsts, seconds = firsts[may_trade], seconds[may_trade]

    def legs(origins: Cells, in_place_of: Cells) -> NDArray[np.float64]:
        return lattice.legs(place[origins], place[target[in_place_of]])

    added = legs(firsts, seconds) + legs(seconds, firsts) - legs(firsts, firsts) - legs(seconds, seconds)
    joined = list(range(is_open + 1))

    def root(number: int) -> int:
        while joined[number] != number:
            joined[number] = joined[joined[number]]
            number = joined[number]
        return number

    for pair in np.argsort(added, kind="stable"):
        first, second = firsts[pair], seconds[pair]
        one, other = root(int(cycle_of[first])), root(int(cycle_of[second]))
        if one != other:
            joined[one] = other
            target[first], target[second] = target[second], target[first]

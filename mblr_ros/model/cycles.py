"""Cycles of a permutation of cells, and their groups in a row."""

from collections.abc import Iterable, Sequence

Cycle = list[int]


def find_cycles(target: Sequence[int]) -> list[Cycle]:
    """The cycles of two or more cells, where the object in `cell` belongs in `target[cell]`.

    Each cycle begins with its lowest cell, and the cycles come in the order of those cells.
    """
    successor, cycles = list(target), []
    for first, cell in enumerate(successor):
        if cell == first:
            continue
        cycle = [first]
        while cell != first:
            cycle.append(cell)
            successor[cell], cell = cell, successor[cell]
        cycles.append(cycle)
    return cycles


def cycle_groups(cycles: Iterable[Cycle]) -> list[list[Cycle]]:
    """Split the cycles of a row into groups whose ranges overlap, from left to right."""
    groups: list[list[Cycle]] = []
    reach = -1
    for cycle in sorted(cycles, key=min):
        if min(cycle) > reach:
            groups.append([])
        groups[-1].append(cycle)
        reach = max(reach, max(cycle))
    return groups

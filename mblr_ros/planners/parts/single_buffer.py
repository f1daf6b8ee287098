"""The tour of one buffer, with cycle switching."""

from collections.abc import Sequence

from mblr_ros.model.cycles import Cycle, cycle_groups
from mblr_ros.planners.parts.moves import Moves, Tour


def switching_tour(
    moves: Moves, cycles: Sequence[Cycle], chains: Sequence[Tour] = (), lead: Sequence[int] = ()
) -> Tour:
    if moves.is_plain_row:
        return nest([_sweep(group) for group in cycle_groups(cycles)])
    return moves.lattice.switch_cycles(moves.arm, lead, chains, cycles)


def _sweep(group: Sequence[Cycle]) -> Tour:
    """Enter each cycle at its leftmost cell when the arm first passes over it, which adds no travel."""
    tour: Tour = []
    waiting, pending = list(reversed(group)), [iter([*group[0], group[0][0]])]
    waiting.pop()
    while pending:
        if not waiting:
            tour += pending.pop()
            continue
        entry = waiting[-1][0]
        for cell in pending[-1]:
            if cell > entry:
                pending += [iter([cell]), iter([*waiting.pop(), entry])]
                break
            tour.append(cell)
        else:
            pending.pop()
    return tour


def nest(tours: Sequence[Tour], alongside: Sequence[Sequence[int]] | None = None) -> list[int]:
    """Cycle group switching: leave each group's tour at its rightmost cell, and resume it after the groups beyond.

    With `alongside`, splice those lists in the same way instead.
    """
    turns = [tour.index(max(tour)) + 1 for tour in tours]
    parts = list(zip(alongside or tours, turns, strict=True))
    outward = [item for part, turn in parts for item in part[:turn]]
    return outward + [item for part, turn in reversed(parts) for item in part[turn:]]

"""Chooses the racks into which part-filled ones are consolidated."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import accumulate


def racks_to_keep(room: Sequence[int], filled: Sequence[int], objects: int, fixed: Collection[int] = ()) -> list[int]:
    """The fewest racks that take all objects, and of such sets the one that holds the most already.

    Every object outside them must move once, and none inside need move, so no consolidation has fewer moves. This is
    a knapsack over the sizes of rack: of each size, the fullest racks are kept.
    """
    needed = objects - sum(room[rack] for rack in fixed)
    by_size: dict[int, list[int]] = defaultdict(list)
    for rack in sorted(set(range(len(room))) - set(fixed), key=lambda rack: (-room[rack], -filled[rack], rack)):
        by_size[room[rack]].append(rack)
    most_room = [0, *accumulate(size for size, racks in by_size.items() for _ in racks)]
    count = next((count for count, cells in enumerate(most_room) if cells >= needed), len(most_room) - 1)
    needed = min(needed, most_room[-1])
    # For each count of racks and their room: the most objects in them, and how many racks of each size give that.
    best: dict[tuple[int, int], tuple[int, tuple[int, ...]]] = {(0, 0): (0, ())}
    passed = 0
    for size, racks in by_size.items():
        passed += len(racks)
        held, after = (
            [0, *accumulate(filled[rack] for rack in racks)],
            dict[tuple[int, int], tuple[int, tuple[int, ...]]](),
        )
        for (taken, cells), (inside, counts) in best.items():
            for more in range(min(len(racks), count - taken) + 1):
                state, end = (taken + more, cells + more * size), passed + count - taken - more
                if end < len(most_room) and state[1] + most_room[end] - most_room[passed] >= needed:
                    after[state] = max(after.get(state, (-1, ())), (inside + held[more], (*counts, more)))
        best = after
    counts = max(best.values())[1]
    return sorted(
        [*fixed, *(rack for racks, more in zip(by_size.values(), counts, strict=True) for rack in racks[:more])]
    )

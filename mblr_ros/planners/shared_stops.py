"""Chooses destinations that lie under the heads together, so that one stop sets down several objects."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from mblr_ros.planners.head_search import StopTimes
from mblr_ros.planners.kernels import _heads

# Work, and not time, ends the search, so that the same files give the same goal again. A round's work grows with the
# number of objects.
_ROUNDS_AN_OBJECT, _MOST_WORK, _SECONDS = 150, 500_000, 60.0

Comb = dict[int, int]
"""The cell under each head, while the arm stands in one place."""
Load = dict[int, int]
"""The number of the object on each head, when the arm comes to set them down."""


def under_the_heads(
    times: StopTimes, buffers: int, sources: Sequence[int], cells: Sequence[int], required: int
) -> list[int] | None:
    """One of the `cells` for each source, or None if no two heads are ever over two of them at once.

    The first `required` cells are all taken. Of the others, earlier ones are preferred.
    """
    combs: dict[int, Comb] = defaultdict(dict)
    for cell in cells:
        for head in np.flatnonzero(times.penalties[cell * times.heads :][: times.heads] == 0).tolist():
            combs[int(times.stands[cell, head])][head] = cell
    if min(buffers, len(sources), max(map(len, combs.values()), default=0)) < 2:
        return None
    head, cell = next(iter(max(combs.values(), key=len).items()))
    loads = _loads(times, buffers, sources, cell * times.heads + head)
    shelf = _Shelf(list(combs.values()), cells, required, spare=len(sources) - required)
    targets = {number: cell for load in sorted(loads, key=len, reverse=True) for number, cell in shelf.take(load)}
    return [targets[number] for number in range(len(sources))]


def _loads(times: StopTimes, buffers: int, sources: Sequence[int], place: int) -> list[Load]:
    """The quickest tours, if every head could set down its object with the arm at this one place."""
    count, heads = len(sources), times.heads
    own = (np.array(sources)[:, None] * heads + np.arange(heads)).ravel()
    rows = np.concatenate([own, np.full(count * heads, place), [times.rest]])
    arrays = {name: getattr(times, name)[rows] for name in ("joints", "points", "lifts", "levels", "penalties")}
    handlings = []
    for first in range(0, count, buffers):
        tour = list(enumerate(range(first, min(first + buffers, count))))
        handlings += [(number, True, head) for head, number in tour]
        handlings += [(count + number, False, head) for head, number in tour]
    rounds = max(1, min(_ROUNDS_AN_OBJECT * count, _MOST_WORK // count))
    order, chosen = _heads.reorder(
        replace(times, **arrays), handlings, buffers, _SECONDS, rounds, 0, 1, threading.Event()
    )
    runs = groupby(order, key=lambda index: handlings[index][1])
    return [{chosen[index]: handlings[index][0] - count for index in run} for grips, run in runs if not grips]


class _Shelf:
    """The cells that are still free. Beyond the required ones, only `spare` may be taken."""

    def __init__(self, combs: list[Comb], cells: Sequence[int], required: int, spare: int) -> None:
        self._combs, self._required, self._spare = combs, required, spare
        self._ranks = {cell: rank for rank, cell in enumerate(cells)}

    def take(self, load: Load) -> Iterator[tuple[int, int]]:
        """Yield each object with its cell. Each stop sets down as many as it can."""
        load = dict(load)
        while load:
            stop = min((self._stop(comb, load) for comb in self._combs), key=self._rank)
            for head, cell in (stop or {next(iter(load)): next(iter(self._ranks))}).items():
                self._spare -= self._ranks.pop(cell) >= self._required
                yield load.pop(head), cell

    def _stop(self, comb: Comb, load: Load) -> Comb:
        free = [(head, cell) for head, cell in comb.items() if head in load and cell in self._ranks]
        optional = [entry for entry in free if self._ranks[entry[1]] >= self._required]
        return dict(entry for entry in free if entry not in optional[self._spare :])

    def _rank(self, stop: Comb) -> tuple[int, int]:
        return -len(stop), sum(self._ranks[cell] for cell in stop.values())

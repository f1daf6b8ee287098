"""Moves tubes between racks on paper. It only counts each rack's room, and the cells are chosen later."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from mblr_ros.orders.planning.demand import Demand, Place

Bin = str | Place
"""A rack, or one cell that is counted apart from its rack."""


class Transfer(NamedTuple):
    tube: int
    source: str
    target: str


Step = tuple[Transfer, ...]
"""One transfer into free room, or several round a cycle of full racks, which must all be on the deck."""


def rack_of(bin: Bin) -> str:
    return bin if isinstance(bin, str) else bin.rack


class Transfers:
    """The `steps` so far, the bin that each tube is in after them, and the free `room` in each bin."""

    def __init__(self, demand: Demand, tubes: Iterable[int], apart: Collection[Place] = ()) -> None:
        self.steps: list[Step] = []
        self.bins: dict[int, Bin] = {}
        self.room = Counter[Bin]({rack: len(cells) for rack, cells in demand.room.items()})
        self.last_use = dict.fromkeys(demand.deck.values(), 0)
        for place in apart:
            self.room[place.rack] -= 1
            self.room[place] = 1
        usable = {rack: set(cells) for rack, cells in demand.room.items()}
        for tube in tubes:
            source = demand.wants[tube].source
            self.bins[tube] = source if source in apart or source.cell not in usable[source.rack] else source.rack
            self.room[self.bins[tube]] -= 1

    def rack(self, tube: int) -> str:
        return rack_of(self.bins[tube])

    def latest_first(self, racks: Iterable[str]) -> list[str]:
        """Those that were used last are the likeliest to be on the deck still."""
        return sorted(racks, key=lambda rack: -self.last_use.get(rack, -1))

    def settle(self, targets: Mapping[int, Bin]) -> list[int]:
        """Move each of these tubes to its target if there is room, or if the others make room. Return those moved."""
        ways: dict[Bin, dict[Bin, list[int]]] = defaultdict(lambda: defaultdict(list))
        for tube, target in reversed(list(targets.items())):
            ways[self.bins[tube]][target].append(tube)
        first_step = len(self.steps)
        for start in reversed(list(ways)):
            path = [start]
            while path:
                self._follow(path, ways)
        return [transfer.tube for step in self.steps[first_step:] for transfer in step]

    def _follow(self, path: list[Bin], ways: dict[Bin, dict[Bin, list[int]]]) -> None:
        """Each bin of the path has a tube for the next, which is full."""
        here = path[-1]
        if not (onward := ways[here]):
            path.pop()
            if path and self.room[here] <= 0:
                del ways[path[-1]][here]
        elif roomy := next((there for there in onward if self.room[there] > 0), None):
            self._move([here, roomy], ways)
        elif back := next((there for there in reversed(path) if there in onward), None):
            self._move([*path[path.index(back) :], back], ways)
            del path[path.index(back) + 1 :]
        else:
            path.append(next(iter(onward)))

    def _move(self, bins: Sequence[Bin], ways: dict[Bin, dict[Bin, list[int]]]) -> None:
        step = []
        for here, there in pairwise(bins):
            tube = ways[here][there].pop()
            if not ways[here][there]:
                del ways[here][there]
            self.bins[tube] = there
            self.room[here] += 1
            self.room[there] -= 1
            step.append(transfer := Transfer(tube, rack_of(here), rack_of(there)))
            self.last_use[transfer.source] = self.last_use[transfer.target] = len(self.steps) + 1
        self.steps.append(tuple(step))

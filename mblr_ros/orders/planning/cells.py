"""Chooses the cells, once it is known in which rack each tube is in each stage.

It works backward from the end, where each tube is in its own cell. A tube that only passes through a rack then takes a
cell that is free for its whole stay. So only a tube that has been in a rack from the start can be in another's way.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mblr_ros.orders.planning.demand import Demand, NoPlan, Place
from mblr_ros.orders.planning.staging import Draft


class Shift(NamedTuple):
    tube: int
    source: Place
    target: Place


def with_cells(drafts: Sequence[Draft], demand: Demand) -> list[list[Shift]]:
    """The moves of each stage."""
    rewinder = _Rewinder(drafts, demand)
    return [rewinder.undo(stage) for stage in reversed(range(len(drafts)))][::-1]


class _Rewinder:
    def __init__(self, drafts: Sequence[Draft], demand: Demand) -> None:
        self._demand, self._drafts = demand, drafts
        self._departures = [_departures(draft) for draft in drafts]
        # The stages in which each tube changes its rack, and the first of them for the tube of each cell.
        self._stages: dict[int, list[int]] = defaultdict(list)
        for stage, departures in enumerate(self._departures):
            for tube in departures:
                self._stages[tube].append(stage)
        sources = ((want.source, self._stages[tube]) for tube, want in enumerate(demand.wants))
        self._vacated_in = {source: stages[0] if stages else 0 for source, stages in sources}
        self._places = self._last_places()
        self._tubes = {place: tube for tube, place in self._places.items()}
        # By rack, the tubes that have not left it yet, and are not in their first cell.
        self._displaced: dict[str, list[int]] = defaultdict(list)
        for tube, want in enumerate(demand.wants):
            if not self._stages[tube]:
                self._displaced[want.source.rack].append(tube)

    def _last_places(self) -> dict[int, Place]:
        """Where any cell will do, a tube takes the first that is free when it comes."""
        wants = self._demand.wants
        racks = {tube: target for draft in self._drafts for step in draft.steps for tube, _, target in step}
        places = {tube: Place(want.racks[0], want.cell) for tube, want in enumerate(wants) if want.cell is not None}
        taken, free = set(places.values()), dict[str, list[Place]]()
        for tube in sorted(racks.keys() - places, key=lambda tube: (self._stages[tube][-1], tube)):
            if (rack := racks[tube]) not in free:
                free[rack] = [place for place in self._room(rack) if place not in taken]
            vacant = (place for place in free[rack] if self._vacated_in.get(place, 0) <= self._stages[tube][-1])
            places[tube] = next(vacant, free[rack][0])
            free[rack].remove(places[tube])
        return places

    def undo(self, stage: int) -> list[Shift]:
        racks, leavers = list(self._drafts[stage].deck.values()), defaultdict(list)
        after = {tube: self._places[tube] for rack in racks for tube in self._displaced[rack]}
        for tube, rack in self._departures[stage].items():
            after[tube] = self._places.pop(tube)
            del self._tubes[after[tube]]
            self._stages[tube].pop()
            leavers[rack].append(tube)
        for rack in racks:
            self._send_home(rack, [tube for tube in leavers[rack] if not self._stages[tube]])
            self._put_anywhere(rack, [tube for tube in leavers[rack] if tube not in self._places])
        shifts = [Shift(tube, self._places[tube], place) for tube, place in after.items()]
        if shifts and self._demand.terms.heads == 1 and not any(map(self._has_a_spare_cell, racks)):
            raise NoPlan(
                "tubes must change places in full racks, and a tool with one head needs an empty cell for that"
            )
        return sorted(shift for shift in shifts if shift.source != shift.target)

    def _send_home(self, rack: str, leavers: list[int]) -> None:
        """Each tube that has always been in this rack goes to its first cell, unless another stays in that."""
        homes = {tube: self._demand.wants[tube].source for tube in (*self._displaced[rack], *leavers)}
        self._displaced[rack] = []
        while blocked := [tube for tube, home in homes.items() if self._tubes.get(home, tube) not in homes]:
            self._displaced[rack] += blocked
            for tube in blocked:
                del homes[tube]
        for tube in homes.keys() & self._places:
            del self._tubes[self._places[tube]]
        for tube, home in homes.items():
            self._put(tube, home)

    def _put_anywhere(self, rack: str, tubes: list[int]) -> None:
        """The tubes that came first get the cells that were vacated first."""
        if tubes:
            free = [place for place in self._room(rack) if place not in self._tubes]
            free.sort(key=lambda place: self._vacated_in.get(place, -1))
            for tube, place in zip(sorted(tubes, key=lambda tube: self._stages[tube][-1:]), free, strict=False):
                self._put(tube, place)

    def _put(self, tube: int, place: Place) -> None:
        self._places[tube], self._tubes[place] = place, tube

    def _room(self, rack: str) -> list[Place]:
        return [Place(rack, cell) for cell in self._demand.room[rack]]

    def _has_a_spare_cell(self, rack: str) -> bool:
        return any(place not in self._tubes for place in self._room(rack))


def _departures(draft: Draft) -> dict[int, str]:
    """The rack that each tube leaves, if it ends the stage in another."""
    first, last = dict[int, str](), dict[int, str]()
    for step in draft.steps:
        for tube, source, target in step:
            first.setdefault(tube, source)
            last[tube] = target
    return {tube: rack for tube, rack in first.items() if last[tube] != rack}

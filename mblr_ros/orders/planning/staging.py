"""Cuts a sequence of steps into stages, and says which rack stands where in each."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from mblr_ros.model.errors import quoted, some
from mblr_ros.orders.planning.demand import Demand, NoPlan
from mblr_ros.orders.planning.transfers import Step
from mblr_ros.orders.terms import Exposure

_NEVER_LOADED = Exposure()


class Draft(NamedTuple):
    """A stage whose cells are yet to be chosen. Before it, the racks `wait` so many seconds to cool."""

    deck: dict[str, str]
    steps: Sequence[Step]
    wait: float = 0.0


class Timeline:
    """The clock, the deck and the racks' exposures, as stage follows stage. A `standing` rack has its site."""

    def __init__(self, demand: Demand) -> None:
        self._terms, self.now, self.exposures = demand.terms, demand.now, dict(demand.exposures)
        fitting = ((site, rack) for site, rack in demand.deck.items() if rack in demand.labware)
        self.standing = {rack: site for site, rack in fitting if site in demand.labware[rack].sites}
        self.loads = self.calls = self.stages = 0
        self.longest = 0.0

    def warm_at(self, rack: str, time: float) -> float:
        return self.exposures.get(rack, _NEVER_LOADED).warm_at(time, self._terms.cooling)

    def is_called(self, racks: Collection[str]) -> bool:
        """The first stage may do with the deck as it is."""
        return bool(self.stages) or not racks or any(rack not in self.standing for rack in racks)

    def start_with(self, racks: Collection[str]) -> float:
        """When the arm would start with these racks on the deck."""
        loads = sum(rack not in self.standing for rack in racks)
        return self.now + (self._terms.exchange_seconds(loads) if self.is_called(racks) else 0.0)

    def run(self, deck: dict[str, str], moves: int, wait: float = 0.0) -> float:
        """Return the stage's seconds."""
        began, racks = self.now, {rack: site for site, rack in deck.items()}
        self.now += wait
        self.calls += self.is_called(racks)
        self.loads += len(racks.keys() - self.standing)
        self.now = self.start_with(racks)
        for rack in racks.keys() ^ self.standing:
            exposure = self.exposures.get(rack, _NEVER_LOADED)._replace(is_on_deck=rack in self.standing)
            self.exposures[rack] = exposure.turned_over(self.now, self._terms.cooling)
        self.standing, self.stages = racks, self.stages + 1
        self.now += self._terms.work_seconds(moves)
        taken_off = self.now + self._terms.exchange_seconds(0)
        self.longest = max([self.longest, *(self.warm_at(rack, taken_off) for rack in racks)])
        return self.now - began


def staged(steps: Sequence[Step], demand: Demand, eager: bool, limit: float | None) -> list[Draft]:
    """A stage takes as many steps as it can. Only if `eager` does it send away a rack that is needed again for that.

    No rack stands on the deck for longer than `limit`.
    """
    stager, drafts, done = _Stager(steps, demand, eager, limit), [], 0
    while done < len(steps):
        drafts.append(draft := stager.next_stage(done))
        stager.timeline.run(draft.deck, sum(map(len, draft.steps)), draft.wait)
        done += len(draft.steps)
    return drafts


class _Stager:
    def __init__(self, steps: Sequence[Step], demand: Demand, eager: bool, limit: float | None) -> None:
        self._steps, self._demand, self._eager, self._limit = steps, demand, eager, limit
        self.timeline = Timeline(demand)
        self._racks = [dict.fromkeys(rack for _, *ends in step for rack in ends) for step in steps]
        self._uses: dict[str, list[int]] = defaultdict(list)
        for index, racks in enumerate(self._racks):
            for rack in racks:
                self._uses[rack].append(index)
        self._destinations = {rack for want in demand.wants for rack in want.racks[:1]}

    def next_stage(self, first: int) -> Draft:
        timeline, racks, moves, wait = self.timeline, self._racks[first], len(self._steps[first]), 0.0
        if self._excess(racks):
            sites = some(map(quoted, dict.fromkeys(s for rack in racks for s in self._demand.labware[rack].sites)))
            raise NoPlan(f"tubes go between the racks {some(map(quoted, racks))}, and only {sites} can take those")
        if not self._stays_cold(racks, moves, wait):
            if timeline.standing:
                return Draft({}, ())
            cooled = (timeline.exposures[rack].since for rack in racks if timeline.warm_at(rack, timeline.now))
            wait = max(cooled, default=-math.inf) + self._demand.terms.cooling - timeline.now
            if wait < 0 or not self._stays_cold(racks, moves, wait):
                raise NoPlan("the cold time is too short for even one move and the exchange after it")
        is_called, displaced = timeline.is_called(racks), self._excess({*racks, *self._idle(racks, first)})
        end = first + 1
        while end < len(self._steps):
            if not self._racks[end].keys() <= racks.keys():
                more = racks | self._racks[end]
                if self._excess(more) or (timeline.is_called(more) and not is_called):
                    break
                if not self._eager and self._excess({*more, *self._idle(more, end)}) > displaced:
                    break
            else:
                more = racks
            if not self._stays_cold(more, moves + len(self._steps[end]), wait):
                break
            racks, moves, end = more, moves + len(self._steps[end]), end + 1
        kept = list(racks)
        for rack in self._idle(racks, end):
            if not self._excess([*kept, rack]) and self._stays_cold([*kept, rack], moves, wait):
                kept.append(rack)
        return Draft(self._on_sites(kept), self._steps[first:end], wait)

    def _excess(self, racks: Iterable[str]) -> int:
        """How many of these racks would have no site."""
        counts = Counter(self._demand.labware[rack].sites for rack in racks)
        return sum(max(0, count - len(sites)) for sites, count in counts.items())

    def _idle(self, racks: Collection[str], step: int) -> list[str]:
        """The other racks on the deck that are needed again, the soonest first, which is Belady's rule."""
        uses = ((self._uses[rack], rack) for rack in self.timeline.standing if rack not in racks)
        due = [(own[bisect_left(own, step)], rack) for own, rack in uses if own and own[-1] >= step]
        return [rack for _, rack in sorted(due)]

    def _stays_cold(self, racks: Collection[str], moves: int, wait: float) -> bool:
        """Whether the racks last through the stage and the next call, and those that leave through this exchange."""
        if self._limit is None:
            return True
        timeline, terms = self.timeline, self._demand.terms
        start, at_once = timeline.start_with(racks) + wait, timeline.now + terms.exchange_seconds(0)
        if any(timeline.warm_at(r, at_once) <= self._limit < timeline.warm_at(r, start) for r in timeline.standing):
            return False
        after_start = terms.work_seconds(moves) + terms.exchange_seconds(1)
        return all(timeline.warm_at(rack, start) + after_start <= self._limit for rack in racks)

    def _on_sites(self, racks: Sequence[str]) -> dict[str, str]:
        """Sources take the free sites from the first on, and destinations from the last."""
        standing = self.timeline.standing
        deck = {standing[rack]: rack for rack in racks if rack in standing}
        for rack in racks:
            if rack not in standing:
                free = [site for site in self._demand.labware[rack].sites if site not in deck]
                deck[free[-1 if rack in self._destinations else 0]] = rack
        return {site: deck[site] for labware in self._demand.terms.labware for site in labware.sites if site in deck}

"""Chooses the fewest racks that have a tube for each request. That is a set cover, in which a set may count twice."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.geometry.poses import Array, Indices

_SEARCH_WORK, _MOST_EXCHANGES = 10_000_000, 4_000


class Need(NamedTuple):
    """So many tubes are wanted, and each of these racks has so many that would serve. Together they have enough."""

    tubes: int
    offers: Mapping[str, int]


def fewest_racks(needs: Sequence[Need], loaded_anyway: Collection[str]) -> tuple[set[str], int]:
    """The further racks to load, and how many fewer might do. That is 0 if the choice is proven to be the best."""
    forced = {rack for tubes, offers in needs for rack, own in offers.items() if sum(offers.values()) - own < tubes}
    given, left = forced.union(loaded_anyway), []
    for tubes, offers in needs:
        if (lacking := tubes - sum(own for rack, own in offers.items() if rack in given)) > 0:
            left.append(Need(lacking, {rack: min(own, lacking) for rack, own in offers.items() if rack not in given}))
    forced.difference_update(loaded_anyway)
    if not left:
        return forced, 0
    cover = _Cover(left)
    chosen = cover.search(least := cover.least())
    return forced.union(chosen), len(chosen) - least


class _Cover:
    """Each entry says how many tubes one rack offers for one need."""

    def __init__(self, needs: Sequence[Need]) -> None:
        self._names = list(dict.fromkeys(rack for need in needs for rack in need.offers))
        numbers = {rack: number for number, rack in enumerate(self._names)}
        entries = [(row, numbers[rack], own) for row, need in enumerate(needs) for rack, own in need.offers.items()]
        self._needs, self._racks, self._offers = np.array(entries).T
        self._wanted = np.array([need.tubes for need in needs])
        self._weights = np.ones(len(needs))
        self._chosen, self._turns = np.zeros(len(self._names), bool), np.zeros(len(self._names), int)

    def least(self) -> int:
        """The bound of the linear program, in which a rack may be loaded in part."""
        from scipy.optimize import linprog  # it would slow the start of every order
        from scipy.sparse import coo_matrix

        offers = coo_matrix((-self._offers, (self._needs, self._racks)))
        result = linprog(np.ones(len(self._names)), offers, -self._wanted, bounds=(0, 1), method="highs-ipm")
        return math.ceil(result.fun - 1e-5) if result.success else 1

    def search(self, least: int) -> list[str]:
        """Cover greedily. Then try to do with a rack fewer, by exchanging racks while the unmet needs gain weight."""
        while self._lacking().max() > 0:
            self._add(np.flatnonzero(~self._chosen))
        best, draw = self._chosen.copy(), np.random.default_rng(0)
        for _ in range(min(_MOST_EXCHANGES, _SEARCH_WORK // len(self._needs))):
            while self._lacking().max() <= 0:
                best = self._chosen.copy()
                self._remove()
            if best.sum() <= least:
                break
            self._remove()
            serving = self._racks[self._needs == draw.choice(np.flatnonzero(self._lacking() > 0))]
            self._add(serving[~self._chosen[serving]])
            self._weights += self._lacking() > 0
        return [self._names[rack] for rack in np.flatnonzero(best)]

    def _lacking(self) -> Array:
        lacking: Array = self._wanted - np.bincount(self._needs, self._offers * self._chosen[self._racks])
        return lacking

    def _add(self, candidates: Indices) -> None:
        self._flip(candidates, -self._by_rack(self._lacking()[self._needs]))

    def _remove(self) -> None:
        self._flip(np.flatnonzero(self._chosen), self._by_rack(self._lacking()[self._needs] + self._offers))

    def _by_rack(self, tubes: Array) -> Array:
        """The weight of the tubes that each rack makes up for, of so many that are lacking in each entry."""
        return np.bincount(self._racks, self._weights[self._needs] * np.clip(tubes, 0, self._offers)).astype(float)

    def _flip(self, candidates: Indices, harm: Array) -> None:
        """Take the least harmful rack, but not the last one again, and among equals the one left alone the longest."""
        if len(candidates):
            turns, last = self._turns[candidates], self._turns.max()
            rack = candidates[np.lexsort((turns, harm[candidates], (turns == last) & (last > 0)))[0]]
            self._chosen[rack], self._turns[rack] = not self._chosen[rack], last + 1

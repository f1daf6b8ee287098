"""Searches for the fewest loads that bring some pairs of racks together on the deck. It is a beam search."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from mblr_ros.orders.planning.demand import Demand

Deck = frozenset[str]
_State = tuple[Deck, int]
"""The racks on the deck that are still needed, and a bit for each pair that has yet to meet."""

_WORK, _WIDEST, _NARROWEST = 200_000, 100, 10


def decks_for(demand: Demand, pairs: Collection[frozenset[str]]) -> list[Deck]:
    """The deck after each load. There are none if the racks are too many to be searched."""
    bits: dict[str, int] = defaultdict(int)
    for bit, pair in enumerate(sorted(map(sorted, pairs))):
        for rack in pair:
            bits[rack] |= 1 << bit
    sites = max((len(demand.labware[rack].sites) for rack in bits), default=1)
    width = min(_WIDEST, _WORK // max(1, len(bits) ** 2 * sites))
    first, left = frozenset(demand.deck.values()).intersection(bits), (1 << len(pairs)) - 1
    for rack in first:
        left &= ~_met(rack, first, bits)

    def still_to_do(state: _State) -> tuple[int, int]:
        """Each rack that is needed and not on the deck takes a load."""
        return sum(bool(own & state[1]) for own in bits.values()) - len(state[0]), state[1].bit_count()

    beam = {_without_the_done(first, left, bits): [first]} if width >= _NARROWEST else {}
    while beam and all(left for _, left in beam):
        after = {}
        for state, decks in beam.items():
            for deck, left in _loads(demand, state, bits):
                after[_without_the_done(deck, left, bits)] = [*decks, deck]
        beam = {state: after[state] for state in heapq.nsmallest(width, after, key=still_to_do)}
    return next(iter(beam.values()), [])


def _loads(demand: Demand, state: _State, bits: Mapping[str, int]) -> Iterator[tuple[Deck, int]]:
    """A rack takes another's place only if it meets a partner by that."""
    deck, left = state
    for rack, own in bits.items():
        if own & left and rack not in deck:
            sites = demand.labware[rack].sites
            alike = sorted(other for other in deck if demand.labware[other].sites == sites)
            for kept in [deck - {other} for other in alike] if len(alike) >= len(sites) else [deck]:
                if (met := _met(rack, kept, bits) & left) or kept == deck:
                    yield kept | {rack}, left & ~met


def _met(rack: str, deck: Deck, bits: Mapping[str, int]) -> int:
    return sum(bits[rack] & bits[other] for other in deck if other != rack)


def _without_the_done(deck: Deck, left: int, bits: Mapping[str, int]) -> _State:
    return frozenset(rack for rack in deck if bits[rack] & left), left

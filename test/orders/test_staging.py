"""The planner's steps from a deck that is in use, as when the rest of an order is planned anew."""

import random
from dataclasses import replace

import pytest

from mblr_ros import OrderOptions
from mblr_ros.orders.planning import choice
from mblr_ros.orders.planning.cells import with_cells
from mblr_ros.orders.planning.choice import schedule
from mblr_ros.orders.planning.demand import Demand, NoPlan, Place, Want
from mblr_ros.orders.planning.staging import staged
from mblr_ros.orders.planning.transfers import Transfer
from mblr_ros.orders.terms import Exposure, Labware, Terms


def demand_of(wants, sites=3, cells=4, deck=(), warm=(), **options):
    """Each want is a source's rack and cell, its racks, and its cell. A move takes 10 s, and so does a call."""
    wants = [Want(Place(rack, cell), tuple(racks), target) for rack, cell, racks, target in wants]
    racks = dict.fromkeys(rack for want in wants for rack in (want.source.rack, *want.racks))
    labware = Labware(tuple(f"S{site}" for site in range(sites)), (1, cells))
    terms = Terms((labware,), 2, 0.0, 10.0, OrderOptions(**options))
    exposures = {rack: Exposure(seconds, is_on_deck=True) for rack, seconds in dict(warm).items()}
    return Demand(
        wants, dict.fromkeys(racks, range(cells)), dict.fromkeys(racks, labware), terms, dict(deck), exposures
    )


def steps_of(demand):
    return [(Transfer(tube, want.source.rack, want.racks[0]),) for tube, want in enumerate(demand.wants)]


def decks(demand):
    return [
        "".join(sorted(draft.deck.values()))
        for draft in staged(steps_of(demand), demand, False, demand.terms.options.cold_time)
    ]


def test_a_rack_on_a_site_for_other_labware_is_loaded_anew():
    demand = demand_of([("a", 0, "X", 0)], deck={"S0": "a", "elsewhere": "X"})
    assert schedule(demand).figures.loads == 1


def test_an_exchange_is_kept_short_while_a_warm_rack_waits_to_be_taken_off():
    demand = demand_of([("a", 0, "X", 0), ("b", 0, "X", 1)], deck={"S0": "w"}, warm={"w": 220}, cold_time=300)
    assert decks(demand) == ["Xab"]
    assert decks(replace(demand, labware=demand.labware | {"w": demand.labware["a"]})) == ["Xa", "Xb"]


def test_a_warm_rack_does_not_idle_through_a_stage():
    wants = [("a", 0, "X", 0), ("b", 0, "X", 1)]
    assert decks(demand_of([*wants, ("w", 0, "w", 1)], deck={"S0": "w"}, warm={"w": 220}, cold_time=300))[0] == "Xa"
    assert decks(demand_of([*wants, ("w", 0, "w", 1)], deck={"S0": "w"}, warm={"w": 0}, cold_time=300))[0] == "Xaw"


# The tube in B0 must make way if the other comes first, and two sites have it so.
IN_THE_WAY = [("A", 0, "B", 0), ("B", 0, "C", 0)]


def test_steps_in_which_a_tube_must_make_way_are_no_direct_plan():
    demand = demand_of(IN_THE_WAY, sites=2, direct=True)
    with pytest.raises(NoPlan, match="some tubes would have to move twice"):
        choice._if_quicker(demand, steps_of(demand), False, {}, None)


def test_the_cold_time_allows_for_the_tubes_that_make_way():
    wants = [*(("A", cell, "B", cell) for cell in range(4)), *(("B", cell, "C", cell) for cell in range(4))]

    def longest(cold_time):
        demand = demand_of(wants, sites=2, cells=8, cold_time=cold_time, load_seconds=0)
        return choice._if_quicker(demand, steps_of(demand), False, {}, None).longest

    assert longest(None) == 140
    assert longest(110) <= 110


def test_a_cycle_within_one_rack_cannot_be_cut_to_suit_the_cold_time():
    wants = [("A", cell, "A", (cell + 1) % 8) for cell in range(8)]
    with pytest.raises(NoPlan, match="the cold time is too short: a rack would stand on the deck for 90 s"):
        schedule(demand_of(wants, cells=8, cold_time=60, load_seconds=0))


def test_where_any_cell_will_do_a_tube_takes_one_that_is_free_when_it_comes():
    demand = demand_of([("A", 0, "B", None), IN_THE_WAY[1]], sites=2)
    first, _ = with_cells(staged(steps_of(demand), demand, False, None), demand)
    assert [shift.target for shift in first] == [("B", 1)]


def test_an_order_that_is_half_sorted_goes_on_with_its_buckets():
    """The tubes have been gathered into two buckets of every other rack, which no new plan would think of."""
    racks, draw, wants = "ABCDEFGHIJKLMNOP", random.Random(0), []
    for bucket in (racks[::2], racks[1::2]):
        cells = [(rack, cell) for rack in bucket for cell in range(24)]
        wants += [(*source, *target) for source, target in zip(draw.sample(cells, len(cells)), cells, strict=True)]
    routes = {rack: tuple(index >> bit & 1 for bit in range(4)) for index, rack in enumerate(racks)}
    demand = demand_of([want for want in wants if want[:2] != want[2:]], sites=2, cells=24, load_seconds=3000)
    assert schedule(demand, routes).figures.loads < schedule(demand).figures.loads


def test_buckets_that_no_longer_tell_the_destinations_apart_are_not_used():
    demand = replace(demand_of([("a", 0, "X", 0), ("a", 1, "Y", 0)]), room={"a": [0, 1], "X": [0], "Y": [0]})
    (shifts,) = schedule(demand, {"X": (0,), "Y": (0,)}).shifts
    assert [shift.target.rack for shift in shifts] == ["X", "Y"]
    assert choice._still_fitting({"X": (0,), "Y": (0,)}, demand) == {}

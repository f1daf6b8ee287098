"""Plans of orders, judged by a replay of their JSON."""

import json
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest
from support.freezer import freezer, robot_with
from support.orders import beside_the_optimum, places_of, replayed
from support.workcells import ANGLED_RACKS, deck_workcell

from mblr_ros import (
    Arrange,
    BadInput,
    Categorize,
    Consolidate,
    MoveList,
    Order,
    OrderOptions,
    Pick,
    Pull,
    Rack,
    Scan,
    load_workcell,
)
from mblr_ros.goals.lists import Move, Position
from mblr_ros.orders.aliquots import Need, fewest_racks
from mblr_ros.orders.exchange import placing
from mblr_ros.perception.deck_record import SiteRecord

WELLS = [f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13)]
SMALL = ["A1", "A2", "B1", "B2"]


def order_of(racks, goal, sites=3, heads=4, **options):
    return Order(freezer(racks), goal, robot_with(sites, heads=heads).workcell, OrderOptions(**options))


def full_racks(count, cells=4):
    return {f"R{rack}": [f"{rack}-{cell}" for cell in range(cells)] for rack in range(count)}


@cache
def large(racks, tubes, **options):
    records = freezer(full_racks(racks, 96), (8, 12))
    labels, into = random.Random(1).sample(records.labels, tubes), [f"OUT{rack}" for rack in range(-(-tubes // 96))]
    goal = Pull(labels, into=into, any_order=options.pop("any_order", False))
    order = Order(records, goal, load_workcell("tube_picker"), OrderOptions(**options))
    return order, dict(zip((f"{rack}:{well}" for rack in into for well in WELLS), labels, strict=False))


def assert_reaches(order, wanted):
    """These places get these labels, and all other tubes stay."""
    end, loads, moves = replayed(order)
    others = {
        place: label for place, label in places_of(order.records.arrangement).items() if label not in wanted.values()
    }
    assert end == others | wanted
    assert (loads.total(), moves.total()) == (order.plan.figures.loads, order.plan.figures.moves)
    assert all(bound <= figure + 1e-6 for bound, figure in zip(order.plan.bounds, order.plan.figures, strict=True))
    return loads, moves


@pytest.mark.parametrize(
    ("racks", "tubes", "least", "most"),
    [(25, 300, 29, 29), (100, 960, 110, 120), pytest.param(400, 3840, 440, 560, marks=pytest.mark.slow)],
)
def test_a_pull_list_takes_few_loads_and_each_source_comes_once(racks, tubes, least, most):
    order, wanted = large(racks, tubes)
    loads, moves = assert_reaches(order, wanted)
    assert order.plan.bounds.loads == least
    assert loads.total() <= most
    assert {count for rack, count in loads.items() if rack.startswith("R")} == {1}
    assert max(moves.values()) <= 3
    assert order.plan.racks_to_fetch == list(loads)


def test_direct_moves_each_tube_once_and_so_takes_more_loads():
    order, wanted = large(100, 960, direct=True)
    loads, moves = assert_reaches(order, wanted)
    assert set(moves.values()) == {1}
    assert 200 < loads.total() <= 289


def test_buffers_are_used_only_where_they_pay():
    assert large(100, 960, load_seconds=0, call_seconds=0)[0].plan.figures.moves == 960
    assert large(25, 300, call_seconds=0)[0].plan.figures.moves == 300
    assert large(25, 300, call_seconds=120)[0].plan.figures.calls < large(25, 300)[0].plan.figures.calls


def test_in_any_order_the_destinations_roll_over_and_each_rack_comes_once():
    order, wanted = large(100, 900, any_order=True)
    end, loads, moves = replayed(order)
    assert {place for place, label in end.items() if label in moves} == set(wanted)
    assert set(moves) == set(wanted.values())
    assert set(loads.values()) == set(moves.values()) == {1}
    assert order.plan.figures.calls <= 30


def test_the_time_is_that_of_the_loads_the_calls_and_the_robot():
    slow, quick = (
        large(25, 300, direct=True, load_seconds=load, call_seconds=call)[0].plan for load, call in ((50, 7), (0, 0))
    )
    person = 50 * slow.figures.loads + 7 * slow.figures.calls
    assert slow.figures.seconds - person == pytest.approx(quick.figures.seconds, rel=0.1)
    assert 300 < quick.figures.seconds < 600
    assert sum(stage.seconds for stage in slow.stages) + 7 == pytest.approx(slow.figures.seconds)
    assert slow.bounds.calls == 7


@pytest.mark.parametrize("direct", [False, True])
def test_small_plans_lie_between_their_bound_and_little_above_the_optimum(direct):
    cases = [beside_the_optimum(seed, 4, 9, direct) for seed in range(20)]
    assert all(bound <= optimum <= planned <= 1.15 * optimum for bound, optimum, planned in cases)
    assert sum(planned / optimum for _, optimum, planned in cases) / len(cases) < 1.03
    assert not direct or all(planned == optimum for _, optimum, planned in cases)
    assert any(bound < optimum for bound, optimum, _ in cases)


@pytest.mark.parametrize("seed", range(60))
def test_any_pick_list_is_reached_even_round_full_racks(seed):
    draw = random.Random(seed)
    racks = {
        name: [label if draw.random() < 0.9 else None for label in own]
        for name, own in full_racks(draw.randint(2, 9)).items()
    }
    labels = [label for own in racks.values() for label in own if label and draw.random() < 0.8]
    cells = [
        f"{rack}:{at}"
        for rack, own in racks.items()
        for at, one in zip(SMALL, own, strict=True)
        if one in (None, *labels)
    ]
    wanted = dict(zip(draw.sample(cells, len(labels)), labels, strict=True))
    goal = Pick({label: place for place, label in wanted.items()})
    assert_reaches(order_of(racks, goal, sites=draw.choice([2, 3, 4]), cold_time=draw.choice([None, 200])), wanted)


@pytest.mark.parametrize("seed", range(30))
def test_any_sort_by_category_is_reached(seed):
    draw = random.Random(seed)
    racks, homes = full_racks(draw.randint(3, 8)), {}
    names = draw.sample([*racks, "N1", "N2"], len(racks) + 2)
    while names:
        homes[f"c{len(homes)}"] = [names.pop() for _ in range(min(len(names), draw.randint(1, 3)))]
    places = [category for category, own in homes.items() for _ in range(4 * len(own))]
    labels = [label for own in racks.values() for label in own]
    table = dict(zip(labels, draw.sample(places, len(labels)), strict=True))
    end = replayed(order_of(racks, Categorize(table, racks=homes), sites=draw.choice([2, 3, 4]))).places
    assert sorted(end.values()) == sorted(labels)
    assert [place for place, label in end.items() if place.partition(":")[0] not in homes[table[label]]] == []


def test_categories_may_share_a_rack_and_the_others_go_to_the_exceptions():
    table = {"a": "x", "b": "x", "c": "x", "d": "y", "e": "y", "f": "y", "g": "unheard of"}
    goal = Categorize(table, racks={"x": ["P", "Q"], "y": "P"}, exceptions="X")
    end = replayed(order_of({"R0": "a b c d", "R1": "e f g h"}, goal)).places
    racks = {label: place.partition(":")[0] for place, label in end.items()}
    assert racks == {"d": "P", "e": "P", "f": "P", "a": "P", "b": "Q", "c": "Q", "g": "X", "h": "X"}


def test_with_a_fill_a_category_keeps_the_tables_order():
    goal = Categorize({"c": "x", "a": "x", "b": "x"}, racks={"x": "P"}, fill="columns")
    assert_reaches(order_of({"R0": "a b c ."}, goal), {"P:A1": "c", "P:B1": "a", "P:A2": "b"})


def test_a_consolidation_loads_only_the_racks_that_give_or_take():
    racks = {"R0": "a b c .", "R1": "d . . .", "R2": "e f . .", "R3": "g h i j", "R4": ". k . ."}
    order = order_of(racks, Consolidate())
    end, loads, moves = replayed(order)
    assert {place.partition(":")[0] for place in end} == {"R0", "R2", "R3"}
    assert set(loads) == {"R1", "R2", "R4"}
    assert moves == {"d": 1, "k": 1}
    assert order.remarks == ("consolidating: 2 of 5 racks are emptied",)


def test_a_consolidation_keeps_the_named_racks_and_those_with_an_unread_cell():
    racks = {"R0": "a b c .", "R1": "? d . ."}
    assert set(replayed(order_of(racks | {"R0": "a b . ."}, Consolidate())).moves) == {"a", "b"}
    wanted = {"N:A1": "a", "N:B1": "b", "N:A2": "c", "N:B2": "d"}
    assert_reaches(order_of(racks, Consolidate(into="N", fill="columns")), wanted)


def test_a_pull_passes_over_reserved_unread_and_occupied_cells():
    order = order_of({"R0": "a b c d", "OUT": "x ? . ."}, Pull(["c", "a", "b"], into=["OUT", "NEW"], reserve="B1"))
    assert_reaches(order, {"OUT:B2": "c", "NEW:A1": "a", "NEW:A2": "b"})
    assert order.remarks == ("note: the records lack 'NEW', which must be new and empty",)


def test_tubes_that_are_in_place_need_no_stage_and_others_in_their_rack_take_their_turn():
    assert order_of({"OUT": "a b . ."}, Pull(["a", "b"], into="OUT")).plan.figures == (0, 0, 0, 0)
    order = order_of({"OUT": "a b . .", "R0": "c . . ."}, Pull(["b", "a", "c"], into="OUT"))
    assert assert_reaches(order, {"OUT:A1": "b", "OUT:A2": "a", "OUT:B1": "c"})[1].total() == 3
    assert replayed(
        order_of({"OUT": ". a . .", "R0": "c . . ."}, Pull(["c", "a"], into="OUT", any_order=True))
    ).moves == {"c": 1}


def test_in_any_order_a_tube_that_is_in_a_destination_stays_even_with_a_fill():
    goal = Categorize({"a": "x", "b": "x"}, racks={"x": "P"})
    racks = {"R0": "a . . .", "P": ". . . b"}
    assert replayed(order_of(racks, goal)).moves == {"a": 1}
    assert replayed(order_of(racks, replace(goal, fill="rows", any_order=True))).moves == {"a": 1}
    assert replayed(order_of(racks, replace(goal, fill="rows"))).moves == {"a": 1, "b": 1}


def test_a_missing_tube_is_refused_or_leaves_no_gap():
    with pytest.raises(BadInput, match="line 2: the start has no 'z'; pass --skip-missing"):
        order_of({"R0": "a b . ."}, Pull(["b", "z", "a"], into="OUT"))
    order = order_of({"R0": "a b . ."}, Pull(["b", "z", "a"], into="OUT", skip_missing=True))
    assert_reaches(order, {"OUT:A1": "b", "OUT:A2": "a"})
    assert "going on without 1 object" in order.remarks[1]


RING = {"R0": "a . . .", "R1": "b . . .", "R2": "c . . .", "R3": "d . . ."}
ROUND = Pick({"a": "R1:A1", "b": "R2:A1", "c": "R3:A1", "d": "R0:A1"})


def test_direct_refuses_a_cycle_of_more_racks_than_the_deck_holds():
    with pytest.raises(BadInput, match=r"tubes go round the racks .* which the deck cannot hold together"):
        order_of(RING, ROUND, direct=True)
    assert replayed(order_of(RING, ROUND, sites=4, direct=True)).moves.total() == 4
    assert replayed(order_of(RING, ROUND)).moves.total() == 5


def test_direct_waits_for_each_cell_of_a_chain():
    chain = {"R1:A1": "a", "R2:A1": "b", "R3:A1": "c", "R3:B1": "d"}
    order = order_of(RING, Pick({label: place for place, label in chain.items()}), sites=2, direct=True)
    assert set(assert_reaches(order, chain)[1].values()) == {1}


def test_one_head_needs_an_empty_cell_to_exchange_two_tubes():
    swap = Pick({"0-0": "R1:A1", "1-0": "R0:A1"})
    with pytest.raises(BadInput, match="a tool with one head needs an empty cell"):
        order_of(full_racks(2), swap, heads=1)
    assert order_of(full_racks(2), swap).plan.figures.moves == 2
    assert order_of(full_racks(2) | {"R1": "1-0 . x y"}, swap, heads=1).plan.figures.moves == 2


@pytest.mark.parametrize(
    ("racks", "goal", "complaint"),
    [
        (
            full_racks(2),
            Pull(full_racks(2)["R0"] + ["1-0"], into="OUT"),
            "1 tube cannot be moved. Of '1-0', there is no room for it in 'OUT'; give a further rack",
        ),
        (full_racks(2), Pull(full_racks(2)["R0"] + ["1-0"], into="OUT", any_order=True), "there is no room for it"),
        (full_racks(2), Pick({"0-0": "R1:A1"}), "the destination R1:A1 holds '1-0', which the list does not move"),
        (full_racks(2), Pick({"0-0": "N:C1"}), "C1 lies outside"),
        (full_racks(1), Pull(["0-0"], into="D"), "'D' is the name of a site"),
        (full_racks(1), Pull(["0-0"], into=" X"), "a barcode is printable text"),
        (full_racks(1), Pull(["0-0"], into=["n", "N"]), "two racks are called 'n'"),
        (full_racks(1), Pull(["0-0"], into="N", others="anywhere"), "--others anywhere does not go with an order"),
        (full_racks(1), Arrange(["0-0"] * 4), "an order is a pull list"),
        ({"": "a b c d"}, Consolidate(), "an order's records name each rack"),
        (full_racks(2000), Pull(["0-0"], into="N"), "there are 2,001 racks, and an order may have 2,000"),
    ],
)
def test_an_order_that_cannot_be_done_is_refused(racks, goal, complaint):
    with pytest.raises(BadInput, match=complaint):
        order_of(racks, goal)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"load_seconds": -1}, "load seconds is in seconds and must be from 0"),
        ({"call_seconds": None}, "call seconds is in seconds"),
        ({"cold_time": 0}, "cold time is in seconds and must be from 1"),
        ({"cooling_time": 60}, "--cooling-time has no effect without --cold-time"),
    ],
)
def test_options_are_checked(options, complaint):
    with pytest.raises(BadInput, match=complaint):
        OrderOptions(**options)


def test_a_tray_takes_no_orders():
    with pytest.raises(BadInput, match="an order needs a cell file with `racks`"):
        Order(freezer(RING), ROUND, load_workcell("dual_robotiq"))


def stays(plan, cooling, call=10, load=30):
    """By the plan's own stages, each rack's seconds on the deck between two spells of cooling."""
    now, warm, came, left, before = 0.0, Counter(), {}, {}, set()
    for stage in [*json.loads(plan.to_json())["stages"], {"racks": {}, "wait": 0, "seconds": call}]:
        racks = set(stage["racks"].values())
        word = now + stage["wait"] + call + load * len(racks - before)
        for rack in before - racks:
            warm[rack], left[rack] = warm[rack] + word - came[rack], word
            yield warm[rack]
        for rack in racks - before:
            came[rack], warm[rack] = word, warm[rack] if word - left.get(rack, 0) < cooling - 1 else 0
        now, before = now + stage["seconds"], racks


@pytest.mark.parametrize(("limit", "cooling"), [(900, None), (300, None), (300, 3000), (120, 60)])
def test_no_rack_stands_longer_than_the_cold_time(limit, cooling):
    order, wanted = large(25, 300, cold_time=limit, cooling_time=cooling)
    assert_reaches(order, wanted)
    assert max(stays(order.plan, cooling or limit)) <= limit + 2
    assert limit / 2 < order.plan.longest_stay <= limit
    assert max(stays(large(25, 300)[0].plan, cooling or limit)) > 1000


def test_a_cold_time_that_nothing_can_keep_is_refused():
    with pytest.raises(BadInput, match="the cold time is too short for even one move"):
        order_of(RING, ROUND, cold_time=20)


def test_of_tubes_with_one_label_those_in_the_fewest_racks_are_taken():
    racks = {"R0": "a x . .", "R1": "b y . .", "R2": "c z . .", "R3": "c b a a"}
    order = order_of(racks, Pull(["a", "b", "c", "a"], into="OUT"))
    assert order.plan.racks_to_fetch == ["R3", "OUT"]
    assert order_of(racks, Pull(["x", "y", "a", "b"], into="OUT")).plan.racks_to_fetch == ["R0", "R1", "OUT"]
    assert order_of(racks | {"OUT": ". b . ."}, Pull(["a", "b"], into="OUT")).plan.figures.moves == 1
    by_position = MoveList(
        (Move(Position("R0", 0, 0), "", None, 1), Move(None, "b", None, 2), Move(None, "c", None, 3))
    )
    assert order_of(racks, Pull(by_position, into="OUT")).plan.racks_to_fetch == ["R0", "R3", "OUT"]


def test_an_aliquot_is_taken_from_a_rack_that_another_line_needs_anyway():
    listed = MoveList((Move(Position("R1", 0, 1), "", None, 1), Move(None, "a", None, 2)))
    racks = {"R0": "a . . .", "R1": "a x . .", "R2": "a . . ."}
    assert order_of(racks, Pull(listed, into="OUT")).plan.racks_to_fetch == ["R1", "OUT"]


def test_a_list_may_name_samples_whose_aliquots_have_their_own_barcodes():
    records = freezer({"R0": "t1 t2 . .", "R1": "t3 t4 t5 ."})
    scan = Scan(records, samples={0: ("P1",), 1: ("P3",), 4: ("P1",), 5: ("P2",), 6: ("P2",)})
    workcell = robot_with().workcell
    assert_reaches(
        Order(scan, Pull(["P2", "P1", "P2"], into="OUT"), workcell), {"OUT:A1": "t4", "OUT:A2": "t3", "OUT:B1": "t5"}
    )
    assert_reaches(Order(scan, Pull(["P1", "t3"], into="OUT"), workcell), {"OUT:A1": "t1", "OUT:A2": "t3"})
    with pytest.raises(BadInput, match="no further 'P3'"):
        Order(scan, Pull(["P3", "P3"], into="OUT"), workcell)


@pytest.mark.parametrize("seed", range(25))
def test_the_fewest_racks_are_those_of_an_exhaustive_search(seed):
    draw, racks = random.Random(seed), "abcdefghijk"
    offers = [Counter(draw.choices(racks, k=draw.randint(2, 4))) for _ in range(draw.randint(8, 25))]
    needs, given = [Need(draw.choice([1, 1, 1, 2]), own) for own in offers], set(draw.sample(racks, seed % 2))

    def serve(chosen):
        return all(sum(need.offers[rack] for rack in given.union(chosen)) >= need.tubes for need in needs)

    fewest = next(size for size in range(len(racks) + 1) if any(map(serve, combinations(racks, size))))
    chosen, spared = fewest_racks(needs, given)
    assert serve(chosen)
    assert len(chosen) == fewest
    assert 0 <= spared <= 2


def test_the_bound_allows_for_a_choice_of_aliquots_that_is_not_proven():
    labels = ["".join(pair) for pair in combinations("0123", 2)]
    racks = {f"R{rack}": [*(label for label in labels if rack in label), None] for rack in "0123"}
    plan = order_of(racks, Pull(labels, into=["X", "Y"], any_order=True)).plan
    assert (plan.figures.loads, plan.bounds.loads) == (5, 4)


class TestLabware:
    @pytest.fixture
    def workcell(self, tmp_path):
        """Two sites for tubes in racks of 2 x 2, one for the same in 2 x 3, and two for vials in racks of 2 x 2."""
        tubes, vials = ANGLED_RACKS
        places = {"T1": [-0.36, 0.2], "T2": [-0.36, 0.1], "W": [-0.44, 0.2], "V1": [-0.45, -0.06], "V2": [-0.36, -0.12]}
        racks = [
            (vials if name[0] == "V" else tubes | {"shape": [2, 3 if name == "W" else 2]})
            | {"name": name, "origin": [*at, 0.058 if name[0] == "V" else 0.0471]}
            for name, at in places.items()
        ]
        racks[1]["parking"] = ["B2"]
        return deck_workcell(tmp_path, racks)

    def order(self, workcell, racks, goal, labware=("t*=T1", "v*=V2")):
        records = freezer(racks, shapes={name: (2, 3) for name in racks if name.startswith("w")})
        return Order(records, goal, workcell, OrderOptions(labware=labware))

    def test_each_rack_goes_to_a_site_of_its_labware_and_each_tube_to_a_rack_for_its_size(self, workcell):
        racks = {"ta": "a b . .", "va": "p q . .", "wa": "c d . . . .", "vb": "r . . ."}
        order = self.order(workcell, racks, Pull(list("pacqbrd"), into=["vout", "tout", "tmore"]))
        wanted = {"vout:A1": "p", "vout:A2": "q", "vout:B1": "r", "tout:A1": "a", "tout:A2": "c", "tout:B1": "b"}
        assert_reaches(order, wanted | {"tmore:A1": "d"})
        assert all(site[0].lower() == rack[0] for stage in order.plan.stages for site, rack in stage.racks.items())

    def test_a_rack_on_a_site_for_other_labware_is_moved(self, workcell):
        order = self.order(workcell, {"ta": "a . . ."}, Pull(["a"], into="tout"))._record
        sites = {site: SiteRecord(is_vacant=True) for site in workcell.layout.site_names} | {"V1": SiteRecord("ta")}
        assert placing(order, order.stages_left[0], sites) == ({"T1": "ta", "T2": "tout"}, [])

    def test_a_tube_on_a_parking_spot_can_be_taken(self, workcell):
        order = self.order(
            workcell, {"ta": "a b c d", "tb": "e f g ."}, Pick({"d": "tb:A1", "e": "ta:A1", "a": "tc:A1"})
        )
        assert_reaches(order, {"tb:A1": "d", "ta:A1": "e", "tc:A1": "a"})

    @pytest.mark.parametrize(
        ("racks", "goal", "labware", "complaint"),
        [
            (
                {"x": "a . . ."},
                Consolidate(),
                (),
                "rack 'x' may be of several sites' labware; pass --labware x=T1 or --labware x=V1",
            ),
            (
                {"x": "a . . ."},
                Consolidate(),
                "x=W",
                "rack 'x' is 2x2, and has no site of its labware: the deck takes 2x3 on W",
            ),
            ({"x": "a . . ."}, Consolidate(), "x=Q", "--labware is written RACK=SITE"),
            ({"x": "a . . ."}, Consolidate(), "=T1", "--labware is written RACK=SITE"),
            ({"ta": "a . . .", "va": ". . . ."}, Pick({"a": "va:A1"}), None, "it does not fit into rack 'va'$"),
            ({"ta": "a . . ."}, Pick({"a": "ta:B2"}), None, "ta:B2 must end empty"),
            ({"ta": "a . . ."}, Pull(["a"], into="vout"), None, "no destination takes tubes of its size"),
            ({"ta": "a . . .", "va": ". . . ."}, Pull(["a"], into="out"), None, "rack 'out' may be of several"),
            ({"wa": "a . . . . ."}, Pull(["a"], into="out"), None, "and only 'W' can take those"),
        ],
    )
    def test_what_fits_no_site_is_refused(self, workcell, racks, goal, labware, complaint):
        with pytest.raises(BadInput, match=complaint):
            self.order(workcell, racks, goal, ("t*=T1", "v*=V2") if labware is None else labware)


def test_the_same_records_give_the_same_plan_and_held_tubes_are_no_records():
    assert order_of(RING, ROUND).plan == order_of(RING, ROUND).plan
    with pytest.raises(BadInput, match="nothing but the racks' cells"):
        Order(replace(freezer(RING), held=(("x", ""),)), ROUND, robot_with().workcell)
    smaller = freezer(RING).layout.with_racks({"R0": Rack("R0", (1, 2))})
    with pytest.raises(BadInput, match="nothing but the racks' cells"):
        Order(replace(freezer(RING), layout=smaller), ROUND, robot_with().workcell)

"""The straight parts of a move between two stops, and the ways round a move that is blocked."""

from dataclasses import replace

import numpy as np
import pytest
from support.motion import changed, stops_of, with_stroke
from support.workcells import ANGLED_RACKS, deck_workcell, tray_workcell

from mblr_ros.motion.reach_check import _way, survey
from mblr_ros.motion.stops import Stop, Trip
from mblr_ros.motion.trajectory import Trajectory

LOOK, HUB = Stop(0, 0, True, True), Stop(0, 0, True)
LOOKING = {"look_degrees": (-90, -90, 90, -90, -90, 0)}
CUPS = tray_workcell("triple_vacuum")
NAMES = [repr(head.name) for head in CUPS.tool.heads[:2]]


@pytest.fixture(scope="module")
def steps():
    """Cells 0 and 1 are 0.1 m below cells 2 and 3. A head rises 15 mm, or 25 mm with an object, and hovers at 65 mm."""
    return stops_of(changed(CUPS, lattice={"shape": (2, 1, 2), "layer_offset": (0, -0.22, 0.1)}), **LOOKING)


def straights(stops, start, end, loaded):
    segment = stops.segment(start, end, np.zeros(stops.workcell.deck.size, bool), np.array(loaded))
    return [segment.rise, segment.descent]


@pytest.mark.parametrize(
    ("start", "end", "loaded", "metres"),
    [
        (Stop(0, 0), Stop(1, 0), [0, 0, 0], [0.015, 0.015]),
        (Stop(0, 0), Stop(1, 1), [1, 0, 0], [0.025, 0.015]),
        (Stop(0, 0), Stop(2, 0), [0, 0, 0], [0.115, 0.015]),
        (Stop(0, 0), Stop(0, 0), [0, 0, 0], [0.015, 0.015]),
        (Stop(0, 0), HUB, [0, 0, 0], [0.065, 0]),
        (Stop(1, 0), HUB, [0, 0, 0], [0.015, 0]),
        (Stop(0, 0), LOOK, [0, 0, 0], [0.115, 0]),
    ],
)
def test_a_head_goes_straight_until_it_clears_what_it_may_pass(steps, start, end, loaded, metres):
    assert straights(steps, start, end, loaded) == pytest.approx(metres)
    assert straights(steps, end, start, loaded) == pytest.approx(metres[::-1])


def test_with_slides_the_object_on_an_idle_head_must_clear_the_rack_too():
    workcell = with_stroke(tray_workcell("tube_picker", (1, 2)), 0.01)
    stops = stops_of(changed(workcell, tool={"heads": workcell.tool.heads[:2], "buffers": 2}))
    empty, own, other = (straights(stops, Stop(0, 0), Stop(1, 0), loaded) for loaded in ([0, 0], [1, 0], [0, 1]))
    assert empty < own == other


def test_up_is_the_racks_own_at_a_cell_and_the_decks_at_the_look_pose(tmp_path):
    tilted = ANGLED_RACKS[0] | {"name": "U", "origin": [-0.45, -0.1, 0.08], "rpy_degrees": [16, 0, -60]}
    stops = stops_of(deck_workcell(tmp_path, [ANGLED_RACKS[0], tilted]), **LOOKING)
    slopes = [np.degrees(np.arccos(stops.up(stop)[2])) for stop in (Stop(0, 0), Stop(6, 0), LOOK)]
    assert slopes == pytest.approx([0, 16, 8], abs=1e-4)


@pytest.mark.parametrize(
    ("second", "serves"),
    [({}, True), ({"rpy_degrees": (0, 0, 90)}, False), ({"slide": None, "position": (-0.009, 0, 0.225)}, False)],
    ids=["side by side", "turned", "fixed"],
)
def test_two_heads_share_a_stop_if_both_slide_and_the_tool_need_not_turn(second, serves):
    workcell = changed(tray_workcell("tube_picker", (1, 3)), lattice={"grip_yaw_degrees": 0})
    heads = workcell.tool.heads[0], replace(workcell.tool.heads[1], **second)
    stops = stops_of(changed(workcell, tool={"heads": heads, "buffers": 2}))
    assert [stops.serves(Stop(0, 0), Stop(2, 1)), stops.serves(Stop(2, 1), Stop(0, 0))] == [serves] * 2


A, B, OVER_A, OVER_B = Stop(1, 0), Stop(2, 1), Stop(1, 1, True), Stop(2, 0, True)


@pytest.mark.parametrize(
    ("ends", "blocked", "way"),
    [
        ((A, B), [], [A, B]),
        ((A, B), [(A, B)], [A, OVER_A, B]),
        ((A, B), [(A, B), (A, OVER_A)], [A, OVER_B, B]),
        ((A, B), [(A, B), (OVER_A, B)], [A, OVER_B, B]),
        ((A, Stop(2, 0)), [(A, Stop(2, 0))], None),
        ((A, Stop(1, 1)), [(A, Stop(1, 1))], None),
        ((LOOK, A), [], [LOOK, A]),
        ((LOOK, A), [(LOOK, A)], [LOOK, HUB, A]),
        ((A, LOOK), [(A, LOOK)], [A, HUB, LOOK]),
        ((LOOK, HUB), [(LOOK, HUB)], None),
    ],
)
def test_a_blocked_move_is_made_in_two_halves_where_that_can_help(steps, monkeypatch, ends, blocked, way):
    tried = []

    def move(legs):
        tried.extend(legs)
        joints = [np.array([steps.joints(stop) for stop in leg]) for leg in legs]
        moves = [Trajectory(np.arange(2.0), each, 0 * each) for each in joints]
        return ["blocked" if leg in blocked else each for leg, each in zip(legs, moves, strict=True)]

    monkeypatch.setattr(steps, "segment", lambda start, end, *_: (start, end))
    monkeypatch.setattr(steps.segment_planner, "move", move)
    (found,) = steps.moves([Trip(*ends, None, None)])
    assert np.array_equal(found.positions, [steps.joints(stop) for stop in way]) if way else found == "blocked"
    assert len(set(tried)) == len(tried)


@pytest.mark.parametrize(
    ("heads", "is_blocked", "faults"),
    [
        (1, lambda start, end: start.hovering, ["'middle': coming from rest, no"]),
        (1, lambda start, end: end.hovering, ["'middle': leaving for rest, no"]),
        (1, lambda start, end: not (start.hovering or end.hovering), []),
        (
            2,
            lambda start, end: {start, end} == {Stop(0, 1), Stop(0, 0)},
            [f"{name}: changing head, no" for name in NAMES],
        ),
    ],
)
def test_the_check_tries_the_way_there_the_way_back_and_a_change_of_head(monkeypatch, heads, is_blocked, faults):
    stops = stops_of(changed(CUPS.with_shape((1,)), tool={"heads": CUPS.tool.heads[:heads], "buffers": 1}))
    moves = stops.moves
    monkeypatch.setattr(
        stops, "moves", lambda trips: ["no" if is_blocked(*trip[:2]) else moves([trip])[0] for trip in trips]
    )
    assert survey(stops).faults == [f"A1 with head {fault}" for fault in faults]


def test_a_head_that_is_out_of_reach_is_not_changed_to():
    heads = CUPS.tool.heads[0], replace(CUPS.tool.heads[1], position=(0, 0.1, 0.95), rpy_degrees=(0, 0, 0))
    stops = stops_of(changed(CUPS.with_shape((1,)), tool={"heads": heads, "buffers": 1}, table=None))
    assert survey(stops).faults == ["A1 with head 'left': out of reach"]


def test_the_check_tries_a_way_that_heads_share_once_with_all_their_objects_and_tells_its_progress(monkeypatch):
    stops, tried, told = stops_of(tray_workcell("tube_picker", (1, 9))), [], []
    moves = stops.moves
    monkeypatch.setattr(stops, "moves", lambda trips: tried.extend(trips) or moves(trips))
    assert survey(stops, lambda *counts: told.append(counts)).faults == []
    assert (told[0], told[-1]) == ((0, 9 * 4 * 3), (9 * 4 * 3, 9 * 4 * 3))
    assert len(tried) < 9 * 4 * 3 / 2
    assert all(trip.occupied.all() and trip.loaded.all() for trip in tried if stops.rest in trip[:2])


def test_objects_of_two_sizes_are_not_tried_as_one(tmp_path):
    stops, trips = stops_of(deck_workcell(tmp_path)), []
    stops.straight = lambda *_: 0.0
    for size in (1, 2):
        trips.append(Trip(Stop(0, 0), Stop(1, 0), np.ones(10, bool), np.full(4, size)))
    assert _way(stops, trips[0]) != _way(stops, trips[1])

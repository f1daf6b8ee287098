"""Scans, goals and pick lists, read against the racks of a deck."""

import json

import pytest
from support.files import read
from support.workcells import ANGLED_RACKS, deck_workcell

from mblr_ros import BadInput

RACKS = [*ANGLED_RACKS, ANGLED_RACKS[0] | {"name": "D", "shape": [1, 2], "origin": [-0.5, 0.15, 0.0471]}]
SCAN = "Rack,Position,Barcode\nv,B2,w\nD,A1,-\nT,B1,b\nv,A1,x\nT,A2,a\n"
START = (None, "a", None, "b", None, None, "x", None, None, "w", None, None)
MOVES = "Source rack,Source position,Destination rack,Destination position\n"


@pytest.fixture
def on_deck(tmp_path):
    workcell = deck_workcell(tmp_path, RACKS)
    return lambda *arguments, **keywords: read(tmp_path, *arguments, **keywords, workcell=workcell)


@pytest.mark.parametrize("flags", ["", "--rack all", "--rack D --rack V --rack T"])
def test_racks_are_matched_by_name_in_any_order(on_deck, flags):
    problem = on_deck(SCAN, flags)
    assert (problem.start, problem.cell_name(9)) == (START, "V:B2")
    assert problem.goal == ("a", "b", *[None] * 4, "w", "x", *[None] * 4)


def test_barcodes_are_placed_in_the_scan_and_in_the_pick_list(on_deck):
    scan, moves = SCAN.replace("T,", "RK=7,").replace("D,", "RK8,"), MOVES + "rk=7,B1,RK8,A2\nT,A2,D,A1"
    problem = on_deck(scan, "--place RK=7=T --place RK8=d", goal=moves)
    assert (problem.start, problem.goal[-2:]) == (START, ("a", "b"))


def test_a_barcode_is_placed_without_a_deck_too(tmp_path):
    assert read(tmp_path, SCAN, "--rack all --place v=left").cell_name(0) == "left:A1"


def test_a_file_of_one_rack_is_named_by_a_flag(on_deck):
    assert on_deck("x,-\n-,w", "--rack V --empty-rack T --empty-rack D").start[6:10] == START[6:10]


def test_a_goal_may_describe_some_racks_only(on_deck):
    goal = on_deck(SCAN, "--others stay --rack all", goal="Rack,Position,Barcode\nD,A2,a\nD,A1,b").goal
    assert goal == (*[None] * 6, *START[6:10], "b", "a")


def test_a_json_file_lists_the_whole_deck(on_deck):
    assert on_deck(json.dumps(START), name="deck.json").cell_name(11) == "D:A2"
    with pytest.raises(BadInput, match=r"2 cells, but a deck of T \(2x3\), V \(2x2\), D \(1x2\) has 12"):
        on_deck('["a", "b"]', name="deck.json")
    with pytest.raises(BadInput, match="the cell 'a' where the deck has T:A1"):
        on_deck(json.dumps({"start": START, "names": list("abcdefghijkl")}), name="deck.json")


@pytest.mark.parametrize(
    ("scan", "flags", "goal", "cause"),
    [
        (SCAN + "RK9,A1,z", "", None, "no rack 'RK9' on the deck, which has T, V, D; .*--place BARCODE=RACK"),
        (SCAN.replace("D,A1,-\n", ""), "", None, "nothing is said of the deck's rack 'D'; .*--empty-rack"),
        (SCAN, "--rack T", None, "nothing is said of the deck's rack 'V'"),
        (SCAN, "--rack X", None, "no rack 'X'; the file has"),
        (SCAN, "--empty-rack d", None, "--empty-rack 'D' is a rack of this file"),
        (SCAN, "--empty-rack X", None, "no rack 'X' on the deck"),
        (SCAN + "V,C1,z", "", None, "rack 'V': line 7: C1 lies outside shape 2x2"),
        (SCAN + "V,A2,No Read", "", None, "line 7: V:A2 could not be read"),
        (SCAN + "Rack T,A1,z", "", None, "'T' and 'Rack T' are the same rack"),
        (SCAN + "RK9,A1,z", "--place RK9=t", None, "both 'T' and 'RK9' would stand at 't'"),
        (SCAN, "--place RK9", None, "BARCODE=RACK, not 'RK9'"),
        (SCAN, "--place a=T --place b=t", None, "--place names 'T' twice"),
        (SCAN, "--place a=T --place a=V", None, "--place names 'a' twice"),
        (SCAN, "--shape 2x2", None, "--shape does not apply to a deck"),
        ("a,b", "", None, "does not name its rack; pass --rack with one of T, V, D"),
        (SCAN + "D,A2,x", "", None, "'x' names one object of 12.7 x 48 mm .* and another of 8.5 x 47.1 mm"),
        (SCAN, "", MOVES + "T,A2,V,A2", "wants 'a' in V:A2, where it does not fit"),
        (SCAN, "", MOVES + "T,A2,X,A2", "line 2: there is no rack 'X' on the deck"),
        (SCAN, "", MOVES + "T,A2,D,B1", "line 2: rack 'D': B1 lies outside"),
        (SCAN, "", "source,destination\nA2,A1", "line 2: the rack is missing; the deck has T, V, D"),
    ],
)
def test_what_does_not_suit_the_deck_is_refused_by_name(on_deck, scan, flags, goal, cause):
    with pytest.raises(BadInput, match=cause):
        on_deck(scan, flags, goal=goal)


def test_a_parking_spot_is_emptied_and_cannot_be_a_destination(tmp_path):
    workcell = deck_workcell(tmp_path, [RACKS[2] | {"parking": ["a1"]}])
    assert read(tmp_path, "a,-", workcell=workcell).goal == (None, "a")
    with pytest.raises(BadInput, match="D:A1, which is a parking spot"):
        read(tmp_path, "-,a", goal="source,destination\nA2,A1", workcell=workcell)
    with pytest.raises(BadInput, match=r"2 objects, .* for 1 cells, and a parking spot must end empty"):
        read(tmp_path, "b,a", workcell=workcell)

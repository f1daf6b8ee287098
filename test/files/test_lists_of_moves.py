"""Pick lists whose headings leave doubt, pull lists, and consolidation."""

import itertools
import random

import pytest
from support.files import read, shown
from support.tables import PICKED, PICKS, PULLS, SCAN, TWO, UNNAMED
from support.workcells import ANGLED_RACKS, deck_workcell

from mblr_ros import BadInput, Problem, Tool, plan
from mblr_ros.files.worklist import xlsx_bytes
from mblr_ros.planners.open_cells import Carrier, quickest_cells
from mblr_ros.planners.rack_choice import racks_to_keep


def goal(folder, start, content, flags="", **more):
    problem = read(folder, start, flags, goal=content, **more)
    return shown(problem.goal, problem.free)


@pytest.mark.parametrize("content", PICKS.values(), ids=PICKS)
def test_a_pick_list_is_read_by_what_the_start_holds_and_never_loses_its_racks(tmp_path, content):
    assert goal(tmp_path, SCAN, content, "--empty-rack K9 --numbering rows") == PICKED
    for start in (SCAN, UNNAMED):
        with pytest.raises(BadInput, match=r"K[89]|'new'|'old'"):
            goal(tmp_path, start, content, "--numbering rows")


@pytest.mark.parametrize(
    ("start", "content", "refusal", "flags", "expected"),
    [
        (UNNAMED, "Barcode,To rack,To well\nt1,K8,B2", "no rack 'K8'.*--rack NAME", "--rack K8", "- t2 t3 t1"),
        (
            SCAN,
            "Barcode,Dest well,Target well\nt1,B2,A1",
            "--destination-column",
            "--destination-column 2",
            "- t2 t3 t1",
        ),
        (SCAN, "Was,Wohin\nt1,B2", "--layout", "--destination-column Wohin", "- t2 t3 t1"),
        (SCAN, "A1,B2\nA2,A1", "do not match", "--source-column 1 --destination-column 2", "t2 - t3 t1"),
        (SCAN, "Barcode,Target lot,To\nt1,K7,B2", "no rack 'K7'", "--destination-rack-column none", "- t2 t3 t1"),
        (SCAN, "Barcode,From,To\nt1,A2,B2", "A2 holds 't2', not 't1'", "--source-column none", "- t2 t3 t1"),
        (SCAN, "Barcode,From,To\nt1,A2,B2", "A2 holds", "--goal-label-column none", "t1 - t3 t2"),
        (SCAN, "Barcode,Tube ID,To\nt1,t2,B2", "labels may be in", "--goal-label-column 2", "t1 - t3 t2"),
        (SCAN, "Barcode,To\nt1,B2\nt7,A1", "line 3: the start has no 't7'", "--skip-missing", "- t2 t3 t1"),
        (
            TWO,
            "Barcode,To plate,To box,To well\nt1,K8,K9,B2",
            "racks may be in",
            "--destination-rack-column 3",
            "- t2 t3 - - t4 - t1",
        ),
        (
            SCAN,
            "From plate,From box,From well,To plate,To box,To well\nK8,left,A1,K8,right,B2",
            "'To box' has 'right' for 'left'",
            "--source-rack-column 1 --destination-rack-column 4",
            "- t2 t3 t1",
        ),
        (SCAN, "A1,B2", "--destination-column", "--source-column 1 --destination-column 2", "- t2 t3 t1"),
        (
            SCAN,
            "Rack,From,Assay plate,To\nK8,A1,Q5,B2",
            "'Assay plate'.*column Rack .they stay",
            "--destination-rack-column 1",
            "- t2 t3 t1",
        ),
        (
            SCAN,
            "Rack,Rack,From,To\nK8,Q5,A1,B2",
            "has 'Q5' for 'K8'; pass --source-rack-column Rack",
            "--source-rack-column 1 --destination-rack-column 1",
            "- t2 t3 t1",
        ),
        (SCAN, "From rack,From,Child,To\nK8,A1,Q5,B2", "'Child'", "--destination-rack-column none", "- t2 t3 t1"),
        (
            UNNAMED,
            "Alt,From,Neu,To\nQ4,A1,Q5,B2",
            "'Neu'.*none .they stay",
            "--destination-rack-column none",
            "- t2 t3 t1",
        ),
        (
            SCAN,
            "From plate,From well,Child,To well\nK8,A1,Q5,B2",
            "'Child'",
            "--destination-rack-column 1",
            "- t2 t3 t1",
        ),
        (
            SCAN,
            "From rack,Lot,From,Child,Nr,To\nK8,a,A1,Q5,b,B2",
            "'Child'",
            "--destination-rack-column 1",
            "- t2 t3 t1",
        ),
        (SCAN, "Plate: spare\nBarcode,To\nt1,B2", "no rack 'spare'", "--destination-rack-column none", "- t2 t3 t1"),
        (SCAN, "Rack: Q5\nBarcode,To\nt1,B2", "no rack 'Q5'", "--destination-rack-column none", "- t2 t3 t1"),
        (SCAN, "Barcode,To,Pick\nt1,B2,yes\nt2,,-", "line 3.*--select-column Pick", "--select-column 3", "- t2 t3 t1"),
        (SCAN, "Tube ID\nt3\nt1", "no place for 't2'.*--into", "--others anywhere", "t3 t1 * *"),
    ],
)
def test_a_doubt_in_a_list_is_refused_until_a_flag_chooses(tmp_path, start, content, refusal, flags, expected):
    with pytest.raises(BadInput, match=refusal):
        goal(tmp_path, start, content)
    assert goal(tmp_path, start, content, flags) == expected


def test_a_pick_list_may_need_rack_and_box_or_a_scans_other_name(tmp_path):
    boxes = "Rack,Box,Well,Code\nR1,1,A1,x\nR2,1,A1,y\nR2,2,A1,"
    assert goal(tmp_path, boxes, "From rack,From box,From well,To rack,To box,To well\nR1,1,A1,R2,2,A1") == "- y x"
    names = "Rack name,Rack ID,Well,Code\nleft,71,A1,x\nright,72,A1,"
    assert goal(tmp_path, names, "Barcode,To rack,To well\nx,72,A1") == "- x"


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        ("Tube ID\nt3\nt1\nt2", "", "t3 t1 t2 -"),
        ("t3\nt1\nt2", "--fill columns", "t3 t2 t1 -"),
        ("Barcode,Donor\nt3,p\nt1,q\nt2,r", "", "t3 t1 t2 -"),
    ],
)
def test_a_short_list_of_labels_fills_the_rack_from_a1(tmp_path, content, flags, expected):
    assert goal(tmp_path, SCAN, content, flags) == expected


@pytest.mark.parametrize("typed", ["471", "471.0", "'0471", "0 471"])
@pytest.mark.parametrize(("content", "flags"), [("Barcode,To\n{},A2", ""), ("Barcode\n{}", "--into N")])
def test_a_label_that_a_spreadsheet_has_changed_gets_a_hint(tmp_path, typed, content, flags):
    with pytest.raises(BadInput, match="it has '0471'"):
        goal(tmp_path, "Well,Code\nA1,0471\nA2,", content.format(typed), flags)


@pytest.mark.parametrize("content", PULLS.values(), ids=PULLS)
def test_a_pull_list_is_packed_in_its_order(tmp_path, content):
    assert goal(tmp_path, TWO, content, "--into M") == "- t2 - - - - - - t4 t1 t3 -"


@pytest.mark.parametrize(
    ("content", "refusal", "flags", "expected"),
    [
        ("Barcode,Wohin\nt1,B2\nt2,A1", "'Wohin' may give", "--destination-column 2", "- - t3 - t2 - - t1"),
        ("Well,Wohin\nA1,B2\nA2,A1", "'Wohin' may give", "--destination-column none", "- - t3 - t1 t2 - -"),
        ("Barcode,Dest tube\nt1,B2\nt2,A1", "'Dest tube' may", "--destination-column 2", "- - t3 - t2 - - t1"),
        ("Barcode,To rack,To\nt1,M,B2", "its own destinations", "--destination-column none", "- t2 t3 - t1 - - -"),
        ("Barcode,Destination\nt1,Box 7", "gives destinations", "--destination-rack-column none", "- t2 t3 - t1 - - -"),
        ("Barcode,To,Note\nt1,Box 7,x", "gives destinations", "--destination-rack-column none", "- t2 t3 - t1 - - -"),
        ("Barcode,To well\nt1,later", "gives destinations", "--destination-column none", "- t2 t3 - t1 - - -"),
        ("Barcode,Wohin\nt1,B2", "'Wohin' may give", "--source-column none", "- t2 t3 - t1 - - -"),
        ("Barcode,Rack,Well\nt1,K8,A2", "A2 holds 't2'", "--source-column none", "- t2 t3 - t1 - - -"),
        ("t1,A2", "A2 holds 't2'", "--goal-label-column none", "t1 - t3 - t2 - - -"),
        ("Barcode,Box,Well\nt1,F7,A1\n,F7,A2", "'F7'", "--source-rack-column none", "- - t3 - t1 t2 - -"),
        ("Target rack: Q5\nBarcode\nt1", "gives destinations", "--destination-rack-column none", "- t2 t3 - t1 - - -"),
        ("Rack: Q5\nWell\nA1", "'Q5'", "--source-rack-column none", "- t2 t3 - t1 - - -"),
        ("Gestell,Well\nK8,A1\nQ5,A2", "'Q5'", "--skip-missing", "- t2 t3 - t1 - - -"),
        ("Case,Control\nt1,t2\nt3,", "column Case or .* Control", "--goal-label-column 1", "- t2 - - t1 t3 - -"),
        ("Barcode,Pick?\nt1,no\nt2,Yes", "line 2: 'Pick.' marks only", "--select-column Pick?", "t1 - t3 - t2 - - -"),
        ("Barcode,Selected\nt1,x\nt2,", "line 3: 'Selected'", "--select-column none", "- - t3 - t1 t2 - -"),
    ],
)
def test_a_pull_list_that_may_say_more_is_refused_until_a_flag_chooses(tmp_path, content, refusal, flags, expected):
    with pytest.raises(BadInput, match=refusal):
        goal(tmp_path, SCAN, content, "--into M")
    assert goal(tmp_path, SCAN, content, f"--into M {flags}") == expected


@pytest.mark.parametrize(
    ("content", "refusal"),
    [("Barcode,Keep\nt1,x\nt2,later", "line 3: .*'later'"), ("Barcode,Keep\nt1,no", "marks no line")],
)
def test_a_selection_must_be_plain_and_not_empty(tmp_path, content, refusal):
    with pytest.raises(BadInput, match=refusal):
        goal(tmp_path, SCAN, content, "--into M --select-column Keep")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Rack,Rack name,Box type,From,To\nK8,left,96,A1,B2", "- t2 t3 t1"),
        ("Rack,Scanned rack,From,To\nK8,k8,A1,B2", "- t2 t3 t1"),
        ("Rack,Amount,From,To\nK8,5,A1,B2", "- t2 t3 t1"),
        ("Note,From,Lot,To\nL4,A1,L5,B2", "- t2 t3 t1"),
        ("Lot,From,Charge,To\nL5,A1,L5,B2", "- t2 t3 t1"),
        ("Target volume: 5\nRun07x\nFrom,To\nA1,B2", "- t2 t3 t1"),
        ("From rack,From,Amount,To\nK8,A1,5,B2", "- t2 t3 t1"),
        ("From rack,From,Volume,To\nK8,A1,5ul,B2", "- t2 t3 t1"),
        ("From rack,From,Donor,To\nK8,A1,p1,B2\nK8,A2,p2,A1", "t2 - t3 t1"),
        ("Source: LIMS\nPlate count: 1\nFrom,To\nA1,B2", "- t2 t3 t1"),
        ("Well (target),Barcode,Assigned to\nA1,,\nA2,t1,B2\nB1,t2,A1\nB2,t3,A1", "- t1 t2 t3"),
        ("Final position,Barcode\nA1,\nA2,t1\nB1,t2\nB2,t3", "- t1 t2 t3"),
    ],
)
def test_what_only_looks_like_a_second_rack_or_a_destination_is_no_doubt(tmp_path, content, expected):
    assert goal(tmp_path, SCAN, content) == expected


def test_racks_without_a_digit_are_known_from_the_start(tmp_path):
    scan = "Rack,Well,Code\nleft,A1,t1\nright,A1,"
    assert goal(tmp_path, scan, "Destination,right\nBarcode,To\nt1,A1", "--rack all") == "- t1"
    with pytest.raises(BadInput, match="'Destination' gives destinations"):
        goal(tmp_path, scan, "Barcode,Destination\nt1,right", "--into M")


def test_a_rack_called_box_7_is_no_second_line_of_headings(tmp_path):
    assert goal(tmp_path, "Rack,Well,Code\nBox 7,A1,t1\nBox 7,A2,", "Source,Destination\nBox 7:A1,Box 7:A2") == "- t1"


def test_ones_under_pick_are_racks_and_no_marks(tmp_path):
    scan = "Rack,Well,Code\n1,A1,t1\n2,A1,t2\n3,A1,"
    assert goal(tmp_path, scan, "Pick,Pick well,To rack,To well\n1,A1,3,A1") == "- t2 t1"


def test_a_title_among_lines_that_spaces_separate(tmp_path):
    content = "Barcode To\nTo rack: K9\nt1 B2\nt2 A1"
    assert (
        goal(
            tmp_path,
            "Rack Well Code\nK8 A1 t1\nK8 A2 t2\nK8 B1 t3\nK8 B2 -",
            content,
            "--empty-rack K9 --separator space",
        )
        == PICKED
    )


@pytest.mark.parametrize(
    ("content", "flags"), [("Barcode,To\nt1,B2", "--into M --into N"), ("Barcode,To\nt1,K8:B2", "--into M")]
)
def test_into_cannot_overrule_a_pick_list(tmp_path, content, flags):
    with pytest.raises(BadInput, match="its own destinations"):
        goal(tmp_path, SCAN, content, flags)


def test_a_pull_list_that_names_one_of_two_racks_is_refused(tmp_path):
    with pytest.raises(BadInput, match="gives destinations"):
        goal(tmp_path, SCAN, "Barcode,To rack\nt1,N", "--into M --into N")


@pytest.mark.parametrize(
    ("content", "flags", "refusal"),
    [
        ("From,1", "--destination-column 2", "names no object"),
        ("Pick,Barcode,To\nx,t1,B2\nx", "--select-column Pick", "line 3: the position is missing"),
        ("x\nx", "--into M --select-column 1", "needs a column of labels"),
    ],
)
def test_a_list_of_only_titles_or_marks_is_refused(tmp_path, content, flags, refusal):
    with pytest.raises(BadInput, match=refusal):
        goal(tmp_path, SCAN, content, flags)


def test_into_names_the_rack_that_a_pick_list_leaves_out(tmp_path):
    assert goal(tmp_path, SCAN, "Rack,From,Lot,To\nK8,A1,Q5,B2", "--into M") == "- t2 t3 - - - - t1"


def test_a_line_that_looks_like_a_title_stays_a_line(tmp_path):
    assert goal(tmp_path, "Well,Code\nA1,Box: 7\nA2,t2", "Barcode\nt2\nBox: 7", "--into M") == "- - t2 Box: 7"
    scan = "Rack,Well,Code\nplate,A1,t1\nplate,A2,t2"
    assert goal(tmp_path, scan, "Rack,Well\nplate,A2\nplate,A1", "--into M") == "- - t2 t1"


@pytest.mark.parametrize(
    ("start", "content", "flags", "expected"),
    [
        (SCAN, "t3\nt1\nt2", "--into M --fill columns", "- - - - t3 t2 t1 -"),
        (TWO, "t3\nt1", "--into K9", "- t2 - - t3 t4 t1 -"),
        (TWO, "t4\nt1", "--into k9", "- t2 t3 - t4 t1 - -"),
        (TWO, "t4\nt1", "--into K9 --any-order --fill rows", "- t2 t3 - t1 t4 - -"),
        (SCAN, "t1", "--into M --any-order", "- t2 t3 - t1 - - -"),
        (TWO, "t4", "--into K8 --into M", "t1 t2 t3 t4 - - - - - - - -"),
        (TWO + "K7,B2,t5", "t5\nt4", "--into K8 --into M", "t1 t2 t3 t5 - - - - - - - - t4 - - -"),
        (TWO, "t1\nt9\nt3", "--into M --skip-missing", "- t2 - - - t4 - - t1 t3 - -"),
        (TWO, "Well\nK8:B2\nRK3:A1\nK8:A1", "--into M --skip-missing", "- t2 t3 - - t4 - - t1 - - -"),
        (TWO.replace("K9,A1,", "K9,A1,?"), "t1", "--into K9 --unread keep", "- t2 t3 - - t4 t1 -"),
        (SCAN, "t1", "--into M --rack-shape M=1x3", "- t2 t3 - t1 - -"),
        (SCAN, "From,To\nA1,A1", "--into K9", "- t2 t3 - t1 - - -"),
        (TWO, "t4", "--into K9 --any-order", "t1 t2 t3 - - t4 - -"),
        (TWO, "Gestell 2,Ort 2\nK8,A1", "--into K9 --source-column Ort2 --source-rack-column 1", "- t2 t3 - t1 t4 - -"),
        (TWO, "Rack,Box,Well\nK9,K8,A2", "--into M --source-rack-column Box", "t1 - t3 - - t4 - - t2 - - -"),
        (
            TWO,
            "K8,A1,K9,A1",
            "--source-rack-column 1 --source-column 2 --destination-rack-column 3 --destination-column 4",
            "- t2 t3 - t1 t4 - -",
        ),
        (SCAN, "Code,Well\nt1,B2", "--destination-column none --others stay", "- t2 t3 t1"),
        ("x,y,x", "x\nx", "--into M", "- y - x x -"),
        ('["b", "No Read"]', "b", "--into M", "- No Read b -"),
        (UNNAMED, "Well\nB1", "--into M", "t1 t2 - - t3 - - -"),
        ("A2,B1\nC9,A1", "A2", "--layout bare --into M --goal-label-column 1", "- B1 C9 A1 A2 - - -"),
    ],
)
def test_where_pulled_objects_go(tmp_path, start, content, flags, expected):
    assert goal(tmp_path, start, content, flags) == expected


@pytest.mark.parametrize(
    ("content", "flags", "refusal"),
    [
        ("t1\nt2\nt3", "--into K9 --unread keep", r"3 objects cannot fit into 2 free cells \(2 in 'K9'\)"),
        (
            "\n".join(f"u{n}0" for n in range(30)),
            "--into M",
            "30 of the 30 .*'u40' and 25 more. Most likely it is the list of other racks",
        ),
        ("t1\nt1", "--into M", "line 2: the start has no further 't1', after that on line 1"),
        ("4.7E+11", "--into M", "looks rounded"),
        ("Well\nA1", "--into M", "the rack is missing"),
        ("Rack,Well\nK3,A1", "--into M", "no rack 'K3'"),
        ("K3:A1", "--into M", "--source-column"),
        ("K9:B2", "--into M", "K9:B2 must be left alone"),
        ("Barcode,Well\nt1,B2", "--into M", "is empty, without 't1'.*--destination-column"),
        ("Barcode,Donor\nt1,p\n,q", "--into M", "line 3: it gives neither"),
        ("Barcode\n", "--into M", "names no object"),
        ("Barcode,Destination rack\nt1,N", "--into M", "'Destination rack' gives destinations"),
        ("Barcode,To rack,To well\nt1,K9,A1", "--into M", "gives its own destinations"),
        ("Barcode,To\nt1,A1", "--into M --any-order", "--any-order does not apply"),
        ('{"goal": ["t1"]}', "--into M", "a list of labels"),
        ("Rack,Well\nK8,A1", "--rack all", "sources and no destinations.*--into RACK"),
        (None, "--into M", "--into needs a list"),
        ("Rack,Box,Well\nK8,1,A1\nK8,2,A2", "--into M", "'Box' has '2' for '1'"),
        ("Barcode\nt1", "--into M --goal-label-column none", "needs a column of labels or of source positions"),
        ("Volume,To\n5,A1", "--rack all", "needs a column of labels or of source positions"),
        ("Barcode,To\nt1,A1", "--destination-column none --rack all", "needs destinations"),
        ("t1", "--into=", "needs the name of a rack"),
        ('["t1", "t2"]', "--rack all", "the goal is 2, but the start is 2x2x2"),
        ("t1", "--any-order", "needs --into"),
        ("t1", "--consolidate", "does not go with --goal"),
        (None, "--consolidate --into K9", "3 objects cannot fit into 2"),
    ],
)
def test_a_list_that_cannot_be_packed_is_refused(tmp_path, content, flags, refusal):
    with pytest.raises(BadInput, match=refusal):
        goal(tmp_path, TWO.replace("K9,B2,", "K9,B2,?"), content, flags + " --unread keep")


def test_labels_like_positions_are_not_guessed_at(tmp_path):
    with pytest.raises(BadInput, match="'A2' may be a label or a position"):
        goal(tmp_path, "Well,Code\nA1,A2\nA2,A1", "A2", "--into M")
    start, picks = "Well,Code\nA1,A2\nA2,A1\nA3,", "From,To\nA1,A3"
    with pytest.raises(BadInput, match="'A1' may be a label or a position"):
        goal(tmp_path, start, picks)
    assert [goal(tmp_path, start, picks, f"--{flag}-column From") for flag in ("source", "goal-label")] == [
        "- A1 A2",
        "A2 - A1",
    ]


def test_on_a_deck_each_object_goes_where_it_fits_and_no_parking_spot_is_filled(tmp_path):
    small = ANGLED_RACKS[0] | {"name": "D", "shape": [1, 2], "origin": [-0.5, 0.15, 0.0471], "parking": ["A1"]}
    on_deck = {"workcell": deck_workcell(tmp_path, [*ANGLED_RACKS, small])}
    scan = "Rack,Well,Code\nT,A2,a\nV,B2,w"
    assert goal(tmp_path, scan, "w\na", "--into D --into V", **on_deck) == "- - - - - - w - - - - a"
    with pytest.raises(BadInput, match=r"1 object of 12\.7 x 48 mm .* 0 free cells"):
        goal(tmp_path, scan, "w", "--into D", **on_deck)
    assert goal(tmp_path, scan + "\nD,A1,b", None, "--consolidate --fill rows", **on_deck) == "b a - - - - - - - w - -"


@pytest.mark.parametrize(
    ("start", "flags", "expected"),
    [
        (TWO, "", "t1 t2 t3 t4 - - - -"),
        (TWO, "--into K9 --fill columns", "- - - - t1 t4 t2 t3"),
        (TWO.replace("K9,A1,", "K9,A1,t5"), "", "t1 t2 t3 - t5 t4 - -"),
        (TWO.replace("K9,B2,", "K9,B2,?").replace("t3", ""), "--unread keep --fill rows", "- - - - t1 t4 t2 -"),
    ],
)
def test_consolidating(tmp_path, start, flags, expected):
    assert goal(tmp_path, start, None, f"--consolidate {flags}") == expected


def test_no_other_racks_would_be_fewer_or_need_fewer_moves():
    rng = random.Random(0)
    for _ in range(400):
        room = [rng.choice([4, 6, 9, 9, 24]) for _ in range(rng.randint(1, 7))]
        filled = [rng.randint(0, cells) for cells in room]
        fixed = [rack for rack in range(len(room)) if rng.random() < 0.1]
        sets = (own for count in range(8) for own in itertools.combinations(range(len(room)), count))
        enough = [own for own in sets if set(fixed) <= set(own) and sum(room[rack] for rack in own) >= sum(filled)]
        chosen = tuple(racks_to_keep(room, filled, sum(filled), fixed))
        worth = {own: (len(own), -sum(filled[rack] for rack in own)) for own in enough}
        assert worth[chosen] == min(worth.values())


def test_any_order_is_quicker_and_gives_the_same_goal_again(tmp_path):
    scan = "".join(f"{'ABCDEF'[cell // 8]}{cell % 8 + 1},t{cell}00\n" for cell in range(48))
    pull = "\n".join(f"t{cell}00" for cell in random.Random(1).sample(range(48), 20))
    ordered, free, again = (read(tmp_path, scan, f"--into M {flag}", goal=pull) for flag in ("", *["--any-order"] * 2))
    assert free.goal == again.goal
    packed = read(tmp_path, scan, "--into M --any-order --fill rows", goal=pull)
    assert list(map(bool, packed.goal)) == list(map(bool, ordered.goal))
    assert plan(packed, iterations=20).travel < plan(ordered, iterations=20).travel
    assert sorted(filter(None, free.goal[48:])) == sorted(pull.split())
    assert plan(free, iterations=20).travel < plan(ordered, iterations=20).travel


def test_any_order_takes_the_nearest_cells(tmp_path):
    files = {"M.csv": "-,-,-,-", "R.csv": "x,y"}
    assert goal(tmp_path, files, "x\ny", "--into M --any-order").startswith("- - ")


def test_what_a_goal_cannot_say_is_refused(tmp_path, capsys):
    with pytest.raises(BadInput, match="B2 could not be read"):
        goal(tmp_path, SCAN, "Well,Code\nA1,t1\nA2,t2\nB1,t3\nB2,?")
    with pytest.raises(BadInput, match="no rack 'K7'"):
        goal(tmp_path, {"a.csv": SCAN, "b.csv": UNNAMED.replace("t", "u")}, SCAN + "K7,A1,u1")
    with pytest.raises(BadInput, match=r"does not name its rack.*--into RACK"):
        goal(tmp_path, {"a.csv": SCAN, "b.csv": "u1,u2,u3"}, "t1\nu2")
    with pytest.raises(BadInput, match="line 2: this cannot be a label"):
        goal(tmp_path, SCAN, xlsx_bytes([["Barcode"], [10**17]]), "--into M")
    goal(tmp_path, SCAN, None, "--consolidate")
    assert "no rack can be emptied" in capsys.readouterr().err


def test_an_object_on_the_tool_gets_a_cell_too():
    start = Problem(["a", None, None, None], held=["h"])
    assert sorted(quickest_cells(start, [0, None], [2, 3], 2, Carrier(Tool(2), pytest.fail))) == [2, 3]

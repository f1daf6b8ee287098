"""One file for each rack, racks of different sizes, and scanners' JSON and XML."""

import json
import re

import pytest
from support.files import EXAMPLES, mblr, read, shown, written
from support.workcells import TWIN_RACKS, deck_workcell

from mblr_ros import BadInput, Layout
from mblr_ros.files.cell_file import load_workcell

GRID, LIST = ",1,2\nA,a,b\nB,,c", "Rack: K2\nA1;d\nB2;e"
WIDE = ",1,2,3\nA,p,,\nB,,,\nC,,,q"


def racks(problem):
    return " ".join(
        f"{rack.name}={rack.rows}x{rack.columns}" for rack in Layout.named(problem.shape, problem.names).sites
    )


@pytest.mark.parametrize(
    ("files", "flags", "expected", "labels"),
    [
        ({"z.csv": GRID, "b.txt": LIST}, "", "z=2x2 K2=2x2", "a b - c d - - e"),
        ({"z.csv": GRID, "b.txt": LIST}, "--empty-rack E --place K2=S", "z=2x2 S=2x2 E=2x2", "a b - c d - - e - - - -"),
        ({"z.csv": GRID, "b.txt": LIST}, "--rack K2 --rack z", "K2=2x2 z=2x2", "d - - e a b - c"),
        ({"a.json": '[["-", null], ["?", "x"]]', "b.txt": "w\n-\n-\nv"}, "", "a=2x2 b=2x2", "- - ? x w - - v"),
        ({"a.csv": GRID, "b.csv": "Well,Foo,Bar\nA1,x,y"}, "--label-column Bar", "a=2x2 b=2x2", "a b - c y - - -"),
        ({"a.csv": LIST, "b.csv": LIST.replace("d", "f")}, "--rack-column none", "a=2x2 b=2x2", "d - - e f - - e"),
        ({"a.csv": GRID, "b.csv": "TR00071,A1,d\nTR00071,B2,e"}, "", "a=2x2 TR00071=2x2", "a b - c d - - e"),
        ({"a.csv": GRID, "b.csv": "77,A1,d\n77,B2,e"}, "--place 77=S", "a=2x2 S=2x2", "a b - c d - - e"),
        ({"a.csv": GRID, "b.csv": "77,A1,d\n77,B2,e"}, "", "a=2x2 b=2x2", "a b - c d - - e"),
        ({"a.csv": GRID, "b.csv": WIDE}, "", "a=2x2 b=3x3", "a b - c p - - - - - - - q"),
        ({"a.csv": GRID, "b.csv": WIDE, "c.csv": "A2,y"}, "--empty-rack E", "a=2x2 b=3x3 c=2x2 E=3x3", None),
        ({"a.csv": "A1,x", "b.csv": "A1,y"}, "--shape 2x2 --rack-shape b=1x3", "a=2x2 b=1x3", "x - - - y - -"),
        ({"a.csv": f"left{GRID}\n\nright{WIDE}"}, "--rack all", "left=2x2 right=3x3", None),
        ({"a.csv": "Rack,Well,Code\nP,A1,a\nP,A2,\nQ,A1,\nQ,A2,\nQ,A3,e"}, "--rack all", "P=1x2 Q=1x3", None),
        # Whole rows of a larger rack are no smaller rack.
        ({"a.csv": "Rack,Well,Code\nP,A1,a\nP,A2,b\nP,B1,c\nP,B2,d\nQ,C2,e"}, "--rack all", "P=3x2 Q=3x2", None),
    ],
)
def test_racks_come_in_the_order_of_the_files_and_keep_their_sizes(tmp_path, files, flags, expected, labels):
    problem = read(tmp_path, files, flags)
    assert (racks(problem), labels or shown(problem.start)) == (expected, shown(problem.start))


def test_racks_of_different_sizes_lie_side_by_side_and_take_every_kind_of_goal(tmp_path):
    files = {"a.csv": GRID, "b.csv": WIDE}
    assert read(tmp_path, files).positions[[3, 4, 12]].tolist() == [[1, 1], [0, 3], [2, 5]]
    assert read(tmp_path, files, goal="From,To\na:A1,b:C2").goal[11] == "a"
    assert read(tmp_path, files, "--others stay", goal="Rack,Well,Code\na,B1,q").goal[2] == "q"
    assert shown(read(tmp_path, files, "--consolidate --fill rows").goal) == "- - - - p a b c - - - - q"
    with pytest.raises(BadInput, match="rack 'a': C1 lies outside shape 2x2"):
        read(tmp_path, files, goal="From,To\nb:A1,a:C1")


def test_a_workcells_shape_serves_only_racks_that_do_not_show_their_own(tmp_path):
    lattice = {"workcell": load_workcell("dual_robotiq")}
    assert read(tmp_path, {"a.csv": "x,y,z", "b.csv": "A1,p\nA2,\nB1,\nB2,q"}, **lattice).shape == (2, 2, 3)
    sparse = read(tmp_path, {"a.csv": "x,y,z", "b.csv": LIST}, **lattice)
    assert (sparse.shape, len(sparse.keep)) == ((2, 4, 4), 13)


def test_a_new_rack_among_several_sizes_gets_a_note(tmp_path, capsys):
    read(tmp_path, {"a.csv": GRID, "b.csv": WIDE}, "--empty-rack E")
    assert "'E': the size is taken as 3x3" in capsys.readouterr().err
    read(tmp_path, GRID, "--empty-rack E")
    assert "1 rack (2x2), 3 objects, 1 empty cell" in capsys.readouterr().err


def test_on_a_lattice_a_smaller_rack_leaves_cells_alone(tmp_path):
    problem = read(tmp_path, {"a.csv": GRID, "b.csv": WIDE}, workcell=load_workcell("dual_robotiq"))
    assert (problem.shape, problem.keep) == ((2, 3, 3), {2, 5, 6, 7, 8})
    assert shown(problem.goal) == "a b - c p - - - - q - - - - - - - -"


@pytest.mark.parametrize(
    ("files", "flags", "refusal"),
    [
        ({"a.csv": LIST, "b.csv": LIST}, "", "a.csv and .*b.csv both describe the rack 'K2'"),
        ({"a.csv": GRID, "b.csv": "A1,x\nA2,?"}, "", r"b.csv: line 2: b:A2 could not"),
        ({"a.csv": GRID, "b.csv": "A1,x\nA1,y"}, "--layout list", r"b.csv: line 2: A1 is given twice"),
        ({"a.csv": GRID, "b.csv": ""}, "", r"b.csv: the file is empty"),
        ({"a.csv": "Well,Code\nA1,x", "b.csv": "Well,Code\nA1,y"}, "--label-column Foo", "none of the columns"),
        ({"a.csv": GRID, "b.json": '{"start": ["x"], "keep": [0]}'}, "", "with 'keep' describes a whole job"),
        ({"a.csv": GRID, "b.csv": WIDE}, "--rack-shape c=2x2", "no rack 'c'"),
        ({"a.csv": GRID, "b.csv": WIDE}, "--rack-shape 2x2", "is written RACK=8x12"),
        ({"a.csv": GRID, "b.csv": WIDE}, "--rack-shape a=2x2 --shape 2x3x3", "three sides"),
    ],
)
def test_a_fault_names_its_file(tmp_path, files, flags, refusal):
    with pytest.raises(BadInput, match=refusal):
        read(tmp_path, files, flags)


def test_files_take_a_decks_racks_by_name_or_else_in_order(tmp_path, capsys):
    third = TWIN_RACKS[0] | {"name": "E", "origin": [-0.5, 0.25, 0.0471]}
    deck = {"workcell": deck_workcell(tmp_path, [*TWIN_RACKS, third])}
    problem = read(tmp_path, {"a.csv": "Rack: K2\nA1,x", "b.csv": "A2,y"}, "--into M9", goal="K2:A1", **deck)
    names = [problem.cell_name(labels.index(label)) for labels in (problem.start, problem.goal) for label in "xy"]
    assert names == ["S:A1", "D:A2", "E:A1", "D:A2"]
    assert "'K2' at 'S'" in capsys.readouterr().err
    problem = read(tmp_path, {"D.csv": "A1,x", "S.csv": "A2,y"}, "--empty-rack E", **deck)
    assert problem.cell_name(problem.start.index("x")) == "D:A1"
    with pytest.raises(BadInput, match="no rack 'b' on the deck"):
        read(tmp_path, {"D.csv": "A1,x", "b.csv": "A2,y"}, "--empty-rack E", **deck)
    with pytest.raises(BadInput, match="no place for 'N'"):
        read(tmp_path, {"a.csv": "A1,x", "b.csv": "A2,y"}, "--into M --into N", goal="x", **deck)


def test_a_scan_that_is_smaller_than_its_place_on_the_deck_gets_a_note(tmp_path, capsys):
    read(
        tmp_path,
        f"Rack: T\n{GRID}\n\nRack: V\n{GRID.translate(str.maketrans('abc', 'xyz'))}",
        workcell=deck_workcell(tmp_path),
    )
    assert re.findall("'(.)' shows 2x2, but the deck's rack is 2x3", capsys.readouterr().err) == ["T"]


def tube(row, column, barcode, status):
    return {"row": row, "column": column, "barcode": barcode, "x": 7, "decodeStatus": status}


TUBES = [
    tube(1, 1, "0071", "SUCCESS"),
    tube(1, 2, None, "EMPTY"),
    tube(2, 1, None, "EMPTY"),
    tube(2, 2, "9", "SUCCESS"),
]
ORIENTATION = [tube(0, 0, "RK1", "SUCCESS")]
EXPORTS = {
    "DP5": {
        "containerName": "4 rack",
        "containerBarcode": "RK1",
        "tubeBarcode": TUBES,
        "orientationBarcode": ORIENTATION,
    },
    "DP5, wrapped": {"scanContainer": {"containerBarcode": "RK1", "tubeBarcodes": {"tubeBarcode": TUBES}}},
    "records": [{"rack": "RK1", "well": "A1", "id": "0071"}, {"rack": "RK1", "well": "B2", "id": 9}],
    "by position": {"rackId": "RK1", "wells": {"A01": "0071", "A02": None, "B02": "9"}},
    "records by position": {"barcode": "RK1", "slot": 3, "tubes": {"A1": {"code": "0071"}, "B2": {"code": "9"}}},
    "attributes": '<?xml version="1.0"?><scan scanID="4"><rack barcode="RK1" number="1"><container column="1" row="1">'
    '<![CDATA[0071]]></container><container column="2" row="2">&#57;</container></rack></scan>',
    "text beside a barcode": '<rack id="RK1"><t well="A1" barcode="0071">ok</t><t well="B2" barcode="9">ok</t></rack>',
    "elements": '<Rack xmlns="urn:x"><ID>RK1</ID><Tubes><Tube><Position>A1</Position><Barcode>0071</Barcode></Tube>'
    "<Tube><Position>B2</Position><Barcode>9</Barcode></Tube><Tube><Position>B1</Position><Barcode/></Tube></Tubes></Rack>",
}


@pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_scanners_json_or_xml(tmp_path, export, encoding):
    content = (export if isinstance(export, str) else json.dumps(export)).encode(encoding)
    problem = read(tmp_path, content, "--empty-rack E", name="scan.txt")
    assert (racks(problem), problem.start[:4]) == ("RK1=2x2 E=2x2", ("0071", None, None, "9"))


def test_xml_may_declare_its_code_page_and_hold_racks_without_names(tmp_path):
    first, second = "лж"
    rack = '<rack><tube well="A{}" barcode="Жи{}"/></rack>'
    content = (
        f'<?xml version="1.0" encoding="windows-1251"?><scan>{rack.format(1, first)}{rack.format(2, second)}</scan>'
    )
    assert shown(read(tmp_path, content.encode("cp1251"), "--rack all").start) == "Жил - - Жиж"


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        (json.dumps({"tubes": [TUBES[0], tube(1, 2, None, "ERROR")]}, indent=1), "line 10: A2 could not be read"),
        ('<r>\n<t well="A1">x</t>\n<t well="A2">NO READ</t></r>', "line 3: A2 could not be read"),
        (json.dumps({"before": TUBES, "after": TUBES}), "may be those in 'before', 'after'"),
        ('{"A1": ["x", "y"]}', "A1 must have one label"),
        ('<!DOCTYPE r [<!ENTITY e "x">]><r><t well="A1">&e;</t></r>', "DOCTYPE"),
        ('<r><t well="A1">&e;</t></r>', "not valid XML: undefined entity"),
        ('<r><t well="A1">x</t>', "not valid XML"),
        ('<r><t well="A1"><well>A2</well></t></r>', "both an attribute and an element"),
        ("<a>" * 9, "deeper than the limit"),
        ("<r><note>hello</note></r>", "no element of this XML"),
        ('<?xml version="1.0"?><Workbook><Row/></Workbook>', "formatted document"),
    ],
)
def test_records_that_cannot_be_used_are_refused(tmp_path, content, refusal):
    with pytest.raises(BadInput, match=refusal):
        read(tmp_path, content)


def test_xml_keeps_to_the_limits(tmp_path, monkeypatch):
    content = '<r><t well="A1">x</t><t well="A2">y</t></r>'
    monkeypatch.setattr("mblr_ros.files.records.MAX_LINES", 1)
    with pytest.raises(BadInput, match="larger than the limit"):
        read(tmp_path, content)
    monkeypatch.setattr("mblr_ros.files.xml_document.MAX_VALUES", 4)
    with pytest.raises(BadInput, match="limit of 4 values"):
        read(tmp_path, content)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_the_final_arrangement_reads_again_and_a_worklist_verifies(tmp_path, capsys, suffix):
    one, two, final, worklist = (
        EXAMPLES / "scans/a.csv",
        written(tmp_path, WIDE),
        tmp_path / f"end.{suffix}",
        tmp_path / "w.csv",
    )
    job = "--goal", written(tmp_path, "q\n0062089", "pull.txt"), "--into", "M9", "--any-order"
    status, out, _ = mblr(capsys, "plan", one, *job, two, "--final-scan", final, "-o", worklist, "--json")
    again = json.loads(mblr(capsys, "plan", final, "--rack", "all", "--json", "--iterations", 1)[1])
    assert (status, again["start"], again["names"]) == (0, json.loads(out)["goal"], json.loads(out)["names"])
    assert mblr(capsys, "verify", worklist, "--start", one, two, *job)[0] == 0
    assert "also an input" in mblr(capsys, "plan", one, two, "--final-scan", two)[2]
    assert "given twice" in mblr(capsys, "plan", one, one)[2]
    assert "go after --start" in mblr(capsys, "verify", worklist, one)[2]
    assert "only the last --start" in mblr(capsys, "verify", worklist, "--start", one, "--start", two)[2]
    assert "unrecognized" in mblr(capsys, "plan", one, "--nonsense")[2]


def test_a_scanned_rack_cannot_be_called_empty(tmp_path):
    with pytest.raises(BadInput, match="--empty-rack 'k2' is a rack of this file"):
        read(tmp_path, LIST, "--empty-rack k2")

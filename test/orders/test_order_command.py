"""`mblr order` where it needs no ROS: reading an order's files, and the actions on the store."""

import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from support.files import mblr
from support.freezer import Lab, freezer
from support.workcells import ANGLED_RACKS, deck_file, three_racks

from mblr_ros import GoalOptions, OrderOptions, OrderReport, load_workcell, read_freezer, read_order, write_scan
from mblr_ros.orders import requesting

EXAMPLES = Path(__file__).parents[2] / "examples"
RECORDS = {"R0": "a b . .", "R1": "c d . .", "R2": "e f . ."}
FREEZER = "Rack,Position,Barcode,Sample\nR0,A1,a,P1\nR0,A2,b,P2\nR1,A1,c,P3\nR1,A2,d,P1\nR2,A1,e,P4\nR2,A2,f,P5\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    deck_file(tmp_path, three_racks((2, 2)))
    Path("freezer.csv").write_text(FREEZER)
    Path("pull.csv").write_text("Barcode,Study,status\na,=elm,new\nc,oak,\ne,elm,old\n")


def plan(capsys, flags="freezer.csv --goal pull.csv --into OUT"):
    return mblr(capsys, "order", "plan", *flags.split(), "--config", "deck.yaml")


def moves(capsys, flags):
    status, output, errors = plan(capsys, f"{flags} --json")
    assert status == 0, errors
    return sorted(f"{move['from']}>{move['to']}" for stage in json.loads(output)["stages"] for move in stage["moves"])


def test_the_example_is_planned_and_printed_beside_its_bounds(capsys):
    flags = [EXAMPLES / "freezer.csv", "--goal", EXAMPLES / "request.csv", "--into", "OUT1", "--into", "OUT2"]
    status, output, errors = mblr(capsys, "order", "plan", *flags, "--cold-time", "300")
    rows = [line.split() for line in output.splitlines()]
    assert status == 0
    assert output.startswith("Fetch 27 racks, in this order:\n  ")
    assert [(row[0], row[-1]) for row in rows if row[:1] in (["loads"], ["moves"])] == [
        ("loads", "27"),
        ("moves", "120"),
    ]
    assert "and the limit is 5 min 0 s" in output
    assert "is spent waiting for racks to cool" in output
    assert "25 racks, 1783 tubes" in errors
    assert "the report repeats the list's further columns, 'Study', 'Visit'" in errors


def test_the_json_has_the_figures_and_the_stages(capsys):
    document = json.loads(plan(capsys, "freezer.csv --goal pull.csv --into OUT --json --load-seconds 5")[1])
    assert (document["format"], document["loads"], document["lower_bounds"]["loads"], document["moves"]) == (1, 4, 4, 3)
    assert document["stages"][1]["racks"] == {"S1": "R2", "D": "OUT"}
    assert document["stages"][1]["moves"] == [{"label": "e", "from": "R2:A1", "to": "OUT:B1"}]
    assert document["fetch"] == ["R0", "R1", "OUT", "R2"]
    assert 50 < document["seconds"] < 70


def test_an_order_with_nothing_to_do_says_so(capsys):
    Path("one.csv").write_text("Barcode\na\n")
    assert plan(capsys, "freezer.csv --goal one.csv --into R0")[1] == "Every tube is already in place.\n"


def test_the_records_may_be_a_folder_or_several_files_named_after_their_racks(capsys):
    Path("scans").mkdir()
    Path("scans/R0.csv").write_text("Position,Barcode\nA1,a\nA2,b\n")
    Path("scans/R1.txt").write_text("\t1\t2\nA\tc\td\nB\t\t\n")
    Path("R2.csv").write_text("Position,Barcode\nA1,e\nA2,No Read\n")
    wanted = ["R0:A1>OUT:A1", "R1:A1>OUT:A2", "R2:A1>OUT:B1"]
    assert moves(capsys, "scans --goal pull.csv R2.csv scans/R0.csv --into OUT") == wanted
    errors = plan(capsys, "scans R2.csv --goal pull.csv --into OUT")[2]
    assert "R0.csv and 2 further files" in errors
    assert "3 racks, 5 tubes, 1 unread" in errors


def test_a_python_program_needs_no_options_for_a_pick_list():
    Path("picks.csv").write_text("Barcode,Destination rack,Destination position\na,R1,B2\n")
    assert read_order("freezer.csv", "picks.csv", load_workcell("deck.yaml")).plan.figures.moves == 1


def test_a_sample_beside_an_unread_cell_is_no_tube(capsys):
    Path("freezer.csv").write_text(FREEZER.replace("R0,A1,a", "R0,A1,No Read"))
    Path("samples.csv").write_text("Sample\nP1\nP2\n")
    assert moves(capsys, "freezer.csv --goal samples.csv --into OUT") == ["R0:A2>OUT:A2", "R1:A2>OUT:A1"]


def test_a_list_of_samples_takes_the_aliquots_in_the_fewest_racks(capsys):
    Path("samples.csv").write_text("Sample\nP1\nP3\n")
    assert moves(capsys, "freezer.csv --goal samples.csv --into OUT") == ["R1:A1>OUT:A2", "R1:A2>OUT:A1"]
    Path("freezer.csv").write_text(FREEZER.replace("Sample", "Donor"))
    assert "the start has no 'P1'" in plan(capsys, "freezer.csv --goal samples.csv --into OUT")[2]
    assert len(moves(capsys, "freezer.csv --goal samples.csv --into OUT --sample-column Donor")) == 2


def test_pick_lists_categories_and_consolidations_are_read_as_for_a_job(capsys):
    Path("picks.csv").write_text(
        "Source rack,Source position,Destination rack,Destination position\nR0,A1,N,B2\nR2,A2,R0,A1\n"
    )
    assert moves(capsys, "freezer.csv --goal picks.csv --empty-rack N") == ["R0:A1>N:B2", "R2:A2>R0:A1"]
    Path("kinds.csv").write_text("Barcode,Category\na,CHEM\nf,HAEM\n")
    assert moves(capsys, "freezer.csv --goal kinds.csv --category CHEM=C --category HAEM=H") == [
        "R0:A1>C:A1",
        "R2:A2>H:A1",
    ]
    assert moves(capsys, "freezer.csv --consolidate --rack R1 --rack R2") == ["R2:A1>R1:B1", "R2:A2>R1:B2"]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("freezer.csv", "an order needs a list in --goal, or --consolidate"),
        ("freezer.csv --consolidate --place R0=S1", "--place does not apply to an order"),
        ("freezer.csv --consolidate --unread keep", "--unread does not apply to an order"),
        ("freezer.csv --consolidate --sheet X", "--sheet has no effect"),
        ("grid.csv --consolidate --sample-column Donor", "--sample-column has no effect"),
        ("empty --consolidate", "empty holds no scan"),
        ("freezer.csv small.csv --consolidate", "mblr: rack 'R9' is 1x2"),
        ("absent.csv --consolidate", "absent.csv: cannot be read"),
        (
            "large.csv --consolidate",
            "large.csv: rack 'R9' is 3x1, and has no site of its labware: the deck takes 2x2 on S1, S2, D",
        ),
        ("small.csv --consolidate", "rack 'R9' is 1x2, and has no site of its labware"),
        ("freezer.csv --consolidate --shape 8x12", "rack 'R0' is 8x12, and has no site"),
    ],
)
def test_what_cannot_be_read_as_an_order_is_refused(capsys, flags, complaint):
    Path("empty").mkdir()
    Path("grid.csv").write_text(",1,2\nA,a,b\nB,c,d\n")
    Path("large.csv").write_text("Rack,Position,Barcode\nR9,C1,x\n")
    Path("small.csv").write_text("Rack,Position,Barcode\nR9,A1,x\nR9,A2,No Tube\n")
    status, _, errors = plan(capsys, flags)
    assert status == 2
    assert complaint in errors


def test_a_racks_size_decides_its_labware_and_a_doubt_is_refused(capsys, tmp_path):
    deck_file(tmp_path, [*three_racks((2, 2))[:2], ANGLED_RACKS[0] | {"name": "W", "origin": [-0.44, 0.07, 0.0471]}])
    Path("mixed.csv").write_text(
        "Rack,Position,Barcode\nBIG,A3,a\nFULL,A1,b\nFULL,A2,c\nFULL,B1,d\nFULL,B2,e\nFEW,A1,f\n"
    )
    assert "rack 'FEW' may be of several sites' labware" in plan(capsys, "mixed.csv --consolidate")[2]
    scan = read_freezer("mixed.csv", load_workcell("deck.yaml"), order_options=OrderOptions(labware="FE?=W"))
    assert [site.shape for site in scan.layout.sites] == [(2, 3), (2, 2), (2, 3)]
    assert plan(capsys, "mixed.csv --consolidate --rack-shape FEW=2x2")[0] == 0


def test_too_many_racks_are_refused_before_they_are_assembled_or_even_opened(capsys, monkeypatch):
    monkeypatch.setattr(requesting, "MOST_RACKS", 2)
    assert "there are 3 racks, and an order may have 2" in plan(capsys, "a.csv b.csv c.csv --consolidate")[2]
    assert "freezer.csv: there are 3 racks" in plan(capsys, "freezer.csv --consolidate")[2]


@pytest.mark.slow
def test_a_freezer_with_more_cells_than_a_job_takes_is_written_and_read_again():
    records = freezer({f"R{rack}": [f"t{rack}", *[None] * 95] for rack in range(1050)}, (8, 12))
    write_scan(records, "all.csv")
    assert read_freezer("all.csv", load_workcell("tube_picker")).labels == records.labels


@pytest.mark.slow
def test_the_manuals_program_runs():
    manual = (EXAMPLES.parent / "docs" / "python-jobs.md").read_text().partition("\n## Orders\n")[2]
    shutil.copy(EXAMPLES / "freezer.csv", "freezer.csv")
    exec(manual.partition("```python\n")[2].partition("```")[0], {})
    assert [line["status"] for line in csv.DictReader(Path("report.csv").read_text().splitlines())] == ["moved"] * 2


class TestTheStore:
    @pytest.fixture
    def lab(self):
        with Lab(RECORDS | {"R1": ". d . ."}, journal="cell.jsonl") as lab:
            options = {"goal_options": GoalOptions(into="OUT"), "order_options": OrderOptions(operator="night shift")}
            lab.orders.add(read_order("freezer.csv", "pull.csv", lab.workcell, **options))
            yield lab

    def order(self, capsys, words):
        status, output, errors = mblr(capsys, "order", *words.split(), "--journal", "cell.jsonl")
        return output if status == 0 else f"{status}: {errors}"

    def test_one_report_has_each_tube_with_the_requests_own_columns(self, lab, capsys):
        lab.run()
        output = self.order(capsys, "report -o r.csv -o r.xlsx -o r.json --final-scan after.csv")
        assert output.startswith("Order 1 is done: 2 moved, 1 missing; 2 confirmed.\n\nc  missing  it is not in R1:A1")
        assert "rack 'R1' is not as recorded" in output
        first, missing, _ = csv.DictReader(Path("r.csv").read_text().splitlines())
        assert first.pop("time").endswith("+00:00")
        assert 50 < int(first.pop("cold_seconds")) < 80
        assert first == {
            **{"barcode": "a", "status": "moved", "from_rack": "R0", "from_position": "A1", "to_rack": "OUT"},
            **{"to_position": "A1", "confirmed": "yes", "goal_rack": "OUT", "goal_position": "A1", "reason": ""},
            **{"requested": "a", "moves": "1", "cold_time_exceeded": "", "order": "pull", "operator": "night shift"},
            **{"Study": "'=elm", "request status": "new"},
        }
        assert (missing["status"], missing["to_rack"], missing["confirmed"], missing["Study"]) == (
            "missing",
            "",
            "no",
            "oak",
        )
        assert [cell.data_type for cell in openpyxl.load_workbook("r.xlsx").active[2] if cell.value == "=elm"] == ["s"]
        document = json.loads(Path("r.json").read_text())
        assert (document["format"], document["state"], document["name"], len(document["findings"])) == (
            1,
            "done",
            "pull",
            1,
        )
        assert document["tubes"][0]["columns"] == {"Study": "=elm", "request status": "new"}
        after = read_freezer("after.csv", lab.workcell)
        assert after.labels == freezer(lab.racks() and {rack: lab.racks()[rack] for rack in after.racks}).labels
        assert after.racks == ("R0", "R1", "R2", "OUT")

    def test_there_is_no_final_scan_before_a_rack_has_been_seen(self, lab, capsys):
        status, _, errors = mblr(
            capsys, "order", "report", "-o", "r.csv", "--final-scan", "a.csv", "--journal", "cell.jsonl"
        )
        assert status == 0
        assert "a.csv is not written, since no rack has been seen" in errors
        assert Path("r.csv").exists()
        assert not Path("a.csv").exists()

    def test_no_file_is_both_the_report_and_the_final_scan(self, lab, capsys):
        assert "cannot be both" in self.order(capsys, "report -o r.csv --final-scan r.csv")

    def test_a_report_has_one_of_three_suffixes(self, lab):
        report: OrderReport = lab.orders.report()
        with pytest.raises(ValueError, match="the name must end in"):
            report.write("r.txt")

    def test_a_skipped_line_has_no_tube(self, lab, capsys):
        Path("pull.csv").write_text("Barcode\nb\nz\n")
        options = GoalOptions(into="NEXT", skip_missing=True)
        lab.orders.add(read_order("freezer.csv", "pull.csv", lab.workcell, goal_options=options))
        line = lab.orders.report(2).lines[1]
        assert (line.barcode, line.requested, line.status) == (None, "z", "skipped")
        assert line.reason == "the list names it, but it is in no rack"
        lab.run()
        assert lab.orders.report(2).lines[1] == line

    def test_a_line_with_a_position_is_known_by_that_and_takes_no_other_tube(self, lab):
        Path("picks.csv").write_text("Rack,Position,Barcode\nR0,A1,\nR2,B1,\nR2,A1,f\n")
        options = {"goal_options": GoalOptions(into="NEXT", skip_missing=True)}
        lab.orders.add(read_order("freezer.csv", "picks.csv", lab.workcell, **options))
        lines = [(line.requested, line.barcode, line.status) for line in lab.orders.report(2).lines]
        assert lines == [("R0:A1", "a", "not done"), ("R2:B1", None, "skipped"), ("f", None, "skipped")]

    def test_a_table_of_categories_gives_its_columns_to_the_tubes_that_it_names(self, lab):
        Path("kinds.csv").write_text("Barcode,Category,Remark,\nb,CHEM,,\n")
        options = GoalOptions(categories="CHEM=C", exceptions=["X", "Y"])
        named = OrderOptions(name="Monday", cold_time=900)
        lab.orders.add(read_order("freezer.csv", "kinds.csv", lab.workcell, goal_options=options, order_options=named))
        lines = lab.orders.report(2).lines[:2]
        assert [(line.barcode, line.order, line.columns) for line in lines] == [
            ("b", "Monday", {"Category": "CHEM", "Remark": ""}),
            ("a", "Monday", {"Category": "", "Remark": ""}),
        ]

    def test_status_and_go_serve_from_another_terminal(self, lab, capsys):
        assert self.order(capsys, "status").endswith("Nothing is working through the queue: `mblr order run` does.\n")
        assert "as no `mblr order run` is running" in self.order(capsys, "go")

        def person(call):
            output, document = self.order(capsys, "status"), json.loads(self.order(capsys, "status --json"))
            assert document["call"]["id"] == call.id
            assert document["orders"][0]["state"] == "waiting"
            if len(lab.calls) == 1:
                assert output.splitlines()[1].split()[:9] == ["1", "pull", "waiting", "0", "of", "3", "0", "of", "2"]
                assert "has yet to load, in this order:\n  R0, R1, OUT, R2\n" in output
                assert "  S1    take off any rack that is there, and put on 'R0'\n" in output
                assert self.order(capsys, "go --place R0").startswith("2: mblr: --place is written RACK=SITE")
                assert self.order(capsys, "go --missing OUT=NEW").startswith("The rest is planned anew")
            else:
                lab.careful(call)
                lab.hand_in_deck = False
                assert self.order(capsys, "go").startswith("The arm starts")

        lab.run(person)
        assert lab.racks()["NEW"] == ("a", None, "e", None)
        assert "rack 'OUT' could not be found" in self.order(capsys, "status 1")

    def test_the_queue_is_managed_by_id(self, lab, capsys):
        assert self.order(capsys, "resume") == "2: mblr: no order is paused\n"
        assert self.order(capsys, "pause").startswith("Order 1 is paused")
        assert self.order(capsys, "resume 1") == "Order 1 is queued: `mblr order run` goes on with it.\n"
        assert self.order(capsys, "rush 1").startswith("Order 1 comes first")
        assert self.order(capsys, "cancel").startswith("Order 1 is cancelled")
        assert self.order(capsys, "report 5") == "2: mblr: there is no order 5\n"

    def test_locate_prints_a_barcodes_history(self, lab, capsys):
        lab.run()
        assert self.order(capsys, "locate a").startswith("'a' is in OUT:A1.\n\n")
        assert self.order(capsys, "locate c").startswith("'c' is in no known place.")
        assert self.order(capsys, "locate R0").startswith("'R0' is off the deck.")
        assert json.loads(self.order(capsys, "locate a --json"))["places"] == ["OUT:A1"]
        assert self.order(capsys, "locate z") == "1: mblr: nothing is known of 'z'\n"

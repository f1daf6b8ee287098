"""Making an order through the API: reading, doubts, formats and keys."""

import csv
import io
import multiprocessing
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import openpyxl
import pytest
from support.console import CONFIRM, RECORDS, SKIP, Bench, bench_console, console, order_of, records_text, upload
from support.freezer import robot_with
from support.remembering import RememberingRobot

from mblr_ros import TableFormat, save_format
from mblr_ros.console.bodies import Answer, answered
from mblr_ros.console.uploads import file_name
from mblr_ros.files.source import MAX_BYTES

TWO_COLUMNS = upload("freezer.csv", "Rack,Position,Left,Right\nR0,A1,a,w\nR0,A2,b,x\nR1,A1,c,y\nR1,A2,e,z\n")


def new_formats(client, order):
    return [table["file"] for table in client.post("/drafts", order)["tables"] if table["is_new"]]


def test_a_draft_shows_the_reading_the_racks_and_the_missing_tubes_and_queues_nothing(idle):
    draft = idle.post("/drafts", order_of("aex"))
    assert (draft["name"], draft["tubes"], draft["calls"]) == ("pull", 3, 2)
    assert sorted(draft["racks_to_fetch"]) == ["OUT", "R0", "R2"]
    assert draft["seconds"] > 100
    assert draft["missing"] == [{"name": "x", "reason": "The list names it, but it is in no rack."}]
    listed, records = draft["tables"]
    assert (listed["file"], listed["is_list"], records["is_list"]) == ("pull.csv", True, False)
    assert [line["label"] for line in listed["lines"]] == ["a", "e", "x"]
    assert records["lines"][1] == {"line": "3", "rack": "R0", "position": "A2", "label": "b", "cell": "occupied"}
    assert draft["notes"][0].startswith("Read freezer.csv: a list")
    assert tempfile.gettempdir() not in str(draft)
    assert idle.get("/orders") == []


def test_the_likely_cause_of_missing_tubes_is_told(idle):
    draft = idle.post("/drafts", order_of(["1", "2", "x9"], {"R0": "01 02 x9 ."}))
    assert "dropped leading zeros" in draft["notes"][-1]


def test_one_file_of_each_format_is_shown_with_its_own_lines(idle):
    scans = [
        upload("R0.csv", "A1;a\nA2;b\n"),
        upload("R1.csv", "A1;c\nA2;d\n"),
        upload("more.csv", records_text({"R2": "e . . ."})),
    ]
    tables = idle.post("/drafts", order_of(records=scans))["tables"][1:]
    assert {table["file"]: {line["rack"] for line in table["lines"]} for table in tables} == {
        "R0.csv": {"R0"},
        "more.csv": {"R2"},
    }


def test_without_a_list_the_tubes_are_gathered(idle):
    draft = idle.post("/drafts", order_of(list=None, into=[]))
    assert (draft["name"], draft["tubes"]) == ("consolidation", 2)
    assert [table["is_list"] for table in draft["tables"]] == [False]


def test_a_pick_list_needs_no_destination_racks_and_a_pull_list_does(idle):
    assert idle.refusal("/drafts", order_of(into=[]))["code"] == "NO_DESTINATION"
    picks = upload("picks.csv", "Barcode,Destination rack,Destination position\na,R1,B2\n")
    assert idle.post("/drafts", order_of(into=[], list=picks))["tubes"] == 1


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"list": upload("my flag list.csv", "")}, "my flag list.csv: the file is empty."),
        ({"list": {"name": "a.csv", "content": "*"}}, "The content of a.csv is not base64."),
        ({"list": upload("freezer.csv", "a")}, "Two files are called freezer.csv."),
        ({"list": upload("é" * 200, "a")}, "cannot be taken in"),
        ({"records": [upload("a.csv", "A1,a"), upload("A.txt", "A1,b")]}, "the same name"),
        ({"records": [upload(f"{number}.csv", "") for number in range(2001)]}, "There are 2,002 files"),
        ({"records": []}, "No file is given."),
        ({"answers": [{"option": "numbering", "value": "spirals"}]}, "must be rows or columns"),
        ({"answers": [{"option": "shape", "value": "2x"}]}, "written like 8x12"),
        ({"answers": [{"option": "shape", "value": "0x2"}]}, "written like 8x12"),
        ({"answers": [{"option": "shape", "value": "1x1x1x1"}]}, "written like 8x12"),
        ({"into": ["S1"]}, "is the name of a site"),
    ],
)
def test_bad_input_names_its_cause(idle, fields, cause):
    refusal = idle.refusal("/drafts", order_of(**fields))
    assert refusal["code"] == "BAD_INPUT"
    assert cause in refusal["message"]


def test_an_upload_has_the_readers_limit(idle):
    assert (
        "limit of 32 MiB" in idle.refusal("/drafts", order_of(list=upload("a.csv", b"a" * (MAX_BYTES + 1))))["message"]
    )


def test_neither_a_files_name_nor_a_formats_is_a_path(idle, tmp_path):
    names = ["../../a.csv", "/tmp/a.csv", "C:\\lab\\a.csv", "..", "a\0:b", "~$a.xlsx"]
    assert list(map(file_name, names)) == ["a.csv", "a.csv", "a.csv", "file", "a__b", "$a.xlsx"]
    draft = idle.post("/drafts", order_of(list=upload(str(tmp_path / "pull.csv"), "Barcode\na")))
    assert draft["tables"][0]["file"] == "pull.csv"
    assert list(tmp_path.iterdir()) == []
    path = save_format(TableFormat(layout="moves", separator="comma", label="Barcode"), tmp_path / "own.yaml")
    assert (
        "no format" in idle.refusal("/drafts", order_of(answers=[{"option": "formats", "value": str(path)}]))["message"]
    )


def test_a_doubt_is_settled_from_its_choices_and_not_asked_again(client):
    doubt = client.refusal("/drafts", order := order_of(records=[TWO_COLUMNS], answers=[]))
    assert doubt["code"] == "DOUBT"
    assert doubt["message"].startswith("freezer.csv: line 1: the barcodes may be")
    assert "pass" not in doubt["message"]
    left = next(choice for choice in doubt["choices"] if choice["value"] == "Left")
    client.post("/orders", order | {"answers": [left, CONFIRM]})
    client.call()
    assert not client.post("/racks/scan", {"file": TWO_COLUMNS})["is_wrong"]
    assert new_formats(client, order | {"name": "again"}) == []


def test_a_doubt_about_a_table_without_headings_is_not_asked_again_either(client):
    order = order_of("ab", records=[upload("R0.csv", "A1,a,w\nA2,b,x\n")], answers=[])
    client.post("/orders", order | {"answers": [client.refusal("/drafts", order)["choices"][0], CONFIRM]})
    assert new_formats(client, order | {"name": "again"}) == []
    assert (
        "may be in more than one" in client.refusal("/drafts", order_of(records=[TWO_COLUMNS], answers=[]))["message"]
    )


def test_a_table_of_bare_labels_is_never_taken_for_the_format_of_another(client):
    bare = order_of(
        "ab", records=[upload("R0.csv", "a,b\nc,d\n")], answers=[{"option": "layout", "value": "bare"}, CONFIRM]
    )
    client.post("/orders", bare)
    assert client.refusal("/drafts", order_of("ab", records=[upload("R0.csv", "1,2\nx,y\n")]))["code"] == "DOUBT"


def test_a_new_format_is_confirmed_once_and_remembered_through_a_restart(tmp_path):
    with bench_console(tmp_path) as client:
        refusal = client.refusal("/orders", order_of(answers=[]))
        assert refusal["code"] == "NEW_FORMAT"
        assert new_formats(client, order_of()) == ["pull.csv", "freezer.csv"]
        client.post("/orders", order_of(answers=refusal["choices"]))
    with bench_console(tmp_path) as client:
        assert client.post("/orders", order_of("b", answers=[]))["is_new"]
        wider = order_of(list=upload("wide.csv", "Barcode,Study\na,elm\n"))
        assert new_formats(client, wider) == ["wide.csv"]
        client.post("/orders", wider)
        assert new_formats(client, order_of("d")) == []  # though both formats fit it now


def test_a_correction_is_a_new_format_and_then_the_one_that_counts(client):
    order = order_of(list=upload("pull.csv", "Barcode,Other\na,c\nb,d\n"))
    client.post("/orders", order)
    corrected = order | {"name": "other", "answers": [{"option": "goal_label_column", "value": "2"}, CONFIRM]}
    assert new_formats(client, corrected) == ["pull.csv"]
    client.post("/orders", corrected)
    assert client.get("/actions")[0]["action"] == "queue other"
    assert client.post("/drafts", order)["tables"][0]["lines"][0]["label"] == "c"


def test_the_cell_files_formats_are_known_and_allow_no_guess(tmp_path):
    own = TableFormat(layout="list", name="lab", separator="comma", rack="Rack", position="Position", label="Barcode")
    robot = RememberingRobot(replace(robot_with().workcell, formats=(own,)))
    with Bench(RECORDS, robot) as bench, console(tmp_path, bench) as client:
        assert new_formats(client, order_of()) == ["pull.csv"]
        order = order_of("a", records=[upload("R0.csv", "A1;a\nA2;b\n")], answers=[])
        assert new_formats(client, order | {"answers": client.refusal("/drafts", order)["choices"]}) == [
            "pull.csv",
            "R0.csv",
        ]


def test_missing_tubes_need_a_word_and_an_order_needs_work(client):
    refusal = client.refusal("/orders", order_of("ax"))
    assert (refusal["code"], refusal["message"]) == ("TUBES_MISSING", "1 tube cannot be found, such as 'x'.")
    assert client.refusal("/orders", order_of("ab", into=["R0"]))["code"] == "NOTHING_TO_DO"
    assert not (client.state_folder / "formats").exists()
    order = client.post("/orders", order_of("ax", answers=[CONFIRM, SKIP]))["id"]
    assert client.get(f"/orders/{order}")["shortfalls"] == [
        {"name": "x", "status": "skipped", "reason": "The list names it, but it is in no rack."}
    ]


def test_a_request_that_is_sent_twice_with_one_key_makes_one_order(client):
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: client.post("/orders", order_of(), Idempotency_Key="k"), range(4)))
    assert sorted((own["id"], own["is_new"]) for own in answers) == [(1, False)] * 3 + [(1, True)]
    assert client.post("/orders", order_of(answers=[]), Idempotency_Key="k")["id"] == 1
    for other in (order_of("b"), order_of(answers=[{"option": "empty", "value": "NA"}])):
        assert client.refusal("/orders", other, Idempotency_Key="k")["code"] == "KEY_IN_USE"
    client.post("/orders/1/actions/cancel")
    assert client.post("/orders", order_of(), Idempotency_Key="k") == {"id": 1, "is_new": False}
    assert client.post("/orders", order_of(), Idempotency_Key="other") == {"id": 2, "is_new": True}
    assert [client.post("/orders", order_of("b")) for _ in range(2)] == [
        {"id": 3, "is_new": new} for new in (True, False)
    ]


def test_the_queue_is_reordered_rushed_held_and_cancelled(client):
    def queue():
        return [order["id"] for order in client.get("/state")["orders"] if order["state"] != "cancelled"]

    for label in "abc":
        client.post("/orders", order_of(label, rush=label == "c"))
    assert queue() == [3, 1, 2]
    client.post("/orders/2/place", {"place": 2}, "PUT")
    assert queue() == [3, 2, 1]
    client.post("/orders/1/actions/rush")
    assert client.post("/orders/1/actions/pause")["state"] == "paused"
    client.state_when(lambda state: state["call"] and state["progress"]["order"] == 3)
    client.post("/orders/3/actions/cancel")
    assert queue() == [1, 2]
    assert client.refusal("/orders/3/place", {"place": 1}, "PUT")["message"] == "Order 3 is not in the queue."
    client.state_when(lambda state: state["orders"][0]["ended"])
    cancelled, held = client.get("/orders/3"), client.get("/orders/1")
    assert (cancelled["order"]["seconds_left"], cancelled["racks_to_fetch"], len(cancelled["shortfalls"])) == (0, [], 1)
    assert (held["order"]["seconds_left"] > 0, len(held["racks_to_fetch"]), held["shortfalls"]) == (True, 2, [])
    assert [[own["id"] for own in client.get(f"/orders?ended={count}")] for count in (0, 5)] == [[1, 2], [3, 1, 2]]


def test_a_report_comes_in_three_forms_and_keeps_text_as_text(client):
    client.post("/orders", order_of(["=1+1"], {"R0": "=1+1 . . ."}, operator="=Ann"))
    forms = {kind: client.raw("GET", f"/api/v1/orders/1/report?format={kind}") for kind in ("csv", "xlsx", "json")}
    assert forms["csv"].headers["Content-Disposition"] == 'attachment; filename="order-1.csv"'
    assert next(csv.DictReader(io.StringIO(forms["csv"].data.decode("utf-8-sig"))))["status"] == "not done"
    assert {cell.data_type for cell in openpyxl.load_workbook(io.BytesIO(forms["xlsx"].data)).active[2]}.isdisjoint("f")
    assert b'"operator": "=Ann"' in forms["json"].data


@pytest.mark.slow
def test_another_process_plans_and_is_replaced_if_it_dies(tmp_path):
    before = set(multiprocessing.active_children())
    with bench_console(tmp_path, in_process=False) as client:
        assert client.refusal("/drafts", order_of(records=[TWO_COLUMNS]))["choices"]
        (planning,) = set(multiprocessing.active_children()) - before
        planning.kill()
        assert client.refusal("/drafts", order_of(), status=503)["code"] == "PLANNING_FAILED"
        assert client.refusal("/drafts", order_of(into=[]))["code"] == "NO_DESTINATION"
    assert set(multiprocessing.active_children()) <= before


def test_categories_say_where_tubes_go(idle):
    table = {"list": upload("kinds.csv", "Barcode,Kind\na,serum\nc,serum\n"), "into": []}
    kind = [{"option": "destination_rack_column", "value": "Kind"}]
    assert "OUT" in idle.post("/drafts", order_of(**table, categories=["serum=OUT"], answers=kind))["racks_to_fetch"]
    assert (
        "OUT"
        in idle.post("/drafts", order_of(**table, exceptions=["OUT"], answers=kind, racks={"R0": "a b c ."}))[
            "racks_to_fetch"
        ]
    )
    table["list"] = upload("kinds.csv", "Barcode,Type\naa1,serum\naa2,serum\n")
    for racks in ({"categories": ["serum=OUT"]}, {"exceptions": ["OUT"]}):
        assert idle.ask("POST", "/drafts", order_of(**table, **racks))[1].get("code") != "NO_DESTINATION"
    by_rack = upload("racks.csv", "Barcode,Destination rack\na,R1\n")
    assert idle.post("/drafts", order_of(list=by_rack, into=[], answers=[kind[0] | {"value": "2"}]))["tubes"]


def test_a_consolidation_that_cannot_be_planned_says_why(idle):
    assert "give a further rack" in idle.refusal("/drafts", order_of(list=None))["message"]


def test_each_rack_may_be_given_its_labware():
    answers = [Answer(option="labware", value=value) for value in ("A=S1", "B=S2")]
    assert answered(answers) == {"labware": ("A=S1", "B=S2")}

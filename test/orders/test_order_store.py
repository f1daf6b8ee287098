"""The store beside the journal: what it says of a barcode, and what it makes of files that are not as it left them."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from support.freezer import Lab

from mblr_ros import Answer, BadInput, MblrError, OrderQueue, Pick, Pull
from mblr_ros.orders import store
from mblr_ros.orders.database import _succeeds, encoded
from mblr_ros.orders.record import Line, Request

RECORDS = {"R0": "a b . .", "R1": "c d . .", "R2": "e f . ."}
PULL = Pull(list("ace"), into="OUT")
STORED = Path(__file__).parent / "format_1"


@pytest.fixture
def lab(tmp_path):
    with Lab(RECORDS | {"R0": "a . b d", "R1": "c . . ."}, journal=tmp_path / "cell.jsonl") as lab:
        lab.orders.add(lab.order(RECORDS, PULL))
        yield lab


def story(lab, barcode):
    found = lab.orders.locate(barcode)
    return found.places, [f"{event.event} {event.place}".strip() for event in found.history]


def stop_after_a_stage(lab):
    lab.run(lambda call: lab.orders.pause() and None if call.order and lab.puts else lab.careful(call))


def test_it_says_where_a_barcode_is_and_where_it_has_been(lab):
    assert story(lab, "a") == (("R0:A1",), ["recorded R0:A1"])
    lab.run()
    assert story(lab, "a") == (("OUT:A1",), ["recorded R0:A1", "gripped R0:A1", "put OUT:A1"])
    assert story(lab, "b") == (("R0:B1",), ["recorded R0:A2", "missed R0:A2", "seen R0:B1"])
    assert story(lab, "d") == (("R0:B2",), ["recorded R1:A2", "seen R0:B2"])
    assert story(lab, "R1") == ((), ["loaded the deck", "unloaded the deck"])
    assert story(lab, "nobody") == ((), [])
    assert lab.orders.locate("a").history[-1].job.startswith("order-1-")


def test_it_follows_jobs_of_no_order_and_old_records_do_not_overrule_it(lab):
    lab.run()
    lab.put("S1", "R0")
    lab.load("R0", "S1")
    lab.hand_in_deck = False
    lab.inject_fault("protective_stop", after=1)
    lab.submit(Pick({"b": "R0:A1"})).wait(check=False)
    assert story(lab, "b")[0] == ("a head",)
    assert story(lab, "R0")[0] == ("the deck",)
    lab.inject_fault("clear")
    lab.finish().wait()
    lab.orders.add(lab.order(RECORDS | {"R0": "x b . ."}, Pull(["b"], into="NEXT")))
    assert [story(lab, label)[0] for label in "abx"] == [("OUT:A1",), ("R0:A1",), ()]
    assert [line.status for line in lab.orders.report(2).lines] == ["not done"]


def test_a_dropped_tube_is_in_no_known_place_and_twins_keep_their_own():
    with Lab({"R0": "a t . .", "R1": "t . t ."}) as lab:
        lab.orders.add(lab.order({"R0": "a . . .", "R1": "t . t ."}, Pull(["a"], into="OUT")))
        lab.careful.do = lambda chore: chore.kind == "tidy" or lab.do(chore)
        lab.inject_fault("drop")
        lab.run()
        assert story(lab, "a") == ((), ["recorded R0:A1", "gripped R0:A1", "lost"])
        assert sorted(story(lab, "t")[0]) == ["R0:A2", "R1:A1", "R1:B1"]


def test_a_report_needs_only_the_files_and_does_not_change_them(lab, tmp_path):
    stop_after_a_stage(lab)
    before = (tmp_path / "cell.orders.sqlite").read_bytes()
    assert OrderQueue(tmp_path / "cell.jsonl").report().counts == {"moved": 2, "not done": 1}
    assert (tmp_path / "cell.orders.sqlite").read_bytes() == before


def test_an_order_goes_on_with_a_journal_that_has_taken_the_place_of_its_own(lab, tmp_path):
    stop_after_a_stage(lab)
    racks = lab.racks()
    lab.close()
    (tmp_path / "cell.jsonl").unlink()
    with Lab(racks, journal=tmp_path / "cell.jsonl") as again:
        again.orders.resume()
        again.run()
        assert again.orders.report().counts == {"moved": 3}
        assert again.puts == {"e": 1}


def test_a_torn_line_waits_and_a_damaged_one_is_reported(lab, tmp_path):
    stop_after_a_stage(lab)
    queue, journal = lab.orders, tmp_path / "cell.jsonl"
    findings = queue.report().findings
    with journal.open("a") as file:
        file.write('\n{"event": "gripped", "ti')
        file.flush()
        assert queue.report().findings == findings
        file.write("\n")
    assert queue.report().findings[-1].text == "a line of the journal is damaged, and what it said is lost"


@pytest.mark.parametrize(
    ("statement", "error", "complaint"),
    [
        ("PRAGMA user_version = 2", BadInput, "has format 2, and this release reads format 1"),
        ("PRAGMA application_id = 7", BadInput, "is another program's database"),
        ("PRAGMA application_id = 0", BadInput, "is another program's database"),
        ("UPDATE lines SET body = '[]'", MblrError, "is damaged"),
        ("DROP TABLE racks", MblrError, "cannot be used: no such table"),
    ],
)
def test_a_store_that_is_not_ours_is_refused_and_left_as_it_is(lab, tmp_path, statement, error, complaint):
    with closing(sqlite3.connect(path := tmp_path / "cell.orders.sqlite", isolation_level=None)) as connection:
        connection.execute(statement)
    before = path.read_bytes()
    with pytest.raises(error, match=complaint):
        OrderQueue(tmp_path / "cell.jsonl").report()
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_or_no_journal_is_refused(lab, tmp_path):
    (tmp_path / "cell.orders.lock").write_text(
        "a laboratory's notes, which are long enough to be no empty database" * 9
    )
    with pytest.raises(MblrError, match="cannot be used: file is not a database"):
        lab.run()
    with pytest.raises(BadInput, match="there is no journal"):
        OrderQueue(tmp_path / "other.jsonl")
    assert not list(tmp_path.glob("other*"))


def test_an_empty_store_has_no_report_and_an_empty_database_of_another_program_is_not_taken_over(tmp_path):
    with Lab(RECORDS, journal=tmp_path / "cell.jsonl") as lab:
        with pytest.raises(BadInput, match="no order is stored"):
            lab.orders.report()
        with pytest.raises(MblrError, match="no longer open"):
            lab.orders._store.answer("any", Answer())
        (path := tmp_path / "cell.orders.sqlite").unlink()
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("PRAGMA application_id = 7")
        with pytest.raises(BadInput, match="another program's database"):
            lab.orders.report()


def test_saving_writes_only_what_has_changed(lab, monkeypatch):
    written = []
    monkeypatch.setattr(store, "encoded", lambda value: written.append(value) or encoded(value))
    lab.run()
    assert not [value for value in written if isinstance(value, Request)]
    assert sum(isinstance(value, Line) and value.name == "e" for value in written) <= 4


def test_a_lock_that_cannot_be_tried_does_not_pass_for_a_runners(lab, tmp_path):
    with closing(sqlite3.connect(tmp_path / "cell.orders.lock")) as connection, pytest.raises(sqlite3.OperationalError):
        _succeeds(connection, "SELECT * FROM nothing")


def test_a_store_of_format_1_opens_and_its_order_can_be_finished(tmp_path):
    """It was written when a kill had stopped its order's second stage. Never write it anew."""
    shutil.copy(STORED / "cell.jsonl", tmp_path)
    with closing(sqlite3.connect(tmp_path / "cell.orders.sqlite")) as connection:
        connection.executescript((STORED / "cell.orders.sql").read_text())
    with Lab(json.loads((STORED / "racks.json").read_text()), journal=tmp_path / "cell.jsonl") as lab:
        assert [(one.name, one.state, one.tubes_done) for one in lab.orders.status()] == [
            ("first", "done", 1),
            ("second", "queued", 2),
        ]
        for site in lab.status().racks:
            lab.put(site.site, site.barcode) if site.barcode else None
        lab.run()
        assert [(line.barcode, line.status, line.to_position, line.columns) for line in lab.orders.report(2).lines] == [
            ("a", "moved", "A1", {"Study": "elm"}),
            ("c", "moved", "A2", {"Study": "oak"}),
            ("e", "moved", "B1", {"Study": "elm"}),
        ]
        assert lab.orders.locate("b").places == ("FIRST:A1",)

"""What the journal says became of each object, against where the simulated world has it."""

import csv
import json
import re
from collections import Counter

import openpyxl
import pytest
from support.direct import DirectWorkcell, Killed, deck_robot, goal_file, kill, robot_of
from support.files import ROOT, mblr

from mblr_ros import BadInput
from mblr_ros.execution.journal import read_journal
from mblr_ros.execution.outcomes import concluded, job_records
from mblr_ros.execution.records import by_job
from mblr_ros.perception.scene_monitor import StreamMonitor
from mblr_ros.runtime.faults import Code

TRAY = ["3", "1", "2", "4", None, "5"]


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY)


def history_of(workcell):
    return concluded(job_records(workcell.path))


def told(workcell, *attributes):
    outcomes = history_of(workcell).outcomes
    return {one.label: tuple(getattr(one, name) for name in attributes) for one in outcomes}


def assert_true(workcell):
    """The report may say that it does not know, but whatever it says is so."""
    history, world = history_of(workcell), workcell.world
    assert Counter(one.label for one in history.outcomes) == workcell.objects
    for one in history.outcomes:
        assert one.cell is None or world.labels[one.cell] == one.label
        assert one.status != "held" or one.label in world.held
        assert (one.cell is None) == (one.status in ("held", "unknown", "lost"))
        assert bool(one.reason) == (one.status not in ("moved", "stayed"))
    assert all(
        label == world.labels[cell]
        for cell, label in enumerate(history.arrangement.labels)
        if cell not in history.unread
    )


def test_a_finished_job(workcell):
    workcell.rearrange()
    assert told(workcell, "status", "origin", "cell", "goal", "confirmed") == {
        "3": ("moved", 0, 2, 2, True),
        "1": ("moved", 1, 0, 0, True),
        "2": ("moved", 2, 1, 1, True),
        "4": ("stayed", 3, 3, 3, True),
        "5": ("moved", 5, 4, 4, True),
    }
    released = {record["label"]: record["time"] for record in workcell.records() if record["event"] == "released"}
    assert told(workcell, "time") == {label: (released.get(label, ""),) for label in "12345"}


def test_only_the_journal_can_say_what_natural_order_is_on_a_deck(tmp_path):
    workcell = DirectWorkcell(tmp_path, ["9", "8", *[None] * 4, "2", "1", None, None], deck_robot("mixed"))
    workcell.cancel_after(1)
    assert told(workcell, "goal") == {"8": (0,), "9": (1,), "1": (6,), "2": (7,)}
    workcell.rearrange(goal=("9", "8", *[None] * 4, "2", "1", None, None))
    assert ["order" in record for record in workcell.records() if record["event"] == "job"] == [True, False]


def test_an_object_that_is_put_back_is_not_confirmed_by_a_frame_from_before(tmp_path):
    workcell = DirectWorkcell(tmp_path, TRAY, lag_frames=3)
    start = workcell.perception.look(lambda: None)
    monitor = StreamMonitor(workcell.perception, start, workcell.perception.trouble)
    assert monitor.not_shown() == []
    monitor.doubt(1)
    assert monitor.not_shown() == [1]


def test_a_scanner_confirms_nothing(tmp_path):
    workcell = DirectWorkcell(tmp_path, TRAY, robot_of(reports="once"))
    workcell.cancel_after(2)
    assert set(told(workcell, "confirmed").values()) == {(False,)}
    workcell.rearrange(resume=True)
    assert set(told(workcell, "confirmed").values()) == {(False,)}


@pytest.mark.parametrize("grasp_events", range(1, 8))
def test_a_stopped_job_and_its_resumption_are_one_job(workcell, grasp_events):
    workcell.cancel_after(grasp_events)
    assert_true(workcell)
    history = history_of(workcell)
    assert history.ending.code.name == "CANCELLED"
    assert all(history.ending.message in one.reason for one in history.outcomes if one.status in ("held", "not done"))
    assert {one.label: one.goal for one in history.outcomes} == {str(cell + 1): cell for cell in range(5)}
    workcell.rearrange(resume=True)
    assert_true(workcell)
    assert told(workcell, "origin") == {label: (cell,) for cell, label in enumerate(TRAY) if label}
    assert len(list(by_job(read_journal(workcell.path)))) == 1


def test_what_the_camera_has_yet_to_show_or_shows_otherwise_is_unconfirmed(tmp_path):
    workcell = DirectWorkcell(tmp_path, [None, "1", "2", "3", "4", "5"], lag_frames=3)
    workcell.cancel_after(2, goal=("1", None, "2", "3", "4", "5"))
    assert [told(workcell, "status", "confirmed")[label] for label in "15"] == [("moved", False), ("stayed", True)]
    workcell.on_tick = lambda: workcell.world.grasp_events == 3 and workcell.world.labels.__setitem__(5, None)
    assert workcell.rearrange(goal=("2", "1", "3", None, "4", "5")).fault.code == Code.SCENE_CHANGED
    assert told(workcell, "confirmed")["5"] == (False,)


@pytest.mark.slow
def test_a_kill_at_any_instant_leaves_a_true_report(tmp_path):
    start, seen = ["2", "1", None, None, None, None], set()
    whole = DirectWorkcell(tmp_path, start, seed=10_000)
    whole.rearrange()
    for instant in range(1, whole.instants, 3):
        workcell = DirectWorkcell(tmp_path, start, seed=instant)
        workcell.at_instant[instant] = kill
        with pytest.raises(Killed):
            workcell.rearrange()
        if job_records(workcell.path):
            assert_true(workcell)
            seen |= {status for (status,) in told(workcell, "status").values()}
    assert seen >= {"not done", "unknown", "held", "moved"}


def test_a_dropped_object_is_lost_until_it_is_put_back(workcell):
    workcell.faults.inject("drop", after=1)
    assert workcell.rearrange().fault.code == Code.OBJECT_DROPPED
    (lost,) = workcell.world.dropped
    assert_true(workcell)
    assert told(workcell, "status")[lost] == ("lost",)
    workcell.world.labels[4] = lost
    workcell.wait(1)
    assert not workcell.rearrange(resume=True).fault
    assert told(workcell, "status", "origin", "cell")[lost] == ("moved", TRAY.index(lost), int(lost) - 1)


def test_objects_that_a_hand_takes_adds_or_moves_between_two_plans(workcell):
    workcell.cancel_after(1, goal=("1", "2", "3", "4", None, "5"), free=frozenset())
    workcell.world.labels[3:] = None, "5", None
    workcell.wait(1)
    assert not workcell.rearrange(resume=True).fault
    outcomes = told(workcell, "status", "origin", "cell", "goal")
    assert (outcomes["4"], outcomes["5"]) == (("missing", 3, None, 3), ("stayed", 5, 5, 5))


def test_a_pull_lists_skipped_objects_and_a_new_goal_is_a_new_job(workcell):
    workcell.cancel_after(1)
    picks = goal_file(
        "Barcode,To\n9,A1\n" + "".join(f"{n},{'AB'[n // 3]}{n % 3 + 1}\n" for n in range(1, 6)), skip_missing=True
    )
    assert not workcell.rearrange(file=picks).fault
    assert len(list(by_job(read_journal(workcell.path)))) == 2
    assert told(workcell, "status")["9"] == ("skipped",)
    assert Counter(origin is None for (origin,) in told(workcell, "origin").values()) == {True: 1, False: 5}


def test_consolidating_is_a_goal_of_its_own(tmp_path):
    workcell = DirectWorkcell(tmp_path, ["b", "a", None, None, "c", None], robot_of(shape=(2, 1, 3)))
    assert not workcell.rearrange(file=goal_file(None, consolidate=True)).fault
    assert workcell.world.labels == ["b", "a", "c", None, None, None]


def record(event, **keys):
    return {"event": event, "time": "T", **keys}


def job(labels=("a", "b", None), goal=("b", "a", None), **keys):
    facts = {"held": {"h": None}, "shape": [3], "labels": labels, "unread": [], "goal": goal, "keep": [], "free": []}
    return json.loads(json.dumps(record("job", report="", **facts | keys)))


def at(event, cell=0, label="a"):
    return record(event, head="h", cell=cell, label=label)


TAKEN = [at("gripping"), at("gripped")]
STOP, DONE = (record("ended", code=code, message="") for code in ("CANCELLED", "SUCCESS"))
ACCEPTED, WITHDRAWN = record("accepted"), record("withdrawn")


@pytest.mark.parametrize(
    ("records", "sizes"),
    [
        ([ACCEPTED, record("checked"), WITHDRAWN], []),
        ([job(), STOP, ACCEPTED, record("checked"), WITHDRAWN, job()], [3]),
        ([job(), STOP, ACCEPTED, job()], [2, 1]),
        ([job(), STOP, job(goal=None)], [2, 1]),
        ([job(), DONE, record("doubted"), job()], [2, 1]),
        ([job(), record("lost", code="SUCCESS"), job()], [3]),
        ([job(shape=[1, 3]), STOP, job()], [2, 1]),
        ([job(id="a"), STOP, job(id="b")], [2, 1]),
        ([job(id="a"), STOP, ACCEPTED, job(id="a", goal=None)], [3]),
        ([job(), STOP, job(id="a"), STOP, job(id="a")], [5]),
        ([record("scanned"), job(), DONE, record("scanned"), record("loaded")], [3]),
        ([job(), STOP, record("stopped"), ACCEPTED, record("stopped"), record("lost")], [4]),
        ([job(), STOP, record("abandoned"), record("lost")], [3]),
    ],
)
def test_where_one_job_ends_and_the_next_begins(records, sizes):
    assert list(map(len, by_job(records))) == sizes


@pytest.mark.parametrize(
    ("records", "expected", "unread"),
    [
        ([job(), at("gripping"), at("missed"), STOP], "a not done 0, b not done 1", []),
        ([job(), at("gripping"), record("lost", head="h", label="a", where="at A1")], "a lost None, b not done 1", []),
        ([job(), at("gripping"), at("declared")], "a held None, b not done 1", []),
        ([job(), at("gripping"), at("declared", label=None)], "a not done 0, b not done 1", []),
        ([job(), *TAKEN, record("doubted", head="h")], "a unknown None, b not done 1", []),
        ([job(), *TAKEN, record("doubted", head="h"), at("declared")], "a held None, b not done 1", []),
        ([job(), *TAKEN, at("declared", label=None)], "a unknown None, b not done 1", []),
        ([job(), *TAKEN, at("releasing", 2), at("declared")], "a held None, b not done 1", []),
        ([job(), *TAKEN, at("releasing", 2), at("declared", label=None)], "a unknown None, b not done 1", [2]),
        ([job(), *TAKEN, STOP, job((None, "b", "a"))], "a not done 2, b not done 1", []),
        ([job(), STOP, job((None, "b", "c"), unread=[0])], "a not done 0, b not done 1, c not done 2", [0]),
        ([job(goal=("a", None, None), free=[1, 2])], "a stayed 0, b stayed 1", []),
        ([job(goal=(None, None, "a"), free=[0, 1])], "a not done 0, b stayed 1", []),
        ([job(("a", "a", None), ("b", None, "a"), keep=[0])], "a stayed 0, a not done 1", []),
        ([job(("a", None, "a"), (None, "a", None), free=[0])], "a stayed 0, a not done 2", []),
        ([job(goal=("a", "b", "c"))], "a stayed 0, b stayed 1, c missing None", []),
        ([job(goal=None, order=["b", "a", None])], "a not done 0, b not done 1", []),
        ([job(("a", "a", None), (None, "a", "a"))], "a not done 0, a stayed 1", []),
        ([job(("a", None, None), (None, None, "a"), keep=[0])], "a stayed 0, a missing None", []),
        ([job(("a", "a", None), ("a", None, "a"))], "a stayed 0, a not done 1", []),
        ([job(goal=None)], "a stayed 0, b stayed 1", []),
        ([job(), at("declared", label="c"), job(held={"h": "c"})], "a not done 0, b not done 1, c held None", []),
        ([job(), at("gripping"), at("declared", label="c")], "a not done 0, b not done 1", []),
        ([job(), *TAKEN, at("releasing", 1), at("declared")], "a held None, b not done 1", []),
        ([job(), *TAKEN, at("releasing", 2), at("kept", 2)], "a held None, b not done 1", []),
    ],
)
def test_the_status_after_each_kind_of_record(records, expected, unread):
    history = concluded(records)
    assert ", ".join(f"{one.label} {one.status} {one.cell}" for one in history.outcomes) == expected
    assert sorted(history.unread) == unread


def test_only_an_object_that_a_later_plan_finds_was_added():
    history = concluded([job(goal=None, time="first"), STOP, job(("a", "b", "c"), None, time="second"), DONE])
    assert [one.reason for one in history.outcomes] == ["", "", "it was added during the job"]
    assert history.begun_at == "first"


def test_a_stop_without_a_message_is_named_by_its_code():
    assert concluded([job(), STOP]).outcomes[0].reason == "the job stopped (CANCELLED)"


@pytest.mark.parametrize("damage", [record("damaged"), at("released"), job(labels=["a", "b", None, None])])
def test_damage_within_the_job_is_named(damage):
    with pytest.raises(BadInput, match="damaged at line 7"):
        concluded([job(), damage | {"line": 7}])


def test_the_command_writes_each_format_and_keeps_text_as_text(tmp_path, capsys):
    labels = ["=1+1", "007", 'é, "x"', None, None, None]
    workcell = DirectWorkcell(tmp_path, labels)
    workcell.rearrange()
    workcell.cancel_after(workcell.world.grasp_events + 1, goal=(None, None, None, *labels[:3]))
    files = [tmp_path / f"report.{suffix}" for suffix in ("csv", "xlsx", "json")]
    flags = [part for path in files for part in ("-o", path)]
    assert (
        mblr(capsys, "report", workcell.path, *flags, "--job", 1, "--rack", "RK7", "--final-scan", tmp_path / "s.xlsx")[
            0
        ]
        == 0
    )
    objects = json.loads(files[2].read_text())["objects"]
    assert [(one["barcode"], one["from_rack"], one["from_position"], one["to_position"]) for one in objects] == [
        ("=1+1", "RK7", "A1", "A2"),
        ("007", "RK7", "A2", "A1"),
        (labels[2], "RK7", "A3", "A3"),
    ]
    rows = list(csv.DictReader(files[0].read_text("utf-8-sig").splitlines()))
    assert [(row["barcode"], row["confirmed"]) for row in rows] == [
        ("'=1+1", "yes"),
        ("007", "yes"),
        (labels[2], "yes"),
    ]
    cells = openpyxl.load_workbook(files[1]).active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(label, "s") for label in labels[:3]]
    assert json.loads(mblr(capsys, "plan", tmp_path / "s.xlsx", "--json")[1])["start"] == ["007", "=1+1", *labels[2:]]
    listed = mblr(capsys, "report", workcell.path)[1].splitlines()
    assert ("SUCCESS" in listed[1], "CANCELLED" in listed[2], "2 not done, 1 held" in listed[2]) == (True,) * 3
    for flags, cause in (
        (["-o", files[0], "--job", 3], "has 2 jobs, and no job 3"),
        (["-o", files[0], "--final-scan", files[0]], "cannot be both"),
        (["-o", tmp_path / "report.pdf"], "must end in"),
    ):
        status, _, err = mblr(capsys, "report", workcell.path, *flags)
        assert (status, cause in err) == (2, True)


def test_a_released_journal_gives_a_report_that_does_not_claim_a_camera(tmp_path, capsys):
    journal, report = ROOT / "test/released/8b2c5f4/journal/killed.jsonl", tmp_path / "report.json"
    assert mblr(capsys, "report", journal, "-o", report, "--job", 1)[0] == 0
    objects = json.loads(report.read_text())["objects"]
    assert [(one["status"], one["confirmed"]) for one in objects] == [("moved", None)] * 2 + [("stayed", None)] * 4
    assert mblr(capsys, "report", journal, "-o", report)[0] == 0
    assert [one["barcode"] for one in json.loads(report.read_text())["objects"] if one["status"] == "held"] == [
        "007",
        "no",
    ]


def test_a_job_that_a_release_left_half_done_has_one_id_and_one_report(workcell):
    workcell.cancel_after(1)
    workcell.journal.close()
    workcell.path.write_text(re.sub('"id": "[0-9a-f]+", ', "", workcell.path.read_text()))
    workcell.restart()
    workcell.world.protective_stop = True
    stopped = workcell.rearrange(resume=True)
    assert job_records(workcell.path, stopped.job) == job_records(workcell.path)
    workcell.world.protective_stop = False
    assert workcell.rearrange(resume=True).job == stopped.job
    (whole,) = by_job(read_journal(workcell.path))
    assert [record["time"] for record in job_records(workcell.path, stopped.job)] == [one["time"] for one in whole]


def test_a_job_is_found_by_its_id_after_another_has_run(workcell):
    first = workcell.rearrange().job
    workcell.cancel_after(workcell.world.grasp_events + 1, goal=tuple(TRAY))
    assert concluded(job_records(workcell.path, first)).ending.code == Code.SUCCESS
    assert history_of(workcell).ending.code == Code.CANCELLED
    assert job_records(workcell.path, "unheard of") == []


def test_a_job_is_found_whole_behind_records_that_only_bear_its_id(workcell):
    workcell.cancel_after(1, id="own")
    workcell.cancel_after(2, resume=True)
    workcell.journal.write({"event": "checked", "id": "own"})
    assert [record["event"] for record in job_records(workcell.path, "own")].count("job") == 2


def test_only_whole_lines_of_a_journal_count(workcell, tmp_path, capsys):
    assert "no job has begun" in mblr(capsys, "report", workcell.path, "-o", tmp_path / "r.csv")[2]
    workcell.cancel_after(1)
    whole = workcell.path.read_text()
    for ending, events in (
        ("\n", []),
        ('{"event": "rel', []),
        ('{"event": "doubted"}', ["doubted"]),
        ("??\n", ["damaged"]),
    ):
        (copy := tmp_path / "copy.jsonl").write_text(whole + ending)
        assert [line["event"] for line in read_journal(copy)][whole.count("\n") - 1 :] == events
    assert "damaged at line" in mblr(capsys, "report", copy)[1]
    for path, cause in ((tmp_path / "none", "cannot be read"), (ROOT / "README.md", "is not a journal")):
        assert cause in mblr(capsys, "report", path)[2]

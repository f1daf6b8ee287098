import json

import pytest
from support.files import EXAMPLES, mblr, written

SWAP = [{"cell": 0, "take": "b"}, {"cell": "A2", "put": "b", "take": "a"}, {"cell": 0, "put": "a", "take": None}]


def verify(tmp_path, capsys, *flags, **fields):
    path = written(tmp_path, json.dumps({"start": ["b", "a"], "operations": SWAP} | fields), "plan.json")
    return mblr(capsys, "verify", path, *flags)


def test_a_saved_plan_holds_its_whole_problem(tmp_path, capsys):
    saved = tmp_path / "plan.json"
    mblr(capsys, "plan", EXAMPLES / "problem.yaml", "--buffers", 2, "--iterations", 100, "-o", saved)
    plan = json.loads(saved.read_text())
    figures = json.loads(mblr(capsys, "verify", saved, "--json")[1])
    assert figures == {"operations": len(plan["operations"])} | {
        k: plan[k] for k in ("buffers", "heads", "travel", "cost")
    }
    again = json.loads(mblr(capsys, "plan", saved, "--json", "--iterations", 100)[1])
    assert all(again[key] == plan[key] for key in ("start", "goal", "positions", "keep", "costs"))


def test_another_programs_plan_is_priced_and_drawn(tmp_path, capsys):
    picture = tmp_path / "plan.html"
    status, out, _ = verify(tmp_path, capsys, "--operation-cost", 10, "--picture", picture, travel=2.001, cost=99)
    assert status == 0 and "1 buffer, 2 heads" in out and "32 (10 x operations + 1 x travel)" in out
    assert "3 operations" in picture.read_text()


@pytest.mark.parametrize(
    ("flags", "fields", "status", "cause"),
    [
        (["--heads", 1], {}, 1, "operation 2, at A2: no head is free"),
        ([], {"buffers": 1, "heads": 1}, 1, "operation 2, at A2: no head is free"),
        ([], {"operations": SWAP[:2]}, 1, "still on the tool"),
        ([], {"operations": []}, 1, "does not reach the goal"),
        ([], {"operations": [{"cell": 7, "take": "a"}]}, 1, "no cell 7"),
        ([], {"keep": [1], "goal": ["b", "a"]}, 1, "left alone"),
        ([], {"travel": 1}, 1, "travel as 1 and its travel is 2"),
        ([], {"format": 1, "cost": 1}, 1, "cost as 1"),
        ([], {"format": 1, "lower_bound": 3}, 1, "lower_bound as 3"),
        ([], {"format": 2, "new": 1}, 2, "reads format 1, not '2'"),
        ([], {"operations": [{"cell": 0, "tkae": "b"}]}, 2, "operation 1: unknown key 'tkae'"),
        ([], {"operations": [{"take": "b"}]}, 2, "operation 1: cell must be"),
        ([], {"operations": None}, 2, "must be a list"),
    ],
)
def test_a_fault_is_named(tmp_path, capsys, flags, fields, status, cause):
    result = verify(tmp_path, capsys, *flags, **fields)
    assert result[:2] == (status, "") and cause in result[2]


def test_a_worklist_needs_its_start(tmp_path, capsys):
    worklist = written(tmp_path, "Put;Cell;Take\n;A1;b\nb;a2;a\na;A1;", "work.csv")
    assert "--start" in mblr(capsys, "verify", worklist)[2]
    assert mblr(capsys, "verify", worklist, "--start", written(tmp_path, "b,a"))[0] == 0
    assert mblr(capsys, "verify", worklist, "--start", written(tmp_path, "c,a"))[0] == 1

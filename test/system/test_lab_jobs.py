"""Pull lists, consolidation and reports, through the real nodes."""

import csv
import json

import pytest
from support.files import written
from support.ros import fake_workcell, mblr
from support.workcells import TWIN_RACKS, deck_file

from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow


def rows_of(path, *columns):
    return {
        row["barcode"]: tuple(row[name] for name in columns) for row in csv.DictReader(path.read_text().splitlines())
    }


def test_the_demo_pulls_from_racks_of_two_sizes_and_reports(tmp_path):
    one, two = written(tmp_path, "x,y", "a.csv"), written(tmp_path, "Rack: RK2\nA1,-\nA2,-\nB1,-\nB2,z", "b.txt")
    job = "--start", one, two, "--goal", written(tmp_path, "z\nq\nx", "pull.csv"), "--into", "M9", "--fill", "columns"
    report, journal, scan = (tmp_path / name for name in ("report.csv", "journal.jsonl", "end.csv"))
    outputs = "--report", report, "--journal", journal, "--final-scan", scan
    done = mblr("demo", *job, "--skip-missing", *outputs, "--speed", 50, ROS_DOMAIN_ID="")
    assert done.returncode == 0, done.stderr
    assert rows_of(report, "status", "from_rack", "from_position", "to_rack", "to_position", "confirmed") == {
        "x": ("moved", "a", "A1", "M9", "B1", "yes"),
        "y": ("stayed", "a", "A2", "a", "A2", "yes"),
        "z": ("moved", "RK2", "B2", "M9", "A1", "yes"),
        "q": ("skipped", "", "", "", "", "no"),
    }
    assert "('a' 1x2, 'RK2' 2x2, 'M9' 2x2), 3 objects" in mblr("plan", scan, "--rack", "all").stderr
    assert "2 moved, 1 stayed, 1 skipped" in mblr("report", journal).stdout


def test_run_reports_a_stop_then_the_whole_job_and_consolidates(tmp_path):
    start, report = ["a", "b", "c", None, None, None], tmp_path / "report.csv"
    with fake_workcell(tmp_path, str(deck_file(tmp_path, TWIN_RACKS)), start=start, shape=(6,)) as workcell:

        def run(*flags):
            return mblr("run", *flags, "--place", "M9=D", "--report", report, "--namespace", workcell.namespace)

        refused = run("--goal", written(tmp_path, "zz", "typo.csv"), "--into", "M9")
        assert (refused.returncode, "nothing is reported" in refused.stderr, report.exists()) == (2, True, False)
        assert "no report" in run("--dry-run").stderr
        workcell.inject_fault("trajectory_abort", after=1)
        stopped = run("--goal", written(tmp_path, "Barcode\nc", "pull.csv"), "--into", "M9")
        assert (Code.ARM_FAULT.name in stopped.stderr, "a pull list (label in 'Barcode')" in stopped.stderr) == (
            True,
            True,
        )
        assert rows_of(report, "status", "goal_rack")["c"] == ("held", "M9")
        assert run("--final-scan", tmp_path / "end.json").returncode == 0
        assert rows_of(report, "status", "from_position", "to_rack")["c"] == ("moved", "A3", "M9")
        assert json.loads((tmp_path / "end.json").read_text())["start"] == ["a", "b", None, "c", None, None]
        assert "1 moved into 'S', which empties 'D'" in run("--consolidate").stderr
        assert list(workcell.truth().labels) == ["a", "b", "c", "", "", ""]

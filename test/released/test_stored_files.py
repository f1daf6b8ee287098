"""Cell files, saved plans, scans and reports. Each folder's meaning.yaml has what the release said of its files."""

import csv
import json

import openpyxl
import pytest
import yaml
from released.facts import HERE, assert_kept, each_entry, read, said

PROBLEM_KEYS = ["shape", "start", "goal", "positions", "names", "rest", "arm", "held", "keep", "free", "costs"]
PROBLEM_KEYS += ["parking", "sizes", "held_sizes"]
SAVED_PLANS = [*sorted(HERE.glob("*/plans/*plan.json")), *sorted(HERE.glob("*/plans/every_key.json"))]


@pytest.fixture
def in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.mark.usefixtures("in_folder")
class TestCellFile:
    @each_entry("cells/meaning.yaml", "files", having="check")
    def test_it_passes_the_check(self, name, then, capsys):
        lines = said(capsys, "check", name).splitlines()
        assert [line for line in then["check"] if line not in lines] == []

    @each_entry("cells/meaning.yaml", "files")
    def test_the_same_job_takes_the_same_way_and_time(self, name, then, capsys, monkeypatch):
        """The seconds are the motion model's, which the limits, the gripper times and the geometry all enter.

        The releases reckoned with too little for the driver's delays, which are no part of the file.
        """
        for delay, seconds in {"STEP_OVERHEAD": 0.04, "_CENTRING": 0.0, "_COMMAND": 0.0, "_OUTPUT": 0.05}.items():
            monkeypatch.setattr(f"mblr_ros.motion.handling_times.{delay}", seconds)
        job = then.get("job", "tray.json").split()
        flags = ["--heads", then["compare"]["heads"], "--planners", "cycle-following", "--json"]
        (now,) = json.loads(said(capsys, "compare", *job, "--config", name, *flags))
        assert_kept(now, then["compare"])

    @each_entry("cells/meaning.yaml", "files")
    def test_the_same_joints_put_the_head_in_the_same_place(self, name, then, capsys):
        """`mblr teach` goes through the model, the calibration and the head's pose, and repeats the rack's keys."""
        printed = yaml.safe_load(said(capsys, "teach", name, *then["teach"]["flags"].split()))
        now = printed[0] if isinstance(printed, list) else printed["lattice"]
        for key, value in then["teach"]["lattice"].items():
            assert now[key] == pytest.approx(value, abs=2e-3 if "degrees" in key else 2e-5), key


@each_entry("cells/meaning.yaml", "unusual_values")
def test_a_cell_file_with_an_unusual_value_that_the_release_took_opens(name, then, folder, tmp_path, capsys):
    cell = section = read(folder / "dual_robotiq.yaml")
    *path, last = name.split(".")
    for part in path:
        section = section[int(part)] if part.isdigit() else section.setdefault(part, {})
    section[last] = then
    (tmp_path / "cell.yaml").write_text(yaml.safe_dump(cell))
    said(capsys, "check", tmp_path / "cell.yaml", "--shape", "1x1")


@each_entry("plans/meaning.yaml")
@pytest.mark.usefixtures("in_folder")
def test_a_command_prints_the_same_json_for_stored_files(name, then, capsys):
    assert_kept(json.loads(said(capsys, *name.split(), "--json")), then)


@pytest.mark.parametrize("path", SAVED_PLANS, ids=lambda path: f"{path.parts[-3]}-{path.name}")
def test_a_saved_plan_can_be_planned_again_and_loses_nothing_of_its_problem(path, capsys):
    then = json.loads(path.read_text(encoding="utf-8"))
    now = json.loads(said(capsys, "plan", path, "--buffers", 2, "--iterations", 100, "--json"))
    kept = [key for key in PROBLEM_KEYS if key in then]
    assert {key: now.get(key) for key in kept} == {key: then[key] for key in kept}
    assert [key for key in then if type(now.get(key)) is not type(then[key])] == []


def content(path):
    """JSON as it is, and a table as rows of text."""
    if path.suffix == ".json":
        return json.loads(path.read_text(encoding="utf-8"))
    if path.suffix == ".xlsx":
        return list(openpyxl.load_workbook(path).active.values)
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))


@each_entry("written/meaning.yaml")
@pytest.mark.usefixtures("in_folder")
def test_a_command_writes_the_same_file(name, then, folder, tmp_path, capsys):
    """A table may gain columns after its released ones."""
    said(capsys, *then.split(), tmp_path / name)
    now, stored = content(tmp_path / name), content(folder / name)
    if isinstance(stored, list):
        assert [row[: len(stored[0])] for row in now] == stored
    else:
        assert_kept(now, stored)


@each_entry("written/listings.yaml")
@pytest.mark.usefixtures("in_folder")
def test_a_journal_lists_the_same_jobs(name, then, capsys):
    """Each job keeps its number, the time at which it began, how it ended and its counts."""
    _, *lines = said(capsys, "report", name).splitlines()
    assert len(lines) == len(then)
    for line, fields in zip(lines, then, strict=True):
        assert line.split()[0] == fields[0]
        assert [field for field in fields if field not in line] == []

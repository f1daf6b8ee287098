"""Checking, teaching, reading a photo and printing markers, as a Python program does them."""

import json
import math
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec

import pytest
import yaml

from mblr_ros import BadInput, MblrError
from mblr_ros.api.check import check_workcell
from mblr_ros.api.markers import write_markers
from mblr_ros.api.see import read_photo
from mblr_ros.api.teach import read_joints, teach_rack
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot
from mblr_ros.runtime import extras

pytestmark = pytest.mark.slow

WORKCELL = load_workcell("dual_robotiq").with_shape((2, 2))
POINTS = {"A1": (-0.34, 0.2, 0.035), "A2": (-0.34, 0.14, 0.035), "B1": (-0.4, 0.2, 0.035)}
LABELS = ["7", "11", "0", "49", "5", None, "", "3", "1", "2", "4", "6"]  # None is empty, and "" has no marker
needs_vision = pytest.mark.skipif(not find_spec("cv2"), reason="the extra `vision` is not installed")


def test_importing_loads_no_ros_and_no_extra():
    program = "import sys; from mblr_ros.api import check, markers, see, teach; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"rclpy", "cv2", "mujoco", "matplotlib", "scipy"} & set(loaded)


def test_a_sound_workcell_passes_with_notes_and_nothing_is_printed(capsys):
    check = check_workcell(WORKCELL)
    assert check.passed
    assert [section.title for section in check.sections] == ["Reach and clearance", "Objects", "Camera"]
    assert check.sections[0].summary == "every head reaches every cell"
    assert any("tool.measured is false" in note for note in check.notes)
    assert capsys.readouterr() == ("", "")


def test_faults_are_returned_and_not_raised():
    check = check_workcell(WORKCELL.with_lattice(replace(WORKCELL.lattice, pitch=(0.05, 1.0))))
    assert not check.passed
    assert any("A2" in fault for fault in check.sections[0].faults)
    assert check.faults[0] == check.sections[0].faults[0]


def test_sections_are_handed_over_before_a_live_check_finds_no_ros(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    sections = []
    with pytest.raises(MblrError, match="needs ROS 2"):
        check_workcell(WORKCELL, live=True, on_section=sections.append)
    assert tuple(sections) == check_workcell(WORKCELL).sections
    with pytest.raises(MblrError, match="needs ROS 2"):
        read_joints(WORKCELL)


def test_touched_points_give_a_section_and_a_workcell():
    taught = teach_rack(WORKCELL, points=POINTS)
    assert yaml.safe_load(taught.section)["lattice"]["pitch"] == [0.06, 0.06]
    assert taught.workcell.positions()[3] == pytest.approx((-0.4, 0.14, 0.035))
    assert dict(taught.residuals) == pytest.approx({"A1": 0, "A2": 0, "B1": 0}, abs=1e-6)
    assert taught.notes == ("So few touches nearly always fit. One more would check them.",)


def test_a_cell_may_be_touched_twice():
    taught = teach_rack(WORKCELL, points=[*POINTS.items(), ("a1", (-0.34, 0.2, 0.039))])
    assert taught.residuals[-1] == ("A1", pytest.approx(0.002, abs=1e-4))
    assert "loose fit" in taught.notes[0]


def test_a_rack_that_does_not_suit_the_tool_gives_no_workcell():
    taught = teach_rack(WORKCELL, points=POINTS | {"A2": (-0.34, 0.17, 0.035), "B1": (-0.37, 0.2, 0.035)})
    assert taught.workcell is None
    assert "does not fit a pitch" in taught.notes[-1]


def test_joints_are_asked_for_only_if_the_cells_would_settle_the_rack():
    asked = []

    def guide(cell):
        asked.append(cell)
        return Robot(WORKCELL).rest_joints

    with pytest.raises(BadInput, match="at least 3"):
        teach_rack(WORKCELL, joints={"A1": guide, "A2": guide})
    assert asked == []
    with pytest.raises(BadInput, match="on one spot"):
        teach_rack(WORKCELL, joints=dict.fromkeys(["b1", "A1", "A2"], guide))
    assert asked == ["B1", "A1", "A2"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"points": POINTS | {"A1": (0.3, 0.1)}}, "A1 needs 3 finite numbers"),
        ({"points": POINTS | {"A1": (-340, 200, 35)}}, "in metres"),
        ({"joints": {"A1": [math.nan] * 6}}, "A1 needs 6 finite numbers"),
        ({"joints": {"A1": (0, -90, 90, 0, 0, 0)}}, "beyond a full turn"),
    ],
)
def test_touches_that_cannot_be_meant_are_refused(arguments, cause):
    with pytest.raises(BadInput, match=cause):
        teach_rack(WORKCELL, **arguments)


@pytest.fixture(scope="module")
def photo(tmp_path_factory):
    import PIL.Image
    from support.photos import Bench

    path = tmp_path_factory.mktemp("photo") / "rack.png"
    PIL.Image.fromarray(Bench(WORKCELL.with_shape((3, 4))).photo(LABELS)).save(path)
    return path


@needs_vision
def test_a_photo_gives_labels_and_saves_a_scan_and_a_picture(photo, tmp_path):
    seen = read_photo(str(photo), shape=(3, 4), empty_colour=(40, 150, 90))
    assert list(seen.arrangement.labels) == [label or None for label in LABELS]
    assert seen.arrangement.unread == {6}
    assert seen.doubts[0].startswith("B3: no code was read")
    assert str(seen).endswith("10 read, 1 empty, 1 unread.")
    assert read_photo(photo, shape=(3, 4), corners=seen.corners).arrangement.labels == seen.arrangement.labels
    seen.write_scan(str(tmp_path / "scan.json"))
    assert json.loads((tmp_path / "scan.json").read_text())["start"] == list(seen.arrangement.labels)
    seen.write_picture(str(tmp_path / "seen.png"))
    assert (tmp_path / "seen.png").read_bytes().startswith(b"\x89PNG")


@needs_vision
def test_a_reading_is_not_written_over_its_photo_or_in_an_unknown_format(photo, tmp_path):
    seen = read_photo(photo, shape=(3, 4))
    with pytest.raises(BadInput, match="also an input"):
        seen.write_picture(photo)
    with pytest.raises(BadInput, match="must end in"):
        seen.write_scan(tmp_path / "scan.txt")


@needs_vision
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"shape": "3x4"}, "shape must be a list"),
        ({"a1": "left"}, "a1 must be one of"),
        ({"corners": [(0, 0), (90, 0), (90, 90), (0, math.inf)]}, "four pixels"),
        ({"colours": {"snow": (250, 250, 250)}}, "'snow' is too near to white"),
    ],
)
def test_a_photo_that_cannot_be_read_as_asked_is_refused(photo, arguments, cause):
    with pytest.raises(BadInput, match=cause):
        read_photo(photo, **{"shape": (3, 4)} | arguments)


@needs_vision
def test_markers_are_numbered_by_a_range_and_sized_in_metres(tmp_path):
    write_markers(str(tmp_path / "markers.pdf"), range(3), size=0.1)
    assert b"/Count 3" in (tmp_path / "markers.pdf").read_bytes()  # a page holds only one so large


@needs_vision
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"size": 15}, "size is in metres"),
        ({"paper": "a3"}, "paper must be one of"),
        ({"labels": []}, "at least one label"),
        ({"labels": "12"}, "must be a list"),
        ({"labels": range(10**12)}, "at most 2,500"),
    ],
)
def test_a_sheet_that_cannot_be_made_is_refused(tmp_path, arguments, cause):
    with pytest.raises(BadInput, match=cause):
        write_markers(tmp_path / "markers.pdf", **{"labels": [1], "size": 0.015} | arguments)

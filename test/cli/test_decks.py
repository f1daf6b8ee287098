"""The commands that need no ROS, on a deck."""

import json

import numpy as np
import pytest
import yaml
from support.files import mblr, options, written
from support.workcells import ANGLED_RACKS, TWIN_RACKS, deck_file, deck_workcell

from mblr_ros import Arrangement
from mblr_ros.api.fake_nodes import read_rehearsal
from mblr_ros.cli._inputs import reading
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot
from mblr_ros.view import scene
from mblr_ros.view.page import lay_out

pytestmark = pytest.mark.slow

SCAN = "Rack,Position,Barcode\nV,B2,w\nT,B1,b\nT,A2,a\n"
QUICK = "--iterations", 10


def test_a_plan_names_racks_everywhere_and_verifies_without_the_cell_file(tmp_path, capsys):
    outputs = [tmp_path / name for name in ("plan.json", "list.csv", "plan.svg")]
    flags = "-o", outputs[0], "-o", outputs[1], "--picture", outputs[2], "--config", deck_file(tmp_path), *QUICK
    status, out, _ = mblr(capsys, "plan", written(tmp_path, SCAN), *flags)
    assert (status, "V:B  .  w" in out, "4 buffers, 4 heads" in out, "robot seconds" in out) == (0, True, True, True)
    figures = [line.split("  ")[0] for line in out.split("\n\n")[-1].splitlines()]
    assert figures == ["robot seconds", "operations", "cost", "lower bound", "planner"]
    assert "the planner has minimised these (gap " in outputs[0].read_text()
    assert ("V:B2,w," in outputs[1].read_text(), ">V<" in outputs[2].read_text()) == (True, True)
    assert mblr(capsys, "verify", outputs[0])[0] == 0


def test_plan_takes_fewer_buffers_or_another_objective_but_no_other_tool(tmp_path, capsys):
    command = "plan", written(tmp_path, SCAN), "--config", deck_file(tmp_path), *QUICK
    saved = json.loads(mblr(capsys, *command, "--buffers", 1, "--operation-cost", 7, "--json")[1])
    assert (saved["buffers"], saved["heads"], saved["costs"]["operation"]) == (1, 4, 7)
    assert "has 4 buffers, 4 heads" in mblr(capsys, *command, "--heads", 2)[2]


def test_compare_tells_what_a_further_head_saves_on_either_mount(tmp_path, capsys):
    far = [TWIN_RACKS[0], TWIN_RACKS[1] | {"origin": [-0.42, -0.3, 0.0471]}]
    goal = written(tmp_path, "source,destination\nS:A1,D:A3\nS:A2,D:A1", "picks.csv")
    command = "compare", written(tmp_path, "a,b,c"), "--rack", "S", "--empty-rack", "D", "--goal", goal, *QUICK
    out = mblr(capsys, *command, "--config", deck_file(tmp_path, far), "--mounts", "wrist,slides", "--heads", "1,2")[1]
    rows = [line.split() for line in out.splitlines()[1:5]]
    assert [row[1:3] for row in rows] == [["wrist*", "1"], ["wrist*", "2"], ["slides", "1"], ["slides", "2"]]
    assert float(rows[3][-2]) == pytest.approx(float(rows[2][7]) - float(rows[3][7]), abs=0.06)
    assert float(rows[3][-2]) > max(0.5, float(rows[1][-2]))


def test_slides_can_be_imagined_for_a_tool_that_has_none(tmp_path, capsys):
    flags = "--config", "triple_vacuum", "--mounts", "slides", "--heads", 2, "--json", *QUICK
    (row,) = json.loads(mblr(capsys, "compare", written(tmp_path, "b,a"), *flags)[1])
    assert (row["mount"], row["imagined"], row["refusal"], row["robot_seconds"] > 0) == ("slides", True, None, True)


def test_check_names_racks_that_overlap_assumed_figures_and_a_short_stroke(tmp_path, capsys):
    tall = {"name": "M", "labware": "conical_50ml", "shape": [1, 1], "origin": [-0.36, 0.1, 0.1203]}
    status, out, _ = mblr(capsys, "check", deck_file(tmp_path, [ANGLED_RACKS[0] | {"shape": [1, 1]}, tall]))
    assert (status, "2 cells in 2 racks" in out, "the racks 'T' and 'M' overlap" in out) == (1, True, True)
    assert "the preset sbs_96 has assumed values for rim" in out
    assert "stroke of 55 mm does not lift an object over the others, which takes 121.8 mm" in out


@pytest.mark.parametrize("slide", ["up", "down"])
def test_a_taught_rack_is_printed_as_its_entry(tmp_path, capsys, slide):
    entry = ANGLED_RACKS[1] | {"origin": [-0.47, -0.03, 0.06], "rpy_degrees": [0, 0, -70], "parking": ["B2"]}
    true = Robot(deck_workcell(tmp_path, [ANGLED_RACKS[0], entry]))
    grips = true._stops.posture.grips[6:, 0] if slide == "down" else None
    if grips is None:  # the tip of a head whose slide is up is in the cell
        heads = yaml.safe_load(deck_file(tmp_path).read_text())["tool"]
        heads["heads"] = [{key: value for key, value in heads["heads"][0].items() if key != "slide"}]
        plain = deck_workcell(tmp_path, [ANGLED_RACKS[0], entry], tool=heads | {"buffers": 1})
        grips = Robot(plain)._stops.posture.grips[6:, 0]
    touches = [
        part for name, joints in zip(("A1", "v:A2", "B1"), grips, strict=False) for part in ("--joints", name, *joints)
    ]
    path = deck_file(tmp_path, [ANGLED_RACKS[0], ANGLED_RACKS[1] | {"parking": ["B2"]}])
    assert "--rack with one of T, V" in mblr(capsys, "teach", path, *touches)[2]
    assert "--slide up or --slide down" in mblr(capsys, "teach", path, "--rack", "V", *touches)[2]
    out = mblr(capsys, "teach", path, "--rack", "V", "--slide", slide, *touches)[1]
    taught = deck_workcell(tmp_path, [ANGLED_RACKS[0], *yaml.safe_load(out)])
    assert np.allclose(taught.positions(), true.workcell.positions(), atol=2e-5)
    assert (taught.racks[1].parking, taught.racks[1].objects) == (("B2",), true.workcell.racks[1].objects)


def test_teach_says_if_the_rack_would_stand_in_another(tmp_path, capsys):
    corners = {"A1": (-0.36, 0.1), "A2": (-0.36, 0.0865), "B1": (-0.3735, 0.1)}
    points = [part for name, place in corners.items() for part in ("--point", name, *place, 0.05)]
    assert "'T' and 'V' overlap" in mblr(capsys, "teach", deck_file(tmp_path), "--rack", "V", *points)[2]


def test_the_pictures_and_the_scene_show_each_rack_as_it_stands(tmp_path):
    workcell = load_workcell(deck_file(tmp_path))
    layout = lay_out(Arrangement(workcell.layout, [None] * 10).problem())
    across, down = layout.points[7] - layout.points[6]
    assert np.degrees(np.arctan2(-down, across)) == pytest.approx(35, abs=0.01)
    assert [heading.text for heading in layout.headings] == [*"123ABT", *"12ABV"]
    assert all(0 < heading.x < layout.size[0] and 0 < heading.y < layout.size[1] for heading in layout.headings)
    shapes = {shape.name: shape for shape in scene.lattice_primitives(workcell)}
    assert np.allclose(shapes["tray1"].pose[:3, :3], workcell.racks[1].pose[:3, :3])
    assert (shapes["name1"].text, shapes["tray0"].size[2], shapes["wall1_0"].size[2]) == ("V", 0.03, 0.052)
    standing = scene.object_primitives(workcell, ["a", *[None] * 8, "w"])
    origins = scene.racks_of(workcell, ["a", *[None] * 8, "w"])
    held = [shape for shape in scene.link_primitives(workcell, 5, "aw", None, origins) if shape.name.startswith("held")]
    assert [shape.size[0] for shape in (*standing, *held) if shape.kind == "cylinder"] == [0.0085, 0.0127] * 2


def full_rack(folder, name, rows="ABCDEFGH", columns=12):
    cells = (f"{row}{column}" for row in rows for column in range(1, columns + 1))
    return written(folder, "".join(f"{cell},{name}-{cell}x\n" for cell in cells), f"{name}.csv")


def simulated(folder, scans, flags=""):
    given = options(flags.removeprefix("--config dual_robotiq"))
    goal = written(folder, "a-B2x", "pull.csv") if given.into else None
    return read_rehearsal("dual_robotiq" if "--config" in flags else None, scans, goal, **reading(given))


@pytest.mark.parametrize(("names", "empty"), [("a", "'S3', 'S4', 'D'"), ("ab", "'S4', 'D'")])
def test_a_simulation_does_a_job_on_96_racks_with_the_tube_picker(tmp_path, capsys, names, empty):
    config, task = simulated(tmp_path, [full_rack(tmp_path, name) for name in names], "--into M9")
    layout, cell = task.start.layout, task.problem.goal.index("a-B2x")
    assert config == "tube_picker"
    assert (layout.rack_names[layout.site_of(cell)], layout.position(cell)) == ("M9", "A1")
    told = capsys.readouterr().err
    assert f"simulated as empty: {empty}" in told and "--config" in told


@pytest.mark.parametrize(
    ("shapes", "flags"),
    [
        ([("ABCDEFGH", 12)], "--rack all"),
        ([("ABCDEFGH", 12)], "--consolidate"),
        ([("ABCDEFGH", 12)], "--empty-rack E"),
        ([("ABCDEFGH", 12)] * 2, "--config dual_robotiq"),
        ([("ABCDEFGH", 12)] * 6, ""),
        ([("ABCDEFGH", 12), ("ABCDEFGHI", 9)], ""),
        ([("AB", 2)] * 2, ""),
    ],
)
def test_other_jobs_stay_on_the_default_workcell(tmp_path, shapes, flags):
    scans = [full_rack(tmp_path, name, *shape) for name, shape in zip("abcdef", shapes, strict=False)]
    assert simulated(tmp_path, scans, flags)[0] == "dual_robotiq"

"""Planning, comparing and verifying from Python, and what a workcell's geometry means for them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.files import EXAMPLES, mblr, shown, written
from support.workcells import TWIN_RACKS, deck_file, deck_workcell, tray_workcell

from mblr_ros import (
    Arrange,
    Arrangement,
    BadInput,
    IllegalPlan,
    Pick,
    Pull,
    ReadOptions,
    Sort,
    Task,
    Tool,
    compare,
    read_scans,
    read_task,
    verify,
    write_plan,
    write_scan,
)

QUICK = {"iterations": 10, "workers": 1}


@pytest.fixture
def scan(tmp_path):
    return read_scans(written(tmp_path, "Rack: RK1\nA1,b\nA2,a"))


def with_lattice(**keys):
    workcell = tray_workcell("triple_vacuum")
    return replace(workcell, lattice=replace(workcell.lattice, rest=0, **keys))


def test_a_task_is_planned_in_a_robots_seconds_saved_and_verified(tmp_path, scan):
    workcell = deck_workcell(tmp_path, TWIN_RACKS)
    task = Task(scan, Pull(["a"], into="M9"), workcell)
    assert task.start.layout.barcodes == {"S": "RK1", "D": "M9"}
    plan = task.plan(**QUICK)
    assert f"about {task.seconds(plan):.1f} robot seconds" in plan.notes[-1]
    write_plan(plan, tmp_path / "plan.json")
    assert verify(tmp_path / "plan.json").operations == plan.operations
    with pytest.raises(IllegalPlan):
        verify(tmp_path / "plan.json", goal=written(tmp_path, "From,To\nS:A1,D:A1", "other.csv"))
    write_scan(task.end(plan), tmp_path / "end.csv")
    assert "M9,A1,a,OK" in (tmp_path / "end.csv").read_text()


def test_tools_are_compared(scan):
    trials = compare(Task(scan), heads=[1, 2], planners=["dp"], **QUICK)
    assert [(trial.heads, trial.operations) for trial in trials] == [(1, None), (2, 3)]
    with pytest.raises(BadInput, match="a mount is"):
        compare(Task(scan), mounts=["magnet"])
    with pytest.raises(BadInput, match="need a workcell"):
        Task(scan).seconds(Task(scan).plan(**QUICK))


def test_a_rack_stands_on_the_site_of_its_name_and_the_goal_follows_its_cells(tmp_path):
    files = [written(tmp_path, "x,-", "D.csv"), written(tmp_path, "y,-", "RK2.csv")]
    task = Task(read_scans(files), Arrange([None, "y", "x", None]), deck_workcell(tmp_path, TWIN_RACKS))
    assert shown(task.start.labels) == "y - - x - -"
    assert shown(task.problem.goal) == "x - - - y -"
    assert task.start.layout.barcodes == {"S": "RK2"}


@pytest.mark.parametrize(
    ("racks", "goal", "cause"),
    [
        (["a,b", "c,d", "e,f"], Sort(), "no place for '2' on a deck of S"),
        (["a,b,c,d"], Sort(), "is 1x4, but the site 'S' takes 1x3"),
        (["a,-", "-,-"], Pick({"a": "M9:A1"}), "no rack 'M9'"),
        (["a,-"], Arrange(["a"]), "the goal has 1 cells, but the start has 2"),
    ],
)
def test_racks_that_do_not_fit_the_deck_are_refused(tmp_path, racks, goal, cause):
    scan = read_scans([written(tmp_path, content, f"{index}.csv") for index, content in enumerate(racks)])
    with pytest.raises(BadInput, match=cause):
        Task(scan, goal, deck_workcell(tmp_path, TWIN_RACKS))


def test_a_lone_option_need_not_be_in_a_list(tmp_path):
    scan = read_scans(written(tmp_path, "a,-"), options=ReadOptions(empty_racks="M9"))
    assert scan.layout.rack_names == ["", "M9"]


@pytest.mark.parametrize(
    "keys",
    [
        {"shape": (2, 2, 3)},
        {"shape": (3, 2), "pitch": (0.05, 0.08)},
        {"shape": (2, 3), "pitch": (0.08, 0.05), "mirrored": True},
        {"shape": (2, 1, 2), "layer_offset": (0.0, -0.2, 0.05)},
    ],
    ids=["layers", "unequal pitches", "mirrored", "a shelf"],
)
def test_travel_on_a_lattice_is_its_true_length_in_pitches(keys):
    workcell = with_lattice(**keys)
    points = Sort().resolve(Arrangement(workcell.layout, [None] * workcell.layout.size)).positions
    true, pitch = workcell.positions(), min(workcell.lattice.pitch)
    assert np.allclose(
        [math.dist(point, points[0]) * pitch for point in points], np.linalg.norm(true - true[0], axis=1)
    )


def test_an_even_lattice_stays_a_plain_grid():
    assert with_lattice(shape=(4,), pitch=(0.08, 0.05)).layout.positions is None


def test_a_lattices_parking_spot_stays_where_it_is_when_scans_give_it_layers(tmp_path):
    workcell = with_lattice(shape=(2, 3), parking=("B3",))
    files = [written(tmp_path, f",1,2,3\nA,{name}x,,\nB,,,{name}y", f"{name}.csv") for name in "ab"]
    task = read_task(files, workcell=workcell)
    assert [task.problem.cell_name(cell) for cell in task.problem.parking] == ["a:B3"]
    assert task.workcell.with_shape((2, 3)).lattice.parking == ("B3",)


def test_tubes_that_differ_only_in_mass_change_racks_and_count_as_the_heavier(tmp_path, scan):
    light, heavy = TWIN_RACKS
    workcell = deck_workcell(tmp_path, [light, heavy | {"objects": {"mass": 0.005, "max_tilt_degrees": 20}}])
    assert shown(Task(scan, Pull(["a"], into="D"), workcell).problem.goal) == "b - - a - -"
    assert [(objects.mass, objects.max_tilt_degrees) for objects in workcell.deck.sizes] == [(0.005, 20)]


def test_two_sizes_of_one_width_and_height_are_told_apart_in_a_message(tmp_path, scan):
    workcell = deck_workcell(tmp_path, [TWIN_RACKS[0], TWIN_RACKS[1] | {"objects": {"diameter": 0.0088}}])
    with pytest.raises(BadInput, match=r"'a' is of .*8\.5 mm across.* takes objects of .*8\.8 mm across"):
        Task(scan, Pick({"a": "D:A1"}), workcell)


def test_a_worklist_that_was_planned_for_a_workcell_is_verified_with_it(tmp_path, capsys):
    files = written(tmp_path, "Rack: RK1\nA1,b\nA2,a", "a.csv"), written(tmp_path, "Rack: RK2\nA1,-", "b.csv")
    job = "--goal", written(tmp_path, "a\nb", "pull.csv"), "--into", "RK2", "--config", deck_file(tmp_path, TWIN_RACKS)
    assert mblr(capsys, "plan", *files, *job, "-o", tmp_path / "list.csv", "--iterations", 10)[0] == 0
    status, out, err = mblr(capsys, "verify", tmp_path / "list.csv", "--start", *files, *job)
    assert status == 0, err
    assert "legal with 4 buffers, 4 heads" in out
    assert "has 4 buffers" in mblr(capsys, "verify", tmp_path / "list.csv", "--start", *files, *job, "--heads", 5)[2]


def test_a_task_has_the_workcells_tool_or_fewer_buffers():
    start = read_scans(EXAMPLES / "tray.csv")
    assert Task(start, workcell=tray_workcell("dual_robotiq"), tool=Tool(1, 2)).tool.buffers == 1
    with pytest.raises(BadInput, match="2 buffers, 2 heads"):
        Task(start, workcell=tray_workcell("dual_robotiq"), tool=Tool(2, 3))

"""What `mblr check` says about objects that fall, slip, crowd each other or tilt."""

import math
import re

import pytest
from support.direct import DirectWorkcell
from support.workcells import ANGLED_RACKS, deck_workcell, tray_document, written

from mblr_ros.cli.__main__ import main
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.statics import static_faults
from mblr_ros.runtime.faults import Code

TUBES = {
    "lattice": {"origin": [-0.4, 0.1, 0.06], "pitch": 0.03},
    "objects": {"width": 0.0085, "height": 0.047, "mass": 0.002},
}


def cell(folder, name, lattice=(), objects=(), gripper=()):
    base = TUBES if name == "tube_picker" else {"lattice": {}, "objects": {}}
    lattice = {"shape": [1, 2]} | base["lattice"] | dict(lattice)
    return written(folder, tray_document(name, lattice, base["objects"] | dict(objects), gripper))


def faults(folder, name, tilt=0.0, **changes):
    return static_faults(load_workcell(cell(folder, name, **changes)), tilt)


def needed(found):
    return float(re.search(r"needs? ([\d.]+) N", found[0])[1])


@pytest.mark.parametrize(
    ("degrees", "objects", "rim", "steepest"),
    [
        (11, {}, 0, None),
        (12, {}, 0, "11.3"),  # it slides
        (7, {"height": 0.1}, 0.04, "6.6"),  # it tips
        (30, {"height": 0.1}, 0.05, None),
    ],
)
def test_a_slope_needs_holes_half_as_deep_as_its_objects(tmp_path, degrees, objects, rim, steepest):
    lattice = {"rpy_degrees": [degrees, 0, 0], "origin": [-0.36, 0.2, 0.2], "rim": rim}
    found = faults(tmp_path, "triple_vacuum", lattice=lattice, objects=objects)
    assert re.findall(r"beyond ([\d.]+)", "".join(found)) == ([steepest] if steepest else [])


def test_a_cup_must_fit_on_its_object_and_bear_it_sliding_and_peeling(tmp_path):
    assert (
        "a cup of 20 mm cannot seal on an object 19 mm wide"
        in faults(tmp_path, "triple_vacuum", objects={"width": 0.019})[0]
    )
    assert faults(tmp_path, "triple_vacuum", objects={"mass": 0.5}) == []
    # With the safety factor of 1.5, and a stop at 6 m/s^2.
    found = faults(tmp_path, "triple_vacuum", 90, objects={"mass": 0.5})
    assert needed(found) == pytest.approx(1.5 * 0.5 * (9.81 + 6) * math.sqrt(5), abs=0.06)
    assert "pulls with 19.1 N" in found[0]
    tall = {"objects": {"mass": 0.5, "height": 0.08}, "lattice": {"origin": [-0.36, 0.2, 0.1]}}
    assert needed(faults(tmp_path, "triple_vacuum", **tall)) == pytest.approx(
        0.75 * (9.81 + 6 * math.sqrt(17)), abs=0.06
    )
    assert needed(faults(tmp_path, "dual_onrobot_vacuum", objects={"mass": 0.5}, gripper={"vacuum": 30})) == 17.4


def test_a_cup_must_bear_the_stroke_of_its_slide(tmp_path):
    found = faults(tmp_path, "tube_picker", objects={"height": 0.01, "mass": 0.048})
    assert needed(found) == pytest.approx(1.5 * 0.048 * (9.81 + 6 * 0.055 / 0.15**2), abs=0.05)


def test_fingers_must_keep_a_long_object_from_turning(tmp_path):
    long = {"objects": {"height": 0.1, "mass": 0.11, "grip_depth": 0.007}, "lattice": {"origin": [-0.34, 0.2, 0.1]}}
    assert (
        needed(faults(tmp_path, "dual_robotiq", 90, **long)) > 2 * needed(faults(tmp_path, "dual_robotiq", **long)) > 80
    )
    assert faults(tmp_path, "dual_robotiq", 90, gripper={"max_effort": 200}, **long) == []
    assert needed(faults(tmp_path, "dual_robotiq", objects={"mass": 1.3, "grip_depth": 0.039})) == pytest.approx(
        52, abs=1
    )
    too_shallow = faults(tmp_path, "dual_robotiq", objects={"width": 0.038, "grip_depth": 0.001})
    assert ["fingertips stay" in fault for fault in too_shallow] == [True, True]


def test_held_objects_must_have_room_beside_each_other_wherever_the_slides_are(tmp_path):
    assert faults(tmp_path, "tube_picker", objects={"width": 0.0175}) == []
    assert "the object on head 'one' would touch the object on head 'two'" in faults(
        tmp_path, "tube_picker", objects={"width": 0.019}
    )
    document = tray_document("tube_picker", TUBES["lattice"], TUBES["objects"] | {"width": 0.0175})
    document["tool"]["heads"][1] |= {"radius": 0.0095}
    assert "the object on head 'one' would touch head 'two'" in static_faults(
        load_workcell(written(tmp_path, document)), 0
    )


@pytest.mark.parametrize(
    ("name", "limit", "tilt", "status"),
    [
        ("dual_robotiq", None, 90, 0),
        ("dual_robotiq", 95, 90, 0),
        ("triple_vacuum", 30, 83.3, 1),
        ("tube_picker", 0, 0, 0),
    ],
)
def test_the_check_reports_the_tilt_and_refuses_a_tool_that_exceeds_the_limit(
    tmp_path, capsys, name, limit, tilt, status
):
    assert main(["check", str(cell(tmp_path, name, objects={"max_tilt_degrees": limit}))]) == status
    output = capsys.readouterr().out
    assert float(re.search(r"tilts by up to ([\d.]+) degrees", output)[1]) == pytest.approx(tilt, abs=0.3)
    assert ("max_tilt_degrees is 30" in output) == bool(status)


def test_the_check_counts_a_weak_hold_and_says_when_it_cannot_judge_one(tmp_path, capsys):
    assert main(["check", str(cell(tmp_path, "triple_vacuum", gripper={"vacuum": 2}))]) == 1
    assert "Objects: 3 faults" in capsys.readouterr().out
    assert main(["check", str(cell(tmp_path, "triple_vacuum", gripper={"vacuum": None}))]) == 0
    assert "head 'left' is not given, so its hold is not checked" in capsys.readouterr().out


@pytest.mark.parametrize(("start", "moves"), [(["2", "1"], False), ([None, "1"], True)], ids=["a swap", "one object"])
def test_the_arm_does_not_begin_a_job_that_would_tilt_an_object_too_far(tmp_path, start, moves):
    robot = Robot(load_workcell(cell(tmp_path, "dual_robotiq", objects={"max_tilt_degrees": 10})))
    workcell = DirectWorkcell(tmp_path, start, robot)
    fault = workcell.rearrange().fault
    assert bool(workcell.world.working_seconds) == (fault is None) == moves
    assert moves or (fault.code, "max_tilt_degrees is 10" in str(fault)) == (Code.MOTION_REFUSED, True)


@pytest.mark.parametrize(
    ("degrees", "objects", "millimetres"),
    [(5, {"height": 0.01}, None), (20, {"height": 0.005}, "0.7"), (20, {"width": 0.0085, "height": 0.03}, "2.1")],
    ids=["standing", "sliding", "leaning"],
)
def test_on_a_slope_a_head_must_forgive_the_play_of_the_holes(tmp_path, degrees, objects, millimetres):
    objects = {"width": 0.0065} | objects
    lattice = {"rpy_degrees": [degrees, 0, 0], "rim": objects["height"] / 2}
    found = faults(tmp_path, "tube_picker", lattice=lattice, objects=objects)
    assert re.findall(r"may lie ([\d.]+) mm off centre", "".join(found)) == ([millimetres] if millimetres else [])


def test_an_object_that_lies_off_centre_must_survive_its_knock_on_the_next_hole(tmp_path):
    lattice, objects = {"origin": [-0.36, 0.2, 0.2], "rim": 0.02}, {"mass": 0.25}
    assert faults(tmp_path, "triple_vacuum", lattice=lattice, objects=objects) == []
    found = faults(tmp_path, "triple_vacuum", lattice=lattice | {"rpy_degrees": [20, 0, 0]}, objects=objects)
    knock = math.sqrt(2 * 4 * 0.02) / 0.02
    assert needed(found) == pytest.approx(1.5 * 0.25 * (9.81 + (6 + knock) * math.sqrt(5)), abs=0.06)


def test_a_sloping_rack_is_named(tmp_path):
    rack = ANGLED_RACKS[0] | {"rpy_degrees": [25, 0, 0], "rim": 0}
    assert static_faults(deck_workcell(tmp_path, [rack]), 0)[0].startswith("rack 'T' slopes by 25")


def test_fingers_of_unknown_force_are_not_judged(tmp_path, monkeypatch):
    workcell = load_workcell(cell(tmp_path, "dual_robotiq", objects={"mass": 1.3}))
    assert static_faults(workcell, 90)
    monkeypatch.setattr(type(workcell.tool.heads[0].gripper), "newtons_per_finger", None)
    assert static_faults(workcell, 90) == []

from dataclasses import replace

import pytest
from support.files import mblr
from support.ros import cell_file

from mblr_ros import BadInput
from mblr_ros.devices.robotiq.geometry import MODELS
from mblr_ros.devices.robotiq.settings import RobotiqSettings
from mblr_ros.workcell.gripper import Tip

SETTINGS = RobotiqSettings(type="robotiq_2f85", controller="hand", joint="knuckle", opening=0.04)


@pytest.mark.parametrize(
    ("knuckle", "opening", "shortfall"),
    [(0, 85.4, 13.4), (0.2, 66.4, 6.9), (0.3, 56.1, 4.4), (0.42, 43.1, 2.1), (0.585, 24.5, 0.3), (0.7929, 0.6, 0.1)],
)
def test_the_linkage_agrees_with_menageries_meshes(knuckle, opening, shortfall):
    ours = SETTINGS.opening_at(knuckle)
    assert (ours * 1000, SETTINGS.model.shortfall(ours) * 1000) == pytest.approx((opening, shortfall), abs=0.5)
    assert SETTINGS.position_for(ours) == pytest.approx(knuckle, abs=1e-9)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_every_model_runs_from_its_stroke_to_shut(model):
    assert (model.opening(0), model.travel(0.0)) == (model.stroke, 1)
    assert 0 <= model.opening(1) < 0.0015


@pytest.mark.parametrize(
    ("fingertips", "width", "thickness", "solids"),
    [
        ("auto", 0.022, 0.008, 9),
        ("auto", 0.006, 0.008, 2),
        ("auto", 0.022, 0.002, 2),
        ("custom", 0.022, 0.008, 2),
        ("stock", 0.006, 0.002, 9),
    ],
)
def test_only_stock_fingertips_get_the_stock_outline(fingertips, width, thickness, solids):
    assert len(replace(SETTINGS, fingertips=fingertips).tip_solids(Tip(0.045, width, thickness))) == solids


def wide_objects(workcell):
    workcell["objects"].update(width=0.07, grip_depth=0.008)
    workcell["lattice"].update(pitch=0.14)
    for head in workcell["tool"]["heads"]:
        head["gripper"]["opening"] = 0.08


def tall_objects(workcell):
    workcell["objects"].update(height=0.06, grip_depth=0.04)
    workcell["lattice"]["origin"][2] = 0.03


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda workcell: workcell["lattice"].update(pitch=0.044), "a finger of head 'left' would come within"),
        (tall_objects, "a finger of head 'left' would come within"),
        (wide_objects, "grip_depth must be at least 0.0101 m"),
    ],
)
def test_the_check_refuses_what_the_real_fingers_cannot_do(tmp_path, capsys, change, cause):
    status, output, _ = mblr(capsys, "check", cell_file(tmp_path, change=change), "--shape", "2x2")
    assert (status, cause in output) == (1, True), output


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"open_position": 0.79}, "at least 0.01 apart"),
        ({"closed_position": 45.0}, "closed_position must be from -10 to 10"),
        ({"type": "robotiq_hande", "serial_port": "/dev/ttyUSB0"}, "set open_position to 0"),
    ],
)
def test_an_impossible_joint_is_refused(keys, cause):
    with pytest.raises(BadInput, match=cause):
        replace(SETTINGS, **keys)


def test_the_user_is_told_when_max_effort_has_no_effect():
    assert "max_effort has no effect" in next(SETTINGS.notes())
    started_here = replace(SETTINGS, serial_port="/dev/ttyUSB0", max_effort=47)
    assert not list(started_here.notes())
    assert started_here.controlled_joint().parameters["gripper_force_multiplier"] == "0.2000"

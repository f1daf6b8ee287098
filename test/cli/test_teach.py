import re

import numpy as np
import pytest

from mblr_ros import Operation
from mblr_ros.cli.__main__ import main
from mblr_ros.files.cell import cell_path, load_cell
from mblr_ros.motion.robot import Robot


def teach(capsys, arguments):
    status = main(["teach", "dual_robotiq", *arguments.split()])
    return status, *capsys.readouterr()


def pasted(section, folder):
    path = folder / "cell.yaml"
    path.write_text(re.sub(r"lattice:\n(  .*\n)+", section, cell_path("dual_robotiq").read_text()))
    return load_cell(path)


def test_the_printed_section_loads(capsys, tmp_path):
    status, out, err = teach(
        capsys, "--shape 2x3 --mm --point a1 300 100 50 --point A3 420 100 50 --point B1 300 30 50"
    )
    assert status == 0
    assert "Residual: 0.00 mm" in err
    assert pasted(out, tmp_path).positions()[5] == pytest.approx([0.42, 0.03, 0.05])


def test_joint_angles_in_degrees(capsys, tmp_path):
    robot, arguments = Robot(load_cell("dual_robotiq")), "--degrees --head right"
    for name, cell in (("A1", 0), ("A4", 3), ("D4", 15)):
        program = robot.program([None] * 16, [Operation(cell, "x", None)], joints=robot.rest_joints, held=[None, "x"])
        arguments += f" --joints {name} " + " ".join(
            f"{q:.4f}" for q in np.degrees(program.steps[0].move.positions[-1])
        )
    assert np.allclose(pasted(teach(capsys, arguments)[1], tmp_path).positions(), robot.cell.positions(), atol=2e-5)


def test_a_lattice_that_does_not_suit_the_tool_is_printed_with_a_warning(capsys):
    status, out, err = teach(capsys, "--point A1 0.3 0 0.1 --point A4 0.39 0 0.1 --point D1 0.3 -0.09 0.1")
    assert (status, "pitch: [0.03, 0.03]" in out, "does not fit a pitch" in err) == (0, True, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "at least 3"),
        ("--point E1 0 0 0", "no cell 'E1' from A1 to D4"),
        ("--point A1 0,3 0 0", "finite numbers"),
        ("--point A1 300 0 0", "--mm"),
        ("--joints A1 0 -90 90 0 0 0", "--degrees"),
        ("--head top", "choose from left, right"),
    ],
)
def test_bad_input_is_named(capsys, arguments, message):
    status, out, err = teach(capsys, arguments)
    assert (status, out) == (2, "")
    assert message in err

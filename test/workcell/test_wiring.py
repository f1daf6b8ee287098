import pytest
from support.files import EXAMPLES, ROOT, mblr
from support.workcells import tray_document, written

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.workcell.wiring import wiring_warnings

OUR_CELL_FILES = [*sorted((ROOT / "config").glob("*.yaml")), EXAMPLES / "two_racks.yaml"]
TRAY = {"origin": [-0.36, 0.1, 0.0471], "rpy_degrees": [0, 0, -90], "pitch": 0.009, "shape": [1, 1]}
TUBES = {"width": 0.0085, "height": 0.0471, "mass": 0.002}


def warnings_with(pin, section, key, folder, capsys):
    document = tray_document("tube_picker", TRAY, TUBES)
    del document["tool"]["heads"][2:]
    document["tool"]["buffers"] = 2
    head = document["tool"]["heads"][1]
    head[section] = head[section] | {key: pin}
    status, output, errors = mblr(capsys, "check", written(folder, document))
    assert status == 0, errors
    return [line for line in output.splitlines() if line.startswith("Warning: ")]


@pytest.mark.parametrize(("pin", "terminal"), [(8, "CI0"), (9, "CI1")])
@pytest.mark.parametrize(("section", "key"), [("gripper", "input"), ("slide", "up_input"), ("slide", "down_input")])
def test_the_check_warns_of_any_sensor_on_the_safeguard_reset(section, key, pin, terminal, tmp_path, capsys):
    (warning,) = warnings_with(pin, section, key, tmp_path, capsys)
    assert f"head 'two' has a sensor on input {pin} (terminal {terminal})" in warning
    assert "Safeguard Reset" in warning


@pytest.mark.parametrize(("key", "pin"), [("input", 7), ("input", 10), ("output", 8), ("output", 9)])
def test_other_pins_get_no_warning(key, pin, tmp_path, capsys):
    assert warnings_with(pin, "gripper", key, tmp_path, capsys) == []


@pytest.mark.parametrize("path", OUR_CELL_FILES, ids=lambda path: path.name)
def test_our_own_cell_files_leave_the_safeguard_reset_alone(path):
    assert list(wiring_warnings(load_workcell(str(path)).tool)) == []

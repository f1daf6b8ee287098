"""Commands and nodes that stop at once, with the cause, where going on would lose a file or hide a failure."""

import subprocess
import sys

import pytest
from support.files import written
from support.ros import PATIENCE, fake_workcell, fresh_namespace, isolate, mblr

from mblr_ros import MblrError


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("demo --start a.csv --report a.csv", "a.csv is also an input"),
        ("run --goal a.csv --final-scan a.csv", "a.csv is also an input"),
        ("run --place M9", "--place is written BARCODE=RACK"),
        ("compare a.csv --iterations 10 --picture gone/a.png", "the folder gone does not exist"),
        ("verify plan.csv --start a.csv --picture a.txt", "a.txt: the name must end in"),
        ("publish a.csv .", "one folder, or files, but not both"),
        ("publish a.csv b.csv", "b.csv: there is no such file"),
    ],
)
def test_a_flag_that_cannot_be_followed_is_refused_before_any_work(tmp_path, command, cause):
    start = written(tmp_path, "2,1", "a.csv")
    if "plan.csv" in command:
        assert mblr("plan", start, "--output", tmp_path / "plan.csv").returncode == 0
    done = mblr(*command.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout, cause in done.stderr, start.read_text()) == (2, "", True, "2,1"), done.stderr


def broken_node(name, damage, *parameters):
    """Run a node in a Python in which `damage` has been done, until it ends by itself."""
    isolate()
    code = f"import sys\n{damage}\nfrom mblr_ros.nodes.{name} import main\nsys.exit(main())"
    flags = [word for parameter in parameters for word in ("-p", parameter)]
    command = [sys.executable, "-c", code, "--ros-args", "-r", f"__ns:={fresh_namespace()}", *flags]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.slow
def test_the_camera_node_names_the_extra_that_it_lacks():
    done = broken_node("camera", "sys.modules['cv2'] = None")
    assert (done.returncode, done.stderr.startswith("mblr: this needs the extra `vision`")) == (1, True), done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "calls", "told"),
    [("Renderer.__init__", 0, "mblr: no graphics"), ("PhysicsCamera._publish", 3, "no graphics")],
)
def test_the_hardware_ends_when_its_camera_fails_at_the_start_or_later(part, calls, told):
    pytest.importorskip("cv2")
    damage = f"""
from mblr_ros import MblrError
from mblr_ros.simulation.physics.opengl import prepare_physics
prepare_physics()
from mblr_ros.nodes.physics_camera import PhysicsCamera, Renderer
sound = [{part}] * {calls}
def failing(*arguments):
    if not sound:
        raise MblrError("no graphics")
    return sound.pop()(*arguments)
{part} = failing
"""
    done = broken_node("fake_hardware", damage, "physics:=true", "shape:=1x2")
    assert (done.returncode, told in done.stderr) == (1, True), done.stderr


@pytest.mark.slow
def test_a_program_is_told_why_the_executor_has_no_records(tmp_path):
    journal = tmp_path / "journal.jsonl"
    with fake_workcell(tmp_path, journal=str(journal)) as workcell:
        journal.unlink()
        with pytest.raises(MblrError, match=r"journal\.jsonl"):
            workcell.job_records(None)

"""The mutation run, on a project of one file."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

DOOR = """
class Door:
    def __init__(self, locked=False, jammed=False):
        self.locked, self.jammed = locked, jammed

    @property
    def free(self):
        return not self.locked and not self.jammed

    def check(self):
        if not self.free:
            raise ValueError

    def open(self, turns):
        self.check()
        if turns < 0:
            turns = 0
        while turns > 0:
            turns -= 1
        return turns
"""
TESTS = """
import pytest
from door import Door

def test_opens():
    assert Door().open(2) == 0

def test_locked():
    with pytest.raises(ValueError):
        Door(locked=True).open(1)
"""
MORE_TESTS = """
def test_jammed():
    assert not Door(jammed=True).free
"""
PROGRAM = """
import sys
from pathlib import Path
from mutants import survey, trials
trials._GRACE_SECONDS = float(sys.argv[3])
target = survey.Target(tests="checks", sources=("door.py",), uses_ros=sys.argv[1] == "True")
sys.exit(survey.survey([target], Path("harmless.txt"), [], 2, sys.argv[2] == "True"))
"""
JAMMED = "door.py Door.free: drop `not self.jammed` from `not self.locked and (not self.jammed)`"
NEGATIVE = "door.py Door.open: remove `if turns < 0`"
INVERTED = "door.py Door.open: invert `if turns < 0`"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "checks").mkdir()
    for name, text in {"door.py": DOOR, "checks/test_door.py": TESTS, "harmless.txt": ""}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "checks" / "conftest.py").write_text((Path(__file__).parents[1] / "conftest.py").read_text())
    return tmp_path


def run(project, uses_ros=False, only_survivors=False, grace=60):
    command = [sys.executable, "-B", "-c", PROGRAM, str(uses_ros), str(only_survivors), str(grace)]
    path = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    environment = os.environ | {"PYTHONPATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    done = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True, timeout=300)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout + done.stderr


def totals(output):
    return [int(number) for number in output.split()[-4:]]


@pytest.mark.slow
@pytest.mark.parametrize("uses_ros", [False, True])
def test_survivors_are_listed_until_they_are_killed_or_explained(project, uses_ros):
    (project / "door.py").write_text(source := DOOR.replace("turns -= 1", "turns -= 1\n            assert turns >= 0"))
    status, output = run(project, uses_ros)
    assert (status, totals(output)) == (1, [9, 6, 0, 3])
    assert all(name in output.split("No test notices")[1] for name in (JAMMED, NEGATIVE, INVERTED))
    assert (project / "door.py").read_text() == source

    (project / "checks/test_door.py").write_text(TESTS + MORE_TESTS)
    (project / "harmless.txt").write_text(f"{NEGATIVE}\n{INVERTED}\n  Nobody asks.\ndoor.py Door.shut: gone\n  Old.\n")
    status, output = run(project, uses_ros, only_survivors=True)
    assert (status, totals(output)) == (0, [9, 7, 2, 0])
    assert "trying 1 of 9" in output
    assert [line.split(": ", 1)[1] for line in output.splitlines() if "Stale" in line] == ["door.py Door.shut: gone"]


def test_a_hang_kills(project):
    (project / "checks/test_door.py").write_text(TESTS.replace("open(2)", "open(0)"))
    _, output = run(project, grace=1)
    assert "hung at line 18: door.py Door.open: invert `while turns > 0`" in output
    assert "invert `while" not in output.split("No test notices")[1]


def test_a_test_that_fails_anyway_kills_nothing(project):
    (project / "checks/test_door.py").write_text(TESTS.replace("== 0", "== 1"))
    status, output = run(project)
    assert status == 2
    assert "test_opens fails with no mutant" in output


def test_a_harmless_mutant_needs_a_reason(project):
    (project / "harmless.txt").write_text(f"{NEGATIVE}\n\n{INVERTED}\n  Nobody asks.\n")
    assert run(project) == (1, f"harmless.txt gives no reason for {NEGATIVE}\n")

"""What the README tells a newcomer to type, in an empty folder."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.ros import SORTED, fake_workcell, mblr

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text()


def test_the_commands_lead_from_a_spreadsheet_to_a_sorted_tray(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for command in re.findall(r"^mblr (?!order|serve)(.*)$", README, re.MULTILINE):  # those two have their own tests
        done = mblr(*shlex.split(command, comments=True), cwd=tmp_path, cold=True, ROS_DOMAIN_ID="")
        assert done.returncode == 0, done.stderr
    assert "The camera sees the goal" in done.stdout
    assert {path.name for path in tmp_path.iterdir()} == {
        "examples",
        "plan.png",
        "plan.html",
        "heads.png",
        "report.csv",
    }


def test_the_python_runs():
    (program,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert "True\nCounter({'moved'" in done.stdout, done.stderr


def test_the_client_example_reverses_a_running_workcell(tmp_path):
    with fake_workcell(tmp_path, "triple_vacuum") as workcell:
        example = ROOT / "examples" / "sort_running_workcell.py"
        done = subprocess.run([sys.executable, example, workcell.namespace], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        assert list(workcell.truth().labels) == SORTED[::-1]

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize(
    ("variables", "cause"), [({"CXX": "no-such-c++"}, "compiler"), ({"PYTHON": "no-such-python"}, "no-such-python")]
)
def test_make_says_in_one_line_what_is_missing(variables, cause):
    environment = {"PATH": os.environ["PATH"], "PYTHON": sys.executable} | variables
    done = subprocess.run(["make", "demo"], cwd=ROOT, env=environment, capture_output=True, text=True)
    (line,) = (done.stdout + done.stderr).splitlines()
    assert done.returncode != 0
    assert cause in line


def test_an_unsupported_platform_is_named():
    program = "import platform, preflight; platform.machine = lambda: 'aarch64'; print(preflight.obstacle())"
    done = subprocess.run([sys.executable, "-B", "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert "aarch64: install ROS 2 and use `colcon build`" in done.stdout


def test_a_wheel_gets_every_kind_of_file_that_the_package_reads():
    (listed,) = re.findall(r"^package-data = (.*)$", (ROOT / "pyproject.toml").read_text(), re.MULTILINE)
    suffixes = {path.suffix for path in (ROOT / "mblr_ros").rglob("*") if path.is_file()}
    built_or_shipped_anyway = {".py", ".pyc", ".pyi", ".typed", ".cpp", ".hpp", ".so"}
    assert [suffix for suffix in suffixes - built_or_shipped_anyway if f'"*{suffix}"' not in listed] == []


def test_the_tests_that_colcon_is_told_to_run_exist():
    (listed,) = re.findall(r"set\(about_the_installation([^)]*)\)", (ROOT / "cmake" / "tests.cmake").read_text())
    assert [path for path in listed.split() if not (ROOT / "test" / path).exists()] == []

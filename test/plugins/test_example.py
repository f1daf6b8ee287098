"""examples/plugin, as its user meets it: copied out of the checkout, and installed by pip."""

import ast
import os
import random
import shutil
import subprocess
import sys
import threading

import pytest
from support.files import ROOT
from support.ros import isolate, mblr

import mblr_ros
from mblr_ros import BadInput, Cancelled, PlanningFailed, Problem, Tool, plan, plugin, plugin_registry, testing

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "examples" / "plugin"
DEMO = ["demo", "--config", "cell.yaml", "--planner", "example", "--speed", 50, "--seed", 1]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    ignore = shutil.ignore_patterns("build", "*.egg-info", "__pycache__")
    return shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("example") / "plugin", ignore=ignore)


@pytest.fixture(scope="module")
def site(copy):
    """pip installs into a folder of its own, so that the tests beside this one see no plugin."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", copy.parent / "site", copy], check=True)
    shutil.rmtree(copy / "mblr_example")
    return copy.parent / "site"


def with_plugin(*sites):
    return {"PYTHONPATH": os.pathsep.join([*map(str, sites), *filter(None, [os.environ.get("PYTHONPATH")])])}


@pytest.fixture
def installed_here(site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    plugin_registry._scan.cache_clear()
    yield
    plugin_registry._scan.cache_clear()


def scenarios(folder, site, *arguments):
    isolate()
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, cwd=folder, env=os.environ | with_plugin(site), capture_output=True, text=True)


def test_without_the_plugin_its_cell_file_is_refused_with_the_known_types(copy):
    done = mblr(*DEMO, cwd=copy)
    assert done.returncode == 2
    assert "'example_magnet' is not one of robotiq_2f85, " in done.stderr and "digital_output" in done.stderr


def test_with_the_plugin_the_demo_sorts(copy, site):
    done = mblr(*DEMO, cwd=copy, cold=True, **with_plugin(site))
    assert done.returncode == 0, done.stderr
    assert "The camera sees the goal." in done.stdout


def test_the_gripper_scenarios_pass_on_the_magnet(copy, site):
    done = scenarios(copy, site, "test")
    assert done.returncode == 0 and "6 passed" in done.stdout, done.stdout


def test_the_gripper_scenarios_fail_a_driver_that_claims_every_grip(copy, site, tmp_path):
    driver = shutil.copytree(site, tmp_path / "site") / "mblr_example" / "magnet" / "driver.py"
    lying = driver.read_text().replace("self.patience) or self.examine()", "self.patience) or True")
    driver.write_text(lying)
    done = scenarios(copy, tmp_path / "site", "test", "-k", "missed_grasp")
    assert "1 failed" in done.stdout, done.stdout


def test_the_example_uses_only_what_is_public():
    public = {module.__name__: set(module.__all__) for module in (mblr_ros, plugin, testing)}
    sources = [path for folder in ("mblr_example", "test") for path in (EXAMPLE / folder).rglob("*.py")]
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_text()))]
    ours = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("mblr_ros")]
    assert ours and all({alias.name for alias in node.names} <= public.get(node.module, set()) for node in ours)


def test_the_example_planner_solves_trays_with_gaps_equal_labels_and_a_held_object(installed_here):
    draw = random.Random(0)
    for _ in range(100):
        start = [None, *draw.choices(["a", "b", "c", "d", None], k=8)]
        draw.shuffle(start)
        keep = [cell for cell, label in enumerate(start) if label and draw.random() < 0.2]
        problem = Problem(start, shape=(3, 3), held=["a"] * draw.randrange(2), keep=keep, arm=draw.randrange(9))
        planned = plan(problem, Tool(), planner="example")
        assert mblr_ros.replay(problem, planned).end == problem.goal


def test_the_example_planner_says_what_it_cannot_do(installed_here):
    with pytest.raises(BadInput, match="free"):
        plan(Problem(["2", "1"], ["1", None], free=[1]), planner="example")
    with pytest.raises(PlanningFailed, match="free head"):
        plan(Problem(["2", "1", None]), Tool(1, 1), planner="example")
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(Cancelled):
        plan(Problem(["2", "1"]), planner="example", cancel=cancel)

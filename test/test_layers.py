"""Imports run one way, as docs/architecture.md lists them."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "mblr_ros"
MAY_IMPORT = {
    "model": set(),
    "planners": {"model"},
    "motion": {"model"},
    "files": {"model", "motion"},
    "view": {"model", "motion"},
    "execution": {"model", "motion"},
    "fake": {"model", "motion"},
    "nodes": {"model", "planners", "motion", "files", "view", "execution", "fake", "msg", "srv", "action"},
}


def imports(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path}: a relative import"
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_folder_is_a_known_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == {*MAY_IMPORT, "cli"}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    used = {name.split(".")[1] for name in imports(layer) if name.startswith("mblr_ros.")}
    assert used <= MAY_IMPORT[layer] | {layer}


@pytest.mark.parametrize("layer", sorted({*MAY_IMPORT, "cli"} - {"nodes"}))
def test_only_the_nodes_import_ros(layer):
    roots = {name.split(".")[0] for name in imports(layer)}
    assert not {root for root in roots if root.startswith(("rcl", "launch")) or root.endswith(("_msgs", "_srvs"))}


def test_planning_and_help_load_no_ros(tmp_path):
    (tmp_path / "row.json").write_text('{"start": ["2", "1"]}')
    program = """
import contextlib, sys
from mblr_ros.cli.__main__ import main
assert main(["plan", "row.json"]) == 0
with contextlib.suppress(SystemExit):
    main(["--help"])
assert not [name for name in sys.modules if name.startswith(("rcl", "rosidl", "mblr_ros.msg"))]
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

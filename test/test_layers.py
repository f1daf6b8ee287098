"""Imports run one way, in the order that docs/architecture.md gives, and devices keep to their folders."""

import ast
import graphlib
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import mblr_ros
from mblr_ros.devices.registry import GRIPPER_REGISTRY

PACKAGE = Path(__file__).parents[1] / "mblr_ros"
# A layer may import those on earlier lines, but not one on its own line.
ORDER = (
    {"model"},
    {"geometry", "plugin_registry"},
    {"planners", "workcell"},
    {"motion", "goals"},
    {"runtime"},
    {"perception"},
    {"execution"},
    {"ros", "orders"},
    {"devices"},
    {"simulation", "plugin"},
    {"files", "view"},
    {"experiments", "bringup"},
    {"nodes"},
    {"api"},
    {"console"},
    {"cli", "testing"},
)
RANK = {layer: rank for rank, line in enumerate(ORDER) for layer in line}
GENERATED = {"msg", "srv", "action"}
DEVICES = {path.parent.name for path in PACKAGE.glob("devices/*/__init__.py")} - {"common"}
MAY_NEED_ROS = (
    r"nodes\..*|testing.*|ros\.(?!names).*|bringup\.\w*launching"
    r"|devices\.\w+\.(\w*driver|status|orphaned_trajectory)"
    r"|devices\.ur\.(live_check|payload|running_move|trajectory_controller)"
    r"|devices\.common\.(driver_context|fake_context|\w*digital_io|\w*joint_states|\w*controller_manager|fake_gpio_calls)"
)
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_text())
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def imports(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def our_modules(names):
    for name in names:
        parts = name.split(".")
        if parts[0] == "mblr_ros" and parts[1:] and parts[1] not in GENERATED:
            found = [".".join(parts[1:end]) for end in range(len(parts), 1, -1)]
            known = [module for module in found if module in MODULES]
            assert known, f"{name} is taken from the package's front, which imports everything"
            yield known[0]


# Imports inside functions and under TYPE_CHECKING count too: they hide a circle, and do not remove it.
USES = {name: set(our_modules(imports(ast.walk(tree)))) - {name} for name, tree in MODULES.items()}


def layer(module):
    return module.split(".")[0]


def test_every_folder_is_a_known_layer():
    assert set(map(layer, MODULES)) == set(RANK)


@pytest.mark.parametrize("name", sorted(RANK))
def test_a_layer_imports_only_those_below_it(name):
    edges = [(module, used) for module in MODULES if layer(module) == name for used in USES[module]]
    assert not [(module, used) for module, used in edges if layer(used) != name and RANK[layer(used)] >= RANK[name]]


def test_the_console_uses_only_the_public_names():
    own = {name: tree for name, tree in MODULES.items() if layer(name) == "console"}
    assert {layer(used) for name in own for used in USES[name]} == {"console"}
    attributes = [node for tree in own.values() for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    assert {node.attr for node in attributes if ast.unparse(node.value) == "mblr"} <= set(mblr_ros.__all__)
    private = (node for node in attributes if re.match("_(?!_|asdict|replace|fields|exit)", node.attr))
    assert {ast.unparse(node.value) for node in private} == {"self"}


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(USES).static_order())) == len(MODULES)


@pytest.mark.parametrize("device", sorted(DEVICES - {"ur", "slide"}))
def test_only_the_registry_knows_a_gripper_by_its_folder_or_its_type(device):
    outside = [name for name in MODULES if name.split(".")[:2] != ["devices", device]]
    assert not [(name, used) for name in outside for used in USES[name] if used.split(".")[:2] == ["devices", device]]
    texts = {
        (name, node.value)
        for name in outside
        for node in ast.walk(MODULES[name])
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    types = {name for name in GRIPPER_REGISTRY.names(installed=False) if device in GRIPPER_REGISTRY.entry(name).target}
    assert types and {name for name, text in texts if text in types} == {"devices.registry"}


def test_nothing_asks_which_kind_of_gripper_it_has():
    asking = [
        name
        for name, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) == "isinstance"
        and re.search(r"Settings|Fake|Driver", ast.unparse(node.args[1]))
    ]
    assert not asking


def test_code_that_needs_no_ros_imports_none():
    def is_ros(name):
        root, second, *_ = f"{name}.".split(".")
        generated = root == "mblr_ros" and second in GENERATED
        return generated or root.startswith(("rcl", "launch", "ament")) or root.endswith(("_msgs", "_srvs"))

    @cache
    def needs_ros(module):
        names = list(imports(MODULES[module].body))
        return any(map(is_ros, names)) or any(map(needs_ros, set(our_modules(names)) - {module}))

    assert not [name for name in MODULES if not re.fullmatch(MAY_NEED_ROS, name) and needs_ros(name)]


def loaded_after(program, folder):
    command = [sys.executable, "-c", f"import sys\n{program}\nprint(*sys.modules, file=sys.stderr)"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr.split()


def test_planning_help_and_checking_a_cell_file_load_no_ros(tmp_path):
    (tmp_path / "row.json").write_text('{"start": ["2", "1"]}')
    program = """
import contextlib, mblr_ros.plugin
from mblr_ros.cli.__main__ import main
assert main(["plan", "row.json"]) == main(["check", "dual_onrobot_vacuum", "--shape", "1x2"]) == 0
with contextlib.suppress(SystemExit):
    main(["--help"])
"""
    assert not [name for name in loaded_after(program, tmp_path) if name.startswith(("rcl", "rosidl", "mblr_ros.msg"))]


def test_planning_with_a_planner_of_ours_looks_for_no_plugin_and_loads_no_device(tmp_path):
    (tmp_path / "row.json").write_text('{"start": ["2", "1"]}')
    program = """
from mblr_ros import plugin_registry
from mblr_ros.cli.__main__ import main
plugin_registry._scan = None
assert main(["plan", "row.json", "--planner", "dp"]) == 0
"""
    assert not [name for name in loaded_after(program, tmp_path) if name.startswith("mblr_ros.devices")]


def test_the_nodes_start_without_scipy_or_an_extra(tmp_path):
    """SciPy alone takes as long to import as all the rest of a node."""
    loaded = loaded_after("from mblr_ros.nodes import executor, fake_hardware, planner", tmp_path)
    assert not {"scipy", "cv2", "mujoco", "matplotlib"} & set(loaded)

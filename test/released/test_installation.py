"""The launch files and the executables."""

import re

import pytest
from released.facts import HERE, each_entry, each_release

ROOT = HERE.parents[1]


def installed_executables():
    """The module of each name that CMakeLists.txt gives to `install_executable`, with its loops unrolled."""

    def unrolled(loop):
        variable, *values = loop[1].split()
        return "".join(loop[2].replace(f"${{{variable}}}", value) for value in values)

    text = re.sub(r"#.*", "", (ROOT / "CMakeLists.txt").read_text())
    text = re.sub(r"\bforeach\((.*?)\)(.*?)endforeach\(\)", unrolled, text, flags=re.DOTALL)
    return dict(re.findall(r"\binstall_executable\(\s*(\S+)\s+([^\s)]+)", text))


@each_release("installation.yaml")
def test_colcon_installs_each_executable_from_a_module_that_exists(then):
    for name in then["executables"]:
        module = ROOT.joinpath(*installed_executables()[name].split("."))
        assert module.with_suffix(".py").is_file() or (module / "__init__.py").is_file(), name


@each_entry("installation.yaml", "launch")
def test_the_launch_file_is_there(name, then, folder):
    assert (ROOT / "launch" / name).is_file()


@each_entry("installation.yaml", "launch")
def test_the_launch_file_keeps_its_arguments(name, then, folder):
    """Describing a launch file starts nothing."""
    # Not `launch`: in a checkout, the folder of that name would pass for it.
    pytest.importorskip("launch_ros", reason="only a ROS installation has launch, which reads the launch files")
    from launch.launch_description_sources import get_launch_description_from_python_launch_file
    from launch.utilities import perform_substitutions

    from launch import LaunchContext

    description = get_launch_description_from_python_launch_file(str(ROOT / "launch" / name))
    now = {argument.name: argument for argument in description.get_launch_arguments()}
    assert [key for key, argument in now.items() if argument.default_value is None] == []
    for key, old in then.items():
        assert perform_substitutions(LaunchContext(), now[key].default_value) == old["default"], key
        if now[key].choices is not None:
            assert "choices" in old, f"{key} took any value"
            assert set(old["choices"]) <= set(now[key].choices), key

"""The parameters that tell every node which workcell it serves, and by which clock."""

from pathlib import Path

from rclpy.node import Node

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import DEFAULT_WORKCELL
from mblr_ros.ros.parameters import Parameters, Setting, text
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.shared_clock import SharedClock
from mblr_ros.workcell.description import Workcell


def workcell_of(node: Node) -> Workcell:
    """Declare the parameters `config` and `shape` on the node, and load the workcell that they name."""
    settings = [
        Setting(
            "config", DEFAULT_WORKCELL, "The cell file: a path, or the name of a shipped workcell.", text, fixed=True
        ),
        Setting("shape", "", "The lattice's shape, such as 8x12, if not the cell file's.", text, fixed=True),
    ]
    parameters = Parameters(node, settings)
    return load_workcell(parameters["config"]).with_shape_text(parameters["shape"])


def clock_of(node: Node, longest_nap: float = 0.02) -> Clock:
    """Declare the parameter `clock_file` on the node, and return the clock by which it waits."""
    setting = Setting("clock_file", "", "In physics, the file with the simulation's clock.", text, fixed=True)
    path = Parameters(node, [setting])["clock_file"]
    return SharedClock(Path(path), longest_nap) if path else Clock(longest_nap)

"""The cell files that come with the package."""

from pathlib import Path

import mblr_ros
from mblr_ros.model.errors import BadInput

# These have a lattice, whose shape a flag can change.
TRAY_WORKCELLS = ("dual_robotiq", "dual_onrobot_vacuum", "triple_vacuum")
DECK_WORKCELL = "tube_picker"
SHIPPED_WORKCELLS = (*TRAY_WORKCELLS, DECK_WORKCELL)
DEFAULT_WORKCELL = SHIPPED_WORKCELLS[0]


def cell_file_path(name_or_path: str | Path) -> Path:
    """The file of a shipped workcell, or the path itself."""
    if name_or_path not in SHIPPED_WORKCELLS:
        return Path(name_or_path)
    folders = [*(Path(entry) / "config" for entry in mblr_ros.__path__), Path(__file__).parents[2] / "config"]
    for folder in folders:
        if (path := folder / f"{name_or_path}.yaml").is_file():
            return path
    raise BadInput(f"the shipped workcell {name_or_path} is missing from this installation")

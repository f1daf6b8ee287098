"""The cell files and formats that come with the package."""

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
    return config_folder() / f"{name_or_path}.yaml"


def portable_config(config: str) -> str:
    """What names the same workcell to a process in another folder."""
    return config if config in SHIPPED_WORKCELLS else str(Path(config).resolve())


def config_folder() -> Path:
    folders = [*(Path(entry) / "config" for entry in mblr_ros.__path__), Path(__file__).parents[2] / "config"]
    for folder in folders:
        if (folder / f"{DEFAULT_WORKCELL}.yaml").is_file():
            return folder
    raise BadInput("the shipped workcells are missing from this installation")

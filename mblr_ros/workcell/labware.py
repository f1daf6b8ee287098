"""Presets for common racks. docs/decks.md gives the source of each figure."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mblr_ros.workcell.objects import Objects


class Labware(NamedTuple):
    """Values for the `keys` of a rack. No source confirms those in `assumed`, where `objects.mass` is a key too."""

    keys: Mapping[str, Any]
    assumed: tuple[str, ...] = ()


_SBS_DEPTH, _SBS_LENGTH = 0.08548, 0.12776


def _border(rows: int, columns: int, pitch: tuple[float, float]) -> tuple[float, float]:
    """The border of a grid in the middle of the SBS footprint."""
    return round((_SBS_DEPTH - (rows - 1) * pitch[0]) / 2, 6), round((_SBS_LENGTH - (columns - 1) * pitch[1]) / 2, 6)


def _sbs(rows: int, columns: int, pitch: tuple[float, float], rim: float, tube: Objects) -> Labware:
    keys = {"shape": (rows, columns), "pitch": pitch, "border": _border(rows, columns, pitch), "rim": rim}
    return Labware({**keys, "objects": tube}, ("rim", "objects.width", "objects.mass"))


# A tube's height is that of the filled rack, so its foot is taken to be on the surface under the rack.
PRESETS = {
    "sbs_96": _sbs(8, 12, (0.009, 0.009), 0.03, Objects(width=0.0085, height=0.0471, mass=0.002)),
    "sbs_48": _sbs(6, 8, (0.01355, 0.01355), 0.03, Objects(width=0.0127, height=0.0442, mass=0.004)),
    "sbs_24": _sbs(4, 6, (0.01928, 0.01989), 0.0785, Objects(width=0.013, height=0.08535, mass=0.004)),
    "cryobox_81": Labware(
        {
            "shape": (9, 9),
            "pitch": (0.0135, 0.0135),
            "border": (0.0125, 0.0125),
            "wall": 0.052,
            "objects": Objects(width=0.0127, height=0.048, mass=0.004),
        },
        ("pitch", "border", "wall", "objects.height", "objects.mass"),
    ),
    "conical_15ml": _sbs(3, 5, (0.025, 0.025), 0.0785, Objects(width=0.023, height=0.1244, mass=0.022)),
    "conical_50ml": _sbs(2, 3, (0.035, 0.035), 0.0785, Objects(width=0.0345, height=0.1203, mass=0.065)),
}

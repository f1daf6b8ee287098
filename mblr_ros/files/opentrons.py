"""Reads a rack's grid and outline from an Opentrons labware definition, whose lengths are in millimetres."""

from pathlib import Path
from typing import Any

import numpy as np

from mblr_ros.files.documents import listed, number, parse_json
from mblr_ros.files.source import decode, read_bytes
from mblr_ros.geometry.poses import Array
from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput, naming, quoted
from mblr_ros.model.lattice import cell_name
from mblr_ros.workcell.labware import Labware

# The files round to 0.01 mm, and some of them to 0.1 mm.
_IRREGULAR = 0.15
_ONE_GRID = "describe each regular part as a rack of its own, with shape and pitch"


def read_labware(path: Path) -> Labware:
    """The file gives the wells' bores, but neither the tubes' outside nor the rack's rim."""
    with naming(path):
        document = parse_json(decode(read_bytes(path)))
        if (version := _part(document, "schemaVersion")) not in ("2", "2.0"):
            raise BadInput(f"this version reads schemaVersion 2, not {quoted(version)}")
        wells = _wells(document)
        rows, columns = wells.shape[:2]
        length, width, height = (_millimetres(_part(document, "dimensions"), f"{axis}Dimension") for axis in "xyz")
    x, y, z, depth = wells.transpose(2, 0, 1)
    # A single row or column has no pitch across it, so its bore has the whole rack.
    pitch = (np.ptp(y) / (rows - 1) if rows > 1 else width, np.ptp(x) / (columns - 1) if columns > 1 else length)
    border = max(y.min(), width - y.max()), max(x.min(), length - x.max())
    keys: dict[str, Any] = {"shape": (rows, columns), "pitch": _metres(pitch), "border": _metres(border)}
    if height > z[0, 0] + depth[0, 0] + 1:  # some part of the rack stands above its tubes
        keys["wall"] = round(float(height - z[0, 0]) / 1000, 6)
    return Labware(keys)


def _wells(document: Any) -> Array:
    """(rows, columns, 4): x, y, z and depth of each well. They must form one grid, with A1 at the back left."""
    ordering = [listed("each entry of ordering", column) for column in listed("ordering", _part(document, "ordering"))]
    if len({len(column) for column in ordering}) != 1 or not ordering[0]:
        raise BadInput(f"its columns do not all have the same number of wells; {_ONE_GRID}")
    shape, names = (len(ordering[0]), len(ordering)), [name for row in zip(*ordering, strict=True) for name in row]
    values = []
    for cell, name in enumerate(names):
        if name != cell_name(shape, cell):
            raise BadInput(f"ordering has {quoted(name)} where {cell_name(shape, cell)} should be; {_ONE_GRID}")
        with naming(f"well {name}"):
            values.append(
                [_millimetres(_part(_part(document, "wells"), name), key) for key in ("x", "y", "z", "depth")]
            )
    wells = np.array(values).reshape(*shape, 4)
    row, column = np.indices(shape)
    down, across = (np.ptp(wells[..., axis]) / max(side - 1, 1) for axis, side in ((1, shape[0]), (0, shape[1])))
    regular = wells[0, 0] + np.stack([column * across, -row * down, 0 * row, 0 * row], axis=-1)
    if (errors := np.abs(wells - regular).max(axis=-1).ravel()).max() > _IRREGULAR:
        raise BadInput(f"well {names[errors.argmax()]} is {errors.max():.1f} mm off an even grid; {_ONE_GRID}")
    return wells


def _part(mapping: Any, key: str) -> Any:
    if not isinstance(mapping, dict) or key not in mapping:
        raise BadInput(f"this is not an Opentrons labware definition: {quoted(key)} is missing")
    return mapping[key]


def _millimetres(mapping: Any, key: str) -> float:
    return between(key, number(key, _part(mapping, key)), -1000, 1000, "millimetres")


def _metres(millimetres: tuple[float, float]) -> tuple[float, float]:
    return round(float(millimetres[0]) / 1000, 6), round(float(millimetres[1]) / 1000, 6)

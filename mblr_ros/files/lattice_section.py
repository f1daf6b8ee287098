"""Writes a lattice or a rack as a cell file gives it."""

import json
from dataclasses import MISSING, asdict, fields
from typing import Any

from mblr_ros.workcell.labware import PRESETS
from mblr_ros.workcell.lattice import Lattice
from mblr_ros.workcell.objects import Objects
from mblr_ros.workcell.site import SiteSection


def lattice_section(lattice: Lattice) -> str:
    """The `lattice` section, or the entry of `racks`. It leaves out what a default or the rack's preset says."""
    implied = {field.name: field.default for field in fields(lattice)}
    values = {name: getattr(lattice, name) for name in implied}
    if not isinstance(lattice, SiteSection):
        return "\n".join(["lattice:", *(f"  {line}" for line in _lines(values, implied))])
    implied |= {"assumed": lattice.assumed}
    if lattice.labware in PRESETS:
        implied |= PRESETS[lattice.labware].keys
    elif lattice.labware:
        implied["wall"] = implied["border"] = MISSING  # the file may set these, so a 0 must be said too
    if lattice.objects and (preset := implied["objects"]):
        # Even with no key of its own, `objects` says that the rack does not take those of the cell file.
        values["objects"] = {
            key: value for key, value in asdict(lattice.objects).items() if value != getattr(preset, key)
        }
    first, *others = _lines({"name": "", "labware": ""} | values, implied)
    return "\n".join([f"  - {first}", *(f"    {line}" for line in others)])


def _lines(values: dict[str, Any], implied: dict[str, Any]) -> list[str]:
    return [f"{name}: {_text(value)}" for name, value in values.items() if value != implied[name]]


def _text(value: Any) -> str:
    if isinstance(value, Objects):
        return _text({key: item for key, item in asdict(value).items() if item})
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_text(item)}' for key, item in value.items())}}}"
    return json.dumps(value, ensure_ascii=False)

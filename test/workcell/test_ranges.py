"""Every number of a cell file has both ends of its range."""

from dataclasses import asdict

import pytest
import yaml

from mblr_ros import BadInput
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS

OPTIONAL = {
    "arm": {"posture_degrees": [-60, -100, 135, -150, -50, 40]},
    "lattice": {"layer_offset": [0.3, 0, 0]},
    "objects": {"diameter": 0.025},
    "camera": {
        "look_degrees": [-80, -100, 135, -150, -50, 40],
        "rpy_degrees": [180, 0, 0],
        "vision": {"tolerance": 0.002, "empty_colour": [0, 200, 0]},
    },
}
# A coordinate, an angle or a depth may be as near to 0 as it likes.
MAY_BE_TINY = {"position", "center", "center_of_gravity", "origin", "layer_offset", "table", "margin", "max_effort"}
MAY_BE_TINY |= {"rim", "wall", "border"}


def every_key(name):
    """The workcell's file, with its defaults and the optional keys spelled out."""
    workcell = yaml.safe_load(yaml.safe_dump(asdict(load_workcell(name)))) | {"format": 1}
    del workcell["arm"]["calibrated_origins"]
    del workcell["tool"]["imagined"]
    workcell["racks"] = workcell["racks"][-1:]
    for rack in workcell["racks"]:
        del rack["assumed"]
    for section, keys in OPTIONAL.items():
        workcell[section] = workcell[section] and workcell[section] | keys
    objects = workcell["objects"] or workcell["racks"][0]["objects"]
    objects["diameter"], objects["max_tilt_degrees"] = objects["width"], 30
    marker = {"id": 1, "position": [0, 0, 0], "size": 0.01, "yaw_degrees": 0, "rack": "D" if workcell["racks"] else ""}
    workcell["camera"]["vision"]["rack_markers"] = [marker]
    return workcell | {"obstacles": [{"name": "a", "center": [1, 1, 1], "size": [1, 1, 1], "rpy_degrees": [0, 0, 0]}]}


def numbers(value, key=""):
    """(key, the list or mapping that holds it, its index there) for the first number under each key."""
    entries = value.items() if isinstance(value, dict) else enumerate(value[:1])
    for index, entry in entries:
        name = index if isinstance(value, dict) else key
        if isinstance(entry, dict | list):
            yield from numbers(entry, name)
        elif type(entry) in (int, float):
            yield name, value, index


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_an_absurd_number_is_refused_with_its_key_and_its_range(tmp_path, name):
    document, path, tried = every_key(name), tmp_path / "cell.yaml", 0
    path.write_text(yaml.safe_dump(document))
    assert load_workcell(path).name == name
    for key, holder, index in numbers(document):
        sound = holder[index]
        tiny = [] if key in MAY_BE_TINY or key.endswith(("degrees", "depth")) or type(sound) is int else [1e-9]
        for absurd in [] if key == "format" else [10**13 if key == "max_age" else 10**9, -(10**9), *tiny]:
            holder[index] = absurd
            path.write_text(yaml.dump(document, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper)))
            with pytest.raises(BadInput, match=f"{key}.*(from .* to |limit of|whole number of at least 1)"):
                load_workcell(path)
            tried += 1
        holder[index] = sound
    assert tried > 120

"""Workcells for tests: shipped ones cut down to size, and small decks."""

from dataclasses import fields, replace

import yaml

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import cell_file_path
from mblr_ros.workcell.lattice import Lattice

# Two kinds of rack at an angle to each other, one higher than the other, for the tool of tube_picker.
ANGLED_RACKS = [
    {"name": "T", "labware": "sbs_96", "shape": [2, 3], "origin": [-0.36, 0.1, 0.0471], "rpy_degrees": [0, 0, -90]},
    {
        "name": "V",
        "labware": "cryobox_81",
        "shape": [2, 2],
        "origin": [-0.45, -0.06, 0.058],
        "rpy_degrees": [0, 0, -55],
    },
]
# The same tubes in two racks, so that they can go from one to the other.
TWIN_RACKS = [
    ANGLED_RACKS[0] | {"name": "S", "shape": [1, 3]},
    ANGLED_RACKS[0] | {"name": "D", "shape": [1, 3], "origin": [-0.42, -0.02, 0.0471], "rpy_degrees": [0, 0, -60]},
]


def three_racks(shape=(2, 4)):
    """Two sources and a destination, for the same tool."""
    places = {"S1": [-0.36, 0.12, 0.0471], "S2": [-0.36, 0.02, 0.0471], "D": [-0.44, 0.07, 0.0471]}
    return [ANGLED_RACKS[0] | {"name": name, "shape": list(shape), "origin": at} for name, at in places.items()]


def tray_workcell(name, shape=None):
    """A shipped workcell with a lattice. For a deck, that is its first rack."""
    workcell = load_workcell(name)
    if workcell.racks:
        rack = workcell.deck.racks[0]
        lattice = Lattice(**{field.name: getattr(rack.lattice, field.name) for field in fields(Lattice)})
        workcell = replace(workcell, racks=(), rest="", lattice=lattice.with_shape((4, 4)), objects=rack.objects)
    return workcell.with_shape(shape) if shape else workcell


def deck_file(folder, racks=ANGLED_RACKS, base="tube_picker", **sections):
    """A shipped cell file with these racks, and these further sections. None leaves a section out."""
    document = yaml.safe_load(cell_file_path(base).read_text())
    document |= {"name": "deck", "racks": racks, "lattice": None, "objects": None, "rest": None} | sections
    path = folder / "deck.yaml"
    path.write_text(yaml.safe_dump({key: value for key, value in document.items() if value is not None}))
    return path


def deck_workcell(folder, racks=ANGLED_RACKS, base="tube_picker", **sections):
    return load_workcell(str(deck_file(folder, racks, base, **sections)))


def tray_document(name, lattice=(), objects=(), gripper=(), **sections):
    """A shipped tool over a lattice of 2 x 3, with these keys changed, and no camera."""
    document = yaml.safe_load(cell_file_path(name).read_text())
    for key in ("racks", "rest", "camera"):
        document.pop(key, None)
    document["lattice"] = document.get("lattice", {}) | {"shape": [2, 3]} | dict(lattice)
    document["objects"] = document.get("objects", {}) | dict(objects)
    for head in document["tool"]["heads"]:
        head["gripper"] = head["gripper"] | dict(gripper)
    return document | sections


def written(folder, document):
    path = folder / "cell.yaml"
    path.write_text(yaml.safe_dump(document))
    return path

"""Reads an entry of a cell file's `racks`, with its labware's figures for the keys that it leaves out."""

from dataclasses import asdict
from pathlib import Path

import yaml

from mblr_ros.files.opentrons import read_labware
from mblr_ros.files.typed_yaml import Entries, Reader, suggestion
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.workcell.labware import PRESETS, Labware
from mblr_ros.workcell.objects import Objects
from mblr_ros.workcell.site import SiteSection


def read_rack(reader: Reader, node: yaml.Node, where: str) -> SiteSection:
    entries = reader.entries(node, where)
    labware = _labware(reader, entries, where)
    given, set_by_user = dict(labware.keys), set(entries)
    if "objects" in entries:
        inner, preset = f"{where}.objects", asdict(given["objects"]) if "objects" in given else {}
        given["objects"] = reader.section(Objects, entries["objects"][1], inner, **preset)
        set_by_user |= {f"objects.{key}" for key in reader.entries(entries["objects"][1], inner)}
    elif "objects" in given and "objects" in reader.entries(reader.root, ""):
        advice = "give the rack its own objects, or `objects: {}` for the labware's"
        reader.fail(node, where, f"both its labware and the file's objects say what stands in this rack; {advice}")
    assumed = tuple(key for key in labware.assumed if key not in set_by_user)
    return reader.section(SiteSection, node, where, skip=["objects"], assumed=assumed, **given)


def _labware(reader: Reader, entries: Entries, where: str) -> Labware:
    node, where = entries["labware"][1] if "labware" in entries else None, f"{where}.labware"
    if node is None or not (name := reader.value(str, node, where)):
        return Labware({})
    if name in PRESETS:
        return PRESETS[name]
    if not name.lower().endswith(".json"):
        reader.fail(node, where, f"{quoted(name)} is neither a preset nor a .json file; {suggestion(name, PRESETS)}")
    path = reader.value(Path, node, where)
    try:
        return read_labware(path)
    except BadInput as error:
        reader.fail(node, where, str(error))

"""Try reach and clearance for every cell and head, the hold on the objects, and the camera's view. Moves nothing."""

import argparse
from typing import TYPE_CHECKING

from mblr_ros.cli._running import add_namespace_option
from mblr_ros.model.errors import MblrError, counted
from mblr_ros.model.lattice import shape_text
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.api.check import CheckSection

_MOST_SHOWN = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CELL", help="a cell file, or a shipped workcell")
    parser.add_argument("--shape", metavar="8x12", help="try this shape in place of the file's")
    parser.add_argument("--live", action="store_true", help="also ask the running drivers what is missing")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    from mblr_ros.api.check import check_workcell
    from mblr_ros.files.cell_file import load_workcell

    workcell = load_workcell(options.config).with_shape_text(options.shape)
    heads = counted(len(workcell.tool.heads), "head")
    racks = f" in {counted(len(workcell.racks), 'rack')}" if workcell.racks else ""
    cells = f"{shape_text(workcell.layout.shape)} cells{racks}"
    print(f"{harmless(workcell.name)}: {workcell.arm.model}, {heads}, {cells}")
    check = check_workcell(workcell, live=options.live, namespace=options.namespace, on_section=_show)
    for warning in check.warnings:
        print(f"Warning: {harmless(warning)}.")
    for note in check.notes:
        print(f"Note: {harmless(note)}.")
    if not check.passed:
        raise MblrError(f"the check found {counted(len(check.faults), 'fault')}")
    return 0


def _show(section: "CheckSection") -> None:
    print(f"{section.title}: {section.summary}")
    for fault in section.faults[:_MOST_SHOWN]:
        print(f"  {harmless(fault)}")
    if hidden := section.faults[_MOST_SHOWN:]:
        print(f"  and {len(hidden)} more")

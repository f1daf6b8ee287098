"""Plan a rearrangement, and print, save or draw it. Needs no ROS."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.cli._inputs import START_HELP, add_further_scans, add_reading_options
from mblr_ros.cli._jobs import input_files, read_job
from mblr_ros.cli._outputs import add_final_scan_option, add_picture_option, check_pictures, save_pictures, show_csv
from mblr_ros.cli._planning import (
    PLANNER_HELP,
    add_cost_options,
    add_search_options,
    chosen_costs,
    planner_name,
    search_settings,
)
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.plan_file import plan_json
from mblr_ros.files.scan_file import SCAN_SUFFIXES
from mblr_ros.files.worklist import csv_bytes, worklist, xlsx_bytes
from mblr_ros.model.errors import BadInput
from mblr_ros.model.plan import Plan
from mblr_ros.model.replay import replay
from mblr_ros.model.tool import Tool
from mblr_ros.planners.solve import DEFAULT_PLANNER, plan
from mblr_ros.view.text import plan_text, tool_text

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell

_WRITERS: dict[str, Callable[[Plan], bytes]] = {
    ".json": lambda result: f"{plan_json(result)}\n".encode(),
    ".csv": lambda result: csv_bytes(worklist(result)),
    ".xlsx": lambda result: xlsx_bytes(worklist(result)),
    ".txt": lambda result: f"{plan_text(result)}\n".encode(),
}


class _Unsaid(int):
    """A flag's default, which a cell file's value replaces."""


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("start", type=Path, metavar="START", help=START_HELP)
    add_further_scans(parser)
    add("--config", metavar="CELL", help="plan on this workcell's racks, with its tool and for its seconds")
    add("--buffers", type=int, default=_Unsaid(1), metavar="K", help="objects carried between cells (default 1)")
    add("--heads", type=int, metavar="H", help="objects held at any instant (default: buffers + 1)")
    add("--planner", type=planner_name, default=DEFAULT_PLANNER, metavar="NAME", help=PLANNER_HELP)
    printed = parser.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print one JSON object in place of the table")
    printed.add_argument("--csv", action="store_true", help="print a CSV worklist in place of the table")
    saved = "save the plan as .json, a .csv or .xlsx worklist, or a .txt table; may be repeated"
    add("-o", "--output", type=Path, action="append", default=[], metavar="FILE", help=saved)
    add_final_scan_option(parser)
    add_picture_option(parser)
    add_cost_options(parser)
    add_search_options(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> int:
    workcell = _workcell(options.config)
    tool = _tool_of(workcell, options) if workcell else Tool(int(options.buffers), options.heads)
    problem, costs, racks, _ = read_job(options, workcell, tool)
    check_targets(options.output, list(_WRITERS), input_files(options))
    check_targets(options.final_scan, SCAN_SUFFIXES, [*input_files(options), *options.output])
    check_pictures(options.picture, problem, input_files(options))
    costs, search = chosen_costs(options, costs), {"planner": options.planner, **search_settings(options)}
    if workcell:
        from mblr_ros.motion.robot_plan import plan_on_robot

        result = plan_on_robot(workcell.with_shape(problem.shape), problem, tool, costs, **search)
    else:
        result = plan(problem, tool, costs, **search)
    for path in options.output:
        write_whole(path, _WRITERS[path.suffix.lower()](result))
    for path in options.final_scan:
        racks.write_scan(path, replay(problem, result).end, {cell for cell in problem.keep if not problem.start[cell]})
    save_pictures(options.picture, result)
    if options.csv:
        show_csv(worklist(result))
    else:
        print(plan_json(result) if options.json else plan_text(result))
    return 0


def _workcell(config: str | None) -> "Workcell | None":
    if config is None:
        return None
    from mblr_ros.files.cell_file import load_workcell

    return load_workcell(config)


def _tool_of(workcell: "Workcell", options: argparse.Namespace) -> Tool:
    own = workcell.tool.capacity
    tool = own if isinstance(options.buffers, _Unsaid) else Tool(options.buffers, own.heads)
    if options.heads not in (None, own.heads) or tool.buffers > own.buffers:
        raise BadInput(f"{workcell.name} has {tool_text(own)}; `mblr compare` tries other tools")
    return tool

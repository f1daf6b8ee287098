"""Plan a rearrangement, and print, save or draw it. Needs no ROS."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.api.plan_files import PLAN_SUFFIXES, write_plan
from mblr_ros.api.tasks import read_task
from mblr_ros.cli._inputs import START_HELP, add_further_scans, add_reading_options, input_files, reading, start_files
from mblr_ros.cli._outputs import add_final_scan_option, add_picture_option, check_pictures, show_csv
from mblr_ros.cli._planning import (
    PLANNER_HELP,
    add_cost_options,
    add_search_options,
    chosen_costs,
    chosen_workcell,
    planner_name,
    search_settings,
)
from mblr_ros.files.output import check_targets
from mblr_ros.files.plan_file import plan_json
from mblr_ros.files.scan_file import SCAN_SUFFIXES, write_scan
from mblr_ros.files.worklist import worklist
from mblr_ros.model.tool import Tool
from mblr_ros.planners.solve import DEFAULT_PLANNER
from mblr_ros.view.text import plan_text

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell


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
    workcell = chosen_workcell(options.config)
    task = read_task(start_files(options), options.goal, workcell, _tool(workcell, options), **reading(options))
    check_targets(options.output, PLAN_SUFFIXES, input_files(options))
    check_targets(options.final_scan, SCAN_SUFFIXES, [*input_files(options), *options.output])
    check_pictures(options.picture, task.problem, input_files(options))
    plan = task.plan(chosen_costs(options, task.costs), planner=options.planner, **search_settings(options))
    for path in options.output:
        write_plan(plan, path)
    for path in options.final_scan:
        write_scan(task.end(plan), path)
    for path in options.picture:
        write_plan(plan, path, task.start.layout.barcodes)
    if options.csv:
        show_csv(worklist(plan))
    else:
        print(plan_json(plan) if options.json else plan_text(plan))
    return 0


def _tool(workcell: "Workcell | None", options: argparse.Namespace) -> Tool:
    if workcell is None:
        return Tool(int(options.buffers), options.heads)
    own = workcell.tool.capacity
    heads = own.heads if options.heads is None else options.heads
    return Tool(min(own.buffers, heads) if isinstance(options.buffers, _Unsaid) else options.buffers, heads)

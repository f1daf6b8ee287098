"""Plan one job with several tools and planners, to see what another head is worth."""

import argparse
import json
from pathlib import Path

from mblr_ros.api.comparing import USUAL_PLANNERS, compare
from mblr_ros.api.plan_files import IMAGE_SUFFIXES
from mblr_ros.api.reading import tell_nobody
from mblr_ros.api.tasks import read_task
from mblr_ros.cli._inputs import START_HELP, add_further_scans, add_reading_options, input_files, reading, start_files
from mblr_ros.cli._outputs import show_csv
from mblr_ros.cli._planning import (
    add_cost_options,
    add_search_options,
    chosen_costs,
    chosen_workcell,
    planner_name,
    search_settings,
)
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.view.comparison import Trial, comparison_picture, comparison_text
from mblr_ros.workcell.mounts import MOUNTS


def _counts(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected numbers such as 2,3, not {quoted(text)}") from None


def _planners(text: str) -> list[str]:
    return [planner_name(name) for name in text.split(",")]


def _mounts(text: str) -> list[str]:
    if not set(text.split(",")) <= set(MOUNTS):
        raise argparse.ArgumentTypeError(f"expected {' or '.join(MOUNTS)}, or both, not {quoted(text)}")
    return list(dict.fromkeys(text.split(",")))


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("start", type=Path, metavar="START", help=START_HELP)
    add_further_scans(parser)
    add("--heads", type=_counts, metavar="H,H", help="default: 1 to 4, or 1 to as many as the workcell has")
    add("--keep-head-free", action="store_true", help="travel with one head empty (buffers = heads - 1)")
    usual = f"default: {','.join(USUAL_PLANNERS)}"
    add("--planners", type=_planners, default=USUAL_PLANNERS, metavar="NAME,NAME", help=usual)
    cells = "plan for this robot's seconds; a cell file or a shipped name; may be repeated"
    add("--config", action="append", default=[], metavar="CELL", help=cells)
    mounts = f"with --config, also imagine tools of these kinds, planned by auto: {', '.join(MOUNTS)}"
    add("--mounts", type=_mounts, metavar="NAME,NAME", help=mounts)
    printed = parser.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print a JSON list in place of the table")
    printed.add_argument("--csv", action="store_true", help="print CSV in place of the table")
    add("--picture", type=Path, action="append", default=[], metavar="FILE", help="plot it as .png, .svg or .pdf")
    add_cost_options(parser)
    add_search_options(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> int:
    tasks, how = [], reading(options)
    for workcell in list(map(chosen_workcell, options.config or [None])):
        tasks.append(read_task(start_files(options), options.goal, workcell, **how))
        how["tell"] = tell_nobody  # the files are the same for each workcell
    costs = chosen_costs(options, tasks[0].costs)
    check_targets(options.picture, IMAGE_SUFFIXES, input_files(options))
    if options.config and chosen_costs(options, Costs()).weighted:
        raise BadInput("with --config the objective is the robot's seconds; leave out the costs")
    trials = compare(
        *tasks,
        heads=options.heads or (),
        keep_head_free=options.keep_head_free,
        planners=() if options.planners is USUAL_PLANNERS else options.planners,
        mounts=options.mounts or (),
        costs=costs,
        **search_settings(options),
    )
    for path in options.picture:
        write_whole(path, comparison_picture(trials, path.suffix[1:].lower()))
    if options.csv:
        show_csv([Trial._fields, *trials])
    else:
        print(json.dumps([trial._asdict() for trial in trials]) if options.json else comparison_text(trials, costs))
    return 0

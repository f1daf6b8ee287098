"""Plan a rearrangement and print it. Needs no ROS."""

import argparse
from pathlib import Path

from mblr_ros.cli._inputs import START_HELP, add_reading_options, read_problem_and_costs
from mblr_ros.cli._planning import add_cost_options, add_search_options, chosen_costs, search_settings
from mblr_ros.files.plan_file import plan_json
from mblr_ros.model.tool import Tool
from mblr_ros.planners.solve import DEFAULT_PLANNER, PLANNERS, plan
from mblr_ros.view.text import plan_text


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("start", type=Path, metavar="START", help=START_HELP)
    add("--buffers", type=int, default=1, metavar="K", help="objects carried between cells (default 1)")
    add("--heads", type=int, metavar="H", help="objects held at any instant (default: buffers + 1)")
    add("--planner", choices=PLANNERS, default=DEFAULT_PLANNER, help="default: %(default)s")
    add("--json", action="store_true", help="print one JSON object in place of the table")
    add_reading_options(parser)
    add_cost_options(parser)
    add_search_options(parser)


def run(options: argparse.Namespace) -> int:
    tool = Tool(options.buffers, options.heads)
    problem, costs = read_problem_and_costs(options.start, options)
    result = plan(problem, tool, chosen_costs(options, costs), planner=options.planner, **search_settings(options))
    print(plan_json(result) if options.json else plan_text(result))
    return 0

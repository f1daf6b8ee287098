"""Replay a saved plan, and say where it breaks a rule or what it costs.

Exits with 1 if the plan is illegal or its file states a wrong figure.
"""

import argparse
import json
from pathlib import Path

from mblr_ros.api.plan_files import PICTURE_SUFFIXES, verify, write_plan
from mblr_ros.cli._inputs import add_further_scans, add_reading_options, input_files, reading, start_files
from mblr_ros.cli._outputs import add_picture_option
from mblr_ros.cli._planning import add_cost_options, chosen_workcell, given_weights
from mblr_ros.files.output import check_targets
from mblr_ros.view.text import aligned, figure, objective_text, tool_text


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", type=Path, metavar="PLAN", help="what `mblr plan --json` prints, or a worklist together with --start")
    add("--start", type=Path, metavar="FILE", help="the start arrangement, in place of the plan's own problem")
    add_further_scans(parser)
    add("--config", metavar="CELL", help="the workcell on whose racks and for whose tool it was planned")
    add("--buffers", type=int, metavar="K", help="default: the plan's own, or else the fewest that it needs")
    add("--heads", type=int, metavar="H", help="default: the plan's own, or else buffers + 1")
    add("--json", action="store_true", help="print the figures of a legal plan as one JSON object")
    add_picture_option(parser)
    add_cost_options(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> int:
    check_targets(options.picture, PICTURE_SUFFIXES, [options.plan, *input_files(options)])
    start, workcell = start_files(options), chosen_workcell(options.config)
    settings = {"buffers": options.buffers, "heads": options.heads, "weights": given_weights(options)}
    plan = verify(options.plan, start, options.goal, workcell, **settings, **reading(options))
    for path in options.picture:
        write_plan(plan, path)
    tool, steps = plan.tool, len(plan.operations)
    if options.json:
        figures = {"operations": steps, "travel": plan.travel, "cost": plan.cost}
        print(json.dumps({"buffers": tool.buffers, "heads": tool.heads, **figures}))
    else:
        cost = f"{figure(plan.cost)} ({objective_text(plan.costs)})" if plan.costs.weighted else figure(plan.cost)
        print(f"The plan is legal with {tool_text(tool)}.")
        print(aligned([("operations", str(steps)), ("travel", figure(plan.travel)), ("cost", cost)]))
    return 0

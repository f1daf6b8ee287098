"""Replay a saved plan, and say where it breaks a rule or what it costs.

Exits with 1 if the plan is illegal or its file states a wrong figure.
"""

import argparse
import json
import math
from collections.abc import Sequence
from pathlib import Path

from mblr_ros.cli._inputs import add_further_scans, add_reading_options, reading_hints
from mblr_ros.cli._jobs import input_files, read_goal, read_job
from mblr_ros.cli._outputs import add_picture_option, check_pictures, save_pictures
from mblr_ros.cli._planning import add_cost_options, chosen_costs
from mblr_ros.files.formats import Document, load
from mblr_ros.files.plan_file import SavedPlan, saved_plan
from mblr_ros.files.problem_file import check_format, scan_document
from mblr_ros.files.reading import start_problem
from mblr_ros.files.scan import Hints
from mblr_ros.files.worklist import read_worklist
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, IllegalPlan, naming
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import Replay, replay
from mblr_ros.model.tool import MAX_BUFFERS, Tool
from mblr_ros.view.text import aligned, figure, objective_text, tool_text


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", type=Path, metavar="PLAN", help="what `mblr plan --json` prints, or a worklist together with --start")
    add("--start", type=Path, metavar="FILE", help="the start arrangement, in place of the plan's own problem")
    add_further_scans(parser)
    add("--buffers", type=int, metavar="K", help="default: the plan's own, or else the fewest that it needs")
    add("--heads", type=int, metavar="H", help="default: the plan's own, or else buffers + 1")
    add("--json", action="store_true", help="print the figures of a legal plan as one JSON object")
    add_picture_option(parser)
    add_cost_options(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> int:
    problem, own_costs, saved = _read(options)
    check_pictures(options.picture, problem, [options.plan, *input_files(options)])
    tool, costs = _tool(options, saved, problem), chosen_costs(options, own_costs)
    played = replay(problem, saved.operations, tool, costs)
    if options.start is None:
        _check_claims(saved, replay(problem, saved.operations, tool, own_costs))
    steps = tuple(saved.operations)
    save_pictures(options.picture, Plan(problem, tool, costs, steps, played.travel, played.cost, 0.0, False, "", 0.0))
    if options.json:
        figures = {"operations": len(steps), "travel": played.travel, "cost": played.cost}
        print(json.dumps({"buffers": tool.buffers, "heads": tool.heads, **figures}))
    else:
        cost = f"{figure(played.cost)} ({objective_text(costs)})" if costs.weighted else figure(played.cost)
        print(f"The plan is legal with {tool_text(tool)}.")
        print(aligned([("operations", str(len(steps))), ("travel", figure(played.travel)), ("cost", cost)]))
    return 0


def _read(options: argparse.Namespace) -> tuple[Problem, Costs, SavedPlan]:
    with naming(options.plan):
        loaded = load(options.plan, Hints())
    # Only a goal that leaves cells open depends on the tool.
    tool = Tool(options.buffers or 1, options.heads) if options.any_order or options.consolidate else Tool()
    if options.start:
        problem, costs, *_ = read_job(options, tool=tool)
    else:
        with naming(options.plan):
            if not (isinstance(loaded, Document) and isinstance(loaded.value, dict) and "start" in loaded.value):
                raise BadInput("this file does not say what the cells hold at first; pass --start FILE")
            scan = scan_document(loaded.value, reading_hints(options))
            problem, costs = start_problem(scan, reading_hints(options)), scan.costs
        problem = read_goal(options, problem, CellMap.of(problem), tool).problem
    with naming(options.plan):
        if not isinstance(loaded, Document):
            return problem, costs, SavedPlan(read_worklist(loaded, problem))
        check_format(loaded.value)
        return problem, costs, saved_plan(loaded.value, problem)


def _tool(options: argparse.Namespace, saved: SavedPlan, problem: Problem) -> Tool:
    """A flag replaces the file's value, and the other value gives way where the two would clash."""
    if options.buffers is not None:
        own_heads = saved.heads if saved.heads and saved.heads >= options.buffers else None
        return Tool(options.buffers, own_heads if options.heads is None else options.heads)
    least = _least_tool(problem, saved.operations)
    if options.heads is not None:
        return Tool(max(1, min(saved.buffers or least.buffers, options.heads)), options.heads)
    if saved.buffers is not None:
        return Tool(saved.buffers, saved.heads)
    return least if saved.heads is None else Tool(min(least.buffers, saved.heads), saved.heads)


def _least_tool(problem: Problem, operations: Sequence[Operation]) -> Tool:
    load = heads = len(problem.held)
    buffers = 1
    for _, put, take in operations:
        heads = max(heads, load + bool(take))
        load += bool(take) - bool(put)
        buffers = max(buffers, load if take else 0)
    return Tool(min(buffers, MAX_BUFFERS), min(max(heads, buffers), MAX_BUFFERS + 1))


def _check_claims(saved: SavedPlan, played: Replay) -> None:
    for name, claimed in saved.claims.items():
        actual = played.travel if name == "travel" else played.cost
        # Other programs round what they save.
        is_close = math.isclose(claimed, actual, rel_tol=1e-4, abs_tol=0.005)
        if not is_close and not (name == "lower_bound" and claimed < actual):
            found = f"its {'travel' if name == 'travel' else 'cost'} is {figure(actual)}"
            raise IllegalPlan(f"the operations are legal, but the file gives {name} as {figure(claimed)} and {found}")

"""Plan one job with several tools and planners, to see what another head is worth."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

from mblr_ros.cli._inputs import START_HELP, add_further_scans, add_reading_options
from mblr_ros.cli._jobs import input_files, read_job
from mblr_ros.cli._outputs import IMAGE_SUFFIXES, show_csv
from mblr_ros.cli._planning import add_cost_options, add_search_options, chosen_costs, planner_name, search_settings
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, MblrError, quoted
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem, changed
from mblr_ros.model.tool import Tool
from mblr_ros.motion.robot import Robot
from mblr_ros.planners.solve import DEFAULT_PLANNER, plan
from mblr_ros.view.comparison import Trial, comparison_picture, comparison_text
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.mounts import MOUNTS, mount_of, tools_with

_HEADS = (1, 2, 3, 4)
_PLANNERS = ("cycle-switching", "dp", "auto")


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
    add("--planners", type=_planners, default=_PLANNERS, metavar="NAME,NAME", help=f"default: {','.join(_PLANNERS)}")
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
    cells = [load_workcell(name) for name in options.config]
    problem, costs, *_ = read_job(options, cells[0] if cells else None)
    costs = chosen_costs(options, costs)
    check_targets(options.picture, IMAGE_SUFFIXES, input_files(options))
    if cells and chosen_costs(options, Costs()).weighted:
        raise BadInput("with --config the objective is the robot's seconds; leave out the costs")
    if options.mounts and not cells:
        raise BadInput("--mounts needs --config, since a mount matters only to a robot's seconds")
    if options.mounts and options.planners is _PLANNERS:
        options.planners = [DEFAULT_PLANNER]
    # What is wrong whatever the tool is refused here, and not once in each row.
    plan(Problem(["a"]), planner="cycle-following", **search_settings(options))
    costs.check_fits(len(problem))
    if cells:
        trials: list[Trial] = []
        for workcell in cells:
            # Each deck has the file's racks in its own order.
            again = workcell is not cells[0] and (workcell.racks or cells[0].racks)
            job = read_job(options, workcell).problem if again else problem
            trials += _on_robot(job, workcell.with_shape(job.shape), options)
    else:
        tools = [_tool(heads, heads, options) for heads in sorted(set(options.heads or _HEADS))]
        trials = [trial for tool in tools for trial in _trials(problem, tool, costs, options)]
    if all(trial.refusal for trial in trials):
        raise BadInput(f"no plan could be made: {trials[-1].refusal}")
    for path in options.picture:
        write_whole(path, comparison_picture(trials, path.suffix[1:].lower()))
    if options.csv:
        show_csv([Trial._fields, *trials])
    else:
        print(json.dumps([trial._asdict() for trial in trials]) if options.json else comparison_text(trials, costs))
    return 0


def _tool(heads: int, most_buffers: int, options: argparse.Namespace) -> Tool:
    return Tool(max(1, min(heads - options.keep_head_free, most_buffers)), heads)


def _trials(problem: Problem, tool: Tool, costs: Costs, options: argparse.Namespace) -> Iterator[Trial]:
    for planner in dict.fromkeys(options.planners):
        trial = Trial(None, tool.heads, tool.buffers, planner)
        try:
            yield _with_figures(trial, plan(problem, tool, costs, planner=planner, **search_settings(options)))
        except MblrError as error:
            yield trial._replace(refusal=str(error))


def _on_robot(problem: Problem, workcell: Workcell, options: argparse.Namespace) -> Iterator[Trial]:
    """Plan for the workcell's tool, for what is left of it without its last heads, and for the tools of `--mounts`."""
    placed = changed(problem, positions=workcell.positions(), rest=workcell.deck.rest, arm=None)
    fitted = len(workcell.tool.heads)
    counts = sorted(set(options.heads or (_HEADS if options.mounts else range(1, fitted + 1))))
    for mount, heads in product(options.mounts or [mount_of(workcell.tool)], counts):
        is_own = mount == mount_of(workcell.tool) and heads <= fitted
        tool = _tool(heads, workcell.tool.buffers if is_own else heads, options)
        trials = [
            Trial(workcell.name, heads, tool.buffers, planner, mount=mount, imagined=not is_own)
            for planner in dict.fromkeys(options.planners)
        ]
        try:
            if not (is_own or options.mounts):
                raise BadInput(f"the workcell has only {fitted} heads; --mounts imagines a larger tool")
            robot = _robot_with(workcell, mount, heads)
        except MblrError as error:
            yield from (trial._replace(refusal=str(error)) for trial in trials)
        else:
            yield from (_timed(trial, robot, placed, tool, options) for trial in trials)


def _robot_with(workcell: Workcell, mount: str, heads: int) -> Robot:
    """The quickest tool of those that serve the most cells."""
    robots = [Robot(replace(workcell, tool=tool)) for tool in tools_with(workcell, mount, heads)]
    return next((robot for robot in robots if not robot.count_unserved()), None) or min(
        robots, key=Robot.count_unserved
    )


def _timed(trial: Trial, robot: Robot, problem: Problem, tool: Tool, options: argparse.Namespace) -> Trial:
    try:
        result = robot.plan(problem, tool, planner=trial.planner, **search_settings(options))
        trial = _with_figures(trial, result)
        return trial._replace(robot_seconds=robot.seconds(result))
    except MblrError as error:
        return trial._replace(refusal=str(error))


def _with_figures(trial: Trial, result: Plan) -> Trial:
    return trial._replace(
        operations=len(result.operations), travel=result.travel, cost=result.cost, gap=float(result.gap)
    )

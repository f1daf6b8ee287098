"""The flags that set the workcell, the objective and the search."""

import argparse
from typing import TYPE_CHECKING, Any

from mblr_ros.files.problem_file import WEIGHTS, with_weights
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput
from mblr_ros.planners.registry import PLANNERS, checked_planner
from mblr_ros.planners.solve import DEFAULT_PLANNER, DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell

PLANNER_HELP = f"{', '.join(PLANNERS)}, or a plugin's planner (default {DEFAULT_PLANNER})"

_WEIGHT_HELP = {
    "operation": "cost of each stop",
    "travel": "cost of each unit of distance (default 1)",
    "pick": "cost of each object taken",
    "put": "cost of each object put",
    "head_change": "cost of bringing another head to the front",
}


def planner_name(text: str) -> str:
    """The argparse type of a planner's name. Unlike `choices`, it looks for plugins only if the name is not ours."""
    try:
        return checked_planner(text)
    except BadInput as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_cost_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "objective", "With no weight given: the fewest operations, then the least travel."
    )
    for name in WEIGHTS:
        group.add_argument(f"--{name.replace('_', '-')}-cost", type=float, metavar="COST", help=_WEIGHT_HELP[name])


def given_weights(options: argparse.Namespace) -> dict[str, float]:
    return {name: value for name in WEIGHTS if (value := getattr(options, f"{name}_cost")) is not None}


def chosen_costs(options: argparse.Namespace, from_file: Costs) -> Costs:
    """A flag replaces the file's weight of the same name."""
    return with_weights(from_file, given_weights(options))


def chosen_workcell(config: str | None) -> "Workcell | None":
    if config is None:
        return None
    from mblr_ros.files.cell_file import load_workcell

    return load_workcell(config)


def add_search_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("search").add_argument
    limit = "when a search returns its best plan (default %(default)s)"
    add("--time-limit", type=float, default=DEFAULT_TIME_LIMIT, metavar="SECONDS", help=limit)
    add("--seed", type=int, default=0, metavar="N", help="seeds the planners that draw random numbers (default 0)")
    add("--iterations", type=int, metavar="N", help="end a search after this much work, for a repeatable plan")
    add("--workers", type=int, metavar="N", help="threads that a search may use (default: all cores)")


def search_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("time_limit", "seed", "iterations", "workers")}

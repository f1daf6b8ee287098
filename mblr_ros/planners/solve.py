"""The one entry point to all planners."""

import os
import sys
import threading
import time

from mblr_ros.model.checks import LARGEST_SEED, between, whole_number
from mblr_ros.model.costs import Costs
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import replay
from mblr_ros.model.tool import Tool
from mblr_ros.planners.by_size import solve_by_size
from mblr_ros.planners.plugin_guard import run_plugin_planner
from mblr_ros.planners.registry import PLANNER_REGISTRY, PLANNERS
from mblr_ros.planners.request import Request

DEFAULT_PLANNER = "auto"
DEFAULT_TIME_LIMIT = 1.0
_SECONDS_TO_FINISH_A_CELL = 3e-6  # decoding and replay come after the search, and count toward the limit


def checked_time_limit(seconds: float) -> float:
    """Check a time limit. The range is wide, as programs ask for the first plan found, or for no limit at all."""
    return between("the time limit", seconds, 1e-12, sys.float_info.max, "seconds")


def make_request(
    problem: Problem,
    tool: Tool,
    costs: Costs,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    cancel: threading.Event | None = None,
) -> Request:
    """Check the settings of a search, which `plan` describes, and start its clock."""
    time_limit = checked_time_limit(time_limit)
    return Request(
        problem,
        tool,
        costs,
        time.monotonic() + time_limit - min(time_limit / 2, _SECONDS_TO_FINISH_A_CELL * len(problem)),
        whole_number("the seed", seed, 0, LARGEST_SEED),
        None if iterations is None else whole_number("iterations", iterations, 1, 2**63 - 1),
        len(os.sched_getaffinity(0)) if workers is None else whole_number("workers", workers, 1, 1024),
        cancel or threading.Event(),
    )


def plan(
    problem: Problem,
    tool: Tool | None = None,
    costs: Costs | None = None,
    *,
    planner: str = DEFAULT_PLANNER,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Plan the rearrangement. The result has passed `replay`.

    Args:
        tool: Default: one buffer and two heads.
        costs: Default: fewest operations, then least travel.
        planner: One of `PLANNERS`, or the name of a planner that a plugin adds.
        time_limit: Seconds after which a search returns its best plan.
        seed: Seeds the planners that draw random numbers.
        iterations: Ends such a search after this much work, so that a seed gives the same plan on any machine.
        workers: Threads that a search may use. Default: the cores this process may run on.
        cancel: Set it from another thread to get the best plan so far at once.
    """
    solve = PLANNER_REGISTRY.load(planner)
    from mblr_ros.planners.bounds import lower_bounds  # so that importing the package needs no built kernel

    began = time.monotonic()
    request = make_request(problem, tool or Tool(), costs or Costs(), time_limit, seed, iterations, workers, cancel)
    request.costs.check_fits(len(problem))
    problem.check_solvable(request.tool)
    bounds = lower_bounds(request)
    if problem.sizes:
        guarded = solve if planner in PLANNERS else lambda part: run_plugin_planner(solve, part, planner)[0]
        outcome = solve_by_size(request, guarded)
        played = replay(problem, outcome.operations, request.tool, request.costs)
    elif planner in PLANNERS:
        outcome = solve(request)
        played = replay(problem, outcome.operations, request.tool, request.costs)
    else:
        outcome, played = run_plugin_planner(solve, request, planner)
    count = len(outcome.operations)
    optimal = outcome.optimal or bounds.prove(count, played.cost)
    return Plan(
        problem,
        request.tool,
        request.costs,
        tuple(outcome.operations),
        played.travel,
        played.cost,
        played.cost if optimal else min(played.cost, max(outcome.lower_bound, bounds.on_cost(count))),
        optimal,
        planner,
        time.monotonic() - began,
        outcome.notes,
    )

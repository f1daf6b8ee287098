"""The search of `auto` by itself, without the plans of `dp` to start from or `exact` to finish."""

import threading
import time

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support.problems import from_cycle_sizes, random_case, shuffled

from mblr_ros import Costs, Problem, Tool, plan, replay
from mblr_ros.planners.kernels import _search
from mblr_ros.planners.request import Request

NO_WORK = 1e-9


def search(problem, tool, costs, work, starts=(), seed=0, bounds=(0, 0.0)):
    """The operations, and their cost by `replay`, after `work` counted seconds."""
    encoded = Request(problem, tool, costs, time.monotonic() + 600, seed, None, 1, threading.Event()).encoded
    steps = list(map(encoded.encode_steps, starts))
    found = encoded.decode_steps(_search.search(encoded, steps, *bounds, 600, work, seed, 1, threading.Event()))
    return found, replay(problem, found, tool, costs).cost


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "work", "cases"),
    [((2,), 2e-4, 60), ((6,), 5e-4, 300), ((3, 4), 1e-3, 300), ((30,), 2e-3, 150), ((15, 20), 4e-3, 40)],
)
def test_any_mix_of_features_gets_a_legal_plan_that_work_only_improves(shape, work, cases):
    for seed in range(cases):
        problem, tool, costs = random_case(seed, shape)
        first, first_cost = search(problem, tool, costs, NO_WORK)
        later, cost = search(problem, tool, costs, work, [first], seed)
        assert (not costs.weighted and len(later) < len(first)) or cost <= first_cost * (1 + 1e-9), seed


@pytest.mark.parametrize("costs", [Costs(), Costs(1, 1), Costs(20, 1)])
@pytest.mark.parametrize("tool", [Tool(1), Tool(2, 2), Tool(2), Tool(3)])
def test_it_finds_what_the_exact_search_proves(tool, costs):
    for seed, shape in enumerate([(10,), (3, 4)]):
        problem = shuffled(shape, seed)
        proven = plan(problem, tool, costs, planner="exact", time_limit=600)
        assert proven.optimal
        assert search(problem, tool, costs, 0.02)[1] == pytest.approx(proven.cost)


def test_the_first_plan_has_the_fewest_operations():
    for seed in range(60):
        features = [["equal labels"], ["equal labels", "empties"], ["free"], ["free", "equal labels"]][seed % 4]
        problem, tool, costs = random_case(seed, (3, 3), features)
        proven = plan(problem, tool, costs, planner="exact", time_limit=600)
        assert len(search(problem, tool, costs, NO_WORK)[0]) == len(proven.operations), seed


def test_equal_labels_are_matched_by_the_least_summed_distance():
    rng = np.random.default_rng(0)
    positions = rng.random((60, 2))
    problem = Problem(["a"] * 30 + [None] * 30, [None] * 30 + ["a"] * 30, positions=positions)
    distances = np.linalg.norm(positions[:30, None] - positions[30:], axis=2)
    cells = [operation.cell for operation in search(problem, Tool(1), Costs(), 1e-300, bounds=(60, np.inf))[0]]
    carried = distances[cells[::2], np.array(cells[1::2]) - 30].sum()
    assert carried == pytest.approx(distances[linear_sum_assignment(distances)].sum())


def test_many_small_cycles_are_woven_as_well_as_by_the_optimal_single_buffer_plan():
    problem = from_cycle_sizes([2, 3, 4, 5] * 6)
    assert search(problem, Tool(1), Costs(), 0.05)[1] == plan(problem, planner="cycle-switching").cost


def test_it_returns_on_reaching_the_bound():
    problem, costs = shuffled((8, 8), 0), Costs(1, 1)
    first, cost = search(problem, Tool(2), costs, NO_WORK)
    assert search(problem, Tool(2), costs, 3600, [first], bounds=(0, cost)) == (first, cost)

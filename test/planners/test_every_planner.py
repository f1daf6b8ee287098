"""What must hold for every planner. `plan` replays each answer, so a plan that comes back is legal."""

import functools
import sys
import threading

import pytest
from support.problems import FEATURES, random_case, shuffled, unpruned_optimum

from mblr_ros import PLANNERS, BadInput, Costs, Problem, Tool, plan

GENERAL = ("cycle-following", "cycle-switching", "dp", "mcts")
CLOSE = 1e-9


@functools.cache
def solved_case(seed):
    case = random_case(seed, [(4,), (2, 2), (3,)][seed % 3])
    return case, unpruned_optimum(*case)


@pytest.mark.slow
@pytest.mark.parametrize("planner", PLANNERS)
def test_bound_then_optimum_then_cost(planner):
    planned = 0
    for seed in range(150):
        (problem, tool, costs), (fewest, least) = solved_case(seed)
        try:
            result = plan(problem, tool, costs, planner=planner, iterations=100, time_limit=60, workers=1)
        except BadInput as refusal:
            assert planner == "opt" and "use auto" in str(refusal)
            continue
        planned += 1
        count = 0 if costs.weighted else len(result.operations)
        assert result.lower_bound <= least * (1 + CLOSE), seed
        assert (fewest, least * (1 - CLOSE)) <= (count, result.cost), seed
        if result.optimal:
            assert (count, result.cost, result.lower_bound) == pytest.approx((fewest, least, least)), seed
    assert planned >= 20


@pytest.mark.parametrize("planner", GENERAL)
@pytest.mark.parametrize("feature", [*FEATURES, None])
def test_real_lattices_get_legal_plans(planner, feature):
    for seed in range(6 if feature else 90):
        problem, tool, costs = random_case(seed, [(14,), (4, 5), (2, 3, 3)][seed % 3], feature and [feature])
        result = plan(problem, tool, costs, planner=planner, iterations=20, time_limit=0.15)
        assert 0 <= result.lower_bound <= result.cost
        assert len(result.operations) >= len(problem.wrong_cells(problem.start))


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("start", [["a"], [None], ["a", "b", None]])
def test_a_solved_lattice_needs_nothing(planner, start):
    result = plan(Problem(start), Tool(2), planner=planner)
    assert (result.operations, result.cost, result.optimal, result.gap) == ((), 0, True, 0)


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_cancel_from_another_thread_gives_a_plan(planner):
    cancel, results = threading.Event(), []
    problem = shuffled((20, 20), 0)
    thread = threading.Thread(
        target=lambda: results.append(
            plan(problem, Tool(5), Costs(1, 1), planner=planner, time_limit=3600, cancel=cancel)
        ),
        daemon=True,
    )
    thread.start()
    cancel.set()
    thread.join(60)
    assert len(results) == 1 and not results[0].optimal


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_time_limit_too_short_to_search_gives_a_plan(planner):
    problem = shuffled((10, 10), 0)
    result = plan(problem, Tool(3), Costs(1, 1), planner=planner, time_limit=1e-9)
    assert len(result.operations) > len(problem.wrong_cells(problem.start)) and not result.optimal


@pytest.mark.parametrize("planner", ["auto", "exact"])
@pytest.mark.parametrize(
    ("problem", "costs"), [(shuffled((4, 4), 0), Costs(1, 1)), (Problem(["1", "0", *map(str, range(2, 200))]), Costs())]
)
def test_the_longest_time_limit_means_no_limit(planner, problem, costs):
    assert plan(problem, Tool(2), costs, planner=planner, time_limit=sys.float_info.max).optimal


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"planner": "best"}, "no planner 'best'; choose from cycle-following"),
        ({"time_limit": 0}, "the time limit"),
        ({"seed": -1}, "the seed"),
        ({"iterations": 0}, "iterations"),
        ({"workers": 0}, "workers"),
        ({"tool": Tool(1, 1)}, "a single head cannot swap"),
        ({"costs": Costs(table=[[0]])}, "the cost table is for 1 cells"),
    ],
)
def test_a_bad_setting_names_the_cause(setting, cause):
    with pytest.raises(BadInput, match=cause):
        plan(Problem(["b", "a"]), **setting)

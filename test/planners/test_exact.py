import pytest
from support.problems import FEATURES, goal_file, random_case, shuffled, unpruned_optimum

from mblr_ros import Costs, Problem, Tool, plan, replay
from mblr_ros.planners import exact

MIXES = (
    ["seconds", "handling"],
    ["seconds", "handling", "empties", "held"],
    ["seconds", "weights", "rest"],
    ["seconds", "weights", "held"],
    ["table", "weights", "equal labels"],
    ["free", "equal labels", "weights"],
    ["free", "single head"],
    ["held", "single head", "weights"],
)


def check_against_unpruned(problem, tool, costs):
    """From the poorest incumbent, so that the search itself must find the optimum."""
    poor = plan(problem, tool, costs, planner="cycle-following")
    outcome = exact.improve(goal_file(problem, tool, costs), poor.operations)
    fewest, least = unpruned_optimum(problem, tool, costs)
    assert outcome.optimal
    assert costs.weighted or len(outcome.operations) == fewest
    assert replay(problem, outcome.operations, tool, costs).cost == pytest.approx(least, rel=1e-9)
    assert poor.lower_bound <= least * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("features", [*([feature] for feature in FEATURES), *MIXES], ids=", ".join)
def test_each_feature_against_an_unpruned_search(features):
    for seed in range(12):
        check_against_unpruned(*random_case(seed, [(4,), (2, 2), (2, 2), (4,), (2, 2), (5,)][seed % 6], features))


@pytest.mark.slow
def test_features_together_against_an_unpruned_search():
    for seed in range(1000, 1150):
        check_against_unpruned(*random_case(seed, [(4,), (2, 2)][seed % 2]))


@pytest.mark.parametrize(("tool", "costs"), [(Tool(2, 2), Costs(0.1, 1)), (Tool(2), Costs())])
def test_six_cells_against_an_unpruned_search(tool, costs):
    check_against_unpruned(shuffled((2, 3), 3), tool, costs)


def test_a_needless_stop_is_made_where_the_table_makes_it_the_cheaper_way():
    table = [[0, 100, 1], [100, 0, 1], [1, 1, 0]]
    result = plan(Problem(["a", None, "z"], [None, "a", "z"]), Tool(2), Costs(0, 1, table=table), planner="exact")
    assert result.optimal and result.cost == 4
    assert 2 in [cell for cell, _, _ in result.operations]


def test_a_few_wrong_cells_in_a_large_plate_are_proven():
    start = [str(number) for number in range(384)]
    start[5], start[200], start[77], start[300], start[30] = start[200], start[77], start[5], start[30], start[300]
    result = plan(Problem(start, shape=(16, 24)), Tool(2), planner="exact", time_limit=60)
    assert result.optimal and len(result.operations) == 7


def test_out_of_memory_it_returns_its_best_plan_and_a_better_bound():
    case = shuffled((5, 5), 0), Tool(3), Costs(1, 1)
    incumbent = plan(*case, planner="cycle-switching")
    outcome = exact.improve(goal_file(*case), incumbent.operations, memory_limit=2**22)
    assert not outcome.optimal and "limit of 4 MiB" in outcome.notes[0]
    assert incumbent.lower_bound < outcome.lower_bound < replay(case[0], outcome.operations, *case[1:]).cost


@pytest.mark.parametrize("costs", [Costs(), Costs(1, 1)])
def test_stopped_early_its_bound_is_still_true(costs):
    case = shuffled((3, 3), 1), Tool(2, 2), costs
    least, poor = plan(*case, planner="exact", time_limit=60), plan(*case, planner="cycle-following")
    outcomes = [exact.improve(goal_file(*case, iterations=limit), poor.operations) for limit in (1, 4, 16, 64)]
    assert least.optimal and not outcomes[0].optimal
    assert all(0 < outcome.lower_bound <= least.cost * (1 + 1e-9) for outcome in outcomes)

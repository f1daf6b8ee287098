import pytest
from support.problems import goal_file, random_case, shuffled

from mblr_ros import Costs, Problem, Tool, plan
from mblr_ros.planners import mcts


def search(problem, tool, costs, iterations=1000, seed=0):
    return plan(problem, tool, costs, planner="mcts", iterations=iterations, seed=seed, time_limit=60)


def test_a_seed_and_an_iteration_limit_fix_the_plan():
    case = shuffled((5, 5), 0), Tool(3), Costs(1, 1)
    assert search(*case).operations == search(*case).operations
    assert len({search(*case, seed=seed).operations for seed in range(4)}) > 1


def test_it_stops_at_the_iteration_limit():
    assert mcts.search(goal_file(shuffled((5, 5), 0), Tool(2), Costs(1, 1), iterations=123))[1] == 123


def test_more_iterations_never_hurt():
    costs = [search(shuffled((5, 5), 1), Tool(3), Costs(1, 1), iterations).cost for iterations in (1, 30, 3000)]
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0]


def test_the_scale_of_the_costs_does_not_matter():
    problem = shuffled((5, 5), 2)
    assert search(problem, Tool(2), Costs(1, 1)).operations == search(problem, Tool(2), Costs(2**20, 2**20)).operations


def test_it_is_never_worse_than_one_buffer():
    for seed in range(60):
        problem, tool, costs = random_case(seed, (3, 4))
        single, result = plan(problem, tool, costs, planner="cycle-switching"), search(problem, tool, costs, 1)
        counts = (0, 0) if costs.weighted else (len(result.operations), len(single.operations))
        assert (counts[0], result.cost) <= (counts[1], single.cost)


@pytest.mark.parametrize("costs", [Costs(), Costs(1, 1), Costs(1, 100_000)])
@pytest.mark.parametrize("tool", [Tool(2), Tool(2, 2)])
def test_it_comes_close_to_the_optimum_on_small_lattices(tool, costs):
    problems = [shuffled(shape, seed) for shape in ((8,), (2, 4)) for seed in range(3)]
    least = sum(plan(problem, tool, costs, planner="exact", time_limit=60).cost for problem in problems)
    assert least * (1 - 1e-9) <= sum(search(problem, tool, costs, 3000).cost for problem in problems) <= 1.03 * least


@pytest.mark.parametrize("seed", range(4))
def test_its_plans_keep_the_papers_rules(seed):
    problem = shuffled((20,), seed)
    result = search(problem, Tool(3), Costs(1, 100_000))
    assert result.travel < plan(problem, planner="cycle-switching").travel
    held, arm = set(), 0
    for cell, put, take in result.operations:
        wanted = problem.goal[cell]
        assert take != wanted, "rule a"
        assert put == wanted or wanted not in held, "rule b"
        assert not held & set(problem.goal[min(arm, cell) + 1 : max(arm, cell)]), "the range rule"
        held, arm = (held | {take}) - {put, None}, cell


def test_it_ends_by_itself_at_the_bound():
    result = plan(Problem(list("23157846")), Tool(2), Costs(1, 1), planner="mcts", time_limit=3600)
    assert (result.cost, result.optimal) == (25, True)

import itertools
import math

import pytest
from support.problems import from_cycle_sizes, goal_file, random_case, shuffled, unpruned_optimum

from mblr_ros import Costs, Problem, Tool, plan
from mblr_ros.model.cycles import find_cycles
from mblr_ros.planners.bounds import lower_bounds


@pytest.mark.parametrize(
    ("start", "planner", "operations", "travel"),
    [("42513", "cycle-following", 6, 14), ("42513", "cycle-switching", 6, 10), ("23157846", "cycle-switching", 11, 16)],
)
def test_the_papers_examples(start, planner, operations, travel):
    result = plan(Problem(list(start)), planner=planner)
    assert (len(result.operations), result.travel) == (operations, travel)


@pytest.mark.slow
def test_switching_is_optimal_on_every_row_of_five():
    for start in itertools.permutations("12345"):
        result = plan(Problem(start), planner="cycle-switching")
        assert (len(result.operations), result.travel) == unpruned_optimum(Problem(start), Tool(), Costs())


@pytest.mark.parametrize("seed", range(5))
def test_switching_meets_the_bound_in_long_rows(seed):
    blocks = [f"{block}-{label}" for block in range(40) for label in shuffled((6,), seed + block).start]
    for problem in (shuffled((500,), seed), from_cycle_sizes([2] * 200, seed), Problem(blocks)):
        assert plan(problem, planner="cycle-switching").optimal


def least_arborescence_travel(problem):
    """The cycles' own lengths and the cheapest detours that reach them all, by trying every choice of parents.

    None if two cycles would hang from one leg, since their detours then do not add up.
    """
    cycles = find_cycles([problem.goal.index(label) for label in problem.start])
    legs = [[(0, 0)], *(list(zip(cycle, cycle[1:] + cycle[:1], strict=True)) for cycle in cycles)]

    def far(a, b):
        return math.dist(problem.positions[a], problem.positions[b])

    detours = [
        [min((far(a, cell) + far(cell, b) - far(a, b), a, b) for a, b in parent for cell in cycle) for parent in legs]
        for cycle in cycles
    ]

    def is_tree(parents):
        nodes = range(1, len(legs))
        for _ in cycles:
            nodes = [parents[node - 1] for node in nodes if node]
        return not any(nodes)

    trees = filter(is_tree, itertools.product(range(len(legs)), repeat=len(cycles)))
    choices = ([row[parent] for row, parent in zip(detours, parents, strict=True)] for parents in trees)
    least = min(choices, key=lambda choice: sum(detour for detour, _, _ in choice))
    if len({(a, b) for _, a, b in least}) < len(least):
        return None
    return sum(detour for detour, _, _ in least) + sum(far(*leg) for owner in legs for leg in owner)


@pytest.mark.slow
def test_switching_follows_the_least_arborescence():
    compared = 0
    for seed in range(30):
        scattered = random_case(seed, (4, 4), ["positions"])[0].positions
        problem = Problem(from_cycle_sizes([2, 3, 3, 4, 4], seed).start, positions=scattered)
        if least := least_arborescence_travel(problem):
            compared += 1
            assert plan(problem, planner="cycle-switching").travel == pytest.approx(least)
    assert compared >= 10


def test_thousands_of_cycles_in_a_grid():
    problem = Problem([str(cell ^ 1) for cell in range(10_000)], shape=(100, 100))
    switching, following = (plan(problem, planner=name) for name in ("cycle-switching", "cycle-following"))
    assert len(switching.operations) == 15_000
    assert switching.travel < following.travel


@pytest.mark.parametrize("planner", ["cycle-following", "cycle-switching", "dp"])
@pytest.mark.parametrize(
    "features", [["empties"], ["equal labels"], ["free"], ["free", "equal labels", "empties", "keep"]]
)
def test_the_matching_leaves_the_fewest_operations(planner, features):
    for seed in range(60):
        problem, tool, _ = random_case(seed, (3, 4), features)
        result = plan(problem, tool, planner=planner, time_limit=0.15)
        assert len(result.operations) == lower_bounds(goal_file(problem, tool)).operations, seed


def test_equal_labels_go_to_the_nearer_cell():
    problem = Problem(["a", "a", None, None], [None, None, "a", "a"], positions=[[0, 0], [9, 0], [9, 1], [0, 1]])
    assert [operation.cell for operation in plan(problem, planner="cycle-switching").operations] == [0, 3, 1, 2]


@pytest.mark.parametrize("start", ["21_", "2_1", "231_", "2143_", "_123"])
def test_a_single_head_makes_the_fewest_moves(start):
    problem = Problem([label.strip("_") for label in start])
    fewest, _ = unpruned_optimum(problem, Tool(1, 1), Costs())
    assert len(plan(problem, Tool(1, 1), planner="cycle-following").operations) == fewest

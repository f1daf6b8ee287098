"""`plan` replays each answer, so a plan that comes back is legal."""

import math
import random
import threading
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from support.problems import FEATURES, goal_file, random_case, shuffled, unpruned_optimum

from mblr_ros import Costs, Problem, Tool, plan, replay
from mblr_ros.planners import auto as auto_planner
from mblr_ros.planners import dp
from mblr_ros.planners.kernels import _search
from mblr_ros.planners.request import Outcome

EVEN = Costs(1, 1)
TRAVEL_FIRST = Costs(1, 100_000)
CLOSE = 1 + 1e-9


def auto(problem, tool, costs=None, iterations=300, **settings):
    return plan(problem, tool, costs, iterations=iterations, time_limit=600, **{"workers": 1, **settings})


def rank(result):
    return 0 if result.costs.weighted else len(result.operations), result.cost


def with_kinds(shape, kinds, seed):
    return Problem([str(int(label) % kinds) for label in shuffled(shape, seed).start], shape=shape)


def least_travel_in_a_row(problem, buffers):
    """Each gap up to the last wrong cell is crossed there and back, once for each load that must cross it."""
    places, travel, balance, crossing = problem.positions[:, 0], 0.0, Counter(), 0
    for cell in range(problem.wrong_cells(problem.start)[-1]):
        for label, change in ((problem.start[cell], 1), (problem.goal[cell], -1)):
            crossing += max(0, balance[label] + change) - max(0, balance[label])
            balance[label] += change
        travel += 2 * max(1, math.ceil(crossing / buffers)) * (places[cell + 1] - places[cell])
    return travel


def test_it_is_the_default():
    assert plan(Problem(["b", "a"])).planner == "auto"


@pytest.mark.parametrize("feature", [*FEATURES, None])
def test_small_cases_are_solved_and_proven(feature):
    for seed in range(4 if feature else 20):
        problem, tool, costs = random_case(seed, (2, 2), feature and [feature])
        result = auto(problem, tool, costs)
        assert result.optimal
        assert rank(result) == pytest.approx(unpruned_optimum(problem, tool, costs)), seed


@pytest.mark.slow
@pytest.mark.parametrize("feature", [*FEATURES, None])
def test_it_is_no_worse_than_the_papers_planners(feature):
    for seed in range(2 if feature else 12):
        problem, tool, costs = random_case(seed, [(6, 7), (40,)][seed % 2], feature and [feature])
        operations, cost = rank(auto(problem, tool, costs, iterations=400))
        for planner in ("dp", "mcts"):
            other = plan(problem, tool, costs, planner=planner, iterations=400, time_limit=600)
            assert (operations, cost / CLOSE) <= rank(other), (seed, planner)


def test_stopped_before_it_can_search_it_has_the_plan_of_dp(monkeypatch):
    problem, tool, cancel = shuffled((12, 12), 1), Tool(2), threading.Event()
    expected, solve = plan(problem, tool, planner="dp", time_limit=600), dp.solve

    def solve_then_cancel(request):
        outcome = solve(request)
        cancel.set()
        return outcome

    monkeypatch.setattr(dp, "solve", solve_then_cancel)
    assert plan(problem, tool, time_limit=3600, cancel=cancel).operations == expected.operations


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("shape", "tool", "costs"), [((50, 50), Tool(3), Costs()), ((50, 50), Tool(2, 2), EVEN), ((20, 20), Tool(3), EVEN)]
)
def test_where_dp_is_hard_to_beat_it_gets_the_whole_time_and_is_waited_for(monkeypatch, shape, tool, costs, workers):
    problem, deadlines = shuffled(shape, 1), []
    best = auto(problem, tool, costs, iterations=2000, workers=2)

    def finish_at_the_deadline(request):
        deadlines.append(request.deadline)
        request.cancel.wait(request.seconds_left)
        return Outcome(best.operations)

    monkeypatch.setattr(dp, "solve", finish_at_the_deadline)
    request = goal_file(problem, tool, costs, seconds=0.02).changed(workers=workers)
    assert replay(problem, auto_planner.solve(request).operations, tool, costs).cost <= best.cost
    assert deadlines == [request.deadline]


def test_a_cancel_reaches_dp_on_its_own_thread(monkeypatch):
    cancel, solve, heard = threading.Event(), dp.solve, []

    def cancel_then_solve(request):
        cancel.set()
        heard.append(request.should_stop())
        return solve(request)

    monkeypatch.setattr(dp, "solve", cancel_then_solve)
    plan(shuffled((20, 20), 1), Tool(2), time_limit=3600, cancel=cancel)
    assert heard == [True]


@pytest.mark.parametrize(("buffers", "most"), [(2, 0.67), (3, 0.55), (6, 0.47)])
def test_extra_stops_make_more_buffers_pay(buffers, most):
    problem = shuffled((10, 10), 2)
    one_buffer = plan(problem, planner="cycle-switching")
    result = auto(problem, Tool(buffers), EVEN)
    assert result.travel < most * one_buffer.travel
    assert len(result.operations) > len(one_buffer.operations)


def test_a_dual_gripper_uses_its_second_head_where_trips_are_long():
    problem = shuffled((100,), 3)
    assert auto(problem, Tool(2, 2), EVEN).travel < 0.8 * plan(problem, planner="cycle-switching").travel


@pytest.mark.parametrize("tool", [Tool(2, 2), Tool(2, 3), Tool(3, 3)])
def test_slow_changes_of_head_are_avoided(tool):
    problem = shuffled((6, 6), 4)
    distances = np.linalg.norm(problem.positions[:, None] - problem.positions, axis=2)
    legs = 0.4 * (distances > 0) + 0.15 * np.sqrt(distances)
    costs = Costs(pick=0.4, put=0.4, table=legs, head_change=1.7 - legs)
    result = auto(problem, tool, costs)
    swaps = sum(None not in operation for operation in result.operations)
    assert swaps < len(problem) / 6
    assert result.cost < 0.85 * plan(problem, tool, costs, planner="dp", time_limit=600).cost


@pytest.mark.parametrize(("cells", "buffers"), [(60, 1), (60, 2), (150, 3), (150, 16), (2000, 5), (10_000, 3)])
def test_a_row_gets_the_least_travel_at_once(cells, buffers):
    problem = shuffled((cells,), 5)
    result = auto(problem, Tool(buffers), TRAVEL_FIRST, iterations=1)
    assert result.travel == least_travel_in_a_row(problem, buffers)
    assert len(result.operations) < 1.7 * cells


def test_so_does_a_row_with_equal_labels_and_unequal_pitch():
    for seed in range(20):
        rng = random.Random(seed)
        places = np.cumsum([rng.randint(1, 4) for _ in range(70)])
        problem = Problem(with_kinds((70,), rng.randint(2, 20), seed).start, positions=places)
        buffers = rng.randint(1, 4)
        result = auto(problem, Tool(buffers), TRAVEL_FIRST, iterations=1)
        assert result.travel == least_travel_in_a_row(problem, buffers), seed


def test_so_do_short_rows_of_every_kind():
    for seed in range(600):
        rng = random.Random(seed)
        cells, buffers = rng.randint(2, 24), rng.randint(1, 5)
        start = [str(rng.randrange(rng.choice([3, 100]))) for _ in range(cells)]
        # Shuffled in blocks, so that the arm must pass gaps that nothing crosses.
        cuts = [0, *sorted(rng.sample(range(cells), rng.randint(0, 2))), cells]
        goal = [label for low, high in pairwise(cuts) for label in rng.sample(start[low:high], high - low)]
        problem = Problem(start, goal)
        if start != goal:
            request = goal_file(problem, Tool(buffers), TRAVEL_FIRST)
            steps = _search.search(request.encoded, [], 0, math.inf, 600, 1e-300, 0, 1, request.cancel)
            travel = replay(problem, request.encoded.decode_steps(steps), request.tool).travel
            assert travel == least_travel_in_a_row(problem, buffers), seed


def test_a_row_sheds_needless_operations():
    problem = shuffled((100,), 6)
    result = auto(problem, Tool(2), TRAVEL_FIRST)
    assert result.travel == least_travel_in_a_row(problem, 2)
    assert len(result.operations) < 150


def test_equal_labels_go_where_they_cost_least():
    # Both rows are reversed. Whatever crosses to the other row travels 50 more.
    start = list("abcdefghijklmnopqrst")
    positions = [(row, column) for row in (0, 50) for column in range(20)]
    problem = Problem(start * 2, start[::-1] * 2, positions=positions)
    result = auto(problem, Tool(2), EVEN)
    rows = [0, *(operation.cell // 20 for operation in result.operations), 0]
    assert np.count_nonzero(np.diff(rows)) == 2


def test_picking_tubes_into_a_rack_touches_nothing_else():
    rng = random.Random(7)
    tubes = [str(number) for number in range(96)]
    picked = rng.sample(tubes, 20)
    problem = Problem(tubes + [None] * 24, [None] * 96 + picked + [None] * 4, (10, 12), free=range(96))
    single, multiple = auto(problem, Tool(1)), auto(problem, Tool(4))
    assert len(single.operations) == len(multiple.operations) == 40
    assert multiple.travel < 0.5 * single.travel


@pytest.mark.parametrize(("costs", "most"), [(EVEN, 0.6), (Costs(), 0.9)])
def test_a_large_lattice_is_improved_window_by_window(costs, most):
    problem = shuffled((60, 60), 8)
    one_buffer = plan(problem, planner="cycle-switching")
    result = auto(problem, Tool(3), costs, iterations=1500, workers=2)
    assert result.travel < most * one_buffer.travel
    assert costs.weighted or len(result.operations) == len(one_buffer.operations)


@pytest.mark.parametrize("problem", [shuffled((8, 8), 9), shuffled((30, 30), 9), with_kinds((8, 8), 5, 9)])
def test_a_seed_and_iterations_fix_the_plan_on_any_number_of_threads(problem):
    first, *others = (auto(problem, Tool(3), EVEN, seed=1, workers=workers).operations for workers in (1, 2, 5))
    assert others == [first, first]
    assert auto(problem, Tool(3), EVEN, seed=2).operations != first


def test_a_cancel_in_mid_search_returns_the_best_plan_so_far():
    class SetWhenAskedOften(threading.Event):
        asked = 0

        def is_set(self):
            self.asked += 1
            return self.asked > 150

    problem, cancel = shuffled((20, 20), 10), SetWhenAskedOften()
    result = plan(problem, Tool(3), EVEN, time_limit=3600, iterations=10**9, cancel=cancel, workers=3)
    assert cancel.asked > 150
    assert result.cost < plan(problem, Tool(1), EVEN, planner="cycle-switching").cost


@pytest.mark.parametrize("unit", [2.0**-150, 2.0**150])
def test_the_unit_of_cost_does_not_matter(unit):
    problem = shuffled((7, 7), 11)
    assert auto(problem, Tool(3), Costs(unit, unit)).operations == auto(problem, Tool(3), EVEN).operations

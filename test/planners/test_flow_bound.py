"""The flow bound is judged by the exact search without it, which test_exact.py holds to an unpruned one."""

import random
import threading

import numpy as np
import pytest
from support.problems import FEATURES, goal_file, random_case, shuffled

from mblr_ros import Costs, Problem, Tool, plan, replay
from mblr_ros.planners import cycle_following, exact
from mblr_ros.planners import flow_bound as module
from mblr_ros.planners.bounds import lower_bounds
from mblr_ros.planners.flow_bound import flow_bound, with_flow_bound

EVEN = Costs(1, 1)
SHAPES = ((3,), (4,), (2, 2), (5,), (2, 3), (2, 3), (7,), (2, 4))


def check_against_exact(problem, tool, costs, iterations=400, from_optimum=False):
    """The bound, and the exact search that prunes with it. Returns the bound's share of the optimum, or None."""
    request = goal_file(problem, tool, costs)
    poor = cycle_following.solve(request).operations
    best = exact.improve(request.changed(iterations=3000), poor)
    legal = best.operations if from_optimum else poor
    flow = best.optimal and flow_bound(request.changed(iterations=iterations), legal)
    if not flow:
        return None
    least = replay(problem, best.operations, tool, costs).cost
    assert flow.bound <= least
    pruned = exact.improve(request, legal, flow=flow)
    assert pruned.optimal and (costs.weighted or len(pruned.operations) == len(best.operations))
    assert replay(problem, pruned.operations, tool, costs).cost == pytest.approx(least, rel=1e-9)
    return flow.bound / least


def check_seed(seed, features=None, iterations=400):
    try:
        return check_against_exact(*random_case(seed, SHAPES[seed % 8], features), iterations, seed % 5 == 0)
    except AssertionError as error:
        raise AssertionError(f"seed {seed}") from error


@pytest.mark.slow
def test_it_never_exceeds_the_optimum_under_any_mix_of_features():
    shares = [share for seed in range(2400) if (share := check_seed(seed))]
    # A bound that is often tight would often be wrong if its argument had a hole.
    assert len(shares) > 2000 and sum(share > 0.999 for share in shares) > 600


@pytest.mark.slow
@pytest.mark.parametrize("feature", FEATURES)
def test_nor_under_one_feature(feature):
    assert sum(bool(check_seed(seed, [feature])) for seed in range(24)) > 12


@pytest.mark.parametrize("iterations", [2, 4, 10])
def test_nor_when_it_is_stopped_early(iterations):
    assert sum(bool(check_seed(seed, iterations=iterations)) for seed in range(120)) > 20


@pytest.mark.parametrize(
    ("seed", "features"),
    [
        pytest.param(3477, None, id="a right object is taken and put back"),
        pytest.param(108, ["table", "weights"], id="the bound is tight to the last bit"),
        pytest.param(173, ["change table", "table", "empties"], id="a parked object is taken again at once"),
    ],
)
def test_nor_in_a_rare_case(seed, features):
    assert check_seed(seed, features)


def test_prices_that_were_not_checked_to_the_end_prove_nothing():
    request = goal_file(shuffled((4, 4), 0), Tool(2), EVEN)
    request.cancel.set()
    assert flow_bound(request, cycle_following.solve(request).operations) is None


@pytest.mark.parametrize("unit", [2.0**-150, 2.0**150])
def test_the_unit_of_cost_does_not_matter(unit):
    case = shuffled((4, 4), 0), Tool(2)
    legal = plan(*case, planner="cycle-following").operations
    plain, scaled = (flow_bound(goal_file(*case, costs, iterations=200), legal) for costs in (EVEN, Costs(unit, unit)))
    assert scaled.bound == unit * plain.bound


def relabelled(label):
    return Problem([label(int(number)) for number in shuffled((6, 6), 0).start], shape=(6, 6))


def picking():
    tubes = [str(number) for number in range(48)]
    return Problem(tubes + [None] * 12, [None] * 48 + random.Random(0).sample(tubes, 12), (5, 12), free=range(48))


def wrist_seconds(problem):
    distances = np.linalg.norm(problem.positions[:, None] - problem.positions, axis=2)
    legs = 0.35 * (distances > 0) + 0.2 * np.sqrt(distances)
    return Costs(pick=0.4, put=0.4, table=legs, head_change=1.7 - legs)


TRAY = shuffled((6, 6), 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "tool", "costs", "most"),
    [
        pytest.param(TRAY, Tool(2), EVEN, 1.04, id="two buffers"),
        pytest.param(TRAY, Tool(3), EVEN, 1.095, id="three buffers"),
        pytest.param(TRAY, Tool(2, 2), EVEN, 1.075, id="dual gripper"),
        pytest.param(TRAY, Tool(2), Costs(0, 1), 1.12, id="travel alone"),
        pytest.param(shuffled((9, 9), 0), Tool(2), Costs(), 1.08, id="fewest operations"),
        pytest.param(relabelled(lambda number: str(number % 5)), Tool(2), EVEN, 1.09, id="equal labels"),
        pytest.param(relabelled(lambda number: str(number) if number % 3 else None), Tool(3), EVEN, 1.17, id="empties"),
        pytest.param(picking(), Tool(3), Costs(), 1.12, id="pick list"),
        pytest.param(TRAY, Tool(2, 2), wrist_seconds(TRAY), 1.05, id="seconds"),
    ],
)
def test_auto_reports_a_small_gap(problem, tool, costs, most):
    result = plan(problem, tool, costs, iterations=3000, time_limit=600)
    simple = plan(problem, tool, costs, planner="cycle-switching").lower_bound
    assert result.cost / result.lower_bound < most < result.cost / simple


@pytest.mark.parametrize("planner", ["auto", "exact"])
def test_a_tray_of_64_is_proven(planner):
    assert plan(shuffled((8, 8), 0), Tool(2), planner=planner, time_limit=600).optimal


@pytest.mark.parametrize(("shape", "iterations"), [((20, 20), 2000), ((30, 30), 10**9)])
def test_a_problem_too_large_for_the_time_or_the_memory_is_not_begun(shape, iterations):
    request = goal_file(shuffled(shape, 0), Tool(2), EVEN, iterations=iterations)
    assert flow_bound(request, cycle_following.solve(request).operations) is None


def test_a_very_large_lattice_is_not_even_set_out(monkeypatch):
    monkeypatch.setattr(module._exact, "flow_bound", lambda *_: pytest.fail("the kernel was called"))
    request = goal_file(shuffled((60, 60), 0), Tool(2), EVEN, seconds=3600)
    assert flow_bound(request, cycle_following.solve(request).operations) is None


def test_a_search_that_ends_does_not_wait_for_the_bound(monkeypatch):
    began, ended_by_cancel = threading.Event(), []

    def watched(request, *arguments):
        began.set()
        found = flow_bound(request, *arguments)
        ended_by_cancel.append(request.cancel.is_set())
        return found

    def search(_, start, __):
        assert began.wait(60)
        return list(start)

    monkeypatch.setattr(module, "flow_bound", watched)
    monkeypatch.setattr(module, "improve", search)
    request = goal_file(shuffled((25, 25), 0), Tool(3), EVEN, seconds=3600).changed(workers=2)
    start = cycle_following.solve(request).operations
    assert with_flow_bound(request, start, lower_bounds(request)).operations == list(start)
    assert ended_by_cancel == [True] and not request.cancel.is_set()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_timed_search_gets_the_bound_with_any_number_of_workers(monkeypatch, workers):
    settled = threading.Event()

    def watched(*arguments):
        found = flow_bound(*arguments)
        settled.set()
        return found

    def search(_, start, __):
        assert settled.wait(60)
        return list(start)

    monkeypatch.setattr(module, "flow_bound", watched)
    monkeypatch.setattr(module, "improve", search)
    request = goal_file(TRAY, Tool(2), EVEN, seconds=3600).changed(workers=workers)
    simple = plan(TRAY, Tool(2), EVEN, planner="cycle-following")
    assert with_flow_bound(request, simple.operations, lower_bounds(request)).lower_bound > 1.1 * simple.lower_bound

import itertools
import math
import threading

import pytest
from support.problems import from_cycle_sizes, goal_file, random_case, shuffled

from mblr_ros import IllegalPlan, Problem, Tool, plan, replay
from mblr_ros.planners import dp
from mblr_ros.planners.parts import merging
from mblr_ros.planners.parts.moves import Moves


@pytest.mark.parametrize(("buffers", "travel"), [(1, 16), (2, 14)])
def test_the_papers_example(buffers, travel):
    result = plan(Problem(list("23157846")), Tool(buffers), planner="dp")
    assert (len(result.operations), result.travel, result.optimal) == (11, travel, True)


def one_tour_a_cycle(request):
    moves = Moves(request)
    return moves, [[*cycle, cycle[0]] for cycle in moves.cycles]


def interleavings(counts):
    if not any(counts):
        yield []
    for lane, count in enumerate(counts):
        if count:
            for rest in interleavings([*counts[:lane], count - 1, *counts[lane + 1 :]]):
                yield [lane, *rest]


@pytest.mark.parametrize("features", [["positions", "rest"], ["table", "change table"]])
@pytest.mark.parametrize(
    ("sizes", "tool"), [([4, 3], Tool(2)), ([3, 4], Tool(2, 2)), ([2, 2, 2], Tool(3)), ([2, 2, 2], Tool(3, 3))]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_merge_agrees_with_brute_force(sizes, tool, features, seed):
    setting, _, costs = random_case(seed, (1, sum(sizes)), features)
    problem = Problem(from_cycle_sizes(sizes, seed).start, positions=setting.positions, rest=setting.rest)
    request = goal_file(problem, tool, costs)
    moves, tours = one_tour_a_cycle(request)

    def cost(owners):
        stops = [iter(tour) for tour in tours]
        try:
            return replay(problem, moves.operations([next(stops[lane]) for lane in owners], owners), tool, costs).cost
        except IllegalPlan:
            return math.inf

    _, owners = merging.merge(request, moves, tours, [])
    assert cost(owners) == pytest.approx(min(map(cost, interleavings([len(tour) for tour in tours]))))


@pytest.mark.parametrize("tool", [Tool(2), Tool(2, 2), Tool(4), Tool(4, 4)])
def test_past_the_memory_limit_the_merge_is_bounded_and_says_so(tool, monkeypatch):
    problem = from_cycle_sizes([30, 25, 20, 15])
    exact, single = plan(problem, tool, planner="dp", time_limit=60), plan(problem, planner="dp")
    for name in ("MEMORY_LIMIT", "_QUICK_ENTRIES", "_BOUNDED_ENTRIES"):
        monkeypatch.setattr(merging, name, 1000)
    bounded = plan(problem, tool, planner="dp", time_limit=60)
    assert not exact.notes and "a bounded merge was used" in bounded.notes[0]
    assert len(bounded.operations) == len(single.operations)
    assert bounded.travel <= single.travel
    assert bounded.travel < 0.9 * single.travel or tool == Tool(2, 2)


def test_a_table_of_astronomical_size_is_never_begun():
    result = plan(from_cycle_sizes([60] * 16), Tool(16), planner="dp", time_limit=60)
    assert result.notes == ("the exact merge would need more than 256 MiB, so a bounded merge was used",)


def test_a_cancel_stops_the_merge():
    request = goal_file(from_cycle_sizes([200, 200]), Tool(2))
    moves, tours = one_tour_a_cycle(request)
    lanes = [moves.encoded.encode_steps(moves.trades(tour)) for tour in tours]
    cancel = threading.Event()
    assert len(moves.lattice.merge(0, lanes, math.inf, 60, cancel)) == 402
    cancel.set()
    assert moves.lattice.merge(0, lanes, math.inf, 60, cancel) == []


@pytest.mark.parametrize("tool", [Tool(2), Tool(3), Tool(2, 2), Tool(3, 3)])
def test_cycle_groups_are_joined_legally(tool):
    for seed in range(10):
        blocks = [from_cycle_sizes([2, 3, 2], seed + block).start for block in range(3)]
        problem = Problem([f"{number}-{label}" for number, block in enumerate(blocks) for label in block])
        result = plan(problem, tool, planner="dp", time_limit=0.15)
        assert len(result.operations) == 30
        assert result.travel <= plan(problem, planner="cycle-switching").travel


def test_stopped_between_groups_it_solves_the_rest_with_one_buffer(monkeypatch):
    block = from_cycle_sizes([4, 3], 1).start
    problem = Problem([f"{number}-{label}" for number, label in itertools.product(range(4), block)])
    whole, single = (plan(problem, Tool(buffers), planner="dp", time_limit=60) for buffers in (2, 1))
    cancel = threading.Event()
    monkeypatch.setattr(dp, "merge", lambda *arguments: (merging.merge(*arguments), cancel.set())[0])
    stopped = plan(problem, Tool(2), planner="dp", time_limit=60, cancel=cancel)
    assert whole.travel < stopped.travel < single.travel
    assert stopped.notes == ("stopped early, so some cycles are solved with one buffer",)


def test_groups_cost_what_they_cost_alone_and_the_way_between():
    block = from_cycle_sizes([4, 3, 3], 1).start
    alone = plan(Problem(block), Tool(2), planner="dp", time_limit=60).travel
    problem = Problem([f"{number}-{label}" for number, label in itertools.product(range(3), block)])
    assert plan(problem, Tool(2), planner="dp", time_limit=60).travel == 3 * alone + 4


@pytest.mark.parametrize("shape", [(64,), (8, 8), (4, 4, 4)])
def test_a_second_buffer_saves_travel_and_adds_no_operation(shape):
    pairs = [[plan(shuffled(shape, seed), Tool(k), planner="dp", time_limit=60) for k in (1, 2)] for seed in range(8)]
    assert all(len(one.operations) == len(two.operations) and two.travel <= one.travel for one, two in pairs)
    assert sum(two.travel for _, two in pairs) < 0.92 * sum(one.travel for one, _ in pairs)

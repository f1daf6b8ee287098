import numpy as np
import pytest
from support.problems import goal_file, shuffled

from mblr_ros import Costs, Problem, Tool, plan
from mblr_ros.planners.bounds import Bounds, lower_bounds


@pytest.mark.parametrize(
    ("problem", "tool", "operations"),
    [
        (Problem(list("23157846")), Tool(2), 11),
        (Problem([None, "1", "2"]), Tool(), 3),
        (Problem(list("baba"), list("abab")), Tool(), 5),
        (Problem(["2", "1", None]), Tool(1, 1), 6),
        (Problem(["b", "a"], ["a", None], free=[1]), Tool(), 3),
    ],
)
def test_operations(problem, tool, operations):
    assert lower_bounds(goal_file(problem, tool)).operations == operations


def test_a_row_is_bounded_by_its_crossings():
    # 1, 2, 3, 2 and 1 objects cross the five gaps each way.
    reversed_row = Problem(list("654321"))
    bounds = [lower_bounds(goal_file(reversed_row, Tool(buffers))).with_more for buffers in (1, 2, 3)]
    assert bounds == [18, 12, 10]


def test_the_longest_cycle_binds_only_while_operations_come_first():
    problem = Problem(list("465231"))
    fewest, free = (plan(problem, Tool(3), costs, planner="exact", time_limit=60) for costs in (Costs(), Costs(0, 1)))
    assert plan(problem, Tool(3), planner="cycle-following").lower_bound > free.cost
    assert plan(problem, Tool(3), Costs(0, 1), planner="cycle-following").lower_bound <= free.cost < fewest.cost


def test_meeting_the_travel_bound_with_extra_operations_proves_nothing():
    bounds = Bounds(operations=6, with_fewest=12, with_more=10, weighted=False)
    assert bounds.prove(6, 12)
    assert not bounds.prove(7, 10)
    assert (bounds.on_cost(6), bounds.on_cost(7)) == (12, 10)


@pytest.mark.parametrize("cells", [50, 300])
def test_a_shortcut_through_a_hub_is_respected(cells):
    """The last cell is empty and one step from all others, which are far apart. A held object can call there."""
    table = np.full((cells, cells), 1000.0)
    table[-1], table[:, -1] = 1, 1
    start = [*shuffled((cells - 1,), 0).start, None]
    result = plan(Problem(start), Tool(2), Costs(0, 1, table=table), planner="cycle-following")
    assert cells / 2 < result.lower_bound < 10 * cells < result.cost


@pytest.mark.parametrize("head_change", [0.3, 3])
def test_a_robots_seconds_get_a_close_bound(head_change):
    problem = shuffled((8, 12), 0)
    distances = np.linalg.norm(problem.positions[:, None] - problem.positions, axis=2)
    costs = Costs(
        pick=0.5, put=0.5, head_change=head_change, table=np.where(distances > 0, 1 + 0.2 * distances**0.5, 0)
    )
    assert plan(problem, Tool(2, 2), costs, planner="mcts", iterations=200, time_limit=60).gap < 0.15

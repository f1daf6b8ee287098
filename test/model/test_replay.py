import numpy as np
import pytest

from mblr_ros import BadInput, Costs, IllegalPlan, Operation, Problem, Tool, replay
from mblr_ros.model.replay import head_changes

PAIR = Problem(["b", "a", None], ["a", "b", None])
SWAP = [(0, None, "b"), (1, "b", "a"), (0, "a", None)]
BY_SPARE_CELL = [(0, None, "b"), (2, "b", None), (1, None, "a"), (0, "a", None), (2, None, "b"), (1, "b", None)]
BOTH_AT_ONCE = [(0, None, "b"), (1, None, "a"), (1, "b", None), (0, "a", None)]


def test_the_papers_first_plan():
    stops = [(0, None, "4"), (3, "4", "1"), (0, "1", None), (2, None, "5"), (4, "5", "3"), (2, "3", None)]
    played = replay(Problem(list("42513")), [Operation(*stop) for stop in stops])
    assert (played.travel, played.cost, played.end) == (14, 14, tuple("12345"))


@pytest.mark.parametrize(
    ("operations", "tool", "fault"),
    [
        ([(3, None, "b")], Tool(), "operation 1: there is no cell 3"),
        ([(-1, None, "b")], Tool(), "no cell -1"),
        ([(True, None, "a")], Tool(), "no cell True"),
        ([(2, None, None)], Tool(), "neither puts nor takes"),
        ([(0, None, "a")], Tool(), "at A1: the cell holds 'b', but the plan takes 'a'"),
        (
            [(0, None, "b"), (1, "b", None)],
            Tool(),
            "operation 2, at A2: the cell holds 'a', but the plan takes nothing",
        ),
        ([(2, "a", None)], Tool(), "'a' is not on the tool"),
        ([(0, "b", "b")], Tool(), "'b' is not on the tool"),
        (SWAP, Tool(1, 1), "no head is free to take 'a'"),
        (BOTH_AT_ONCE, Tool(1, 2), "would leave with 2 objects"),
        (SWAP[:2], Tool(), "ends with 'a' still on the tool"),
        ([], Tool(), "does not reach the goal in A1, A2"),
    ],
)
def test_each_broken_rule_is_named(operations, tool, fault):
    with pytest.raises(IllegalPlan, match=fault):
        replay(PAIR, operations, tool)


def test_a_full_dual_gripper_may_travel_but_not_swap():
    assert replay(PAIR, BOTH_AT_ONCE, Tool(2, 2)).travel == 2
    three, steps = Problem(list("bca")), [(0, None, "b"), (1, None, "c"), (2, "c", "a"), (1, "b", None), (0, "a", None)]
    assert replay(three, steps, Tool(2, 3)).travel == 4
    with pytest.raises(IllegalPlan, match="operation 3, at A3: no head is free"):
        replay(three, steps, Tool(2, 2))


def test_a_kept_cell_is_not_even_a_spare():
    assert replay(PAIR, BY_SPARE_CELL, Tool(1, 1)).travel == 8
    with pytest.raises(IllegalPlan, match="must be left alone"):
        replay(Problem(PAIR.start, PAIR.goal, keep=[2]), BY_SPARE_CELL, Tool(1, 1))


def test_travel_runs_from_the_arm_to_the_rest_cell():
    problem = Problem([None] * 3, [None, "a", None], positions=[[0, 0], [3, 4], [3, 5]], held=["a"], arm=0, rest=2)
    assert replay(problem, [(1, "a", None)]).travel == 6


def test_the_end_shows_what_free_cells_hold():
    problem = Problem(["a", "b", None], [None, "a", None], free=[0, 2])
    assert replay(problem, [(0, None, "a"), (1, "a", "b"), (2, "b", None)]).end == (None, "a", "b")


def test_head_changes():
    assert head_changes(SWAP) == [(0, 1), (1, 1), (1, 0)]
    assert head_changes(BY_SPARE_CELL) == []
    assert head_changes(BOTH_AT_ONCE) == [(0, 1), (1, 1), (1, 0)]


def test_every_weight_counts():
    costs = Costs(operation=1, travel=10, pick=100, put=1000, head_change=10_000)
    assert replay(PAIR, SWAP, costs=costs).cost == 3 + 20 + 200 + 2000 + 30_000


def test_tables_set_the_cost_and_leave_the_travel():
    table = np.arange(1, 10).reshape(3, 3)
    played = replay(PAIR, SWAP, costs=Costs(table=table, head_change=100 * table))
    assert played.travel == 2
    assert played.cost == (1 + 2 + 4 + 1) + 100 * (2 + 5 + 4)


def test_a_table_must_fit_the_lattice():
    with pytest.raises(BadInput, match="for 2 cells, but the lattice has 3"):
        replay(PAIR, SWAP, costs=Costs(table=np.zeros((2, 2))))

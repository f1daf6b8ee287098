"""Objects of several sizes, and parking spots."""

import json
import random

import pytest
from support.files import mblr, written

from mblr_ros import BadInput, IllegalPlan, Operation, Problem, Tool, plan, replay

SIZES = ["thin"] * 4 + ["wide"] * 4


@pytest.mark.parametrize("planner", ["auto", "dp", "cycle-following", "exact"])
@pytest.mark.parametrize("tool", [Tool(1, 1), Tool(1, 2), Tool(3, 3)], ids=str)
def test_no_object_is_ever_put_where_it_does_not_fit(planner, tool):
    draw = random.Random(planner)
    start = [*draw.sample(["a", "b", "c", None], 4), *draw.sample(["A", "B", "C", None], 4)]
    problem = Problem(start, sizes=SIZES, parking=[0])
    result = plan(problem, tool, planner=planner, iterations=20)
    assert replay(problem, result).end == (None, "a", "b", "c", "A", "B", "C", None)
    assert all(put.islower() == (cell < 4) for cell, put, _ in result.operations if put)


def test_held_objects_of_both_sizes_are_put_away():
    problem = Problem(
        ["b", None, "c", "d", "B", None, None, None], held=["A", "a"], sizes=SIZES, held_sizes=SIZES[4:2:-1]
    )
    assert replay(problem, plan(problem, Tool(2, 2), iterations=20)).end == (*"abcdAB", None, None)


def test_replay_refuses_to_park_an_object_in_a_cell_of_another_size():
    problem = Problem(["a", None], sizes=["thin", "wide"])
    with pytest.raises(IllegalPlan, match=r"operation 2.*'a' is of thin"):
        replay(problem, [Operation(0, None, "a"), Operation(1, "a", None)])


def test_a_single_head_needs_an_empty_cell_of_each_size_that_is_to_move():
    Problem(["a", "b", "B", "A", None], sizes=SIZES[2:7]).check_solvable(Tool(1, 1))
    with pytest.raises(BadInput, match="none spare for objects of thin"):
        plan(Problem(["b", "a", None], sizes=SIZES[2:5]), Tool(1, 1))


def test_a_single_head_sorts_a_full_rack_by_a_parking_spot_that_it_leaves_empty():
    problem = Problem([None, "b", "a"], [None, "a", None], parking=[0], free=[0, 2])
    result = plan(problem, Tool(1, 1), iterations=20)
    assert replay(problem, result).end == (None, "a", "b")
    assert 0 in [cell for cell, put, _ in result.operations if put]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sizes": ["thin"]}, "a size for each of the 2 cells"),
        ({"sizes": ["thin", "wide"], "held": ["x"]}, "held_sizes must name"),
        ({"sizes": ["thin", "wide"], "goal": [None, "a"]}, "wants 'a' in A2, where it does not fit"),
        ({"parking": [2]}, "each cell in parking"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(BadInput, match=cause):
        Problem(["a", None], **arguments)


def test_a_saved_plan_keeps_the_sizes_and_the_parking_spots(tmp_path, capsys):
    start = written(
        tmp_path, json.dumps({"start": ["a", None, "B", "A"], "sizes": SIZES[2:6], "parking": ["A1"]}), "p.json"
    )
    saved = json.loads(mblr(capsys, "plan", start, "--json", "--iterations", 5)[1])
    assert (saved["goal"], saved["sizes"], saved["parking"]) == ([None, "a", "A", "B"], SIZES[2:6], [0])

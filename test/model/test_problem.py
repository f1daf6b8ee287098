import itertools

import pytest
from support.problems import unpruned_optimum

from mblr_ros import BadInput, Costs, Problem, Tool


def test_the_default_goal_is_natural_order_with_empty_cells_last():
    assert Problem(["10", None, "2", "1"]).goal == ("1", "2", "10", None)


def test_the_default_goal_places_held_objects_and_skips_kept_cells():
    assert Problem(["c", "z", None, "b"], held=["a"], keep=[1]).goal == ("a", "z", "b", "c")


def test_a_free_cell_is_never_wrong():
    problem = Problem(["a", "b", None], [None, None, "a"], free=[0, 1])
    assert problem.wrong_cells(problem.start) == [2]
    assert problem.wrong_cells(["b", None, "a"]) == []


def test_the_arm_starts_at_rest_unless_told():
    assert Problem(["a", "b"], rest=1).arm == 1
    assert Problem(["a", "b"], rest=1, arm=0).arm == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"start": []}, "has 0 cells"),
        ({"start": ["a"] * 100_001}, "100,000"),
        ({"shape": [2, 2]}, "shape 2x2 has 4 cells, but the start has 2"),
        ({"goal": ["a"]}, "the goal has 1 cells"),
        ({"goal": ["a", "c"]}, "the start lacks 'c'; the goal has no place for 'b'"),
        ({"goal": ["a", "b"], "keep": [0]}, "'a' in A1, which must be left alone"),
        ({"goal": ["a", "b"], "free": [1]}, "'b' in A2, which may hold anything"),
        ({"goal": [None, None], "free": [1]}, "only 1 cells may hold anything"),
        ({"free": [0]}, "free cells need a goal"),
        ({"held": ["c"]}, "3 objects"),
        ({"rest": 2}, "the rest cell"),
        ({"arm": -1}, "the arm's cell"),
        ({"keep": [2]}, "each cell in keep"),
        ({"names": ["x"]}, "1 names for 2 cells"),
    ],
)
def test_a_bad_problem_names_the_cause(arguments, cause):
    with pytest.raises(BadInput, match=cause):
        Problem(**{"start": ["b", "a"], **arguments})


def test_more_held_objects_than_heads_are_refused():
    with pytest.raises(BadInput, match="3 objects are held"):
        Problem([None] * 3, held=["a", "b", "c"]).check_solvable(Tool())


def test_a_single_head_is_refused_exactly_when_there_is_no_plan():
    verdicts = set()
    for (*start, held), goal in itertools.product(
        itertools.permutations(["a", "b", "c", None]), [["a", "b", "c"], ["a", None, None]]
    ):
        for spare in ([], [None]):
            free = [cell for cell, label in enumerate(goal) if label is None]
            problem = Problem(start + spare, goal + spare, held=[held], free=free)
            solvable = unpruned_optimum(problem, Tool(1, 1), Costs()) is not None
            verdicts.add(solvable)
            if solvable:
                problem.check_solvable(Tool(1, 1))
            else:
                with pytest.raises(BadInput, match="a single head cannot swap"):
                    problem.check_solvable(Tool(1, 1))
    assert verdicts == {True, False}

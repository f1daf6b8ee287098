import pytest
from support.problems import from_cycle_sizes, random_case

from mblr_ros import BadInput, Costs, Problem, Tool, plan


@pytest.mark.parametrize("feature", ["plain", "empties", "keep", "positions", "rest", "table"])
def test_enumeration_agrees_with_the_exact_search(feature):
    for seed in range(12):
        case = random_case(seed, [(9,), (3, 3)][seed % 2], [feature])
        enumerated, searched = (plan(*case, planner=name, time_limit=60) for name in ("opt", "exact"))
        assert enumerated.optimal
        assert len(enumerated.operations) == len(searched.operations)
        assert enumerated.cost == pytest.approx(searched.cost)


def test_under_weights_it_claims_no_optimum():
    case = Problem(list("465231")), Tool(3), Costs(0.1, 1)
    enumerated = plan(*case, planner="opt", time_limit=60)
    assert not enumerated.optimal
    assert enumerated.cost > plan(*case, planner="exact", time_limit=60).cost


def test_out_of_time_it_says_so():
    result = plan(from_cycle_sizes([5] * 12), Tool(3), planner="opt", time_limit=0.05)
    assert not result.optimal and "stopped" in result.notes[0]


@pytest.mark.parametrize(
    ("problem", "tool", "cause"),
    [
        (Problem(list("baa")), Tool(), "equal labels"),
        (Problem(["b", "a"], ["a", None], free=[1]), Tool(), "free cells"),
        (Problem(["b", None], held=["a"]), Tool(), "objects held at the start"),
        (Problem(["b", "a", None]), Tool(1, 1), "a single head"),
        (from_cycle_sizes([1001]), Tool(), "more than 1,000 wrong cells"),
    ],
)
def test_what_it_cannot_do_is_left_to_auto(problem, tool, cause):
    with pytest.raises(BadInput, match=f"cannot handle {cause}; use auto"):
        plan(problem, tool, planner="opt")

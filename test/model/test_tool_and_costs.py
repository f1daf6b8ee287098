import math

import numpy as np
import pytest

from mblr_ros import BadInput, Costs, Tool


def test_the_default_tool_has_a_head_to_swap_with():
    assert Tool() == Tool(1, 2)
    assert Tool(3).heads == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((0,), "buffers"), ((17,), "from 1 to 16"), ((1.0,), "whole"), ((True,), "whole"), ((3, 2), "above heads")],
)
def test_a_bad_tool_names_the_cause(arguments, cause):
    with pytest.raises(BadInput, match=cause):
        Tool(*arguments)


def test_any_weight_makes_the_objective_weighted_but_a_table_does_not():
    assert not Costs().weighted
    assert not Costs(table=[[0]]).weighted
    costs = Costs(pick=0)
    assert (costs.weighted, costs.operation, costs.travel) == (True, 0, 1)


@pytest.mark.parametrize("name", ["operation", "travel", "pick", "put", "head_change"])
@pytest.mark.parametrize("weight", [-1, math.inf, math.nan, 1e300, "1", pytest.param(10**400, id="huge")])
def test_a_bad_weight_is_named(name, weight):
    with pytest.raises(BadInput, match=name.replace("_", " ")):
        Costs(**{name: weight})


@pytest.mark.parametrize("table", [[[0, 1]], [[0, 1], [1]], [[-1]], [[math.nan]], [[1e300]], [["a"]], [[10**400]]])
def test_a_bad_table_is_refused(table):
    with pytest.raises(BadInput, match="the cost table must"):
        Costs(table=table)


def test_a_table_is_copied():
    table = np.ones((2, 2))
    costs = Costs(table=table)
    table[0, 1] = 5
    assert costs.table[0, 1] == 1

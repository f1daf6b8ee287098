import pytest
from support.problems import random_case

from mblr_ros import plan, replay


@pytest.mark.parametrize("shape", [(2,), (5,), (2, 3), (5, 6)])
def test_plans_are_legal_with_any_mix_of_features(shape):
    for seed in range(300):
        problem, tool, costs = random_case(seed, shape)
        result = plan(problem, tool, costs, planner="auto", iterations=20, time_limit=60, seed=seed)
        assert not problem.wrong_cells(replay(problem, result).end)

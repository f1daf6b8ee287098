import random

import pytest

from mblr_ros.model.cycles import cycle_groups, find_cycles


def homes(text):
    return [int(label) - 1 for label in text.split()]


def test_the_papers_examples():
    assert find_cycles(homes("4 2 5 1 3")) == [[0, 3], [2, 4]]
    cycles = find_cycles(homes("2 3 1 5 7 8 4 6"))
    assert cycles == [[0, 1, 2], [3, 4, 6], [5, 7]]
    assert cycle_groups(cycles) == [[[0, 1, 2]], [[3, 4, 6], [5, 7]]]


def test_a_solved_lattice_has_no_cycles():
    assert find_cycles(range(5)) == []
    assert cycle_groups([]) == []


def test_a_group_reaches_as_far_as_its_widest_cycle():
    assert cycle_groups([[4, 5], [0, 9], [1, 2], [10, 11]]) == [[[0, 9], [1, 2], [4, 5]], [[10, 11]]]


@pytest.mark.parametrize("seed", range(10))
def test_cycles_cover_the_wrong_cells_once_and_follow_the_targets(seed):
    target = random.Random(seed).sample(range(40), 40)
    cycles = find_cycles(target)
    assert sorted(cell for cycle in cycles for cell in cycle) == [cell for cell in range(40) if target[cell] != cell]
    for cycle in cycles:
        assert [target[cell] for cell in cycle] == cycle[1:] + cycle[:1]

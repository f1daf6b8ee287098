import pytest
from support.ros import PATIENCE, InBackground

from mblr_ros.runtime.clock import Clock


def test_a_nap_ends_as_soon_as_a_source_has_news():
    clock, answers = Clock(longest_nap=3 * PATIENCE), [False, False, True]
    clock.wake_on(lambda: answers.pop(0))
    InBackground(clock.nap).result()
    assert answers == []


@pytest.mark.parametrize(("woken", "glances"), [(True, 0), (False, 5)])
def test_a_nap_glances_at_its_sources_each_millisecond_until_it_is_woken(woken, glances):
    clock, seen = Clock(longest_nap=0.005), []
    clock.wake_on(lambda: seen.append(1))
    if woken:
        clock.wake()
    clock.nap()
    assert len(seen) == glances


def test_with_no_source_a_nap_is_one_wait():
    clock, waits = Clock(), []
    clock._news.wait = waits.append
    clock.nap()
    assert waits == [0.02]

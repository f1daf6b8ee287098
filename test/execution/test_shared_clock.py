from types import SimpleNamespace

import pytest

from mblr_ros import BadInput
from mblr_ros.runtime.shared_clock import LONGEST_STANDSTILL, SharedClock, make_clock_file


@pytest.fixture
def clocks(tmp_path, monkeypatch):
    """The machine's time, the simulation's clock, and that of a node."""
    machine = SimpleNamespace(monotonic=lambda: machine.seconds, seconds=100.0)
    monkeypatch.setattr("mblr_ros.runtime.shared_clock.time", machine)
    make_clock_file(tmp_path / "clock")
    return machine, SharedClock(tmp_path / "clock"), SharedClock(tmp_path / "clock")


def test_it_stands_still_at_the_horizon_and_goes_on_from_there(clocks):
    machine, simulation, node = clocks
    readings = []
    for seconds, horizon in ((1, 103), (1, 103), (10, 103), (1, 110), (2, 110)):
        machine.seconds += seconds
        simulation.allow(horizon)
        readings.append(node.now())
    assert readings == [101, 102, 103, 103, 105]
    assert node._lost_seconds() == 10


def test_a_horizon_that_has_passed_does_not_set_it_back(clocks):
    _, simulation, node = clocks
    simulation.allow(50)
    assert node.now() == 100


def test_it_runs_on_if_the_simulation_has_died(clocks):
    machine, simulation, node = clocks
    simulation.allow(101)
    machine.seconds += 1 + LONGEST_STANDSTILL + 5
    assert node.now() == 106


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"clock file .*absent cannot be used"):
        SharedClock(tmp_path / "absent")

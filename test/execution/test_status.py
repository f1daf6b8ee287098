"""What the executor says of itself, before, during and after a job."""

import pytest
from support.direct import DirectWorkcell, robot_of

from mblr_ros import Problem
from mblr_ros.execution.events import Closed, Opened
from mblr_ros.runtime.faults import Code

TRAY = ["2", "1"]


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2,)))


def condition(workcell):
    status = workcell.keeper.status()
    return status.state, status.fault and status.fault.code


def send_a_plan(workcell, start=TRAY, dry_run=False):
    return workcell.execute(workcell.plan(Problem(start, start[::-1])), dry_run).fault


def stop_while_parking(workcell):
    workcell.world.protective_stop = True
    assert workcell.park(False).fault.code == Code.ARM_STOPPED
    workcell.world.protective_stop = False


def test_it_is_running_while_a_plan_is_and_paused_while_one_waits(workcell):
    seen = []

    def watch():
        seen.append(condition(workcell))
        workcell.control.paused = ("paused", None) not in seen and len(seen) < 10

    workcell.on_plan = lambda: setattr(workcell, "on_tick", watch)
    assert workcell.rearrange().fault is None
    assert list(dict.fromkeys(seen)) == [("running", None), ("paused", None)]
    assert seen[-1] == ("running", None)
    assert condition(workcell) == ("idle", None)


def test_a_job_that_is_still_planning_is_not_stopped(workcell):
    seen = []
    workcell.on_plan = lambda: seen.append(condition(workcell))
    workcell.rearrange()
    assert seen == [("idle", None)]


def test_a_refused_plan_is_named_but_stops_nothing(workcell):
    send_a_plan(workcell, ["a", "b"])
    assert condition(workcell) == ("idle", Code.START_MISMATCH)
    workcell.park(False)
    assert condition(workcell) == ("idle", None)


def test_only_a_plan_that_moves_objects_and_succeeds_ends_a_stop(workcell):
    stop_while_parking(workcell)
    workcell.control.paused = True
    assert condition(workcell) == ("stopped", Code.ARM_STOPPED)
    workcell.control.paused = False
    assert send_a_plan(workcell, ["a", "b"]).code == Code.START_MISMATCH
    assert send_a_plan(workcell, dry_run=True) is None
    assert condition(workcell) == ("stopped", Code.ARM_STOPPED)
    assert send_a_plan(workcell) is None
    workcell.control.paused = True
    assert condition(workcell) == ("paused", None)


def test_an_unfinished_job_is_stopped_for_the_latest_cause(workcell):
    workcell.on_plan = workcell.control.request_cancel
    workcell.rearrange()
    workcell.control.cancel.clear()
    workcell.keep(Opened())
    workcell.keep(Closed())
    assert condition(workcell) == ("stopped", Code.CANCELLED)
    stop_while_parking(workcell)
    assert condition(workcell) == ("stopped", Code.ARM_STOPPED)

"""Many short jobs in one process. ENDURANCE_JOBS sets how many; `pytest -s` shows the figures."""

import os

import psutil
import pytest
from action_msgs.msg import GoalStatus
from mblr_ros.action import Rearrange
from support.ros import fake_workcell, until

from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow

JOBS = int(os.environ.get("ENDURANCE_JOBS", 6))
MEBIBYTE = 2**20


def usage(workcell):
    processes = {name: psutil.Process(child.pid) for name, child in workcell.nodes.children.items()}
    return {name: (process.memory_info().rss / MEBIBYTE, process.num_threads()) for name, process in processes.items()}


def test_jobs_in_a_row_leave_memory_and_threads_flat(tmp_path):
    with fake_workcell(tmp_path, start=["1", "2", None], shape=(3,), speed=100.0, cold=True) as workcell:
        workcell.stock(["1", "2", None])
        goals = (["2", "1", ""], ["1", "2", ""])
        for job in range(JOBS):
            workcell.assert_sorted(workcell.rearrange(goals[job % 2]), goals[job % 2])
            if job == JOBS // 4:
                warm = usage(workcell)
        for name, (memory, threads) in usage(workcell).items():
            print(f"{name}: {warm[name][0]:.1f} to {memory:.1f} MiB, {warm[name][1]} to {threads} threads")
            assert memory < warm[name][0] + 5
            assert threads <= warm[name][1]


def test_a_cancel_that_races_with_completion_ends_in_one_state(tmp_path):
    """The tray is sorted, so each job is over in a moment. Each cancel comes a little later than the one before."""
    with fake_workcell(tmp_path, "triple_vacuum", start=["1", "2"], shape=(2,)) as workcell:
        endings = []
        while endings.count(Code.SUCCESS) < 3:
            sent = workcell.send_rearrange(Rearrange.Goal())
            workcell.let_frames_pass(len(endings) // 2)
            sent.cancel()
            until(lambda sent=sent: sent.over)
            endings.append(Code(sent.result.error_code))
            assert (sent.status, endings[-1]) in (
                (GoalStatus.STATUS_SUCCEEDED, Code.SUCCESS),
                (GoalStatus.STATUS_CANCELED, Code.CANCELLED),
            )
        assert Code.CANCELLED in endings

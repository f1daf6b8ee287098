import signal

import pytest
from mblr_ros.action import Rearrange
from support.ros import PATIENCE, InBackground, fake_workcell, until

from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow


def test_the_executor_ends_before_any_other_node(tmp_path):
    with fake_workcell(tmp_path, "triple_vacuum", cold=True) as workcell:
        others = dict(workcell.nodes.children)
        executor = others.pop("executor")
        stopping = InBackground(workcell.nodes.stop)
        until(lambda: any(other.returncode is not None for other in others.values()), "a node to end")
        assert executor.returncode == 0
        stopping.result()


def test_on_sigquit_too_the_executor_stops_the_arm_first(tmp_path):
    with fake_workcell(tmp_path, "triple_vacuum", cold=True) as workcell:
        workcell.stock()
        workcell.set("fake_hardware", slider=0)
        job = workcell.send_rearrange(Rearrange.Goal())
        workcell.await_truth(lambda truth: truth.moving)
        executor = workcell.nodes.children["executor"]
        executor.send_signal(signal.SIGQUIT)
        assert executor.wait(PATIENCE) == 0
        until(lambda: job.over, "the job's end")
        assert Code(job.result.error_code) == Code.CANCELLED
        assert not workcell.truth().moving

"""Cameras as they come: any quality of service, and nonsense too."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from mblr_ros.msg import LatticeArrangement
from support.ros import SCRAMBLED, SORTED, cell_file, fake_workcell, until

from mblr_ros.ros.qos import BEST_EFFORT, LATCHED, RELIABLE
from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow

FRAME = LatticeArrangement(shape=[2, 3], labels=SCRAMBLED)


def planner_alone(processes):
    del processes["executor"], processes["fake_hardware"]


def test_a_latched_message_from_before_the_node_started_is_heard(tmp_path):
    with fake_workcell(tmp_path, edit=planner_alone) as workcell:
        workcell.nodes.stop()
        workcell.node.create_publisher(LatticeArrangement, "arrangement", LATCHED).publish(FRAME)
        workcell.nodes.start("planner")
        assert list(workcell.plan().plan.start.labels) == SCRAMBLED


@pytest.mark.parametrize("qos", [BEST_EFFORT, RELIABLE], ids=["best-effort", "volatile"])
def test_a_stream_is_heard_and_nonsense_in_it_is_named(tmp_path, qos):
    with fake_workcell(tmp_path, edit=planner_alone) as workcell:
        camera, frames = workcell.node.create_publisher(LatticeArrangement, "arrangement", qos), [FRAME]
        workcell.node.create_timer(0.05, lambda: camera.publish(frames[-1]))
        assert list(workcell.plan().plan.goal.labels) == SORTED
        for frame, cause in (
            (LatticeArrangement(shape=[3, 3], labels=list("123456789")), "shape 3x3"),
            (LatticeArrangement(labels=SCRAMBLED, unread=[77]), "cell 77"),
            (LatticeArrangement(labels=["x"] * 1000), "1000 labels"),
        ):
            frames.append(frame)
            until(lambda cause=cause: cause in workcell.nodes.log("planner").read_text(), cause)
        answer = workcell.plan()
        assert (Code(answer.error_code), "1000 labels" in answer.error_message) == (Code.BAD_INPUT, True)
        frames.append(FRAME)
        assert workcell.plan().error_message == ""


def test_a_camera_that_reports_once_gives_an_unverified_result(tmp_path):
    config = cell_file(tmp_path, "triple_vacuum", lambda workcell: workcell.update(camera={"reports": "once"}))
    with fake_workcell(tmp_path, config) as workcell:
        workcell.stock()
        workcell.inject_fault("protective_stop", after=3, seconds=-1)
        workcell.assert_stopped(workcell.rearrange(), Code.ARM_STOPPED)
        diagnostics = workcell.listen(DiagnosticArray, "/diagnostics", RELIABLE)
        until(lambda: any("PROTECTIVE" in s.message and s.level == s.ERROR for d in diagnostics for s in d.status))
        workcell.inject_fault("clear")
        workcell.let_frames_pass(3)
        workcell.assert_sorted(workcell.rearrange(), SORTED, verified=False)

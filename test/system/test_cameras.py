"""Cameras as they come: any quality of service, and nonsense too."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from mblr_ros.msg import LatticeArrangement
from support.ros import SCRAMBLED, SORTED, cell_file, fake_cell, until

from mblr_ros.execution.codes import Code
from mblr_ros.nodes.plumbing.qos import BEST_EFFORT, LATCHED, RELIABLE

FRAME = LatticeArrangement(shape=[2, 3], labels=SCRAMBLED)


def planner_alone(processes):
    del processes["executor"], processes["fake_hardware"]


def test_a_latched_message_from_before_the_node_started_is_heard(tmp_path):
    with fake_cell(tmp_path, edit=planner_alone) as cell:
        cell.nodes.stop()
        cell.node.create_publisher(LatticeArrangement, "arrangement", LATCHED).publish(FRAME)
        cell.nodes.start("planner")
        assert list(cell.plan().plan.start.labels) == SCRAMBLED


@pytest.mark.parametrize("qos", [BEST_EFFORT, RELIABLE], ids=["best-effort", "volatile"])
def test_a_stream_is_heard_and_nonsense_in_it_is_named(tmp_path, qos):
    with fake_cell(tmp_path, edit=planner_alone) as cell:
        camera, frames = cell.node.create_publisher(LatticeArrangement, "arrangement", qos), [FRAME]
        cell.node.create_timer(0.05, lambda: camera.publish(frames[-1]))
        assert list(cell.plan().plan.goal.labels) == SORTED
        for frame, cause in (
            (LatticeArrangement(shape=[3, 3], labels=list("123456789")), "shape 3x3"),
            (LatticeArrangement(labels=SCRAMBLED, unread=[77]), "cell 77"),
            (LatticeArrangement(labels=["x"] * 1000), "1000 labels"),
        ):
            frames.append(frame)
            until(lambda cause=cause: cause in cell.nodes.log("planner").read_text(), cause)
        answer = cell.plan()
        assert (Code(answer.error_code), "1000 labels" in answer.error_message) == (Code.BAD_INPUT, True)
        frames.append(FRAME)
        assert cell.plan().error_message == ""


def test_a_camera_that_reports_once_gives_an_unverified_result(tmp_path):
    config = cell_file(tmp_path, "triple_vacuum", lambda cell: cell.update(camera={"reports": "once"}))
    with fake_cell(tmp_path, config) as cell:
        cell.stock()
        cell.inject_fault("protective_stop", after=3, seconds=-1)
        cell.assert_stopped(cell.rearrange(), Code.ARM_STOPPED)
        diagnostics = cell.listen(DiagnosticArray, "/diagnostics", RELIABLE)
        until(lambda: any("PROTECTIVE" in s.message and s.level == s.ERROR for d in diagnostics for s in d.status))
        cell.inject_fault("clear")
        cell.let_frames_pass(3)
        cell.assert_sorted(cell.rearrange(), SORTED, verified=False)

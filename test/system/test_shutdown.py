"""Signals and deaths: no traceback, no trajectory left running, no process left behind."""

import signal

import psutil
import pytest
from mblr_ros.action import Rearrange
from mblr_ros.msg import Status
from support.ros import PATIENCE, Command, fake_workcell, fresh_namespace, until
from support.witness import Witness

from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow


def alive(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(
    ("doing", "signals"),
    [
        ("idle", [signal.SIGINT]),
        ("planning", [signal.SIGTERM]),
        ("moving", [signal.SIGINT, signal.SIGINT]),
        ("moving", [signal.SIGKILL]),
    ],
)
def test_mblr_up_leaves_nothing_behind(tmp_path, doing, signals):
    namespace = fresh_namespace()
    flags = ["--shape", "6x6", "--time-limit", 600] if doing == "planning" else ["--shape", "2x3", "--time-limit", 0.1]
    up = Command(tmp_path, "up", *flags, "--namespace", namespace, "--no-auto-execute", TMPDIR=str(tmp_path))
    with up, Witness(namespace) as workcell:
        up.await_output("is up")
        nodes = up.children()
        if doing != "idle":
            feedback = workcell.listen(Rearrange.Impl.FeedbackMessage, "rearrange/_action/feedback", 10)
            until(lambda: workcell.node.count_publishers(f"{namespace}/rearrange/_action/feedback"))
            workcell.send_rearrange(Rearrange.Goal())
            until(lambda: any(message.feedback.state == "planning" for message in feedback))
        if doing == "moving":
            workcell.await_truth(lambda truth: truth.moving)
        for number in signals:
            up.process.send_signal(number)
        status = up.process.wait(PATIENCE)
        until(lambda: not alive(nodes), "the nodes to end")
    assert len(nodes) == 4
    if signal.SIGKILL not in signals:
        assert status == 0
        assert not list(tmp_path.glob("mblr-*"))


@pytest.mark.parametrize("node", ["executor", "planner"])
def test_a_node_that_is_told_to_end_stops_the_arm_first(tmp_path, node):
    with fake_workcell(tmp_path, "triple_vacuum", cold=True) as workcell:
        workcell.stock()
        workcell.set("fake_hardware", slider=0)
        job = workcell.start_job()
        workcell.await_truth(lambda truth: truth.moving)
        child = workcell.nodes.children[node]
        child.send_signal(signal.SIGINT)
        child.send_signal(signal.SIGINT)
        assert child.wait(PATIENCE) == 0
        assert not workcell.truth().moving
        assert Code(job.result().error_code) == Code.CANCELLED


def test_when_the_planner_dies_the_executor_stops_between_operations(tmp_path):
    with fake_workcell(tmp_path, "triple_vacuum") as workcell:
        workcell.stock()
        workcell.set("fake_hardware", slider=0)
        workcell.send_rearrange(Rearrange.Goal())
        workcell.await_truth(lambda truth: truth.moving)
        workcell.nodes.children["planner"].kill()
        workcell.set("fake_hardware", slider=100)
        workcell.await_state(Status.STOPPED)
        status = workcell.status()
        assert (Code(status.error_code), status.completed, list(status.unknown)) == (Code.LINK_LOST, 1, [])
        assert any(workcell.assert_true_account().held)
        workcell.restart("planner")
        workcell.assert_sorted(workcell.rearrange())


def test_a_controller_that_dies_is_named_and_no_head_opens(tmp_path):
    with fake_workcell(tmp_path, "triple_vacuum") as workcell:
        workcell.stock()
        job = workcell.start_job()
        workcell.await_truth(lambda truth: any(truth.held))
        workcell.pause()
        workcell.await_state(Status.PAUSED)
        held = list(workcell.truth().held)
        workcell.set("fake_hardware", slider=0)
        workcell.resume()
        workcell.await_truth(lambda truth: truth.moving)
        workcell.nodes.children["fake_hardware"].kill()
        result = job.result()
        assert Code(result.error_code) in (Code.ARM_FAULT, Code.GRIPPER_FAULT)
        assert "/fake/" in result.error_message
        assert list(result.held) == held
        assert (tmp_path / "journal.jsonl").read_text().splitlines()[-2].count("releasing") == 0

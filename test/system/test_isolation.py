"""Who hears whom."""

import os
import subprocess
import sys

import psutil
import pytest
from support.ros import SCRAMBLED, Command, fake_workcell, isolate, mblr, until

from mblr_ros.bringup.loopback import private_domain
from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow

OUTSIDE_PROGRAM = """
import rclpy
from rclpy.action import ActionClient
from mblr_ros.action import Rearrange

rclpy.init()
node = rclpy.create_node("outsider")
client = ActionClient(node, Rearrange, "/mblr/rearrange")
assert client.wait_for_server(60)
accepted = client.send_goal_async(Rearrange.Goal())
rclpy.spin_until_future_complete(node, accepted)
ended = accepted.result().get_result_async()
rclpy.spin_until_future_complete(node, ended)
result = ended.result().result
print(result.error_code, result.verified, result.completed > 0, result.error_message)
"""


def test_mblr_up_listens_on_loopback_only_and_serves_another_terminal(tmp_path):
    isolate()
    plain = {
        name: value for name, value in os.environ.items() if not name.startswith(("FAST", "ROS_AUTO", "ROS_STATIC"))
    }
    flags = ["--config", "dual_onrobot_vacuum", "--shape", "2x2", "--speed", 20, "--no-auto-execute"]
    with private_domain() as domain, Command(tmp_path, "up", *flags, ROS_DOMAIN_ID=str(domain)) as up:
        up.await_output(f"ROS_DOMAIN_ID={domain}")
        nodes = {node.pid for node in up.children()}
        assert {socket.laddr.ip for socket in psutil.net_connections() if socket.pid in nodes} == {"127.0.0.1"}

        terminal = plain | {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
        done = subprocess.run(
            [sys.executable, "-c", OUTSIDE_PROGRAM],
            env=terminal,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.stdout.strip() == "0 True True", done.stderr

        second = mblr("up", ROS_DOMAIN_ID=str(domain))
        assert (second.returncode, "already runs" in second.stderr) == (2, True)


def test_runs_at_once_get_different_domains():
    program = "from mblr_ros.bringup.loopback import claimed\nwith claimed('domain {}') as got: print(got)"
    done = subprocess.run([sys.executable, "-c", program.format(isolate())], capture_output=True, text=True)
    assert done.stdout.strip() == "False"


def test_two_cells_in_two_namespaces_do_not_disturb_each_other(tmp_path):
    (tmp_path / "other").mkdir()
    with (
        fake_workcell(tmp_path, "dual_onrobot_vacuum") as one,
        fake_workcell(tmp_path / "other", "dual_onrobot_vacuum") as other,
    ):
        one.stock()
        other.stock(SCRAMBLED[::-1])
        other.inject_fault("protective_stop", after=1, seconds=-1)
        jobs = one.start_job(), other.start_job()
        one.assert_sorted(jobs[0].result())
        other.assert_stopped(jobs[1].result(), Code.ARM_STOPPED)


def test_two_executors_in_one_namespace_move_nothing(tmp_path):
    def twin(processes):
        processes["executor"].parameters["journal"] = ""

    with fake_workcell(tmp_path, "triple_vacuum", edit=twin) as workcell:
        workcell.stock()
        first = workcell.nodes.children["executor"]
        home, os.environ["ROS_HOME"] = os.environ["ROS_HOME"], str(tmp_path)  # for a journal of its own
        try:
            workcell.nodes.start("executor")
        finally:
            os.environ["ROS_HOME"] = home
        workcell.nodes.children["first executor"] = first
        until(lambda: "another executor" in workcell.check_heads().error_message)
        assert workcell.rearrange().error_code in (Code.BUSY, Code.LINK_LOST)
        assert workcell.truth().working_seconds == 0

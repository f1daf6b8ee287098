"""`console:=true`, in both launch files."""

import tempfile
import unittest
from importlib.util import find_spec
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="no launch_testing here; test_console.py starts the console itself")

import launch_testing
from support.console import Client, order_of, upload
from support.launching import include, no_launch
from support.ros import PATIENCE, fresh_namespace
from support.witness import Witness

from mblr_ros import BadInput
from mblr_ros.bringup.launching import Run
from mblr_ros.bringup.loopback import free_tcp_ports
from mblr_ros.bringup.processes import Process

needs_console = unittest.skipUnless(find_spec("fastapi"), "the extra `console` is not installed")


@pytest.mark.launch_test
@launch_testing.parametrize("file", ["fake.launch.py", "ur.launch.py"])
def generate_test_description(file):
    """No driver runs beside `ur.launch.py`, so there is no arm that could move."""
    folder, port, namespace = tempfile.TemporaryDirectory(), free_tcp_ports(), fresh_namespace()
    arguments = {"config": "tube_picker", "namespace": namespace, "journal": f"{folder.name}/journal.jsonl"}
    flags = f"--port {port} --state '{folder.name}/the state'"
    description = (
        include(file, **arguments, console="true", console_flags=flags) if find_spec("fastapi") else no_launch()
    )
    return description, {"folder": folder, "port": port, "namespace": namespace}


@needs_console
class TestConsole(unittest.TestCase):
    def test_an_order_is_queued_and_waits_for_a_person(self, proc_output, folder, port, namespace):
        proc_output.assertWaitFor("Ctrl-C ends the console", stream="stdout", timeout=PATIENCE)
        token = Path(folder.name, "the state", "operator.token").read_text().strip()
        client = Client(f"http://127.0.0.1:{port}", token)
        client.phase("ready")
        client.post("/orders", order_of("a", records=[upload("R0.csv", "A1,a\nH12,b\n")]))
        self.assertEqual(client.call()["headline"], "Please put on 2 racks.")
        with Witness(namespace) as workcell:
            self.assertEqual(workcell.status().total, 0)
        self.assertNotIn(token, "".join(event.text.decode() for event in proc_output))

    def test_flags_need_the_console(self):
        with self.assertRaisesRegex(BadInput, "needs console:=true"):
            Run({"rviz": "false", "console": "false", "console_flags": "--port 1"}).node_actions(
                [Process("planner", "/x", {})]
            )


@needs_console
@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_process_ends_cleanly(self, proc_info):
        for name in ("console", "planner", "executor"):
            launch_testing.asserts.assertExitCodes(proc_info, process=name)

"""Starts nodes and talks to them, as another ROS program would."""

import json
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import cache

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from support.ros import PATIENCE, fresh_namespace, isolate, until


@contextmanager
def own_node():
    """A node of the test's own."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context, domain_id=isolate(), signal_handler_options=SignalHandlerOptions.NO)
    node, executor = rclpy.create_node("released", context=context), SingleThreadedExecutor(context=context)
    executor.add_node(node)
    over = threading.Event()

    def spin():
        while not over.is_set():
            executor.spin_once(timeout_sec=0.1)

    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    yield node
    over.set()
    thread.join()
    executor.shutdown()
    node.destroy_node()
    context.shutdown()


class Nodes:
    """Nodes started with `python -m`, in a namespace of their own."""

    def __init__(self, folder):
        isolate()
        self.folder, self.namespace, self._processes = folder, fresh_namespace(), []

    def start(self, node, **parameters):
        command = [sys.executable, "-m", f"mblr_ros.nodes.{node}", "--ros-args", "-r", f"__ns:={self.namespace}"]
        for name, value in parameters.items():
            command += ["-p", f"{name}:={json.dumps(value)}"]
        with (self.folder / "nodes.log").open("a") as log:
            self._processes.append(subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log))
        return self._processes[-1]

    def until(self, condition, what):
        """Gives up at once if a node has failed."""
        until(lambda: any(process.poll() for process in self._processes) or condition(), what)
        assert not any(process.poll() for process in self._processes), "a node has failed"

    def await_all(self, ros, names):
        wanted = {(name, self.namespace) for name in names}
        self.until(lambda: wanted <= set(ros.get_node_names_and_namespaces()), f"the nodes {names}")

    def stop(self, ros, process, name):
        process.terminate()
        process.wait(PATIENCE)
        self.until(lambda: (name, self.namespace) not in ros.get_node_names_and_namespaces(), f"{name} to leave")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            for process in self._processes:
                process.terminate()
            for process in self._processes:
                process.wait(PATIENCE)
        finally:
            for process in self._processes:
                process.kill()
            print((self.folder / "nodes.log").read_text())


def call(ros, kind, name, **fields):
    client = _client(ros, kind, name)
    until(client.service_is_ready, name)
    future = client.call_async(kind.Request(**fields))
    until(future.done, f"the answer of {name}")
    return future.result()


@cache
def _client(ros, kind, name):
    return ros.create_client(kind, name)

"""Real ROS 2 for the tests, on loopback and in a domain that no other run uses."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import psutil
import yaml
from support.warm import WarmProcess

from mblr_ros import Problem
from mblr_ros.bringup.loopback import loopback_environment, private_domain
from mblr_ros.bringup.processes import System, fake_processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.files import shipped
from mblr_ros.runtime.clock import Clock

MBLR = [sys.executable, "-m", "mblr_ros.cli"]
PATIENCE = 90.0
SHAPE = (2, 3)
SCRAMBLED = ["5", "3", "1", "6", "2", "4"]
SORTED = sorted(SCRAMBLED)
CONFIG = Path(__file__).parents[2] / "config"

_for_this_run = ExitStack()


@cache
def isolate():
    """Call before any node is made. Child processes inherit it."""
    domain = _for_this_run.enter_context(private_domain())
    home = _for_this_run.enter_context(tempfile.TemporaryDirectory(prefix="mblr-test-"))
    os.environ.update(loopback_environment(), ROS_DOMAIN_ID=str(domain), ROS_HOME=home, ROS_LOG_DIR=home)
    return domain


def until(condition, what="the condition"):
    assert Clock().until(condition, PATIENCE), f"gave up waiting for {what}"


def fresh_namespace():
    """DDS remembers a killed node for a while, so no two systems of a run share a name."""
    return f"/cell_{os.urandom(4).hex()}"


def cell_file(folder, name="dual_robotiq", change=lambda document: None):
    """A shipped cell file, after `change` has edited its contents."""
    assert name in shipped.SHIPPED_WORKCELLS
    document = yaml.safe_load((CONFIG / f"{name}.yaml").read_text())
    change(document)
    path = folder / "cell.yaml"
    path.write_text(yaml.safe_dump(document))
    return str(path)


class InBackground(threading.Thread):
    def __init__(self, function, *arguments, **keywords):
        super().__init__(daemon=True)
        self._call, self._error, self._value = lambda: function(*arguments, **keywords), None, None
        self.start()

    def run(self):
        try:
            self._value = self._call()
        except BaseException as error:
            self._error = error

    def result(self):
        self.join(2 * PATIENCE)
        assert not self.is_alive(), "the call never returned"
        if self._error:
            raise self._error
        return self._value


class WarmSupervisor(Supervisor):
    def start(self, name):
        process, log = self._processes[name], self.log(name)
        arguments = ["--ros-args", "-r", f"__ns:={process.namespace}", *process.ros_arguments]
        isolate()
        self.children[name] = WarmProcess(f"mblr_ros.nodes.{name}", arguments, os.environ, log.parent, log, log)


@contextmanager
def fake_workcell(
    folder,
    config="dual_robotiq",
    *,
    speed=20.0,
    start=SCRAMBLED,
    shape=SHAPE,
    mock=False,
    edit=None,
    cold=False,
    **system,
):
    """The nodes as `mblr up` has them, and a client. `edit` may change or drop processes first.

    With `cold`, each node is a new interpreter, for a test of how that starts or ends.
    """
    from support.witness import Witness

    isolate()
    described = System(config=config, namespace=fresh_namespace(), **{"planning": {"time_limit": 0.2}} | system)
    processes = fake_processes(described, Problem(start, shape=shape), folder, speed, mock=mock)
    processes = {process.executable: process for process in processes}
    if edit:
        edit(processes)
    supervisor = Supervisor if cold else WarmSupervisor
    with supervisor(list(processes.values()), folder, quiet=True) as nodes, Witness(described.namespace) as workcell:
        workcell.nodes, workcell.folder = nodes, folder
        try:
            if {"planner", "executor", "fake_hardware"} <= processes.keys():
                workcell.await_nodes(nodes.check)
            yield workcell
        finally:
            nodes.stop()
            logs = "".join(nodes.log(name).read_text() for name in processes)
            print(logs)
    assert "Traceback" not in logs


class Command:
    """An `mblr` command that runs for a while."""

    def __init__(self, folder, *arguments, **environment):
        isolate()
        self._output = folder / f"output-{os.urandom(4).hex()}.txt"
        with self._output.open("w") as output:
            self.process = subprocess.Popen(
                [*MBLR, *map(str, arguments)], cwd=folder, env=os.environ | environment, stdout=output, stderr=output
            )

    @property
    def output(self):
        return self._output.read_text()

    def await_output(self, text, times=1):
        until(lambda: self.output.count(text) >= times or self.process.poll() is not None, repr(text))
        assert self.output.count(text) >= times, self.output

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            print(self.output)
        assert "Traceback" not in self.output


def mblr(*arguments, cwd=None, cold=False, **environment):
    """Run the command to its end. With `cold` it is a new interpreter, as it must be to heed a PYTHONPATH."""
    isolate()
    command, environment = [*MBLR, *map(str, arguments)], os.environ | environment
    if cold:
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=2 * PATIENCE)
    else:
        done = subprocess.CompletedProcess(command, *_run_warm(arguments, environment, cwd or Path.cwd()))
    assert "Traceback" not in done.stderr, done.stderr
    return done


def _run_warm(arguments, environment, cwd):
    with tempfile.TemporaryDirectory() as folder:
        output, errors = Path(folder, "output"), Path(folder, "errors")
        process = WarmProcess("mblr_ros.cli.__main__", arguments, environment, cwd, output, errors)
        try:
            return process.wait(2 * PATIENCE), output.read_text(), errors.read_text()
        finally:
            process.kill()

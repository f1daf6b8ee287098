"""Nodes and commands as processes of their own, forked from one that has done their imports.

Importing is most of what it takes to start one. The server never starts DDS, which would not survive a fork.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from importlib import import_module

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *(f"mblr_ros.nodes.{name}" for name in ("planner", "executor", "fake_hardware", "fake_client", "driver_probe")),
        *(f"mblr_ros.cli.{name}" for name in ("run", "demo", "check", "publish")),
        "rich.progress",
    ]
)


class WarmProcess:
    """Runs a module's `main`, and answers as a `subprocess.Popen` does. It appends to the two files given."""

    def __init__(self, module, arguments, environment, folder, output, errors):
        for path in (output, errors):
            path.touch()
        self.args = [module, *map(str, arguments)]
        self._process = _FORKS.Process(target=_run, args=(self.args, dict(environment), folder, output, errors))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self._process.terminate()

    def kill(self):
        self._process.kill()


def _run(arguments, environment, folder, output, errors):
    os.setsid()
    threading.Thread(target=_end_with_the_tests, daemon=True).start()
    for descriptor, path in ((1, output), (2, errors)):
        with path.open("ab") as file:
            os.dup2(file.fileno(), descriptor)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    sys.argv = arguments
    sys.exit(import_module(arguments[0]).main())


def _end_with_the_tests():
    multiprocessing.parent_process().join()
    os.kill(os.getpid(), signal.SIGTERM)

"""Runs the nodes as child processes, for `mblr up` and `mblr demo`, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from mblr_ros.bringup.loopback import loopback_environment
from mblr_ros.bringup.processes import EXECUTOR, Process
from mblr_ros.model.errors import BadInput, MblrError

_PR_SET_PDEATHSIG = 1
_PATIENCE = 12.0


class Supervisor:
    """With `quiet`, each node writes to a file in `folder`, which is read only if the node fails."""

    def __init__(self, processes: Sequence[Process], folder: Path, quiet: bool) -> None:
        self._processes = {process.executable: process for process in processes}
        self._folder, self._quiet = folder, quiet
        self.children: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Supervisor":
        try:
            for name in self._processes:
                self.start(name)
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self, name: str) -> None:
        process = self._processes[name]
        command = [sys.executable, "-m", f"mblr_ros.nodes.{name}", "--ros-args", "-r", f"__ns:={process.namespace}"]
        environment = {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{name}] {message}", **os.environ, **loopback_environment()}
        environment["ROS_LOG_DIR"] = str(self._folder)
        prctl = ctypes.CDLL(None).prctl
        with self.log(name).open("ab") as log:
            self.children[name] = subprocess.Popen(
                command + process.ros_arguments,
                env=environment,
                cwd=self._folder,
                stdin=subprocess.DEVNULL,
                stdout=log if self._quiet else None,
                stderr=log if self._quiet else None,
                start_new_session=True,  # Ctrl-C must reach the nodes in order, not all at once
                preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),  # and they end even if we are killed
            )

    def log(self, name: str) -> Path:
        return self._folder / f"{name}.txt"

    def check(self) -> None:
        """Raise if a node has ended."""
        for name, child in self.children.items():
            if (status := child.poll()) is not None:
                last = self.log(name).read_text(errors="replace").strip().rpartition("\n")[2]
                if status == 2:
                    raise BadInput(last.removeprefix("mblr: ") or f"the {name} node refused its settings")
                raise MblrError(f"the {name} node ended with status {status}{': ' if last else ''}{last}")

    def stop(self) -> None:
        """Stop the nodes one by one. The executor is the first, so that the arm stands before anything else ends."""
        for name in sorted(self.children, key=lambda name: name != EXECUTOR):
            child = self.children[name]
            child.terminate()
            try:
                child.wait(_PATIENCE)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()

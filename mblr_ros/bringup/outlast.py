"""Stands before each program of a launch, so that the executor ends first and nothing outlives the launch.

    outlast.py LAUNCH_PID LOCK first|later PROGRAM ...

Ctrl-C reaches all processes of a launch at once. But to brake the arm, the executor needs the controllers, and the CPU
that the others would spend on ending. So it holds the file LOCK while it lives, and the others are told only after.

A launch that fails while it starts its processes, or is killed, leaves without a word to them. Here, that counts as a
Ctrl-C. This is run as a script, and imports nothing of ours, to start quickly.
"""

import ctypes
import fcntl
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

_PR_SET_PDEATHSIG = 1
_ENDING = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT}
_PATIENCE = 10.0  # for the executor, which gives itself 8 s, and then again for the program
_GLANCE = 0.05


def main(launch: int, lock_file: str, turn: str, command: list[str]) -> int:
    _on_parents_death(signal.SIGTERM)
    if os.getppid() != launch:
        return 1
    lock = os.open(lock_file, os.O_RDONLY)
    if turn == "first":
        fcntl.flock(lock, fcntl.LOCK_EX)
        os.set_inheritable(lock, True)
        os.execvp(command[0], command)
    return _outlast(lock, command)


def _outlast(lock: int, command: list[str]) -> int:
    asked: list[int] = []
    for number in _ENDING:
        signal.signal(number, lambda number, _: asked.append(number))
    child = subprocess.Popen(
        command,
        start_new_session=True,  # where it hears no Ctrl-C
        preexec_fn=lambda: _on_parents_death(signal.SIGKILL),
        restore_signals=False,  # or it would die of SIGPIPE at its first line of output after the launch has gone
    )
    while not asked and child.poll() is None:
        time.sleep(_GLANCE)
    deadline = time.monotonic() + _PATIENCE
    while child.poll() is None and _is_held(lock) and time.monotonic() < deadline:
        time.sleep(_GLANCE)
    return _end(child)


def _is_held(lock: int) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    fcntl.flock(lock, fcntl.LOCK_UN)
    return False


def _end(child: "subprocess.Popen[bytes]") -> int:
    """Give the program and its own children their Ctrl-C, and then no choice. Return its status as a shell would."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError):
            os.killpg(child.pid, number)
        with suppress(subprocess.TimeoutExpired):
            child.wait(_PATIENCE / 2)
    status = child.wait()
    return status if status >= 0 else 128 - status


def _on_parents_death(number: int) -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, number)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), sys.argv[2], sys.argv[3], sys.argv[4:]))

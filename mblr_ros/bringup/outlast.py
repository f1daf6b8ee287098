"""Runs a program, and keeps a signal to end from it for as long as a file exists: `outlast.py FILE PROGRAM ...`.

Ctrl-C reaches all processes of a launch at once. The arm's controller must go on until the executor has stopped the arm
and ended, at which the launch removes the file. This is run as a script, and imports nothing of ours, to start quickly.
"""

import ctypes
import signal
import subprocess
import sys
import time
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_PATIENCE = 8.0  # as long as the executor gives itself, and less than the 10 s after which `ros2 launch` kills


def main(flag: Path, command: list[str]) -> int:
    asked_at: list[float] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: asked_at.append(time.monotonic()))
    prctl = ctypes.CDLL(None).prctl
    # In a session of its own the program hears no Ctrl-C. It still ends if this process is killed.
    child = subprocess.Popen(
        command, start_new_session=True, preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    )
    while child.poll() is None and not (asked_at and (not flag.exists() or time.monotonic() > asked_at[0] + _PATIENCE)):
        time.sleep(0.05)
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())  # as launch goes on to do, if the program hangs
    child.send_signal(signal.SIGINT)
    status = child.wait()
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))

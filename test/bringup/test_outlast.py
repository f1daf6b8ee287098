import os
import signal
import subprocess
import sys

import psutil
import pytest
from support.ros import PATIENCE, until

from mblr_ros.bringup import outlast

# It ends with 3 if it is interrupted while the file exists, and with 4 if after.
PROGRAM = """
import os, signal, sys
signal.signal(signal.SIGINT, lambda *_: sys.exit(3 if os.path.exists(sys.argv[1]) else 4))
print("up", flush=True)
for line in sys.stdin:
    print(line, end="", flush=True)
"""


@pytest.fixture
def start(tmp_path):
    def start(patience=PATIENCE, program=PROGRAM):
        main = f"import runpy, sys, pathlib; main = runpy.run_path({outlast.__file__!r})['main']; "
        main += f"main.__globals__['_PATIENCE'] = {patience}; sys.exit(main(pathlib.Path(sys.argv[1]), sys.argv[2:]))"
        command = [sys.executable, "-c", main, flag, sys.executable, "-uc", program, flag]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        started.append(subprocess.Popen(command, start_new_session=True, **pipes))
        assert started[0].stdout.readline() == "up\n"
        return started[0], flag

    flag, started = tmp_path / "flag", []
    flag.touch()
    yield start
    started[0].kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_reaches_the_program_only_once_the_file_is_gone(start, number):
    wrapper, flag = start()
    os.killpg(wrapper.pid, number)
    for _ in range(2000):
        wrapper.stdin.write("still there\n")
        assert wrapper.stdout.readline() == "still there\n"
    flag.unlink()
    assert wrapper.wait(PATIENCE) == 4


def test_an_executor_that_hangs_is_not_awaited_for_ever(start):
    wrapper, _ = start(patience=0.01)
    wrapper.terminate()
    assert wrapper.wait(PATIENCE) == 3


def test_a_program_that_hangs_gets_the_next_signal(start):
    wrapper, flag = start(program=PROGRAM.replace("sys.exit(", "print("))
    flag.unlink()
    wrapper.send_signal(signal.SIGINT)
    assert wrapper.stdout.readline() == "4\n"
    wrapper.terminate()
    assert wrapper.wait(PATIENCE) == 128 + signal.SIGTERM


def test_without_a_signal_the_program_goes_on_and_its_status_is_passed_on(start):
    wrapper, flag = start()
    flag.unlink()
    wrapper.stdin.close()
    assert wrapper.wait(PATIENCE) == 0


def test_the_program_does_not_outlive_a_killed_wrapper(start):
    wrapper, _ = start()
    (program,) = psutil.Process(wrapper.pid).children()
    wrapper.kill()
    until(lambda: not program.is_running() or program.status() == psutil.STATUS_ZOMBIE, "the program to end")

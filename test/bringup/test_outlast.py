"""What stands before each program of a launch, with small programs in place of the launch and the nodes."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from support.ros import PATIENCE, until

from mblr_ros.bringup import outlast

# It repeats each line, and ends with 3 if it is interrupted.
PROGRAM = """
import os, signal, sys
signal.signal(signal.SIGINT, lambda *_: sys.exit(3))
print(os.getpid())
for line in sys.stdin:
    print(line, end="")
"""
DEAF = PROGRAM.replace("lambda *_: sys.exit(3)", "signal.SIG_IGN")
OUTLAST = """
import runpy, sys
main = runpy.run_path(sys.argv[1])["main"]
main.__globals__["_PATIENCE"] = float(sys.argv[2])
sys.exit(main(int(sys.argv[3]), sys.argv[4], sys.argv[5], sys.argv[6:]))
"""
PYTHON = [sys.executable, "-ISuc"]


def lives(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture
def start(tmp_path):
    """With `launched`, a shell stands where the launch would. Otherwise the test does."""

    def start(turn, program=(*PYTHON, PROGRAM), patience=PATIENCE, launched=False):
        launch = ["sh", "-c", 'a=$1 b=$2 c=$3 d=$4 e=$5; shift 6; "$a" "$b" "$c" "$d" "$e" $$ "$@"; exit', "sh"]
        command = [*PYTHON, OUTLAST, outlast.__file__, str(patience), str(os.getpid()), lock, turn, *program]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        process = subprocess.Popen(launch + command if launched else command, start_new_session=True, **pipes)
        process.program = psutil.Process(int(process.stdout.readline()))
        started.append(process)
        return process

    lock, started = tmp_path / "lock", []
    lock.touch()
    yield start
    for process in started:
        with suppress(psutil.NoSuchProcess):
            process.program.kill()
        process.kill()
        process.wait()


def assert_it_goes_on(process):
    for _ in range(5000):
        process.stdin.write("still there\n")
        assert process.stdout.readline() == "still there\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT])
def test_a_signal_reaches_a_program_only_once_the_first_has_ended(start, number):
    first, later = start("first"), start("later")
    os.killpg(later.pid, number)
    assert_it_goes_on(later)
    first.kill()
    assert later.wait(PATIENCE) == 3


def test_the_first_hears_ctrl_c_at_once(start):
    first = start("first")
    os.killpg(first.pid, signal.SIGINT)
    assert first.wait(PATIENCE) == 3


def test_a_first_that_hangs_is_not_awaited_for_ever(start):
    first, later = start("first"), start("later", patience=0.01)
    later.terminate()
    later.wait(PATIENCE)
    assert lives(first.program)
    assert not lives(later.program)


@pytest.mark.parametrize("last", [signal.SIGTERM, signal.SIGKILL])
def test_a_program_that_hangs_gets_the_next_signal(start, last):
    program = DEAF if last == signal.SIGTERM else f"import signal; signal.signal(15, signal.SIG_IGN){DEAF}"
    later = start("later", [*PYTHON, program], patience=1.0)
    later.send_signal(signal.SIGINT)
    assert later.wait(PATIENCE) == 128 + last


def test_without_a_signal_a_program_goes_on_and_its_status_is_passed_on(start):
    later = start("later", [*PYTHON, f"{PROGRAM}sys.exit(7)"])
    assert_it_goes_on(later)
    later.stdin.close()
    assert later.wait(PATIENCE) == 7


def test_a_programs_own_children_end_with_it(start):
    later = start("later", ["sh", "-c", "sleep 600 & echo $!; wait"])
    later.terminate()
    until(lambda: not lives(later.program), "the program's child to end")


def test_a_program_does_not_outlive_what_stands_before_it(start):
    later = start("later")
    later.kill()
    until(lambda: not lives(later.program), "the program to end")


@pytest.mark.parametrize("turn", ["first", "later"])
def test_a_program_does_not_outlive_the_launch(start, turn):
    launch = start(turn, launched=True)
    launch.kill()
    until(lambda: not lives(launch.program), "the program to end")


def test_a_program_whose_output_has_lost_its_reader_goes_on(start):
    later = start("later", ["sh", "-c", "echo $$; read line; echo $line; exit 7"])
    later.stdout.close()
    later.stdin.write("a line\n")
    assert later.wait(PATIENCE) == 7


@pytest.mark.parametrize("turn", ["first", "later"])
def test_nothing_is_started_if_the_launch_has_gone_already(tmp_path, turn):
    (tmp_path / "lock").touch()
    another = str(os.getppid())
    subprocess.run([sys.executable, "-IS", outlast.__file__, another, "lock", turn, "touch", "started"], cwd=tmp_path)
    assert not (tmp_path / "started").exists()

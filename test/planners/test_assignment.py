import itertools
import os
import random
import signal
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.problems import from_cycle_sizes, goal_file

from mblr_ros import Problem, Tool, plan
from mblr_ros.planners.parts import assignment, ilp

PAPER = [11, 6, 6, 3]  # operations for cycles of 10, 5, 5 and 2
GREEDY_FAILS = [3, 3, 2, 2, 2]


def assign(loads, buffers, request=None):
    notes = []
    return assignment.assign(loads, buffers, request or goal_file(Problem(["a"]), Tool()), notes), notes


def least_load(loads, shares):
    return min(sum(loads[job] for job in share) for share in shares)


@pytest.fixture
def solver(tmp_path, monkeypatch):
    """Stands a shell script in for CBC, whose last argument is the answer's file. Afterwards no file may be left."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    script = tmp_path / "cbc"
    monkeypatch.setattr(ilp, "_find_cbc", lambda pulp: str(script))

    def install(body):
        script.write_text(f"#!/bin/sh\nfor answer; do :; done\n{body}\n")
        script.chmod(0o700)

    yield install
    assert not list(scratch.iterdir())


def answering(status, **values):
    lines = [status, *(f"0 {name} {value} 0" for name, value in values.items())]
    return 'cat > "$answer" <<END\n' + "\n".join(lines) + "\nEND"


def test_the_papers_example():
    shares, notes = assign(PAPER, 2)
    assert (shares, least_load(PAPER, shares), notes) == ([[0, 3], [1, 2]], 12, [])


def test_few_cycles_get_a_buffer_each():
    assert assign([3, 9], 4) == ([[0], [1]], [])


@pytest.mark.parametrize("seed", range(10))
def test_the_least_load_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    loads, buffers = [rng.randint(3, 40) for _ in range(7)], rng.choice([2, 3])
    best = max(
        min(
            sum(load for load, owner in zip(loads, owners, strict=True) if owner == buffer) for buffer in range(buffers)
        )
        for owners in itertools.product(range(buffers), repeat=len(loads))
    )
    shares, notes = assign(loads, buffers)
    assert sorted(itertools.chain(*shares)) == list(range(7))
    assert (least_load(loads, shares), notes) == (best, [])


def test_the_solver_runs_off_the_main_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(assign, GREEDY_FAILS, 2).result() == ([[0, 1], [2, 3, 4]], [])


def test_the_solvers_choice_among_ties_does_not_matter(monkeypatch):
    answers = []
    for owners in ([0, 1, 1, 0, 1], [0, 1, 0, 1, 1], [1, 0, 0, 0, 1]):
        monkeypatch.setattr(assignment, "solve_assignment", lambda *_, owners=owners: owners)
        answers.append(assign([9, 5, 3, 3, 3], 2))
    assert answers[0] == answers[1] == answers[2]
    monkeypatch.setattr(assignment, "solve_assignment", lambda *_: [1, 1, 0, 0, 0])
    assert assign(GREEDY_FAILS, 2) == ([[0, 1], [2, 3, 4]], [])


def test_missing_pulp_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pulp", None)
    result = plan(from_cycle_sizes([10, 5, 5, 2]), Tool(2), planner="dp", time_limit=60)
    assert "PuLP is not installed" in result.notes[0]


def test_a_missing_solver_is_named(monkeypatch):
    monkeypatch.setattr(ilp, "_find_cbc", lambda pulp: None)
    monkeypatch.delattr("pulp.HiGHS", raising=False)
    assert "CBC is missing (apt install coinor-cbc" in assign(PAPER, 2)[1][0]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("exit 1", "gave no answer"),
        (': > "$answer"', "gave no answer"),
        (answering("Infeasible"), "found no optimum (Infeasible)"),
        (answering("Optimal", x_0_0=1), "does not give each cycle one buffer"),
        (answering("Optimal", x_0_0="nan", x_1_1=1, x_2_1=1, x_3_0=1), "does not give each cycle one buffer"),
        (answering("Optimal", x_0_0=1, x_1_0=0.5, x_1_1=0.5, x_2_1=1, x_3_0=1), "does not give each cycle one buffer"),
        (answering("Optimal", x_0_0=1, x_1_0=1, x_2_0=1, x_3_1=1), "optimal that is not"),
    ],
)
def test_a_wrong_answer_is_not_trusted(solver, body, cause):
    solver(body)
    shares, notes = assign(PAPER, 2)
    assert least_load(PAPER, shares) == 12
    assert cause in notes[0]


@pytest.mark.parametrize("how", ["cancel", "interrupt"])
def test_stopping_leaves_no_process_and_no_file(solver, tmp_path, how):
    os.mkfifo(pipe := tmp_path / "pipe")
    solver(f'echo $$ > "{pipe}"\nexec sleep 600')
    request, started = goal_file(Problem(["a"]), Tool(), seconds=600), []
    polled, wait = threading.Event(), request.cancel.wait
    request.cancel.wait = lambda seconds: polled.set() or wait(seconds)

    def stop_once_started():
        started.append(int(pipe.read_text()))
        polled.wait()
        request.cancel.set() if how == "cancel" else os.kill(os.getpid(), signal.SIGINT)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=stop_once_started, daemon=True).start()
    try:
        if how == "cancel":
            assert "stopped early" in assign(PAPER, 2, request)[1][0]
        else:
            with pytest.raises(KeyboardInterrupt):
                assign(PAPER, 2, request)
    finally:
        signal.signal(signal.SIGINT, earlier)
    with pytest.raises(ProcessLookupError):
        os.kill(started[0], 0)

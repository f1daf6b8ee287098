"""The assignment as an integer linear program, on PuLP 2, 3 or 4."""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mblr_ros.model.errors import PlanningFailed
from mblr_ros.planners.request import Request

_POLL_SECONDS = 0.004
_TOLERANCE = 1e-4


def solve_assignment(sizes: Sequence[int], buffers: int, request: Request) -> list[int]:
    """The buffer of each job in an assignment whose least load is largest. Raises PlanningFailed with the cause."""
    try:
        import pulp
    except ImportError:
        raise PlanningFailed("PuLP is not installed (apt install python3-pulp, or pip install pulp)") from None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 3 announces the changes of PuLP 4
        program, choices = _program(pulp, sizes, buffers)
        values = _solve(pulp, program, request)
    owners = []
    for names in choices:
        shares = [values.get(name, 0.0) for name in names]
        if not (abs(max(shares) - 1) < _TOLERANCE and abs(sum(map(abs, shares)) - 1) < _TOLERANCE):
            raise PlanningFailed("the ILP solver's answer does not give each cycle one buffer")
        owners.append(shares.index(max(shares)))
    return owners


def _program(pulp: Any, sizes: Sequence[int], buffers: int) -> tuple[Any, list[list[str]]]:
    program = pulp.LpProblem("assignment", pulp.LpMaximize)
    variable = getattr(program, "add_variable", pulp.LpVariable)
    least = variable("least", 0, sum(sizes) // buffers, "Integer")
    # Buffers are alike, so job j need only choose among the first j + 1.
    names = [[f"x_{job}_{buffer}" for buffer in range(min(job + 1, buffers))] for job in range(len(sizes))]
    choices = [[variable(name, 0, 1, "Integer") for name in row] for row in names]
    program += 1 * least
    for row in choices:
        program += pulp.lpSum(row) == 1
    for buffer in range(buffers):
        load = pulp.lpSum(size * row[buffer] for size, row in zip(sizes, choices, strict=True) if buffer < len(row))
        program += load - least >= 0
    return program, names


def _solve(pulp: Any, program: Any, request: Request) -> dict[str, float]:
    seconds = request.seconds_left / 2  # the merge needs the rest
    if cbc := _find_cbc(pulp):
        return _run_cbc(cbc, program, seconds, request)
    if hasattr(pulp, "HiGHS") and (highs := pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=0, threads=1)).available():
        program.solve(highs)
        if program.solverModel.getModelStatus().name != "kOptimal":
            raise PlanningFailed("the ILP solver HiGHS found no optimum in time")
        return {variable.name: variable.varValue or 0.0 for variable in program.variables()}
    raise PlanningFailed("the ILP solver CBC is missing (apt install coinor-cbc, or pip install 'pulp[highs]')")


def _find_cbc(pulp: Any) -> str | None:
    for name in ("PULP_CBC_CMD", "COIN_CMD"):
        try:
            path = getattr(pulp, name)(msg=False).path
        except (AttributeError, pulp.PulpSolverError):
            continue
        if path and (found := shutil.which(path)):
            return str(found)
    return None


def _run_cbc(cbc: str, program: Any, seconds: float, request: Request) -> dict[str, float]:
    """PuLP's own runner cannot be cancelled, and leaves its process and files behind when interrupted."""
    try:
        with tempfile.TemporaryDirectory(prefix="mblr-ilp-") as folder:
            model, answer = Path(folder, "model.lp"), Path(folder, "answer.txt")
            program.writeLP(str(model))
            # CBC's own limit ends it even if this process is killed.
            command = [cbc, str(model), "sec", f"{seconds + 1:.3f}", "solve", "solution", str(answer)]
            quiet = subprocess.DEVNULL
            with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
                try:
                    give_up = request.seconds_left - seconds
                    while process.poll() is None:
                        if request.cancel.wait(_POLL_SECONDS) or request.seconds_left <= give_up:
                            raise PlanningFailed("the ILP solver CBC was stopped early")
                finally:
                    process.kill()
                    process.wait()
            status, *rows = answer.read_text().splitlines()
            if not status.startswith("Optimal"):
                raise PlanningFailed(f"the ILP solver CBC found no optimum ({status.strip()})")
            return {name: float(value) for _, name, value, _ in map(str.split, rows)}
    except (OSError, ValueError) as error:
        raise PlanningFailed(f"the ILP solver CBC ({cbc}) gave no answer: {error}") from None

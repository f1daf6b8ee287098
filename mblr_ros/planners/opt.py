"""OPT-MBLR, the paper's baseline: try every assignment of cycles to buffers, with every way of switching."""

from mblr_ros.model.errors import BadInput
from mblr_ros.planners.cycle_switching import single_buffer_plan
from mblr_ros.planners.parts.moves import Moves
from mblr_ros.planners.request import Outcome, Request

MOST_MOVED = 1000  # the enumeration recurses once for each operation


def solve(request: Request) -> Outcome:
    _check_supported(request)
    moves = Moves(request)
    plans = [single_buffer_plan(moves)]
    steps, finished = moves.lattice.enumerate(moves.chains, moves.cycles, request.seconds_left, request.cancel)
    if len(steps):
        plans.append(moves.encoded.decode_steps(steps))
    # It has seen every plan with the fewest operations. Under weights, a longer one may cost less.
    return Outcome(
        request.best(plans),
        optimal=finished and not request.costs.weighted,
        notes=() if finished else ("the enumeration was stopped before its end",),
    )


def _check_supported(request: Request) -> None:
    problem = request.problem
    labels = [label for cell, label in enumerate(problem.start) if label is not None and cell not in problem.keep]
    obstacles = {
        "equal labels": len(set(labels)) < len(labels),
        "free cells": bool(problem.free),
        "objects held at the start": bool(problem.held),
        "a single head": request.tool.heads == 1,
        f"more than {MOST_MOVED:,} wrong cells": len(problem.wrong_cells(problem.start)) > MOST_MOVED,
    }
    if found := [name for name, present in obstacles.items() if present]:
        raise BadInput(f"the planner opt cannot handle {' or '.join(found)}; use auto")

"""MCTS-MBLR: Monte Carlo tree search, for any weights."""

import sys
from itertools import pairwise

from mblr_ros.model.labels import Label
from mblr_ros.model.plan import Operation
from mblr_ros.model.replay import travel_and_cost
from mblr_ros.planners.bounds import lower_bounds
from mblr_ros.planners.cycle_switching import single_buffer_plan
from mblr_ros.planners.encoding import NOTHING
from mblr_ros.planners.kernels import _mcts
from mblr_ros.planners.parts.moves import Moves
from mblr_ros.planners.request import Outcome, Request


def solve(request: Request) -> Outcome:
    return search(request)[0]


def search(request: Request) -> tuple[Outcome, int]:
    """The plan, never worse than the single-buffer one, and the count of iterations that went into it."""
    moves, costs, bounds = Moves(request), request.costs, lower_bounds(request)
    fallback = single_buffer_plan(moves)
    _, cost = travel_and_cost(request.problem, fallback, costs)
    if bounds.prove(len(fallback), cost) or request.should_stop():
        return Outcome(fallback), 0
    # Where the fewest operations come first, one more must cost more than any saving in travel.
    operation_cost = costs.operation if costs.weighted else cost + 1
    counted = 0 if costs.weighted else operation_cost * bounds.operations
    homes = _homes(moves)
    steps, iterations = _mcts.search(
        moves.encoded,
        homes=homes,
        held=moves.lead[:1],
        arm=moves.arm,
        is_row=moves.is_row,
        operation_cost=operation_cost,
        good_enough=0 if moves.opening else (counted + bounds.on_cost(bounds.operations)) * (1 + 1e-12),
        seed=request.seed,
        most_iterations=request.iterations or sys.maxsize,
        seconds=request.seconds_left,
        cancel=request.cancel,
    )
    if not len(steps):
        return Outcome(fallback), iterations
    labels: dict[int, Label] = dict(zip([*homes, *moves.lead[:1]], [*moves.cells, moves.hand], strict=False))
    labels[NOTHING] = None
    found = [Operation(cell, labels[put], labels[take]) for cell, put, take in steps.tolist()]
    return Outcome(request.best([fallback, moves.opening + found])), iterations


def _homes(moves: Moves) -> list[int]:
    """Where each cell's object goes. Equal labels keep the single-buffer plan's matching."""
    homes = [NOTHING if label is None else cell for cell, label in enumerate(moves.cells)]
    for tour in (moves.lead, *moves.chains, *([*cycle, cycle[0]] for cycle in moves.cycles)):
        for cell, home in pairwise(tour):
            homes[cell] = home
    return homes

"""`auto`: one anytime search for every problem, tool and objective. docs/auto.md has the method."""

from mblr_ros.planners.kernels import _search
from mblr_ros.planners.request import Outcome, Request

SECONDS_PER_ITERATION = 1e-4


def solve(request: Request) -> Outcome:
    encoded = request.encoded
    counted = (request.iterations or 0) * SECONDS_PER_ITERATION
    steps = _search.search(encoded, [], request.seconds_left, counted, request.seed, request.workers, request.cancel)
    return Outcome(encoded.decode_steps(steps))

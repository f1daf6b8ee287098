"""The Python face of the search kernel: beam search, and the polishing that follows it. docs/auto.md has the method."""

from collections.abc import Sequence

from mblr_ros.model.plan import Operation
from mblr_ros.planners.bounds import Bounds
from mblr_ros.planners.kernels import _search
from mblr_ros.planners.request import SECONDS_PER_ITERATION, Request

_DECODING_SECONDS = 4e-6  # for each cell; this is work in Python, which cannot be interrupted


def improve(request: Request, start: Sequence[Operation], bounds: Bounds) -> list[Operation]:
    """A plan that is no worse than `start`, which is legal or empty."""
    encoded = request.encoded
    steps = _search.search(
        encoded,
        [encoded.encode_steps(start)] if start else [],
        0 if bounds.weighted else bounds.operations,
        bounds.on_cost(bounds.operations),
        max(request.seconds_left - len(request.problem) * _DECODING_SECONDS, 0.6 * request.seconds_left),
        (request.iterations or 0) * SECONDS_PER_ITERATION,
        request.seed,
        request.workers,
        request.cancel,
    )
    return encoded.decode_steps(steps)


def glance(request: Request, start: Sequence[Operation], bounds: Bounds) -> list[Operation]:
    """A good plan in a small part of the request's time."""
    most = request.iterations or 1 + 0.05 * request.seconds_left / SECONDS_PER_ITERATION
    return improve(request.share(0.2).changed(iterations=int(min(10 * bounds.operations + 1, most))), start, bounds)

import threading

import numpy as np
from numpy.typing import NDArray

from mblr_ros.planners.encoding import Encoded

def bound_start(encoded: Encoded, /) -> tuple[int, float, float]:
    """The operations needed, and bounds on the cost of plans with just that many and with more."""

class FlowBound:
    """A lower bound on the cost, with the prices that prove it."""

    @property
    def bound(self) -> float: ...

def flow_bound(
    encoded: Encoded, operations: int, cost: float, seconds: float, counted_seconds: float, cancel: threading.Event, /
) -> FlowBound | None:
    """See exact/flow/ascent.hpp. With `counted_seconds` above 0, it ends after that much counted work."""

def search(
    encoded: Encoded,
    incumbent: NDArray[np.int32],
    flow: FlowBound | None,
    most_bytes: float,
    most_expansions: int,
    seconds: float,
    cancel: threading.Event,
    /,
) -> tuple[NDArray[np.int32], float, bool, bool]:
    """The best steps, a lower bound, whether they are proven optimal, and whether memory ran out."""

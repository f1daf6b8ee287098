import threading

import numpy as np
from numpy.typing import NDArray

from mblr_ros.planners.encoding import Encoded

def bound_start(encoded: Encoded, /) -> tuple[int, float, float]:
    """The operations needed, and bounds on the cost of plans with just that many and with more."""

def search(
    encoded: Encoded,
    incumbent: NDArray[np.int32],
    most_bytes: float,
    most_expansions: int,
    seconds: float,
    cancel: threading.Event,
    /,
) -> tuple[NDArray[np.int32], float, bool, bool]:
    """The best steps, a lower bound, whether they are proven optimal, and whether memory ran out."""

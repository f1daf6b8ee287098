import threading

import numpy as np
from numpy.typing import NDArray

from mblr_ros.planners.encoding import Encoded

def search(
    encoded: Encoded,
    starts: list[NDArray[np.int32]],
    fewest_operations: int,
    lower_bound: float,
    seconds: float,
    counted_seconds: float,
    seed: int,
    workers: int,
    cancel: threading.Event,
    /,
) -> NDArray[np.int32]:
    """Steps at least as good as each of the legal `starts`. It returns early on reaching the bounds.

    With `counted_seconds` above 0 it ends after that much counted work, whatever the machine and the workers.
    """

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mblr_ros.planners.encoding import Encoded

def search(
    encoded: Encoded,
    *,
    homes: Sequence[int],
    held: Sequence[int],
    arm: int,
    is_row: bool,
    operation_cost: float,
    good_enough: float,
    seed: int,
    most_iterations: int,
    seconds: float,
    cancel: threading.Event,
) -> tuple[NDArray[np.int32], int]:
    """The best steps, with each object named by its home, and the iterations done. See mcts/tree.hpp."""

import threading

import numpy as np
from numpy.typing import NDArray

from mblr_ros.planners.encoding import Encoded

def search(
    encoded: Encoded,
    starts: list[NDArray[np.int32]],
    seconds: float,
    counted_seconds: float,
    seed: int,
    workers: int,
    cancel: threading.Event,
    /,
) -> NDArray[np.int32]: ...

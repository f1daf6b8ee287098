import threading

import numpy as np
from numpy.typing import ArrayLike, NDArray

def moves(times: object, starts: ArrayLike, ends: ArrayLike, /) -> NDArray[np.float64]:
    """The seconds of the arm's move from each of the places `starts` to the same entry of `ends`.

    `times` is a StopTimes of head_search.py.
    """

def reorder(
    times: object,
    handlings: ArrayLike,
    buffers: int,
    seconds: float,
    rounds: int,
    seed: int,
    workers: int,
    cancel: threading.Event,
    /,
) -> tuple[list[int], list[int]]:
    """An order of the handlings that is at least as quick, and the head of each handling.

    Each handling is a row (cell, grips, head), and the last must leave the tool empty. With `rounds` above 0 it ends
    after that many, whatever the machine and the workers.
    """

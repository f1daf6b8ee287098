"""One clock for a simulation and for the nodes that wait on it, so that a slow machine only makes both slower.

It runs in real time up to a horizon that the simulation keeps moving on, and stands still there. It lives in a mapped
file, because a smooth stop is timed to milliseconds, and a topic such as /clock would tick too coarsely for that.
"""

import math
import time
from pathlib import Path
from typing import Any

import numpy as np

from mblr_ros.model.errors import BadInput
from mblr_ros.runtime.clock import Clock

# After standing still for this many seconds it runs on, so that a simulation that has died is noticed.
LONGEST_STANDSTILL = 30.0
_HORIZON, _LOST = range(2)


def make_clock_file(path: Path) -> None:
    np.array([math.inf, 0.0]).tofile(path)


class SharedClock(Clock):
    def __init__(self, path: Path, longest_nap: float = 0.02) -> None:
        super().__init__(longest_nap)
        try:
            self._state: Any = np.memmap(path, float, "r+", shape=2).data
        except (OSError, ValueError) as error:
            raise BadInput(f"the clock file {path} cannot be used: {error}") from None

    def now(self) -> float:
        horizon: float = self._state[_HORIZON]  # first, since it is written last
        unhindered: float = time.monotonic() - self._state[_LOST]
        return max(min(unhindered, horizon), unhindered - LONGEST_STANDSTILL)

    def _lost_seconds(self) -> float:
        return time.monotonic() - self.now()

    def allow(self, horizon: float) -> None:
        """Let it run on from where it is, up to this time. Only the simulation calls this."""
        if horizon <= (now := self.now()):
            return
        if now >= self._state[_HORIZON]:
            self._state[_LOST] = time.monotonic() - now
        self._state[_HORIZON] = horizon

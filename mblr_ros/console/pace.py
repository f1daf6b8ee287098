"""Measures the arm's pace. Plans reckon with its full speed, at which few arms are run."""

import mblr_ros as mblr

_LEAST_SECONDS = 3.0  # of planned work, from which on the measurement counts


class Pace:
    def __init__(self) -> None:
        self._planned = self._taken = 0.0
        self._last: tuple[str, float, float] | None = None

    @property
    def slowness(self) -> float:
        """How many times longer than planned the arm takes."""
        return self._taken / self._planned if self._planned >= _LEAST_SECONDS else 1.0

    def hear(self, status: mblr.Status, outlook: mblr.Outlook | None, now: float) -> None:
        last = self._last
        self._last = (status.job, outlook.arm_seconds, now) if outlook and status.state == "running" else None
        if last and self._last and last[0] == status.job:
            self._planned += max(0.0, last[1] - self._last[1])
            self._taken += now - last[2]

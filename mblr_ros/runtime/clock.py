"""Waits for conditions. Timeouts run on the steady clock, so a paused simulation cannot hold up a cancel."""

import threading
import time
from collections.abc import Callable

Watch = Callable[[], None]
"""Called again and again during a wait. It ends the wait by raising."""


_GLANCE = 0.001


class Clock:
    """A wait looks at its condition whenever it is woken, and at least every `longest_nap` seconds."""

    def __init__(self, longest_nap: float = 0.02) -> None:
        self._news, self._longest_nap = threading.Event(), longest_nap
        self._sources: list[Callable[[], bool]] = []

    def now(self) -> float:
        return time.monotonic()

    def _lost_seconds(self) -> float:
        """By how much it has fallen behind real time. The stamps of ROS messages are as far behind."""
        return 0.0

    def wake(self) -> None:
        """End the present nap, because something has been heard that the waiting thread may care about."""
        self._news.set()

    def wake_on(self, has_news: Callable[[], bool]) -> None:
        """Also end a nap when this quick test says so. It is for news that has no callback, and that is urgent."""
        self._sources.append(has_news)

    def nap(self) -> None:
        glances = max(1, round(self._longest_nap / _GLANCE)) if self._sources else 1
        for _ in range(glances):
            if self._news.wait(self._longest_nap / glances) or any(has_news() for has_news in self._sources):
                break
        self._news.clear()

    def until(self, condition: Callable[[], object], timeout: float, watch: Watch | None = None) -> bool:
        """Wait for the condition, and say whether it came within `timeout` seconds."""
        deadline = self.now() + timeout
        while True:
            late = self.now() >= deadline
            if watch:
                watch()
            if condition():
                return True
            if late:
                return False
            self.nap()

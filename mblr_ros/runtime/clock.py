"""Waits for conditions. Timeouts run on the steady clock, so a paused simulation cannot hold up a cancel."""

import threading
import time
from collections.abc import Callable

Watch = Callable[[], None]
"""Called again and again during a wait. It ends the wait by raising."""


class Clock:
    """A wait looks at its condition whenever it is woken, and at least every `longest_nap` seconds."""

    def __init__(self, longest_nap: float = 0.02) -> None:
        self._news, self._longest_nap = threading.Event(), longest_nap

    def now(self) -> float:
        return time.monotonic()

    def wake(self) -> None:
        """End the present nap, because something has been heard that the waiting thread may care about."""
        self._news.set()

    def nap(self) -> None:
        self._news.wait(self._longest_nap)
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

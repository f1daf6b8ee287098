"""Talks to a network device on a thread of its own, so that a slow answer holds up neither a cancel nor a stop."""

import math
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from mblr_ros.runtime.clock import Clock

Answer = TypeVar("Answer")

_IDLE_SECONDS = 1.0
_POLL_SECONDS = 0.01


class Line:
    """Runs requests one after another. An idle line hangs up, because a device may take only one connection."""

    def __init__(self, hang_up: Callable[[], None]) -> None:
        self._hang_up = hang_up
        self._requests: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        threading.Thread(target=self._serve, daemon=True).start()

    def submit(self, request: Callable[[], Answer]) -> "Future[Answer]":
        answer: Future[Answer] = Future()
        self._requests.put((request, answer))
        return answer

    def _serve(self) -> None:
        while True:
            try:
                request, answer = self._requests.get(timeout=_IDLE_SECONDS)
            except queue.Empty:
                self._hang_up()
                request, answer = self._requests.get()
            if answer.set_running_or_notify_cancel():
                try:
                    answer.set_result(request())
                except Exception as error:  # for the job's thread to report
                    answer.set_exception(error)


class Poller(Generic[Answer]):
    """Reads a device's state again and again. `read` runs on the line's thread, and returns None if it gets no answer.

    Attributes:
        last: The latest state that was read, however old.
        answer: What the latest request to end has read, or None if it was not answered.
    """

    def __init__(self, line: Line, clock: Clock, read: Callable[[], Answer | None]) -> None:
        self._line, self._clock, self._read = line, clock, read
        self.last: Answer | None = None
        self.answer: Answer | None = None
        self._pending: Future[Answer | None] | None = None
        self._asked_at, self._unanswered_since = -math.inf, clock.now()

    @property
    def silence(self) -> float:
        """For how many seconds the device has been asked in vain."""
        return self._clock.now() - self._unanswered_since

    def poll(self) -> None:
        """Take the answer if it has come, and ask again. This never waits."""
        now = self._clock.now()
        if self._pending and self._pending.done():
            self._store(self._pending.result())
        if self._pending is None and now - self._asked_at >= _POLL_SECONDS:
            self._pending, self._asked_at = self._line.submit(self._read), now
            self._pending.add_done_callback(lambda _: self._clock.wake())
            if self.answer is not None:
                self._unanswered_since = now

    def forget(self) -> None:
        """Disregard the request that is under way, for its answer may be from before now."""
        if self._pending:
            self._pending.cancel()
        self._pending, self.answer, self._unanswered_since = None, None, self._clock.now()

    def fresh(self) -> Answer | None:
        """Ask, and wait for the answer."""
        self.forget()
        state = self._line.submit(self._read).result()
        self._store(state)
        return state

    def _store(self, state: Answer | None) -> None:
        self._pending, self.answer = None, state
        if state is not None:
            self.last, self._unanswered_since = state, self._clock.now()

"""Runs one piece of planning on a thread of its own, beside another."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from mblr_ros.planners.request import Request

_Result = TypeVar("_Result")


class _EitherEvent(threading.Event):
    """It reads as set when `other` is. The planners only ever ask an event, and never wait on it."""

    def __init__(self, other: threading.Event) -> None:
        super().__init__()
        self._other = other

    def is_set(self) -> bool:
        return super().is_set() or self._other.is_set()


@contextmanager
def beside(request: Request, work: Callable[[Request], _Result]) -> Iterator[Future[_Result]]:
    """Start the work. Leaving the block cancels it, as the request's own cancel does, and waits for its answer."""
    own = request.changed(cancel=_EitherEvent(request.cancel))
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(work, own)
        finally:
            own.cancel.set()

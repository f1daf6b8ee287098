"""The handle of a job that a program has submitted."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol

from mblr_ros.execution.job import JobProgress, JobRequest, JobResult, JobState
from mblr_ros.files.report import Report
from mblr_ros.model.errors import BadInput, Cancelled, MblrError
from mblr_ros.runtime.faults import Code, Fault, as_fault
from mblr_ros.view.text import harmless

_CANCEL_SECONDS = 15.0
_UNUSABLE = (Code.BAD_INPUT, Code.ILLEGAL_PLAN, Code.MOTION_REFUSED)

Work = Callable[[JobRequest, Callable[[JobProgress], None], threading.Event], JobResult]
"""Runs a request to its end. It tells all news of the job, and cancels the job once the event is set."""


class Host(Protocol):
    """The workcell on which the job runs."""

    def pause(self) -> None: ...

    def resume(self) -> None: ...

    def report(self, job: str) -> Report: ...


class NoReport(MblrError):
    """No plan of the job has begun."""


def error_of(fault: Fault) -> MblrError:
    """The error that a program gets for a fault. Its message ends in the code's name."""
    message = f"{harmless(str(fault))} [{fault.code.name}]"
    if fault.code == Code.CANCELLED:
        return Cancelled(message)
    return BadInput(message) if fault.code in _UNUSABLE else Fault(fault.code, message)


class Job:
    """A job that runs in the background. `submit` and `finish` return one.

    Attributes:
        progress: The latest news.
        result: How it has ended, or None while it runs.
    """

    def __init__(self, request: JobRequest, work: Work, host: Host) -> None:
        self._request, self._host = request, host
        self.progress = JobProgress()
        self.result: JobResult | None = None
        self._error: MblrError | None = None
        self._cancel, self._changed = threading.Event(), threading.Condition()
        self._cancel_deadline = math.inf
        self._unread: deque[JobProgress] = deque()
        self._is_followed = self._follower_waits = False
        threading.Thread(target=self._run, args=[work], daemon=True).start()
        self._await(lambda: self.id or self.result)
        if not self.id and self._error:
            raise self._error

    @property
    def id(self) -> str:
        """What the journal and the report call the job. It stays the same through every stop and restart."""
        return self.progress.job or (self.result.job if self.result else "")

    @property
    def state(self) -> JobState:
        if self.result is None:
            return self.progress.state
        return JobState.STOPPED if self.result.fault else JobState.DONE

    @property
    def report(self) -> Report:
        """What has become of each object so far. It raises MblrError if no plan has begun."""
        if self._request.dry_run:
            raise NoReport("a dry run moves nothing, so it has no report")
        return self._host.report(self.id)

    def follow(self) -> Iterator[JobProgress]:
        """All news since the job began, until it ends. A simulation waits while the loop's body runs."""
        try:
            while True:
                self._set_follower(is_followed=True, waits=True)
                self._await(lambda: self._unread or self.result)
                with self._changed:
                    if not self._unread:
                        return
                    self._follower_waits, news = False, self._unread.popleft()
                yield news
        finally:
            self._set_follower(is_followed=False)

    def wait(self, *, check: bool = True) -> "Job":
        """Wait for the end, and return this job. With `check`, raise unless it has reached its goal."""
        self._set_follower(is_followed=False)
        self._await(lambda: self.result)
        if check and self._error:
            raise self._error
        return self

    def pause(self) -> None:
        """Have the arm finish its present operation, and then wait."""
        if self.result is None:
            self._host.pause()

    def resume(self) -> None:
        """End a pause. A job that has stopped is taken up by the workcell's `finish`."""
        self._host.resume()

    def cancel(self) -> None:
        """Stop the job at once, and wait until the arm stands. The job stays unfinished.

        This raises Fault if the workcell does not confirm the stop.
        """
        self._cancel_deadline = min(self._cancel_deadline, time.monotonic() + _CANCEL_SECONDS)
        self._cancel.set()
        self._set_follower(is_followed=False)
        with self._changed:
            if not self._changed.wait_for(lambda: self.result, self._cancel_deadline - time.monotonic()):
                raise error_of(Fault(Code.LINK_LOST, "the workcell has not confirmed the cancel, so the arm may move"))

    def _run(self, work: Work) -> None:
        try:
            result = work(self._request, self._hear, self._cancel)
            self._error = result.fault and error_of(result.fault)
        except Exception as error:
            fault = as_fault(error)
            result, self._error = JobResult(fault), error if isinstance(error, MblrError) else fault
        with self._changed:
            self.result = result
            self._changed.notify_all()

    def _hear(self, progress: JobProgress) -> None:
        with self._changed:
            self.progress = progress
            self._unread.append(progress)
            self._changed.notify_all()
            self._changed.wait_for(lambda: not self._is_followed or (self._follower_waits and not self._unread))

    def _set_follower(self, is_followed: bool, waits: bool = False) -> None:
        with self._changed:
            self._is_followed, self._follower_waits = is_followed, waits
            self._changed.notify_all()

    def _await(self, condition: Callable[[], object]) -> None:
        """An arm must not work on after Ctrl-C."""
        try:
            with self._changed:
                self._changed.wait_for(condition)
        except KeyboardInterrupt:
            self.cancel()
            raise

"""Decides when the parameter `auto_execute` starts a job by itself."""

from mblr_ros.execution.job import JobRequest, JobResult
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.view import View


class AutoStarter:
    """Watches for new arrangements. Each is tried only once, so one that cannot be sorted causes no loop.

    This only spares the nodes a needless job. The job itself declines an arrangement that the last job has left,
    because the journal remembers that through restarts, whoever sent the plan.
    """

    def __init__(self, perception: Perception, needed: frozenset[int]) -> None:
        self._perception, self._needed = perception, needed
        self.armed = True
        self._tried: list[tuple[View, object]] = []

    def news(self) -> View | None:
        """Return the settled arrangement if every needed cell is read and it differs from those already tried."""
        view, edition = self._perception.settled(), self._perception.sensor.edition()
        if view is None or edition is None or not self.armed or view.unread & self._needed:
            return None
        if any(edition == its_edition and not view.changes_from(tried) for tried, its_edition in self._tried):
            return None
        self._tried = [(view, edition)]
        return view

    def obstacle(self) -> str:
        """Say why no job would start by itself, however unsorted the lattice. Return an empty string if one would."""
        if not self.armed:
            return "after a stop, it waits until a goal has succeeded"
        view = self._perception.settled()
        hidden = sorted(view.unread & self._needed) if view else []
        return f"the camera cannot read {self._perception.names(hidden)}" if hidden else ""

    def job_ended(self, request: JobRequest, job_result: JobResult) -> None:
        if request.abandon:
            self.armed = False
        elif job_result.fault is None and job_result.end and not request.dry_run:
            self.armed = True
            # This node's frames may be a little behind those by which the executor has seen the end.
            views = filter(None, (self._perception.settled(), job_result.end))
            edition = self._perception.sensor.edition()
            self._tried = [(view, edition) for view in views if view is job_result.end or not view.unread]
        elif job_result.declined and job_result.fault:
            self._perception.sensor.offer_again()  # something came in the way before the job had begun
        elif job_result.fault and not job_result.refused:
            self.armed = False

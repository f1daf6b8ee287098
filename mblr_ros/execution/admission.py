"""Decides which job a request means, and gets that job into the journal before anything else is done."""

from collections.abc import Callable
from contextlib import suppress

from mblr_ros.execution.events import Accepted, Opened, Step
from mblr_ros.execution.job import Job, JobRequest
from mblr_ros.execution.job_book import JobBook
from mblr_ros.goals.types import Sort
from mblr_ros.model.errors import BadInput
from mblr_ros.model.layout import Layout
from mblr_ros.runtime.faults import Code, Fault

_REFUSALS = (Code.BUSY, Code.BAD_INPUT, Code.JOURNAL_FAULT)


class Admission:
    """Admits requests. One that came while the executor was away waits here, and is journalled with the next."""

    def __init__(self, keep: Callable[[Step], JobBook], layout: Layout) -> None:
        self._keep, self._layout = keep, layout.bare
        self._waiting: list[JobRequest] = []

    def new_job(self, request: JobRequest) -> Job:
        return Job(request.id, request.goal, self._layout.with_racks(request.racks))

    def admit(self, request: JobRequest) -> JobBook:
        """The request becomes the journal's unfinished job, unless it is a dry run, resumes one, or `is_undecided`."""
        try:
            book = self._keep(Opened())
            while self._waiting:
                with suppress(BadInput):  # whoever sent it has had an error, and it would have been refused
                    book = self._admit(self._waiting[0], book)
                del self._waiting[0]
            return self._admit(request, book)
        except Fault as fault:
            if fault.code not in _REFUSALS and not (request.automatic or request.only_resume):
                self._waiting.append(request)
            raise

    def _admit(self, request: JobRequest, book: JobBook) -> JobBook:
        if unfinished := book.unfinished:
            if request.automatic:
                raise Fault(Code.BUSY, "the last job is unfinished, so auto_execute waits")
            if request.resume:
                return book
            # A pick list read against a half-done lattice would name other objects.
            forgets_a_goal = isinstance(request.goal, Sort) and not isinstance(unfinished.goal, Sort)
            if not request.fresh and (book.half_done or forgets_a_goal):
                raise BadInput(
                    "the last job is unfinished: `mblr run --resume` finishes it, `mblr abandon` ends it, "
                    "and --fresh begins a new one"
                )
        elif request.only_resume:
            raise BadInput("no job is unfinished")
        return book if request.dry_run or is_undecided(request, book) else self._keep(Accepted(self.new_job(request)))


def is_undecided(request: JobRequest, book: JobBook) -> bool:
    """Whether the goal depends on what the camera shows.

    The last job may have gone without an object. If that object is back, this job takes up the last job's goal.
    """
    return book.short is not None and (request.automatic or (request.resume and request.goal == Sort()))

"""The jobs that the journal keeps. docs/jobs.md says when a job is taken on and when it is let go."""

from dataclasses import dataclass, replace

from mblr_ros.execution.job import Job
from mblr_ros.goals.settled import missing
from mblr_ros.goals.types import Goal
from mblr_ros.model.arrangement import Arrangement


@dataclass(frozen=True)
class JobBook:
    """An immutable state. Each method returns the state after one event.

    Attributes:
        stack: The unfinished job comes last. The jobs that it has displaced come back if it is refused.
        result: The arrangement that the last successful job left.
        short: That job's goal, if one of its objects was missing.
    """

    stack: tuple[Job, ...] = ()
    result: Arrangement | None = None
    short: Goal | None = None

    @property
    def unfinished(self) -> Job | None:
        return self.stack[-1] if self.stack else None

    @property
    def half_done(self) -> Job | None:
        return next((job for job in self.stack if job.begun), None)

    def accepted(self, job: Job) -> "JobBook":
        """Add a job. A goal that is sent repeatedly is kept only once, so that one refusal removes it."""
        others = (other for other in self.stack if other.checked or other.goal != job.goal)
        has_fitted = self.result is not None and self.result.layout.has_cells_of(job.layout) and job.goal == self.short
        return replace(self, stack=(*others, replace(job, checked=has_fitted)))

    def checked(self, job: Job) -> "JobBook":
        settled = replace(self.stack[-1], goal=job.goal, layout=job.layout, checked=True)
        return replace(self, stack=(*self.stack[:-1], settled))

    def withdrawn(self) -> "JobBook":
        return replace(self, stack=self.stack[:-1])

    def object_lost(self) -> "JobBook":
        return replace(self, stack=tuple(replace(job, checked=True) for job in self.stack))

    @staticmethod
    def begun(job: Job) -> "JobBook":
        return JobBook((replace(job, checked=True, begun=True),))

    def succeeded(self, result: Arrangement | None) -> "JobBook":
        goal = self.stack[-1].goal
        return JobBook((), result, goal if result and missing(goal, result) else None)

    def completed_by(self, now: Arrangement) -> Goal | None:
        """Return the `short` goal if the only change since is that objects which it lacked were put back."""
        assert self.short and self.result
        put_back = len(missing(self.short, self.result)) - len(missing(self.short, replace(now, held=())))
        return self.short if 0 < put_back == len(now.changes_from(self.result)) else None

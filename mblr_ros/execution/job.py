"""A job: how it is asked for, what the journal keeps of it, how it is going, and how it ended."""

import secrets
from dataclasses import dataclass, field
from enum import Enum

from mblr_ros.execution.plan_request import Progress
from mblr_ros.goals.types import Goal, Sort
from mblr_ros.model.labels import Labels
from mblr_ros.model.layout import Layout, Rack
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault

_REFUSALS = (Code.BAD_INPUT, Code.PLANNING_FAILED, Code.MOTION_REFUSED, Code.BUSY)


def new_job_id() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class JobRequest:
    """A goal, and how it is asked for.

    Attributes:
        racks: The rack on each site where it is known, by the site's name.
        resume: Whether an unfinished job, if there is one, is finished in this one's place.
        only_resume: Whether the request is refused if there is none.
        abandon: Whether that job is ended, once the heads are empty, instead of being finished.
        fresh: Whether it may displace a job that is half done.
        automatic: Whether `auto_execute` asks, and not a user.
    """

    goal: Goal = field(default=Sort())
    id: str = field(default_factory=new_job_id)
    racks: dict[str, Rack] = field(default_factory=dict)
    dry_run: bool = False
    resume: bool = False
    only_resume: bool = False
    abandon: bool = False
    fresh: bool = True
    automatic: bool = False


@dataclass(frozen=True)
class Job:
    """An unfinished job. Its `layout` has the sites for which it is meant and their racks, but no geometry.

    It is `checked` once its goal has fitted the racks. An object that the goal names and that is absent after that has
    been removed, and is no mistake in the goal. It is `begun` once a plan for it has started.
    """

    id: str
    goal: Goal
    layout: Layout
    checked: bool = False
    begun: bool = False


class JobState(str, Enum):
    """A job goes through the first three once for each plan, and ends in one of the last two."""

    LOOKING = "looking"
    PLANNING = "planning"
    EXECUTING = "executing"
    DONE = "done"
    STOPPED = "stopped"


@dataclass(frozen=True)
class JobProgress:
    """News of a running job.

    Attributes:
        job: The job's id. It is empty until the workcell has taken the job on.
        completed, total: The operations of the present plan.
        held: The label on each head.
        remark: A line for the user on how the goal was understood. If there is one, nothing else is new.
    """

    job: str = ""
    state: JobState = JobState.LOOKING
    completed: int = 0
    total: int = 0
    held: Labels = ()
    remark: str = ""


@dataclass
class JobResult:
    """How a job ended.

    Attributes:
        fault: Why it stopped, with the `code` and the message, or None if it has reached its goal.
        verified: Whether the camera saw the goal.
        completed: How many operations were done, over all its `plans`.
        travel, predicted_seconds: Those of the last plan.
        note: A sentence that names the missing objects that the job went on without.
        end: The labels to which its last plan leads.
        declined: Whether an automatic job found no reason to start, or could not see the racks yet.
    """

    fault: Fault | None = None
    job: str = ""
    verified: bool = False
    completed: int = 0
    plans: int = 0
    travel: float = 0.0
    predicted_seconds: float = 0.0
    note: str = ""
    progress: Progress | None = field(default=None, repr=False)
    end: View | None = field(default=None, repr=False)
    declined: bool = field(default=False, repr=False)

    @property
    def refused(self) -> bool:
        """Whether the job was refused before any operation, as opposed to being stopped by a fault."""
        return self.fault is not None and self.fault.code in _REFUSALS and not self.completed

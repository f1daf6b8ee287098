"""What happens in a job. `records.py` says how the journal writes each event."""

from dataclasses import dataclass

from mblr_ros.execution.job import Job
from mblr_ros.goals.types import Goal, Settled
from mblr_ros.model.errors import BadInput
from mblr_ros.model.json_form import Tagged
from mblr_ros.model.labels import Label, Labels
from mblr_ros.model.layout import Layout
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.runtime.faults import Code


@dataclass(frozen=True)
class RawGoalFile(Goal):
    """A goal file that an earlier release has journalled unread. `files/released_goal.py` reads its JSON `request`."""

    kind = "raw file"
    request: str

    def _settled(self, start: Problem, layout: Layout, tool: Tool) -> Settled:
        raise BadInput("only the job that has this goal file can read it")


class Step(Tagged):
    """What the planner node tells the executor about a job."""


@dataclass(frozen=True)
class Opened(Step):
    """The planner node begins to work. This is not journalled."""

    kind = "opened"


@dataclass(frozen=True)
class Closed(Step):
    """The planner node has stopped working, and says why if the job is unfinished. This is not journalled."""

    kind = "closed"
    code: Code = Code.SUCCESS
    message: str = ""


@dataclass(frozen=True)
class Accepted(Step):
    kind = "accepted"
    job: Job


@dataclass(frozen=True)
class Checked(Step):
    """The unfinished job's goal has fitted the racks, and is now settled."""

    kind = "checked"
    job: Job


@dataclass(frozen=True)
class Withdrawn(Step):
    """The job that was accepted last has been refused."""

    kind = "withdrawn"


@dataclass(frozen=True)
class PlanBegan:
    """A checkpoint, which holds the whole state.

    Attributes:
        held: The label on each head, by the head's name.
        origins: The cell from which each head's object came, where that is known.
        order: What a goal of natural order comes to.
        report: The key of a scanner's report that the arm's work has outdated, if any.
    """

    job: Job
    labels: Labels
    unread: frozenset[int]
    held: dict[str, Label]
    origins: dict[str, int | None]
    order: Labels
    report: str


@dataclass(frozen=True)
class GraspBegan:
    """A head is about to grip or release. That outdates the scanner's report with the key `report`, if any."""

    head: str
    cell: int
    label: str
    grips: bool
    report: str = ""


@dataclass(frozen=True)
class GraspEnded:
    head: str
    cell: int
    label: str
    grips: bool
    succeeded: bool


@dataclass(frozen=True)
class Lost:
    head: str
    label: Label
    where: str


@dataclass(frozen=True)
class Doubted:
    head: str


@dataclass(frozen=True)
class Declared:
    head: str
    label: Label


@dataclass(frozen=True)
class Overtaken:
    """A scanner's report came in mid-job, so that no later job may take it for the present."""

    report: str
    lattice_known: bool


@dataclass(frozen=True)
class PlanEnded:
    """`unconfirmed` are the cells that the camera does not show as recorded, or None with no stream.

    The first release's journal does not say, and then `tells_confirmed` is false.
    """

    code: Code
    message: str
    unconfirmed: frozenset[int] | None
    tells_confirmed: bool = True


JobEvent = Accepted | Checked | Withdrawn
Event = JobEvent | PlanBegan | GraspBegan | GraspEnded | Lost | Doubted | Declared | Overtaken | PlanEnded

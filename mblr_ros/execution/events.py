"""What happens in a job. `records.py` says how the journal writes each event."""

from dataclasses import dataclass
from typing import NamedTuple

from mblr_ros.execution.job import Job
from mblr_ros.goals.types import Goal, Settled
from mblr_ros.model.errors import BadInput
from mblr_ros.model.json_form import Tagged
from mblr_ros.model.labels import Label, Labels
from mblr_ros.model.layout import Layout
from mblr_ros.model.problem import Problem
from mblr_ros.perception.deck_record import DeckRecord
from mblr_ros.perception.view import View
from mblr_ros.planners.open_cells import Carrier
from mblr_ros.runtime.faults import Code


@dataclass(frozen=True)
class RawGoalFile(Goal):
    """A goal file that an earlier release has journalled unread. `files/released_goal.py` reads its JSON `request`."""

    kind = "raw file"
    request: str

    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        raise BadInput("only the job that has this goal file can read it")


class Step(Tagged):
    """What the planner node tells the executor about a job."""


@dataclass(frozen=True)
class Opened(Step):
    """The planner node begins to work. This is not journalled."""

    kind = "opened"


@dataclass(frozen=True)
class Closed(Step):
    """The planner node has stopped working. If the job is unfinished, it says why, and only then is this journalled.

    `contradicted` are the cells in which its last look has found something else than the job had left.
    """

    kind = "stopped"
    code: Code = Code.SUCCESS
    message: str = ""
    contradicted: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Abandoning(Step):
    """The plans that follow only empty the heads. This is not journalled."""

    kind = "abandoning"


@dataclass(frozen=True)
class Abandoned(Step):
    """No job is unfinished any more."""

    kind = "abandoned"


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
        deck: The record of the racks. Earlier releases kept none.
    """

    job: Job
    labels: Labels
    unread: frozenset[int]
    held: dict[str, Label]
    origins: dict[str, int | None]
    order: Labels
    report: str
    deck: DeckRecord | None = None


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
    """An earlier release has noted that a scanner's report came in mid-job, and whether it agreed with the job."""

    report: str
    lattice_known: bool


class Sighting(NamedTuple):
    """A new scan, with its fields as in `RackScan`, and whether it is known to be later than the arm's work."""

    site: str | None
    barcode: str
    views: dict[str, View]
    is_valid: bool


@dataclass(frozen=True)
class RacksChanged:
    """The record of the racks after a `cause` among `RACK_CAUSES`."""

    cause: str
    deck: DeckRecord
    scans: tuple[Sighting, ...] = ()


RACK_CAUSES = ("scanned", "loaded", "unloaded", "watched")


@dataclass(frozen=True)
class PlanEnded:
    """`unconfirmed` are the cells that the camera does not show as recorded, or None with no stream.

    The first release's journal does not say, and then `tells_confirmed` is false. In the `contradicted` cells, the
    camera has seen something else.
    """

    code: Code
    message: str
    unconfirmed: frozenset[int] | None
    tells_confirmed: bool = True
    contradicted: frozenset[int] = frozenset()


JobEvent = Accepted | Checked | Withdrawn | Closed | Abandoned
WorkEvent = PlanBegan | GraspBegan | GraspEnded | Lost | Doubted | Declared | Overtaken | PlanEnded
Event = JobEvent | WorkEvent | RacksChanged

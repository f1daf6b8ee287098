"""What the executor says of itself."""

from dataclasses import dataclass
from typing import NamedTuple

from mblr_ros.execution.events import Abandoned, Closed, Step
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import PlanResult, Progress
from mblr_ros.execution.plan_runner import PlanRunner, Rig
from mblr_ros.model.labels import Labels
from mblr_ros.perception.last_seen import last_view
from mblr_ros.runtime.faults import PLAN_REFUSALS, Code, Fault

IDLE, RUNNING, PAUSED, STOPPED = "idle", "running", "paused", "stopped"


class SiteStatus(NamedTuple):
    """A site, and its rack's `barcode` if that is known. `doubt` says why the arm would not work in that rack."""

    site: str
    barcode: str
    vacant: bool
    doubt: str


class Overview(NamedTuple):
    """The last fields of a `Status`, which the message of that name lacks."""

    job: str
    racks: tuple[SiteStatus, ...]
    journal: str


@dataclass(frozen=True)
class Status:
    """The state of a workcell.

    Attributes:
        state: `idle`, `running`, `paused` or `stopped`.
        pause_requested: True from a pause until the resume, whether or not a job is waiting for it.
        completed, total: The operations of the present or the last plan.
        heads, held: Each head's name, and the label on it. That means nothing for the heads listed in `unknown`.
        fault: Why the last plan or job stopped.
        job: The id of the unfinished job, if there is one.
        racks: One for each site.
        journal: The journal's path on the executor's machine.
    """

    state: str
    pause_requested: bool
    completed: int
    total: int
    heads: tuple[str, ...]
    held: Labels
    unknown: tuple[int, ...]
    fault: Fault | None
    job: str = ""
    racks: tuple[SiteStatus, ...] = ()
    journal: str = ""


@dataclass(frozen=True)
class Snapshot:
    """All that a display shows of a workcell at one instant. The arm must never move by it.

    Attributes:
        labels, unread: What each cell was last known to hold, with the arm's moves since.
        candidates: For each head, the label that it may hold if its content is unknown.
        strays: The racks that have been scanned, and of which nobody has said where they stand.
        scanned: The racks on the deck that have been scanned since the arm last worked in them.
    """

    status: Status
    labels: Labels
    unread: frozenset[int]
    candidates: Labels
    strays: tuple[str, ...]
    scanned: tuple[str, ...]


class StatusKeeper:
    """Follows the plans and the jobs of one executor."""

    def __init__(self, rig: Rig, runner: PlanRunner) -> None:
        self._rig, self._runner = rig, runner
        self._state = IDLE
        self._running: str | None = None
        self._fault: Fault | None = None
        # What stopped the planner's job, in a plan or between two.
        self._job_fault: Fault | None = None
        if rig.tracker.jobs.unfinished:
            self._job_fault = rig.tracker.stop or Fault(Code.LINK_LOST, "a node ended during the job")

    def keep(self, step: Step) -> JobBook:
        book = self._runner.job.keep(step)
        if isinstance(step, Closed) and step.code:
            self._job_fault = Fault(step.code, step.message)
        if isinstance(step, Abandoned):
            self._state, self._fault, self._job_fault = IDLE, None, None
        return book

    def plan_runs(self, progress: Progress | None = None) -> None:
        self._running = PAUSED if progress and progress.waiting else RUNNING

    def plan_ended(self, result: PlanResult, touches_objects: bool) -> None:
        fault = result.fault
        if fault and fault.code not in PLAN_REFUSALS:
            self._state, self._fault, self._job_fault = STOPPED, fault, None
        # Otherwise a stopped job is as unfinished as it was, and for the same cause.
        elif self._state != STOPPED or (touches_objects and not fault):
            self._state, self._fault = IDLE, fault
        self._running = None

    def status(self) -> Status:
        progress, (state, fault) = self._runner.progress(), self._condition()
        heads = tuple(head.name for head in self._rig.robot.workcell.tool.heads)
        paused = self._rig.control.paused
        held = heads, progress.held, progress.unknown
        return Status(state, paused, progress.completed, progress.total, *held, fault, *self.overview())

    def snapshot(self) -> Snapshot:
        tracker = self._rig.tracker
        with tracker.lock:
            status, picture, pending = self.status(), self._runner.racks.picture(), tracker.pending
        view = picture.left if picture.is_streamed and picture.left else last_view(self._rig.perception, picture)
        # A cell is unread during each grip and release, which is no news unless that fails.
        unread = view.unread.difference(grasp.cell for grasp in pending.values() if self._running)
        candidates = tuple(pending[head].label if head in pending else held for head, held in enumerate(status.held))
        fresh = (one for one in picture.sites if one.barcode and one.scanned_at > one.outdated_at)
        scanned = tuple(one.barcode for one in fresh if picture.strays or not one.doubt)  # strays cast doubt on all
        return Snapshot(status, view.labels, unread, candidates, picture.strays, scanned)

    def overview(self) -> Overview:
        job, names = self._rig.tracker.jobs.unfinished, self._rig.robot.workcell.layout.site_names
        sites = zip(names, self._runner.racks.picture().sites, strict=True)
        racks = tuple(SiteStatus(name, one.barcode, one.is_vacant, one.doubt) for name, one in sites)
        return Overview(job.id if job else "", racks, self._rig.tracker.path)

    def _condition(self) -> tuple[str, Fault | None]:
        """A job that has ended with its goal unfinished is stopped, even if no plan ran."""
        if running := self._running:
            return running, None
        if self._rig.tracker.jobs.unfinished and not self._runner.job.running:
            return STOPPED, self._job_fault or self._fault
        return PAUSED if self._rig.control.paused and self._state == IDLE else self._state, self._fault

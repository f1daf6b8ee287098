"""Keeps track of what each head holds and where each object stands, by applying the journal's records."""

import math
from collections.abc import Sequence
from datetime import datetime, timezone
from typing import NamedTuple

from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.journal import CHECKPOINT, Journal, Record, recorded_label
from mblr_ros.execution.kept_goals import KeptGoals, Step
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import Label
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault


class GraspEvent(NamedTuple):
    """A grip or a release at a cell."""

    head: int
    cell: int
    label: str
    grips: bool


class InventoryTracker:
    """The state that the journal describes. Every change to it is also written to the journal.

    An intent is written before it is acted on, and a failure to write it stops the job. An outcome is applied even if
    it cannot be written, because it has already happened.

    Attributes:
        held: The label on each head, or None.
        origins: The cell from which each head's object came, where that is known. It tells the object's size.
        pending: By head, each grip or release that has begun and whose outcome is not known.
        report: The key of the camera's single report that the arm's work has outdated, if any.
        recovered_seconds_ago: At start-up, the age of the last record of the arm's work.
    """

    def __init__(self, journal: Journal, heads: Sequence[str], cells: CellMap) -> None:
        self._journal, self._heads, self._cells = journal, list(heads), cells
        self.held: list[Label] = [None] * len(heads)
        self.origins: list[int | None] = [None] * len(heads)
        self.pending: dict[int, GraspEvent] = {}
        self._same_cells = True
        self.goals = KeptGoals()
        self._doubted: set[int] = set()
        self._lattice: list[Label] | None = None
        self._unread: frozenset[int] = frozenset()
        self.report = ""
        self.recovered_seconds_ago = math.inf
        self._unwritten: list[Record] = []
        self._recover()

    @property
    def unknown(self) -> list[int]:
        """The heads whose content is not known."""
        return sorted(self._doubted.union(self.pending.copy()))  # another thread may ask

    @property
    def lattice(self) -> View | None:
        """How the objects stand according to the arm's own moves, or None if that is not known."""
        return View(tuple(self._lattice), self._unread) if self._lattice is not None and not self.unknown else None

    def keep_goal(self, step: Step, job_goal: JobGoal | None = None) -> None:
        """Record a step in a goal's life. A full disk is reported by the job's first intent, before any grip."""
        self._note({"event": step.value, **(self._cells.record() | job_goal.record() if job_goal else {})})

    def begin_job(self, start: View, job_goal: JobGoal, report: str, order: Sequence[Label] = ()) -> None:
        """Write a checkpoint of the whole state.

        `report` is the key of an outdated single report, if any. `order` is what a goal of natural order comes to.
        """
        held = dict(zip(self._heads, self.held, strict=True))
        lattice = {**self._cells.record(), "labels": list(start.labels), "unread": sorted(start.unread)}
        if self._cells.racks:
            lattice["origins"] = dict(zip(self._heads, self.origins, strict=True))
        if job_goal.goal is None:
            lattice["order"] = list(order)
        self._intend({"event": CHECKPOINT, "held": held, **lattice, **job_goal.record(), "report": report})

    @property
    def job_half_done(self) -> bool:
        return self.goals.half_done

    def overtake(self, report: str, lattice_known: bool) -> None:
        """Record that a single report came in mid-job, so that no later job takes it for the present."""
        self._note({"event": "overtaken", "report": report, "lattice_known": lattice_known})

    def end_job(self, code: Code, message: str, unconfirmed: Sequence[int] | None = None) -> None:
        """`unconfirmed` are the cells that the camera does not show as the record has them, or None with no stream."""
        self._note({"event": "ended", "code": code.name, "message": message, "unconfirmed": unconfirmed})

    def begin(self, grasp_event: GraspEvent, report: str) -> None:
        """Record the intent to grip or release. `report` is the key of the single report that this outdates, if any."""
        event = "gripping" if grasp_event.grips else "releasing"
        self._intend(self._about(event, grasp_event) | ({"report": report} if report else {}))

    def finish(self, head: int, succeeded: bool) -> None:
        outcomes = ("missed", "gripped") if self.pending[head].grips else ("kept", "released")
        self._note(self._about(outcomes[succeeded], self.pending[head]))

    def lose(self, head: int, where: str) -> None:
        self._note({"event": "lost", "head": self._heads[head], "label": self.held[head], "where": where})

    def doubt(self, head: int) -> None:
        if head not in self.unknown:
            self._note({"event": "doubted", "head": self._heads[head]})

    def declare(self, head: int, label: Label) -> None:
        self._intend({"event": "declared", "head": self._heads[head], "label": label})

    def flush(self) -> None:
        """Raise Fault if some outcome is still not on the disk."""
        while self._unwritten:
            self._journal.write(self._unwritten[0])
            del self._unwritten[0]

    def _about(self, event: str, grasp_event: GraspEvent) -> Record:
        head, name = self._heads[grasp_event.head], self._cells.cell_name(grasp_event.cell)
        return {"event": event, "head": head, "label": grasp_event.label, "cell": grasp_event.cell, "cell_name": name}

    def _intend(self, record: Record) -> None:
        self.flush()
        self._journal.write(record)
        self._apply(record)

    def _note(self, record: Record) -> None:
        self._apply(record)
        self._unwritten.append(record)
        try:
            self.flush()
        except Fault:
            return  # the next intent raises it, before anything else is gripped

    def _recover(self) -> None:
        # The journal may have been written for another tool, so play it on its own heads first.
        heads, self._heads = self._heads, list(self._heads)
        for line, record in self._journal.recovered:
            try:
                self._apply(record)
                age = datetime.now(timezone.utc) - datetime.fromisoformat(record["time"])
                if record["event"] not in tuple(Step):  # a goal alone touches nothing
                    self.recovered_seconds_ago = max(0.0, age.total_seconds())
            except (KeyError, TypeError, ValueError, IndexError, AttributeError):
                raise self._journal.damaged(line) from None
        for head in range(len(heads), len(self._heads)):
            if self.held[head] is not None or head in self.unknown:
                raise Fault(
                    Code.JOURNAL_FAULT,
                    f"the journal {self._journal.path} has an object on head {quoted(self._heads[head])}, which this "
                    "workcell lacks; empty the heads by hand, then move the file away",
                )
        self._heads, self.held, self.origins = heads, self.held[: len(heads)], self.origins[: len(heads)]

    def _head(self, name: str) -> int:
        if name not in self._heads:
            self._heads.append(name)
            self.held.append(None)
            self.origins.append(None)
        return self._heads.index(name)

    def _apply(self, record: Record) -> None:
        event = record["event"]
        if event == CHECKPOINT:
            self._restore(record)
        elif event == Step.ACCEPTED:
            self.goals = self.goals.accepted(JobGoal.from_record(record), CellMap.from_record(record))
        elif event == Step.CHECKED:
            self.goals = self.goals.checked(JobGoal.from_record(record))
        elif event == Step.WITHDRAWN:
            self.goals = self.goals.withdrawn()
        elif event in ("gripping", "releasing"):
            head = self._head(record["head"])
            self.pending[head] = GraspEvent(head, int(record["cell"]), str(record["label"]), event == "gripping")
            self.report = record.get("report", self.report)
        elif event in ("gripped", "released"):
            head, label = self._head(record["head"]), recorded_label(record["label"])
            self.held[head], left = (label, None) if event == "gripped" else (None, label)
            if self._lattice is not None:
                self._lattice[record["cell"]] = left
            self.origins[head] = self._known(record["cell"]) if event == "gripped" else None
            self.pending.pop(head, None)
        elif event in ("missed", "kept"):
            self.pending.pop(self._head(record["head"]), None)
        elif event == "overtaken":
            self.report, self._lattice = record["report"], self._lattice if record["lattice_known"] else None
        elif event == "doubted":
            self._doubted.add(self._head(record["head"]))
        elif event in ("lost", "declared"):
            head = self._head(record["head"])
            label = recorded_label(record["label"]) if event == "declared" else None
            self.held[head], self.origins[head] = label, self._origin_of(label, head)
            self._doubted.discard(head)
            self.pending.pop(head, None)
            self._lattice = None  # an object is not where our own moves put it
            self.goals = self.goals.object_lost()
        elif event == "ended":
            if record["code"] == Code.SUCCESS.name:
                self.goals = self.goals.succeeded(self.lattice)
        else:
            raise ValueError(event)

    def _restore(self, checkpoint: Record) -> None:
        cells = CellMap.from_record(checkpoint)
        self._same_cells = cells == self._cells
        for name, label in checkpoint["held"].items():
            head = self._head(name)
            self.held[head] = recorded_label(label)
            self.origins[head] = self._known(checkpoint.get("origins", {}).get(name))
        self._lattice = list(map(recorded_label, checkpoint["labels"])) if self._same_cells else None
        self._unread, self.report = frozenset(checkpoint["unread"]), checkpoint["report"]
        self.goals = KeptGoals.begun(JobGoal.from_record(checkpoint), cells)

    def _known(self, cell: int | None) -> int | None:
        """The cell of a record, unless the job that wrote it had other racks."""
        return range(self._cells.size)[cell] if cell is not None and self._same_cells else None

    def _origin_of(self, label: Label, head: int) -> int | None:
        """A cell in which the object stood that an operator has found on this head, if the journal tells of one."""
        if (pending := self.pending.get(head)) and pending.label == label:
            return self._known(pending.cell)
        return self.origins[head] if label == self.held[head] else None

"""What became of each object in a job, as the journal tells it."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mblr_ros.execution.journal import CHECKPOINT, Record, read_journal, recorded_label
from mblr_ros.execution.kept_goals import Step
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.problem import Problem
from mblr_ros.runtime.faults import Code


@dataclass
class Outcome:
    """What became of one object. `cell` is where it stands now, and `time` is when the arm last put it down.

    `confirmed` is None if the journal does not say. docs/reports.md explains each `status`.
    """

    label: str
    origin: int | None = None
    cell: int | None = None
    goal: int | None = None
    time: str = ""
    status: str = ""
    confirmed: bool | None = False
    reason: str = ""


def jobs(records: Iterable[Record]) -> Iterator[list[Record]]:
    """The records of each job that got as far as a plan. A job that is resumed stays the same job."""
    job: list[Record] = []
    new_goals, is_open = 0, False
    for record in records:
        event = record["event"]
        if event in (Step.ACCEPTED, Step.WITHDRAWN):
            new_goals = max(0, new_goals + (1 if event == Step.ACCEPTED else -1))
        elif event == CHECKPOINT:
            if (
                new_goals
                or not is_open
                or any(record.get(key) != job[0].get(key) for key in ("shape", "racks", "goal"))
            ):
                yield from [job] if job else []
                job = []
            job.append(record)
            new_goals, is_open = 0, True
        elif is_open and event != Step.CHECKED:
            job.append(record)
            is_open = not (event == "ended" and record.get("code") == Code.SUCCESS.name)
    yield from [job] if job else []


def last_job(path: Path) -> list[Record]:
    """The records of the journal's last job. There are none if no job has begun."""
    return next(iter(deque(jobs(read_journal(path)), maxlen=1)), [])


class JobHistory:
    """A job's records, played through.

    Attributes:
        code: The name of the error code with which the job's last plan ended, or an empty string if it has not.
        labels: The arrangement that it has left. The content of the cells in `unread` is not known.
    """

    def __init__(self, records: Sequence[Record]) -> None:
        self.outcomes: list[Outcome] = []
        self.code = self.message = self.ended = ""
        self.unread: set[int] = set()
        self._standing: dict[int, Outcome] = {}
        self._held: dict[str, Outcome] = {}
        self._pending: dict[str, Record] = {}
        self._doubted: set[str] = set()
        record = records[0]
        try:
            self.cells, self.begun = CellMap.from_record(record), str(record["time"])
            for record in records:
                self._apply(record)
            record = next(record for record in reversed(records) if record["event"] == CHECKPOINT)
            self._conclude(record)
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise BadInput(f"the journal is damaged at line {record.get('line')}") from None

    @property
    def labels(self) -> list[Label]:
        return [one.label if (one := self._standing.get(cell)) else None for cell in range(self.cells.size)]

    def _apply(self, record: Record) -> None:
        event, head = record["event"], record.get("head", "")
        if event == CHECKPOINT:
            self._look(record)
        elif event in ("gripping", "releasing"):
            self._pending[head] = record
        elif event == "gripped":
            self._held[head] = one = self._standing.pop(record["cell"])
            one.cell, one.confirmed = None, False
        elif event == "released":
            self._put(self._held.pop(head), record)
        elif event == "lost":
            one = self._unsettled(head)
            one.cell, one.status, one.reason = None, "lost", f"it came off head {quoted(head)} {record['where']}"
        elif event == "declared":
            self._declare(head, recorded_label(record["label"]))
        elif event == "doubted":
            self._doubted.add(head)
        elif event == "ended":
            self.code, self.message, self.ended = str(record["code"]), str(record["message"]), str(record["time"])
            unconfirmed = None if record.get("unconfirmed") is None else set(record["unconfirmed"])
            for cell, one in self._standing.items():
                one.confirmed = unconfirmed is not None and cell not in unconfirmed if "unconfirmed" in record else None
        elif event not in ("missed", "kept", "overtaken"):
            raise ValueError(event)
        if event in ("gripped", "released", "missed", "kept", "lost", "declared"):
            self._pending.pop(head, None)
            self._doubted.discard(head)

    def _unsettled(self, head: str) -> Outcome:
        """Take the object off the record that the head holds, or that it had begun to grip."""
        return self._held.pop(head) if head in self._held else self._standing.pop(self._pending[head]["cell"])

    def _put(self, one: Outcome, record: Record) -> None:
        one.cell, one.time, one.reason = range(self.cells.size)[record["cell"]], str(record["time"]), ""
        self._standing[record["cell"]] = one

    def _declare(self, head: str, label: Label) -> None:
        """An operator has said what the head holds. Where anything else has gone, only the next look can tell."""
        pending, one = self._pending.get(head), self._held.pop(head, None)
        if pending and pending["event"] == "gripping" and pending["label"] == label:
            one = self._standing.pop(pending["cell"])
        if one and one.label != label:
            self.unread |= {pending["cell"]} if pending else set()
            one.status, one.reason = "unknown", f"an operator declared that it is no longer on head {quoted(head)}"
        elif one:
            self._held[head], one.cell, one.confirmed = one, None, False

    def _look(self, checkpoint: Record) -> None:
        """A plan begins from what the camera sees, and that may not be what the last plan left."""
        labels, is_first = list(map(recorded_label, checkpoint["labels"])), not self.outcomes
        if len(labels) != self.cells.size:
            raise ValueError(labels)
        self.unread, self.code = set(checkpoint["unread"]), ""
        held = {head: label for head, label in checkpoint["held"].items() if label}
        self._standing = {c: one for c, one in self._standing.items() if labels[c] == one.label or c in self.unread}
        self._held = {head: one for head, one in self._held.items() if held.get(head) == one.label}
        self._pending, self._doubted = {}, set()
        placed = set(map(id, (*self._standing.values(), *self._held.values())))
        loose: dict[str, list[Outcome]] = defaultdict(list)
        for one in self.outcomes:
            one.confirmed = False
            if id(one) not in placed:
                loose[one.label].append(one)
                if not one.status:
                    one.cell, one.status, one.reason = None, "missing", "it was gone when the job went on"

        def found(label: str, origin: int | None) -> Outcome:
            if not loose[label]:
                self.outcomes.append(Outcome(label, origin, reason="" if is_first else "it was added during the job"))
                return self.outcomes[-1]
            one = loose[label].pop(0)
            one.status, one.reason = "", "the arm did not put it there"
            return one

        for cell, label in enumerate(labels):
            if label and cell not in self._standing:
                self._standing[cell] = found(label, cell)
                self._standing[cell].cell = cell
        for head, label in held.items():
            if head not in self._held:
                self._held[head] = found(label, checkpoint.get("origins", {}).get(head))

    def _conclude(self, checkpoint: Record) -> None:
        stop = f"the job stopped ({self.message or self.code})" if self.code else "the job has not ended"
        wanted = _wanted(checkpoint)
        for head, record in self._pending.items():
            one = self._unsettled(head)
            self.unread.add(record["cell"])
            where = f"on head {quoted(head)} or in {self.cells.cell_name(record['cell'])}"
            one.cell, one.status, one.confirmed, one.reason = None, "unknown", False, f"it is {where}: {stop}"
        for head, one in self._held.items():
            one.status, where = ("unknown", "may be") if head in self._doubted else ("held", "is")
            one.reason = f"it {where} on head {quoted(head)}: {stop}"
        open_cells: dict[str, deque[int]] = defaultdict(deque)
        for cell, label in enumerate(wanted):
            if cell in self._standing and self._standing[cell].label == label:
                self._standing[cell].goal = cell
            elif label and cell not in checkpoint["keep"]:
                open_cells[label].append(cell)
        keep, free = set(checkpoint["keep"]), set(checkpoint["free"])
        for one in sorted(self.outcomes, key=lambda one: (bool(one.status), one.cell in free)):
            if one.goal is None and one.cell not in keep and open_cells[one.label]:
                one.goal = open_cells[one.label].popleft()
            if not one.status:
                is_done = one.cell == one.goal or one.cell in keep or (one.goal is None and one.cell in free)
                one.status = "not done" if not is_done else "stayed" if one.cell == one.origin else "moved"
                one.reason = one.reason if is_done else stop
        for label, cells in open_cells.items():
            self.outcomes += [Outcome(label, goal=cell, status="missing", reason="it is in no rack") for cell in cells]
        for name in checkpoint.get("skipped", ()):
            self.outcomes.append(Outcome(str(name), status="skipped", reason="the list names it, but it is in no rack"))


def _wanted(checkpoint: Record) -> Sequence[Label]:
    """Older journals do not spell out natural order."""
    if wanted := checkpoint["goal"] or checkpoint.get("order"):
        return list(map(recorded_label, wanted))
    return Problem(checkpoint["labels"], held=checkpoint["held"].values(), keep=checkpoint["keep"]).goal

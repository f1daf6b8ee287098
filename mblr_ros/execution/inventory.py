"""Keeps the executor's ledger and its journal in step."""

import math
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from mblr_ros.execution import events
from mblr_ros.execution.events import Event, WorkEvent
from mblr_ros.execution.job import Job
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.ledger import Ledger
from mblr_ros.execution.rack_events import deck_after
from mblr_ros.execution.records import DAMAGE, event_from, job_id, record_of
from mblr_ros.model.arrangement import Held, OnHeads, labels_of
from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import Label, Labels
from mblr_ros.model.layout import Layout
from mblr_ros.perception.deck_record import DeckRecord
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault

_ROUNDED_OFF = 0.001  # seconds by which a record's time may be early


class GraspEvent(NamedTuple):
    """A grip or a release at a cell."""

    head: int
    cell: int
    label: str
    grips: bool


class InventoryTracker:
    """The state that the journal describes, for this workcell's heads and layout. Every change is journalled.

    An intent is written before it is acted on, and a failure to write it stops the job. An outcome is applied even if
    it cannot be written, because it has already happened.

    Attributes:
        recovered_seconds_ago: At start-up, the age of the last record of the arm's work.
        lock: Whoever holds it sees no change by another thread.
    """

    def __init__(self, journal: Journal, heads: Sequence[str], layout: Layout) -> None:
        self._journal, self._heads, self._layout = journal, list(heads), layout
        self._ledger, self._deck, self.lock = Ledger(), DeckRecord(), threading.RLock()
        self.path, self.recovered_seconds_ago = str(journal.path.absolute()), math.inf
        self._unwritten: list[Event] = []
        self._recover()
        self._epoch = max(time.time(), self._deck.latest_time) - time.monotonic()

    def now(self) -> float:
        """The time of the record of the racks. It is never set back, even across a restart."""
        return self._epoch + time.monotonic()

    @property
    def deck(self) -> DeckRecord:
        return self._deck.of(self._layout)

    @property
    def origins(self) -> tuple[int | None, ...]:
        """The cell from which each head's object came, where that is known."""
        return tuple(map(self._origin, self._heads))

    @property
    def left(self) -> View | None:
        """How the objects stand by the record of the job that is half done, even if one has been lost since."""
        if not (self.job_half_done and self._has_our_cells):
            return None
        left = self._ledger.arrangement
        return View(left.labels, left.unread).without(grasp.cell for grasp in self._ledger.pending.values())

    @property
    def order(self) -> Labels:
        """What the last plan's goal of natural order came to."""
        return self._ledger.plan.order if self._ledger.plan else ()

    @property
    def stop(self) -> Fault | None:
        """Why a job last stopped, if the journal has that since the last plan began."""
        stop = self._ledger.stop
        return Fault(stop.code, stop.message) if stop else None

    @property
    def on_heads(self) -> OnHeads:
        """What each head holds."""
        return tuple(map(self._held_by, self._heads))

    @property
    def held(self) -> Labels:
        """The label on each head."""
        return labels_of(self.on_heads)

    @property
    def pending(self) -> dict[int, GraspEvent]:
        """By head, each grip or release that has begun and whose outcome is not known."""
        begun = {self._heads.index(name): grasp for name, grasp in self._ledger.pending.items()}
        return {head: GraspEvent(head, grasp.cell, grasp.label, grasp.grips) for head, grasp in begun.items()}

    @property
    def unknown(self) -> list[int]:
        """The heads whose content is not known."""
        return sorted(map(self._heads.index, self._ledger.unknown))

    @property
    def lattice(self) -> View | None:
        """How the objects stand according to the arm's own moves, or None if that is not known."""
        tracked = self._ledger.tracked
        return View(tracked.labels, tracked.unread) if tracked and self._has_our_cells else None

    @property
    def jobs(self) -> JobBook:
        jobs = self._ledger.jobs
        return jobs if self._has_our_cells else JobBook(jobs.stack)

    @property
    def job_half_done(self) -> bool:
        return self.jobs.half_done is not None

    @property
    def report(self) -> str:
        """The key of a scanner's report that the arm's work has outdated, if any."""
        return self._ledger.report

    def intend(self, event: Event) -> None:
        """Raise a Fault, and change nothing, unless the event is on the disk."""
        with self.lock:
            self.flush()
            self._write(event)
            self._apply(event, self.now())

    def note(self, event: Event) -> None:
        with self.lock:
            self._apply(event, self.now())
            self._unwritten.append(event)
            with suppress(Fault):  # the next intent raises it, before anything else is gripped
                self.flush()

    def remember(self, deck: DeckRecord) -> None:
        """Take in a change that a restart may lose. The next record of the racks will have it."""
        self._deck = deck

    def begin_plan(self, start: View, job: Job, order: Labels = (), deck: DeckRecord | None = None) -> None:
        """Write a checkpoint of the whole state. The arguments are as in `PlanBegan`."""
        held, origins = (
            dict(zip(self._heads, self.held, strict=True)),
            dict(zip(self._heads, self.origins, strict=True)),
        )
        self.intend(
            events.PlanBegan(job, start.labels, start.unread, held, origins, order, self.report, deck or self.deck)
        )

    def end_plan(
        self, code: Code, message: str, unconfirmed: Iterable[int] | None = None, contradicted: Iterable[int] = ()
    ) -> None:
        unconfirmed = None if unconfirmed is None else frozenset(unconfirmed)
        self.note(events.PlanEnded(code, message, unconfirmed, contradicted=frozenset(contradicted)))

    def begin(self, grasp: GraspEvent) -> None:
        """Record the intent to grip or release."""
        deck = self.deck
        report = deck.heard[-1] if deck.sites[self._layout.site_of(grasp.cell)].is_scanned else ""
        self.intend(events.GraspBegan(self._heads[grasp.head], grasp.cell, grasp.label, grasp.grips, report))

    def finish(self, head: int, succeeded: bool) -> None:
        grasp = self._ledger.pending[self._heads[head]]
        self.note(events.GraspEnded(grasp.head, grasp.cell, grasp.label, grasp.grips, succeeded))

    def lose(self, head: int, where: str) -> None:
        self.note(events.Lost(self._heads[head], self.held[head], where))

    def doubt(self, head: int) -> None:
        if head not in self.unknown:
            self.note(events.Doubted(self._heads[head]))

    def declare(self, head: int, label: Label) -> None:
        self.intend(events.Declared(self._heads[head], label))

    def flush(self) -> None:
        """Raise Fault if some outcome is still not on the disk."""
        with self.lock:
            while self._unwritten:
                self._write(self._unwritten[0])
                del self._unwritten[0]

    @property
    def _has_our_cells(self) -> bool:
        """The last plan may have run with another cell file."""
        plan = self._ledger.plan
        return plan is None or plan.job.layout.has_cells_of(self._layout)

    def _held_by(self, head: str) -> Held | None:
        one, cell, kinds = self._ledger.held.get(head), self._origin(head), self._layout.kinds
        return Held(one.label, kinds[cell] if kinds and cell is not None else "") if one else None

    def _origin(self, head: str) -> int | None:
        one = self._ledger.held.get(head)
        return one.taken_from if one and self._has_our_cells else None

    def _write(self, event: Event) -> None:
        # A grip that another cell file's plan has begun is settled under that plan's names.
        plan = self._ledger.plan
        self._journal.write(record_of(event, plan.job.layout if plan else self._layout))

    def _apply(self, event: Event, at: float) -> None:
        ledger = Ledger() if isinstance(event, events.PlanBegan) else self._ledger
        ledger.apply(event)
        self._ledger, self._deck = ledger, deck_after(event, self._deck, ledger.plan, at)

    def _recover(self) -> None:
        for record in self._journal.recovered:
            try:
                written = datetime.fromisoformat(record["time"]).timestamp()
                event = event_from(record | {"id": job_id(record)})
                self._apply(event, max(written + _ROUNDED_OFF, self._deck.latest_time))
            except DAMAGE:
                raise self._journal.damaged(record["offset"]) from None
            if isinstance(event, WorkEvent):
                self.recovered_seconds_ago = max(0.0, time.time() - written)
        if others := sorted({*self._ledger.held, *self._ledger.unknown}.difference(self._heads)):
            raise Fault(
                Code.JOURNAL_FAULT,
                f"the journal {self._journal.path} has an object on head {quoted(others[0])}, which this "
                "workcell lacks; empty the heads by hand, then move the file away",
            )

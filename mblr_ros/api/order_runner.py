"""Works through the queue: calls the person, waits for their word, and has the arm do a stage."""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from mblr_ros.api.job import Job, error_of
from mblr_ros.api.order_desk import Deck, Desk
from mblr_ros.api.reading import Tell
from mblr_ros.execution.job import JobProgress, JobRequest
from mblr_ros.execution.status import PAUSED, RUNNING, Status
from mblr_ros.model.errors import BadInput, Cancelled, MblrError, counted, quoted
from mblr_ros.model.layout import Layout, Rack
from mblr_ros.orders.calls import Answer, Attend, Call
from mblr_ros.orders.course import next_stage
from mblr_ros.orders.exchange import deck_of, goal_of, worked_racks
from mblr_ros.orders.gathering import gather
from mblr_ros.orders.overruling import surprise
from mblr_ros.orders.planning.demand import NoPlan
from mblr_ros.orders.record import OrderRecord, Stage
from mblr_ros.orders.store import CANCELLED, DONE, QUEUED, Store
from mblr_ros.orders.terms import labware_of
from mblr_ros.orders.tracking import is_of_an_order, job_prefix, note_absence
from mblr_ros.planners.head_search import StopTimes

_NAP = 0.2
_CLEAR_DECK = Stage({})


class Host(Deck, Protocol):
    """The workcell on which the orders run."""

    @property
    def layout(self) -> Layout: ...

    def status(self) -> Status: ...

    def cancel(self) -> bool: ...

    def abandon(self) -> Job: ...

    def park(self) -> None: ...

    def _start(self, request: JobRequest) -> Job: ...

    def _now(self) -> float: ...

    def _stop_times(self) -> StopTimes | None: ...

    def _starts_by_itself(self) -> bool: ...


class OrderRunner:
    """Each move of the arm follows an answer to a call that this very runner has made."""

    def __init__(
        self, host: Host, store: Store, attend: Attend, tell: Tell, show: Callable[[JobProgress], None]
    ) -> None:
        self._host, self._store, self._attend, self._tell, self._show = host, store, attend, tell, show
        self._layout = host.layout
        self._desk = Desk(host, self._layout.site_names, store.call()[0])
        self._order: OrderRecord | None = None
        self._findings_told = 0
        self._has_used_the_deck = self._desk.unanswered is not None

    def run(self) -> None:
        while call := self._next_call():
            if (answer := self._await(call)) is None:
                continue
            try:
                self._act(call, answer)
            except MblrError as error:
                self._desk.problems.append(str(error))
            self._save()

    def _next_call(self) -> Call | None:
        if self._host._starts_by_itself():
            raise BadInput("auto_execute could start the arm while a hand is in the deck; switch it off")
        status, desk = self._settled_status(), self._desk
        order = self._take_up(self._first(), status)
        if status.job:
            self._has_used_the_deck = True
            return desk.call_after_a_stop(order, str(error_of(status.fault)) if status.fault else "")
        if order is None:
            call = desk.call_for(None, _CLEAR_DECK, "no order is left to run", self._host._now())
            if self._has_used_the_deck and call.changes:
                return call
            self._store.set_call(None)
            return None
        self._has_used_the_deck = True
        try:
            stage = next_stage(order, deck_of(order, desk.sites(self._host._glance(looks=False))), self._host._now())
        except NoPlan as error:
            desk.problems.append(f"the rest of the order has no plan: {error}")
            return desk.call_for(order, _CLEAR_DECK, "the order cannot go on", self._host._now())
        finally:
            self._save()
        return desk.call_for(order, stage or _CLEAR_DECK, _title(order, stage), self._host._now())

    def _settled_status(self) -> Status:
        """A job may run on after its runner has been killed. Nobody is called to the deck until it has ended."""
        while (status := self._host.status()).job:
            if not is_of_an_order(status.job):
                raise BadInput(
                    "a job of no order is unfinished: `mblr run --resume` finishes it, and `mblr abandon` ends it"
                )
            # Between its plans, only a cancel tells whether a job is alive.
            if status.state not in (RUNNING, PAUSED) and not self._host.cancel():
                break
            time.sleep(_NAP)
        return status

    def _first(self) -> int | None:
        return next((entry.id for entry in self._store.entries() if entry.state == QUEUED), None)

    def _take_up(self, order_id: int | None, status: Status) -> OrderRecord | None:
        """A cancelled order follows the journal until its last job has ended."""
        for entry in self._store.entries():
            if entry.state == CANCELLED and not entry.ended and not status.job.startswith(job_prefix(entry.id)):
                self._store.save(self._store.load(entry.id), CANCELLED)
                self._tell(f"order {entry.id} is cancelled")
        if order_id != (self._order and self._order.id):
            self._order = order = None if order_id is None else self._store.load(order_id)
            if order and order.terms.labware != labware_of(self._layout):
                raise BadInput(f"order {order.id} is for other sites than this workcell has; cancel it, or pause it")
            self._findings_told, self._desk.problems = len(order.findings) if order else 0, []
        self._watch()
        return self._order

    def _await(self, call: Call) -> Answer | None:
        """None if another order has come first in the meantime."""
        self._store.set_call(call, is_open=True)
        while (self._first() or 0) == call.order:
            if answer := self._store.call()[2] or self._attend(call):
                self._store.set_call(call)
                return answer
            self._watch()
            time.sleep(_NAP)
        self._store.set_call(call)
        return None

    def _act(self, call: Call, answer: Answer) -> None:
        host, desk, order = self._host, self._desk, self._order
        if answer.not_found:
            desk.problems = []
            for barcode, substitute in answer.not_found.items():
                if order:
                    note_absence(order, barcode, substitute, host._now())
            return
        is_otherwise = desk.take_down(call, answer)
        self._store.set_call(None)
        if is_stopped := is_of_an_order(host.status().job):
            with self._job(host.abandon) as job:
                job.wait()
        if is_stopped or (order and host._glance(looks=False).is_streamed):  # the arm may hide cells from a camera
            self._require_word()
            host.park()
        if order:
            self._watch()
            self._go_on(order, is_otherwise)

    def _go_on(self, order: OrderRecord, is_otherwise: bool) -> None:
        desk, now = self._desk, self._host._now
        sites = desk.look(order, now())
        if is_otherwise:
            standing = ", ".join(f"{quoted(one.barcode)} on {site}" for site, one in sites.items() if one.barcode)
            surprise(order, now(), f"other racks were loaded than those asked for; the deck has {standing}")
        deck = deck_of(order, sites)
        stage = next_stage(order, deck, now())
        ready = {rack for site, rack in deck.items() if not sites[site].doubt}
        while stage and ready.issuperset(worked_racks(stage)) and desk.does_without_unread(order, stage):
            stage = next_stage(order, deck, now())
        if stage is None:
            if not (deck or desk.problems):
                self._save(DONE)
                self._tell(f"order {order.id} is done")
                self._order = None
            return
        if stage.moves and ready.issuperset(worked_racks(stage)) and not desk.problems and self._first() == order.id:
            stage = gather(order, deck, self._layout, self._host._stop_times)
            self._save()
            self._do(order, stage, deck)

    def _do(self, order: OrderRecord, stage: Stage, deck: dict[str, str]) -> None:
        self._desk.stage_begins()
        goal, racks = goal_of(order, stage, deck, self._layout), {site: Rack(rack) for site, rack in deck.items()}
        request = JobRequest(goal, job_prefix(order.id) + secrets.token_hex(4), racks, fresh=False)
        with self._job(lambda: self._host._start(request)) as job:
            for progress in job.follow():
                self._show(progress)
                self._watch()
            job.wait()

    @contextmanager
    def _job(self, start: Callable[[], Job]) -> Iterator[Job]:
        self._require_word()
        job = start()
        try:
            self._require_word()  # a stop in the meantime has found no job to cancel
            yield job
        finally:
            job.cancel()

    def _require_word(self) -> None:
        if self._store.is_withdrawn:
            raise Cancelled("the robot was stopped before it began")

    def _watch(self) -> None:
        """Follow the journal and the clock, and tell of each finding as soon as it is made."""
        if order := self._order:
            self._store.follow(order)
            for finding in order.findings[self._findings_told :]:
                self._tell(f"order {order.id}: {finding.text}")
            self._findings_told = len(order.findings)

    def _save(self, ending: str = "") -> None:
        if self._order:
            self._store.save(self._order, ending)


def _title(order: OrderRecord, stage: Stage | None) -> str:
    if stage is None:
        return "the last stage is done"
    done = order.progress.stages_done
    work = f"moves {counted(len(stage.moves), 'tube')}" if stage.moves else "lets the racks cool"
    return f"stage {done + 1} of {done + len(order.stages_left)} {work}"

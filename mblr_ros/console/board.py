"""Keeps the state up to date, works through the orders, and tells each listener of every change."""

import json
import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from typing import NamedTuple

import mblr_ros as mblr
from mblr_ros.console.deck import Deck, deck_of
from mblr_ros.console.describing import LOST, Checks, Queue, Scene, is_of_an_order
from mblr_ros.console.errors import Refusal
from mblr_ros.console.pace import Pace
from mblr_ros.console.state import State
from mblr_ros.console.wording import plain

LOST_AFTER = 2.0
_WATCHED, _UNWATCHED, _HEARTBEAT = 0.08, 0.5, 1.0  # seconds from one look to the next
_log = logging.getLogger(__name__)


class Link(NamedTuple):
    """What is asked of the robot only once, and again after it has been lost."""

    workcell: mblr.Workcell
    deck: Deck
    orders: mblr.OrderQueue
    edition: str


class Board:
    """The robot and the store each have a thread, so that neither holds up the news of the other.

    Attributes:
        event: The `state` as a server-sent event. Each of the `listeners` is called when it is new, and once a second.
    """

    def __init__(self, robot: mblr.RunningWorkcell) -> None:
        self.robot, self.state, self.event, self.checks = robot, LOST, b"", Checks()
        self.listeners: set[Callable[[], object]] = set()
        self.closing = threading.Event()
        self._link: Link | None = None
        self._snapshot: mblr.Snapshot | None = None
        self._heard_at, self._queue, self._pace = 0.0, Queue(), Pace()
        self._obstacles: dict[str, str] = {}
        self._has_run = False
        self._looking, self._reading, self._publishing = threading.Lock(), threading.Lock(), threading.Lock()
        self.beat()

    def start(self) -> None:
        self.repeat(self._look)
        self.repeat(self._read_queue)
        self.repeat(self._run_orders, _UNWATCHED / 5)
        self.repeat(self.beat, _HEARTBEAT)

    def repeat(self, step: Callable[[], None], period: float | None = None) -> None:
        """Take this step again and again until the board closes. For as long as it fails, the state says why."""

        def loop() -> None:
            while not self.closing.is_set():
                began = time.monotonic()
                self._attempt(step)
                while not self.closing.wait(min(period or _WATCHED, _WATCHED)):
                    usual = period or (_WATCHED if self.listeners else _UNWATCHED)
                    if time.monotonic() - began >= (_HEARTBEAT if self._obstacles[step.__name__] else usual):
                        break

        threading.Thread(target=loop, daemon=True).start()

    def refresh(self) -> None:
        """So that whoever has just acted is not shown the state from before."""
        self._attempt(self._read_queue)
        if self._is_heard:
            self._attempt(self._look)

    def beat(self) -> None:
        """Tell the listeners the state, even if it has not changed."""
        self._publish(always=True)

    def stop(self) -> None:
        """An order may be between the person's word and its job, where there is nothing to cancel yet."""
        try:
            self.robot.cancel()
        finally:
            if self._link:
                self._link.orders.withdraw()
        self.robot.cancel()

    def close(self) -> None:
        self.closing.set()
        self.beat()

    def require_snapshot(self) -> mblr.Snapshot:
        if not (self._is_heard and (snapshot := self._snapshot)):
            raise Refusal("LINK_LOST", LOST.headline, 503)
        return snapshot

    def require_link(self) -> Link:
        if not (link := self._link):
            raise Refusal("LINK_LOST", LOST.headline, 503)
        return link

    @property
    def orders(self) -> mblr.OrderQueue:
        return self.require_link().orders

    @property
    def _is_heard(self) -> bool:
        return time.monotonic() - self._heard_at < LOST_AFTER

    def _attempt(self, step: Callable[[], None]) -> None:
        obstacle = ""
        try:
            step()
        except mblr.MblrError as error:
            obstacle = plain(str(error))
        except Exception as error:  # a fault must be shown, and must not end the thread
            obstacle = f"The console has a fault: {error!r}"
            if obstacle != self._obstacles.get(step.__name__) and not self.closing.is_set():
                _log.exception("the console has a fault")
        self._obstacles[step.__name__] = obstacle

    def _look(self) -> None:
        with self._looking:
            asked_at, snapshot = time.monotonic(), self.robot.snapshot()
            known = self._snapshot
            if not (self._is_heard and known and known.status.journal == snapshot.status.journal):
                self._connect()
                asked_at, snapshot = time.monotonic(), self.robot.snapshot()
            self._snapshot, self._heard_at = snapshot, asked_at
            self._pace.hear(snapshot.status, self._queue.outlook, asked_at)
        self._publish()

    def _connect(self) -> None:
        """The nodes may have been started again, with another cell file or journal."""
        workcell = self.robot.workcell
        deck = deck_of(workcell)
        self._link = Link(workcell, deck, self.robot.orders, f"{hash(deck):x}")
        self._read_queue()

    def _read_queue(self) -> None:
        with self._reading:
            if not (link := self._link):
                return
            old, call = self._queue, link.orders.call
            statuses = tuple(link.orders.status())
            first, outlook = self._in_hand(statuses), None
            with suppress(mblr.BadInput):  # it has ended just now
                outlook = link.orders.outlook(first.id) if first else None
            is_same_call = old.call and call and old.call.id == call.id
            self._queue = Queue(statuses, first, outlook, call, old.called_at if is_same_call else time.monotonic())
        self._publish()

    def _in_hand(self, statuses: tuple[mblr.OrderStatus, ...]) -> mblr.OrderStatus | None:
        """An order that has been put on hold, or overtaken, still finishes its stage."""
        job, unfinished = self._snapshot.status.job if self._snapshot else "", [s for s in statuses if not s.ended]
        at_work = (one for one in unfinished if job.startswith(f"order-{one.id}-"))
        return next(at_work, next((one for one in unfinished if one.state not in ("paused", "cancelled")), None))

    def _run_orders(self) -> None:
        snapshot, link = self._snapshot, self._link
        if not (self._is_heard and snapshot and link and link.deck.takes_orders) or link.orders.is_run:
            return
        job, is_due = snapshot.status.job, any(not one.ended and one.state != "paused" for one in self._queue.statuses)
        # The first run is for a last call that an earlier console has left unanswered.
        if is_of_an_order(job) or (not job and (is_due or not self._has_run)):
            self._has_run = True
            try:
                self.robot.run_orders(self._attend)
            except mblr.MblrError:
                if is_due or job:
                    raise

    def _attend(self, call: mblr.Call) -> None:
        self._obstacles["_run_orders"] = ""
        if self.closing.is_set():
            raise mblr.Cancelled("the console is closing")

    def _publish(self, always: bool = False) -> None:
        with self._publishing:
            state = self._described()
            if always or state != self.state:
                self.state, self.event = state, f"event: state\ndata: {json.dumps(asdict(state))}\n\n".encode()
                for listener in list(self.listeners):
                    listener()

    def _described(self) -> State:
        link, snapshot, obstacles = self._link, self._snapshot, dict(self._obstacles)
        if not (self._is_heard and link and snapshot and len(snapshot.labels) == link.workcell.layout.size):
            return replace(LOST, detail=f"{LOST.detail} {obstacles.get('_look', '')}".strip())
        # Without the store, an old call would pass for the present one.
        queue = Queue() if obstacles.get("_read_queue") else self._queue
        obstacles.pop("_look", None)
        obstacle = obstacles.pop("_read_queue", "") or obstacles.pop("_run_orders", "")
        if not (obstacle or queue.first):  # the folder's trouble hinders no order that is in the queue
            obstacle = next(filter(None, obstacles.values()), "")
        scene = Scene(
            link.workcell.layout, snapshot, queue, self.checks, obstacle, self._pace.slowness, time.monotonic()
        )
        return replace(scene.state(), deck=link.edition)

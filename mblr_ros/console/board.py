"""Keeps the state up to date, and tells each listener of every change."""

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
from mblr_ros.console.describing import LOST, Checks, InHand, Queue, Scene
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


class _Heard(NamedTuple):
    link: Link
    snapshot: mblr.Snapshot
    at: float


class Board:
    """The robot and the store each have a thread, so that neither holds up the news of the other.

    Attributes:
        event: The `state` as a server-sent event. Each of the `listeners` is called when it is new, and once a second.
        obstacles: Why each repeated step has last failed, or an empty string.
    """

    def __init__(self, robot: mblr.RunningWorkcell) -> None:
        self.robot, self.state, self.event, self.checks, self.queue = robot, LOST, b"", Checks(), Queue()
        self.listeners: set[Callable[[], object]] = set()
        self.obstacles: dict[Callable[[], None], str] = {}
        self.closing, self._pace = threading.Event(), Pace()
        self._heard: _Heard | None = None
        self._facts: object = None
        self._threads: list[threading.Thread] = []
        self._looking, self._reading, self._publishing = threading.Lock(), threading.Lock(), threading.Lock()

    def start(self) -> None:
        self.repeat(self._look)
        self.repeat(self._read_queue)
        self.repeat(self.beat, _HEARTBEAT)

    def repeat(self, step: Callable[[], None], period: float | None = None) -> None:
        """Take this step again and again until the board closes. By default, that is often while anyone listens."""

        def loop() -> None:
            self._attempt(step)
            while not self.closing.wait(period or (_WATCHED if self.listeners else _UNWATCHED)):
                self._attempt(step)

        self._threads.append(thread := threading.Thread(target=loop, daemon=True))
        thread.start()

    def refresh(self) -> None:
        """So that whoever has just acted is not shown the state from before."""
        self._attempt(self._read_queue)
        if self._present:
            self._attempt(self._look)

    def beat(self) -> None:
        """Tell the listeners the state, even if it has not changed."""
        self._publish(always=True)

    def stop(self) -> None:
        """An order may be between the person's word and its job, where there is nothing to cancel yet."""
        try:
            self.robot.cancel()
        finally:
            if self._heard:
                self.orders.withdraw()
        self.robot.cancel()

    def close(self, wind_down: Callable[[], bool] = lambda: True) -> None:
        """`wind_down` cancels the console's own job, and says whether to wait for the steps that still run.

        It is asked again and again, since a step that has had a person's word may be about to start a job.
        """
        self.closing.set()
        self.beat()
        for thread in reversed(self._threads):
            while wind_down() and thread.is_alive():
                thread.join(_WATCHED)

    def require_snapshot(self) -> mblr.Snapshot:
        return _required(self._present).snapshot

    def require_link(self) -> Link:
        """It outlasts the robot, so that the orders and their reports stay in reach."""
        return _required(self._heard).link

    @property
    def orders(self) -> mblr.OrderQueue:
        return self.require_link().orders

    @property
    def _present(self) -> _Heard | None:
        heard = self._heard
        return heard if heard and time.monotonic() - heard.at < LOST_AFTER else None

    def _attempt(self, step: Callable[[], None]) -> None:
        obstacle = ""
        try:
            with suppress(Refusal):  # the robot is lost, which the state says anyway
                step()
        except mblr.MblrError as error:
            obstacle = plain(str(error))
        except Exception as error:  # a fault must be shown, and must not end the thread
            obstacle = f"The console has a fault: {error!r}"
            if obstacle != self.obstacles.get(step) and not self.closing.is_set():
                _log.exception("the console has a fault")
        self.obstacles[step] = obstacle

    def _look(self) -> None:
        with self._looking:
            known = self._present
            if known is None or _setting((heard := self._ask(known.link)).snapshot) != _setting(known.snapshot):
                # The nodes may have been started again, with another cell file or journal.
                deck = deck_of(workcell := self.robot.workcell)
                link = Link(workcell, deck, self.robot.orders, f"{hash(deck):x}")
                self._read(self._ask(link))
                heard = self._ask(link)  # again, as all that may have taken seconds
            self._heard = heard
            self._pace.hear(heard.snapshot.status, self.queue.outlook, heard.at)
        self._publish()

    def _ask(self, link: Link) -> _Heard:
        asked_at = time.monotonic()
        return _Heard(link, self.robot.snapshot(), asked_at)

    def _read_queue(self) -> None:
        self._read(_required(self._heard))
        self._publish()

    def _read(self, heard: _Heard) -> None:
        with self._reading:
            (link, snapshot, _), old = heard, self.queue
            call, statuses, in_hand = link.orders.call, tuple(link.orders.status()), None
            if order := _in_hand(statuses, snapshot.status.job):
                in_hand = InHand(order, link.orders.outlook(order.id))
            self.queue = Queue(statuses, in_hand, call, old.called_at if call == old.call else time.monotonic())

    def _publish(self, always: bool = False) -> None:
        with self._publishing:
            heard = self._present
            facts = heard and heard[:2], self.queue, self.checks, dict(self.obstacles)
            if facts == self._facts and not always:  # whatever the console spares, the nodes beside it can use
                return
            self._facts, state = facts, self._described()
            if always or state != self.state:
                self.state, self.event = state, f"event: state\ndata: {json.dumps(asdict(state))}\n\n".encode()
                for listener in list(self.listeners):
                    listener()

    def _described(self) -> State:
        heard, obstacles = self._present, dict(self.obstacles)
        why_lost = obstacles.pop(self._look, "")
        if heard is None:
            return replace(LOST, detail=f"{LOST.detail} {why_lost}".strip())
        queue = Queue() if obstacles.get(self._read_queue) else self.queue  # or an old call would pass for the present
        layout, obstacle = heard.link.workcell.layout, next(filter(None, obstacles.values()), "")
        scene = Scene(layout, heard.snapshot, queue, self.checks, obstacle, self._pace.slowness, time.monotonic())
        return replace(scene.state(), deck=heard.link.edition)


def _required(heard: _Heard | None) -> _Heard:
    if heard is None:
        raise Refusal("LINK_LOST", LOST.headline, 503)
    return heard


def _setting(snapshot: mblr.Snapshot) -> object:
    return snapshot.status.journal, len(snapshot.labels), len(snapshot.status.racks)


def _in_hand(statuses: tuple[mblr.OrderStatus, ...], job: str) -> mblr.OrderStatus | None:
    """An order that has been put on hold, or overtaken, still finishes its stage."""
    unfinished = [own for own in statuses if not own.ended]
    at_work = (own for own in unfinished if job.startswith(f"order-{own.id}-"))
    return next(at_work, next((own for own in unfinished if own.state not in ("paused", "cancelled")), None))

"""The orders of one workcell. They are kept beside its journal, so none of this needs ROS or a running node."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from mblr_ros.api.order import Order
from mblr_ros.api.reading import File
from mblr_ros.files.order_report import OrderReport
from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput, MblrError, quoted
from mblr_ros.orders.calls import Answer, Call
from mblr_ros.orders.store import CANCELLED, PAUSED, QUEUED, Entry, Store
from mblr_ros.orders.summary import Outlook, Summary, outlook_of
from mblr_ros.orders.tracking import check_absence
from mblr_ros.orders.whereabouts import Whereabouts


@dataclass(frozen=True)
class OrderStatus(Summary):
    """How far an order has come, in `tubes_done` of `tubes` and `stages_done` of `stages`.

    Attributes:
        state: `queued`, `running`, `waiting` for the person, `paused`, `cancelled` or `done`.
        added, ended: In UTC and ISO 8601.
    """

    id: int
    state: str
    added: str
    ended: str | None


class OrderQueue:
    """The orders beside this journal. Where a method is given no `order`, it means the first that has not ended."""

    def __init__(self, journal: File, *, _now: Callable[[], float] = time.time) -> None:
        self._store, self._now = Store(Path(journal).expanduser(), _now), _now

    def add(self, order: Order, *, rush: bool = False, key: str | None = None) -> int:
        """Queue an order and return its id. With `rush`, it comes first, as soon as the running stage has ended.

        If an order with this `key` is there and is not cancelled, that one's id is returned, and nothing is added.
        By default the key stands for the order's name, records and goal.
        """
        order_id = self._store.add(order._record, key or order._key)
        if rush and not self._entry(order_id).ended:
            self.rush(order_id)
        return order_id

    def status(self, order: int | None = None) -> list[OrderStatus]:
        """Of one order, or of all: those that have ended, and then the queue."""
        entries, call, is_run = self._store.entries(), self.call, self.is_run
        first = next((entry.id for entry in entries if entry.state == QUEUED and is_run), None)
        statuses = []
        for entry in entries if order is None else [self._entry(order)]:
            state = ("waiting" if call else "running") if entry.id == first else entry.state
            statuses.append(OrderStatus(**vars(self._store.summary(entry)), **entry._replace(state=state)._asdict()))
        return statuses

    @property
    def is_run(self) -> bool:
        """Whether some process is running the orders."""
        return self._store.database.is_claimed

    @property
    def call(self) -> Call | None:
        """What the person is being asked to do, if anything."""
        call, is_open, _ = self._store.call()
        return call if is_open and self.is_run else None

    def go(
        self,
        call: Call | None = None,
        *,
        places: Mapping[str, str] | None = None,
        not_found: Mapping[str, str] | None = None,
    ) -> None:
        """Answer this call, or the open one, as an `Answer` does. The arm may start at once."""
        if (call := call or self.call) is None or not self.is_run:
            raise MblrError("nothing is being asked" + ("" if self.is_run else ", as no `mblr order run` is running"))
        answer = Answer(dict(places or {}), dict(not_found or {}))
        if answer.not_found and (answer.places or not call.order):
            raise BadInput("a missing rack goes with no places, and only with a call of an order")
        for barcode, substitute in answer.not_found.items():
            check_absence(self._store.load(call.order), barcode, substitute)
        self._store.answer(call.id, answer)

    def withdraw(self) -> None:
        """Take back the word of `go`, so that no further job begins until the next. It stops none that is running."""
        self._store.withdraw()

    def outlook(self, order: int) -> Outlook:
        """What is left of an order's next stage, and where its tubes stand."""
        return self._store.glance(self._entry(order), outlook_of)

    def keys(self) -> dict[str, int]:
        """The id of the last order that was added with each key, even if it has been cancelled."""
        return self._store.keys()

    def move(self, order: int, place: int) -> None:
        """Give it this place in the queue, counted from 1. A stage that has begun is finished first."""
        self._store.move(self._entry(order).id, whole_number("the place", place, 1, 10**9) - 1)

    def pause(self, order: int | None = None) -> int:
        """Begin no further stage of it until `resume`. The next order goes on. Like those below, return its id."""
        return self._set(order, PAUSED, among=(QUEUED,))

    def resume(self, order: int | None = None) -> int:
        return self._set(order, QUEUED, among=(PAUSED,))

    def rush(self, order: int) -> int:
        """Put it first in the queue."""
        return self._set(order, QUEUED, rush=True)

    def cancel(self, order: int | None = None) -> int:
        """End it once the running stage has ended. Its tubes stay where they are then, and its report says where."""
        return self._set(order, CANCELLED)

    def report(self, order: int | None = None) -> OrderReport:
        """The report as far as the order has come. If all have ended, the default is the last."""
        entries = self._store.entries()
        entry = entries[-1] if order is None and entries and entries[-1].ended else self._entry(order, ())
        now = datetime.fromisoformat(entry.ended).timestamp() if entry.ended else self._now()
        return OrderReport(self._store.load(entry.id), entry, now)

    def locate(self, barcode: str) -> Whereabouts:
        """Where the tube or the rack with this barcode is, and where it has been."""
        return self._store.locate(barcode)

    def _set(self, order: int | None, state: str, among: tuple[str, ...] = (QUEUED, PAUSED), rush: bool = False) -> int:
        self._store.set_state(order_id := self._entry(order, among).id, state, rush)
        return order_id

    def _entry(self, order: int | None, among: tuple[str, ...] = ()) -> Entry:
        for entry in self._store.entries():
            if entry.id == order or (order is None and not entry.ended and entry.state in (among or [entry.state])):
                return entry
        raise BadInput(
            f"there is no order {quoted(order)}"
            if order is not None
            else f"no order is {' or '.join(among) or 'stored'}"
        )

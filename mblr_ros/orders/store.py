"""The queue of orders, beside the journal.

Each order keeps how far it has followed the journal, and is saved together with that. So whoever loads it, after any
crash, needs only to follow the journal from there. Only the process that runs the orders saves them.
"""

import sqlite3
import threading
from collections.abc import Callable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

from mblr_ros.execution.journal import time_text
from mblr_ros.model.errors import BadInput, MblrError
from mblr_ros.orders import whereabouts
from mblr_ros.orders.calls import Answer, Call
from mblr_ros.orders.database import Database, encoded, set_note
from mblr_ros.orders.record import Finding, Line, OrderRecord, Outline, Progress, RackRecord, Request
from mblr_ros.orders.summary import Summary, summary_of
from mblr_ros.orders.terms import OrderOptions
from mblr_ros.orders.tracking import catch_up, watch_cold

QUEUED, PAUSED, CANCELLED, DONE = "queued", "paused", "cancelled", "done"

_Seen = TypeVar("_Seen")
_WHOLE = {"request": Request, "outline": Outline, "progress": Progress}


class Entry(NamedTuple):
    """An order in the store. Once it has `ended`, it no longer follows the journal."""

    id: int
    state: str
    added: str
    ended: str | None


def store_path(journal: Path) -> Path:
    return journal.with_suffix(".orders.sqlite")


class Store:
    def __init__(self, journal: Path, now: Callable[[], float]) -> None:
        if not journal.is_file():
            raise BadInput(f"there is no journal {journal}; orders are kept beside it, on the executor's machine")
        self.journal, self.database = journal, Database(store_path(journal))
        self._now = now
        self._saved: dict[int, OrderRecord] = {}
        self._watched: dict[int, tuple[int, OrderRecord]] = {}
        self._ended: dict[int, Summary] = {}
        self._lock = threading.Lock()

    def entries(self) -> list[Entry]:
        """The orders that have ended come first, and then the queue."""
        with self.database.reading() as connection:
            rows = connection.execute("SELECT id, state, added, ended FROM orders ORDER BY ended IS NULL, ended, turn")
            return list(map(Entry._make, rows))

    def add(self, order: OrderRecord, key: str) -> int:
        """Return its id, or that of an order with this key that is not cancelled."""
        with self.database.writing() as connection:
            if row := connection.execute(
                "SELECT id FROM orders WHERE key = ? AND state != ?", [key, CANCELLED]
            ).fetchone():
                return int(row[0])
            order = order.copy()
            order.note_progress(cursor=whereabouts.follow(self.database, connection, self.journal))
            row = (key, QUEUED, _turn(connection, "max(turn) + 1"), now := time_text(self._now()))
            insert = "INSERT INTO orders (key, state, turn, added) VALUES (?, ?, ?, ?)"
            order.id = cast(int, connection.execute(insert, row).lastrowid)
            _write(connection, order, None)
            whereabouts.add_records(connection, order, now)
        return order.id

    def load(self, order_id: int) -> OrderRecord:
        """The order as the journal has it by now."""
        with self.database.reading() as connection:
            ended, *texts = connection.execute(
                f"SELECT ended, {', '.join(_WHOLE)} FROM orders WHERE id = ?", [order_id]
            ).fetchone()
            rows = {
                part: connection.execute(
                    f"SELECT body FROM {part} WHERE order_id = ? ORDER BY number", [order_id]
                ).fetchall()
                for part in ("racks", "lines", "findings")
            }
        request, outline, progress = map(self.database.decoded, _WHOLE.values(), texts)
        racks, lines, findings = (
            [self.database.decoded(kind, body) for (body,) in own]
            for kind, own in zip((RackRecord, Line, Finding), rows.values(), strict=True)
        )
        order = OrderRecord(
            request, {rack.barcode: rack for rack in racks}, lines, findings, outline, progress, order_id
        )
        self._saved = {order_id: order.copy()}
        if not ended:
            self.follow(order)
        return order

    def follow(self, order: OrderRecord) -> None:
        """Bring it up to the journal's end, and up to the clock."""
        catch_up(order, self.journal)
        watch_cold(order, self._now())

    def save(self, order: OrderRecord, ending: str = "") -> None:
        """With an `ending`, the order ends in that state."""
        with self.database.writing() as connection:
            _write(connection, order, self._saved.get(order.id))
            whereabouts.follow(self.database, connection, self.journal)
            set_note(connection, f"saves {order.id}", self._saves(connection, order.id) + 1)
            if ending:
                row = (ending, time_text(self._now()), encoded(summary_of(order)), order.id)
                connection.execute("UPDATE orders SET state = ?, ended = ?, summary = ? WHERE id = ?", row)
        self._saved = {order.id: order.copy()}

    def options(self, order_id: int) -> OrderOptions:
        with self.database.reading() as connection:
            (text,) = connection.execute("SELECT request FROM orders WHERE id = ?", [order_id]).fetchone()
        request: Request = self.database.decoded(Request, text)
        return request.terms.options

    def summary(self, entry: Entry) -> Summary:
        if not entry.ended:
            return self.glance(entry, summary_of)
        if entry.id not in self._ended:
            with self.database.reading() as connection:
                (text,) = connection.execute("SELECT summary FROM orders WHERE id = ?", [entry.id]).fetchone()
            self._ended[entry.id] = self.database.decoded(Summary, text)
            self._watched.pop(entry.id, None)
        return self._ended[entry.id]

    def glance(self, entry: Entry, look: Callable[[OrderRecord], _Seen]) -> _Seen:
        """What `look` makes of an order. A display asks often, so only the journal's news is read."""
        if entry.ended:
            return look(self.load(entry.id))
        with self.database.reading() as connection:
            saves = self._saves(connection, entry.id)
        with self._lock:
            if (known := self._watched.get(entry.id)) and known[0] == saves:
                self.follow(order := known[1])
            else:
                self._watched[entry.id] = saves, (order := self.load(entry.id))
            return look(order)

    def _saves(self, connection: sqlite3.Connection, order_id: int) -> int:
        return int(self.database.note(connection, f"saves {order_id}", int) or 0)

    def keys(self) -> dict[str, int]:
        with self.database.reading() as connection:
            return dict(connection.execute("SELECT key, id FROM orders ORDER BY id"))

    def move(self, order_id: int, place: int) -> None:
        """Give it this place in the queue, counted from 0."""
        with self.database.writing() as connection:
            rows = connection.execute("SELECT id FROM orders WHERE state IN (?, ?) ORDER BY turn", [QUEUED, PAUSED])
            if order_id not in (queue := [own for (own,) in rows]):
                raise BadInput(f"order {order_id} is not in the queue")
            queue.remove(order_id)
            queue.insert(place, order_id)
            connection.executemany("UPDATE orders SET turn = ? WHERE id = ?", enumerate(queue))

    def set_state(self, order_id: int, state: str, rush: bool = False) -> None:
        with self.database.writing() as connection:
            (old,) = connection.execute("SELECT state FROM orders WHERE id = ?", [order_id]).fetchone()
            if old in (CANCELLED, DONE):
                raise BadInput(f"order {order_id} is {old}")
            turn = _turn(connection, "min(turn) - 1") if rush else None
            connection.execute(
                "UPDATE orders SET state = ?, turn = coalesce(?, turn) WHERE id = ?", [state, turn, order_id]
            )

    def locate(self, barcode: str) -> whereabouts.Whereabouts:
        with self.database.writing() as connection:
            whereabouts.follow(self.database, connection, self.journal)
            return whereabouts.locate(connection, barcode)

    def set_call(self, call: Call | None, is_open: bool = False) -> None:
        """A call stays stored until the workcell has been told of its exchange, even once it is no longer open."""
        with self.database.writing() as connection:
            for name, value in (("call", call), ("open", is_open), ("answer", None)):
                set_note(connection, name, value)
            if is_open:
                set_note(connection, "withdrawn", False)

    def call(self) -> tuple[Call | None, bool, Answer | None]:
        """The stored call, whether it is open, and its answer."""
        with self.database.reading() as connection:
            call, is_open, answer = (
                self.database.note(connection, *one) for one in (("call", Call), ("open", bool), ("answer", Answer))
            )
        return call, bool(is_open), answer

    def answer(self, call_id: str, answer: Answer) -> None:
        with self.database.writing() as connection:
            call = self.database.note(connection, "call", Call)
            if not (call and call.id == call_id and self.database.note(connection, "open", bool)):
                raise MblrError("that call is no longer open; see what is asked now")
            for name, value in (("answer", answer), ("open", False), ("withdrawn", False)):
                set_note(connection, name, value)

    def withdraw(self) -> None:
        with self.database.writing() as connection:
            set_note(connection, "withdrawn", True)

    @property
    def is_withdrawn(self) -> bool:
        """Whether the person has taken back their word, since they have given it or the last call was opened."""
        with self.database.reading() as connection:
            return bool(self.database.note(connection, "withdrawn", bool))


def _turn(connection: sqlite3.Connection, expression: str) -> int:
    return int(connection.execute(f"SELECT coalesce({expression}, 0) FROM orders").fetchone()[0])


def _write(connection: sqlite3.Connection, order: OrderRecord, saved: OrderRecord | None) -> None:
    for name in _WHOLE:
        if saved is None or getattr(order, name) is not getattr(saved, name):
            connection.execute(f"UPDATE orders SET {name} = ? WHERE id = ?", [encoded(getattr(order, name)), order.id])
    for part, rows in _rows(order).items():
        pairs = enumerate(zip_longest(rows, _rows(saved)[part] if saved else ()))
        changed = ((order.id, number, encoded(new)) for number, (new, old) in pairs if new is not old)
        connection.executemany(f"REPLACE INTO {part} VALUES (?, ?, ?)", changed)


def _rows(order: OrderRecord) -> dict[str, Sequence[object]]:
    return {"racks": list(order.racks.values()), "lines": order.lines, "findings": order.findings}

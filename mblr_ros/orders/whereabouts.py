"""Where each barcode is and where it has been, over all the jobs and scans in the journal."""

import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from mblr_ros.execution.journal import time_text
from mblr_ros.model.lattice import cell_name, parse_shape
from mblr_ros.orders import facts
from mblr_ros.orders.database import Database, set_note
from mblr_ros.orders.record import OrderRecord

_DECK = "the deck"


class Event(NamedTuple):
    """One thing that has happened to a tube or a rack, at a `place` such as `RK7:B3`. docs/orders.md lists them."""

    time: str
    event: str
    place: str
    job: str


class Whereabouts(NamedTuple):
    """The `places` in which a barcode is now, as far as that is known, and its `history`, from the first event on."""

    places: tuple[str, ...]
    history: tuple[Event, ...]


def locate(connection: sqlite3.Connection, barcode: str) -> Whereabouts:
    query = "SELECT time, event, place, job FROM history WHERE barcode = ? ORDER BY id"
    history = tuple(map(Event._make, connection.execute(query, [barcode])))
    if history and history[-1].event in ("gripped", "loaded"):
        return Whereabouts(("a head" if history[-1].event == "gripped" else _DECK,), history)
    query = "SELECT rack || ':' || position FROM places WHERE barcode = ?"
    return Whereabouts(tuple(place for (place,) in connection.execute(query, [barcode])), history)


def follow(database: Database, connection: sqlite3.Connection, journal: Path) -> facts.Cursor:
    """Take in all that the journal has gained, and return how far that is."""
    follower = facts.Follower(
        journal, database.note(connection, "cursor", facts.Cursor) or facts.last_checkpoint(journal)
    )
    writer = _Writer(connection, database.note(connection, "deck", tuple[str, ...]) or ())
    for time, fact in follower.news():
        writer.hear(fact, time_text(time))
    set_note(connection, "cursor", follower.cursor)
    set_note(connection, "deck", writer.deck)
    return follower.cursor


def add_records(connection: sqlite3.Connection, order: OrderRecord, time: str) -> None:
    """The freezer's records may be old, so they count only for barcodes and cells of which nothing is known."""
    known = {barcode for (barcode,) in connection.execute("SELECT DISTINCT barcode FROM history")}
    filled = {(rack.casefold(), position) for rack, position in connection.execute("SELECT rack, position FROM places")}
    for barcode, rack in order.racks.items():
        shape = order.labware(barcode).shape
        tubes = (
            (cell_name(shape, cell), label) for cell, label in enumerate(rack.labels) if label and label not in known
        )
        rows = [(barcode, position, label) for position, label in tubes if (barcode.casefold(), position) not in filled]
        connection.executemany("INSERT INTO places VALUES (?, ?, ?)", rows)
        _add_events(connection, ((label, time, "recorded", f"{barcode}:{position}", "") for _, position, label in rows))


def _add_events(connection: sqlite3.Connection, rows: Iterable[tuple[str, str, str, str, str]]) -> None:
    connection.executemany("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?)", rows)


class _Writer:
    def __init__(self, connection: sqlite3.Connection, deck: tuple[str, ...]) -> None:
        self._connection, self.deck, self._time = connection, deck, ""

    def hear(self, fact: facts.Fact, time: str) -> None:
        self._time = time
        match fact:
            case facts.Standing():
                for rack in sorted(set(fact.racks).symmetric_difference(self.deck)):
                    self._add(rack, "loaded" if rack in fact.racks else "unloaded", _DECK)
                self.deck = fact.racks
            case facts.Seen():
                self._see(fact)
            case facts.Grasped(reach, is_held, job) if is_held == reach.grips:
                rack, _, position = str(reach.position).rpartition(":")
                self._set(rack, position, None if is_held else reach.label)
                self._add(reach.label, "gripped" if is_held else "put", str(reach.position), job)
            case facts.Dropped():
                self._add(fact.label, "lost", "")

    def _see(self, seen: facts.Seen) -> None:
        known = dict(self._connection.execute("SELECT position, barcode FROM places WHERE rack = ?", [seen.rack]))
        read = {
            cell_name(parse_shape(key), cell): label for key, view in seen.views.items() for cell, label in view.read()
        }
        changed = {position: label for position, label in read.items() if known.get(position) != label}
        for position in filter(known.get, changed):
            self._set(seen.rack, position, None)
            self._add(known[position], "missed", f"{seen.rack}:{position}")
        for position, label in changed.items():
            if label:
                self._forget_its_only_place(label, seen.rack)
                self._set(seen.rack, position, label)
                self._add(label, "seen", f"{seen.rack}:{position}")

    def _forget_its_only_place(self, label: str, rack: str) -> None:
        """A label that several tubes have says nothing of the others."""
        is_unique = "(SELECT count(*) FROM places WHERE barcode = :label) = 1"
        query = f"DELETE FROM places WHERE barcode = :label AND rack != :rack AND {is_unique}"
        self._connection.execute(query, {"label": label, "rack": rack})

    def _set(self, rack: str, position: str, label: str | None) -> None:
        self._connection.execute("DELETE FROM places WHERE rack = ? AND position = ?", [rack, position])
        if label and rack:
            self._connection.execute("INSERT INTO places VALUES (?, ?, ?)", [rack, position, label])

    def _add(self, barcode: str, event: str, place: str, job: str = "") -> None:
        _add_events(self._connection, [(barcode, self._time, event, place, job)])

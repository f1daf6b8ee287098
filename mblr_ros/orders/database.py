"""The SQLite file that holds the orders. docs/orders.md gives the format."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any

from mblr_ros.model.errors import BadInput, MblrError
from mblr_ros.model.json_form import from_plain, to_plain

FORMAT = 1

_APPLICATION = 0x4D424C52  # "MBLR"
_PATIENCE = 60.0
_TABLES = (
    "orders (id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL, state TEXT NOT NULL, turn INTEGER NOT NULL,"
    " added TEXT NOT NULL, ended TEXT, summary TEXT, request TEXT, outline TEXT, progress TEXT)",
    *(
        f"{part} (order_id INTEGER, number INTEGER, body TEXT NOT NULL, PRIMARY KEY (order_id, number))"
        for part in ("racks", "lines", "findings")
    ),
    "places (rack TEXT COLLATE NOCASE, position TEXT, barcode TEXT NOT NULL, PRIMARY KEY (rack, position))",
    "history (id INTEGER PRIMARY KEY, barcode TEXT NOT NULL, time TEXT NOT NULL, event TEXT NOT NULL,"
    " place TEXT NOT NULL, job TEXT NOT NULL)",
    "notes (name TEXT PRIMARY KEY, body TEXT NOT NULL)",
)
_INDICES = ("places (barcode)", "history (barcode)")


class Database:
    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, path.with_suffix(".lock")
        with self.reading() as connection:
            is_new = self._is_new(connection)
        if is_new:
            with self.writing() as connection:
                if self._is_new(connection):
                    _create(connection)

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return self._transaction("BEGIN")

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        """All of the `with` block is on the disk once it ends, or else none of it."""
        return self._transaction("BEGIN IMMEDIATE")

    @contextmanager
    def claimed(self) -> Iterator[bool]:
        """Say whether this is the only process that works on the orders. The claim ends even if it is killed."""
        with self._errors(), closing(sqlite3.connect(self._lock, timeout=0.5, isolation_level=None)) as connection:
            yield _succeeds(connection, "BEGIN EXCLUSIVE")

    @property
    def is_claimed(self) -> bool:
        with self._errors(), closing(sqlite3.connect(self._lock, timeout=0)) as connection:
            return not _succeeds(connection, "SELECT count(*) FROM sqlite_master")

    def decoded(self, kind: Any, text: str) -> Any:
        try:
            return from_plain(kind, json.loads(text))
        except (TypeError, ValueError) as error:
            raise MblrError(f"the order store {self.path} is damaged: {error}") from None

    def note(self, connection: sqlite3.Connection, name: str, kind: Any) -> Any:
        """The value of that name, or None."""
        row = connection.execute("SELECT body FROM notes WHERE name = ?", [name]).fetchone()
        return self.decoded(kind | None, row[0] if row else "null")

    def _is_new(self, connection: sqlite3.Connection) -> bool:
        application, version = (
            connection.execute(f"PRAGMA {key}").fetchone()[0] for key in ("application_id", "user_version")
        )
        if not (application or connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]):
            return True
        if application != _APPLICATION:
            raise BadInput(f"{self.path} is another program's database, and no order store")
        if version != FORMAT:
            raise BadInput(f"the order store {self.path} has format {version}, and this release reads format {FORMAT}")
        return False

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self._errors(), closing(sqlite3.connect(self.path, _PATIENCE, isolation_level=None)) as connection:
            connection.execute(begin)
            yield connection
            connection.execute("COMMIT")

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise MblrError(f"the order store {self.path} cannot be used: {error}") from None


def encoded(value: object) -> str:
    return json.dumps(to_plain(value))


def set_note(connection: sqlite3.Connection, name: str, value: object) -> None:
    connection.execute("REPLACE INTO notes VALUES (?, ?)", [name, encoded(value)])


def _create(connection: sqlite3.Connection) -> None:
    for table in _TABLES:
        connection.execute(f"CREATE TABLE {table}")
    for index in _INDICES:
        connection.execute(f"CREATE INDEX {index.split()[0]}_by_barcode ON {index}")
    connection.execute(f"PRAGMA application_id = {_APPLICATION}")
    connection.execute(f"PRAGMA user_version = {FORMAT}")


def _succeeds(connection: sqlite3.Connection, statement: str) -> bool:
    """False if another connection holds the lock."""
    try:
        connection.execute(statement)
    except sqlite3.OperationalError as error:
        if "locked" not in str(error):
            raise
        return False
    return True

"""An append-only file of JSON lines that survives a crash at any instant. docs/journal.md gives the format."""

import fcntl
import json
import os
from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.runtime.faults import Code, Fault

FORMAT = 1
CHECKPOINT = "job"  # such a record holds the whole state, so nothing before it need be read

Record = dict[str, Any]

_HEADER = json.dumps({"journal": "mblr", "format": FORMAT}).encode() + b"\n"
_CHECKPOINT_START = json.dumps({"event": CHECKPOINT}).encode()[:-1]


class Journal:
    """An open and locked journal. `recovered` holds its records from the last checkpoint on, with line numbers."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b", buffering=0)
        except OSError as error:
            raise self._fault(f"cannot be opened: {error.strerror}") from None
        try:
            self.recovered = self._recover()
        except BaseException as error:
            self.close()
            if isinstance(error, BlockingIOError):
                raise self._fault("is in use by another executor") from None
            if isinstance(error, OSError):
                raise self._fault(f"cannot be used: {error.strerror}") from None
            raise

    def write(self, record: Record) -> None:
        """Return once the record is on the disk."""
        time = datetime.now(timezone.utc).isoformat(timespec="milliseconds")
        try:
            self._append(json.dumps({"event": record["event"], "time": time} | record).encode() + b"\n")
        except OSError as error:
            raise self._fault(f"cannot be written: {error.strerror}") from None

    def close(self) -> None:
        self._file.close()

    def damaged(self, line: int) -> Fault:
        return self._fault(f"is damaged at line {line}; empty the heads by hand, then move the file away")

    def _recover(self) -> list[tuple[int, Record]]:
        fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        lines: list[tuple[int, bytes]] = []
        with self.path.open("rb") as file:
            first = file.readline(len(_HEADER) + 100)
            if first != _HEADER and _HEADER.startswith(first):
                self._begin()
                return []
            if flaw := _header_flaw(first):
                raise self._fault(flaw)
            self._sound_bytes = len(first)
            for number, line in enumerate(file, 2):
                # A line that breaks off was torn by a crash. What it announced never began.
                if line.endswith(b"\n") or _record(line):
                    self._sound_bytes += len(line)
                    if line.startswith(_CHECKPOINT_START):
                        lines.clear()
                    lines.append((number, line))
        records = [(number, self._parse(number, line)) for number, line in lines if line.strip()]
        if lines and not lines[-1][1].endswith(b"\n"):
            self._append(b"\n")
        return records

    def _begin(self) -> None:
        self._sound_bytes = 0
        self._append(_HEADER)
        folder = os.open(self.path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    def _parse(self, number: int, line: bytes) -> Record:
        if (record := _record(line)) is None:
            raise self.damaged(number)
        return record

    def _append(self, line: bytes) -> None:
        descriptor = self._file.fileno()
        if os.fstat(descriptor).st_size > self._sound_bytes:
            os.ftruncate(descriptor, self._sound_bytes)
        written = 0
        while written < len(line):
            written += os.write(descriptor, line[written:])
        os.fsync(descriptor)
        self._sound_bytes += len(line)

    def _fault(self, what: str) -> Fault:
        return Fault(Code.JOURNAL_FAULT, f"the journal {self.path} {what}")


def read_journal(path: Path) -> Iterator[Record]:
    """Every record, with its `line`, even while an executor has the file. A damaged line gives the event `damaged`."""
    try:
        with path.open("rb") as file:
            if flaw := _header_flaw(file.readline(len(_HEADER) + 100)):
                raise BadInput(f"{path} {flaw}")
            for number, line in enumerate(file, 2):
                if line.strip() and ((record := _record(line)) or line.endswith(b"\n")):
                    yield {"event": "damaged"} | (record or {}) | {"line": number}
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}") from None


def _header_flaw(line: bytes) -> str:
    header = _record(line)
    if not header or header.get("journal") != "mblr" or not line.endswith(b"\n"):
        return "is not a journal: its first line is not a journal's"
    if header.get("format") != FORMAT:
        return f"has format {quoted(header.get('format'))}, and this release reads format {FORMAT}"
    return ""


def _record(line: bytes) -> Record | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None

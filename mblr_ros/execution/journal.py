"""An append-only file of JSON lines that survives a crash at any instant. docs/journal.md gives the format."""

import fcntl
import io
import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timezone
from itertools import accumulate, takewhile
from pathlib import Path
from typing import Any, BinaryIO

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.runtime.faults import Code, Fault

FORMAT = 1
CHECKPOINT = "job"  # such a record holds the whole state, so nothing before it need be read

Record = dict[str, Any]

_HEADER = json.dumps({"journal": "mblr", "format": FORMAT}).encode() + b"\n"
_LONGEST_HEADER = len(_HEADER) + 100
_BLOCK_BYTES = 1 << 16


class Journal:
    """An open and locked journal. `recovered` holds its records from the last checkpoint on, with their `offset`.

    `now` dates the records, in seconds since 1970.
    """

    def __init__(self, path: Path, now: Callable[[], float] = time.time) -> None:
        self.path, self._now = path, now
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
        dated = {"event": record["event"], "time": time_text(self._now())}
        try:
            self._append(json.dumps(dated | record).encode() + b"\n")
        except OSError as error:
            with suppress(OSError):  # or a restart would find what has just been refused
                os.ftruncate(self._file.fileno(), self._sound_bytes)
            raise self._fault(f"cannot be written: {error.strerror}") from None

    def close(self) -> None:
        self._file.close()

    def damaged(self, offset: int) -> Fault:
        line = _line_number(self.path, offset)
        return self._fault(f"is damaged at line {line}; empty the heads by hand, then move the file away")

    def _recover(self) -> list[Record]:
        fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        records: list[Record] = []
        with self.path.open("rb") as file:
            first = file.readline(_LONGEST_HEADER)
            if first != _HEADER and _HEADER.startswith(first):
                self._begin()
                return []
            if flaw := _header_flaw(first):
                raise self._fault(flaw)
            self._sound_bytes, is_ended = len(first), True
            for offset, line in _lines_backward(file):
                if not records:
                    self._sound_bytes, is_ended = offset + len(line), line.endswith(b"\n")
                if (record := _record(line)) is None:
                    raise self.damaged(offset)
                records.append(record | {"offset": offset})
                if record.get("event") == CHECKPOINT:
                    break
        if not is_ended:
            self._append(b"\n")
        return records[::-1]

    def _begin(self) -> None:
        self._sound_bytes = 0
        self._append(_HEADER)
        folder = os.open(self.path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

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


def time_text(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, timezone.utc).isoformat(timespec="milliseconds")


def read_journal(path: Path) -> Iterator[Record]:
    """Every record, with its `line`, even while an executor has the file. A damaged line gives the event `damaged`."""
    with _past_header(path) as file:
        for number, line in enumerate(file, 2):
            if _counts(line):
                yield {"event": "damaged"} | (_record(line) or {}) | {"line": number}


def read_journal_from(path: Path, offset: int) -> Iterator[tuple[Record, int]]:
    """The whole lines that begin at this offset or later: each one's record, and the offset at which it ends."""
    with _past_header(path) as file:
        if offset > file.tell():
            file.seek(offset - 1)
            file.readline()
        for line in takewhile(lambda line: line.endswith(b"\n"), file):
            if line.strip():
                yield {"event": "damaged"} | (_record(line) or {}), file.tell()


def read_journal_backward(path: Path) -> Iterator[Record]:
    """The same from the last record on, each with its `offset` in bytes. Only a damaged one has its `line`."""
    with _past_header(path) as file:
        for offset, line in _lines_backward(file):
            record = _record(line) or {}
            damage = {} if "event" in record else {"event": "damaged", "line": _line_number(path, offset)}
            yield record | damage | {"offset": offset}


@contextmanager
def _past_header(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            if flaw := _header_flaw(file.readline(_LONGEST_HEADER)):
                raise BadInput(f"{path} {flaw}")
            yield file
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}") from None


def _lines_backward(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """The lines that count, from the file's end back to its present position, each with its offset."""
    first, end, block = file.tell(), file.seek(0, os.SEEK_END), _BLOCK_BYTES
    while end > first:
        start = file.seek(max(first, end - block))
        lines = io.BytesIO(file.read(end - start)).readlines()
        if start > first and lines:
            start += len(lines.pop(0))  # it may have begun before this block
        offsets = accumulate(map(len, lines), initial=start)
        yield from reversed([(offset, line) for offset, line in zip(offsets, lines, strict=False) if _counts(line)])
        end, block = start, block if lines else 2 * block


def _counts(line: bytes) -> bool:
    """A line that breaks off was torn by a crash. What it announced never began."""
    return bool(line.strip() and (line.endswith(b"\n") or _record(line)))


def _line_number(path: Path, offset: int) -> int:
    with path.open("rb") as file:
        return 1 + sum(1 for _ in takewhile(lambda end: end <= offset, accumulate(map(len, file))))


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

"""The record of who has done what, with one line of JSON for each action."""

import json
import os
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import datetime, timezone
from pathlib import Path

import mblr_ros as mblr
from mblr_ros.console.errors import Refusal, refusal_of


@dataclass(frozen=True)
class Action:
    """What a person has asked for. If it was not carried out, a second entry follows with the `refusal`."""

    time: str
    operator: str
    action: str
    refusal: str


class Logbook:
    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()

    @contextmanager
    def recording(self, operator: str, action: str) -> Iterator[None]:
        """The entry is on the disk before the `with` block begins, or else that is refused."""
        self.write(operator, action)
        try:
            yield
        except (mblr.MblrError, Refusal) as error:
            refusal = error if isinstance(error, Refusal) else refusal_of(error)
            self.write(operator, action, refusal.error.message)
            raise refusal from None

    def write(self, operator: str, action: str, refusal: str = "") -> None:
        entry = Action(datetime.now(timezone.utc).isoformat(timespec="milliseconds"), operator, action, refusal)
        try:
            with self._lock, self._path.open("a+b", buffering=0) as file:
                file.seek(max(0, file.tell() - 1))
                is_torn = file.read(1) not in (b"", b"\n")  # by a crash
                file.write(b"\n" * is_torn + json.dumps(asdict(entry)).encode() + b"\n")
                os.fsync(file.fileno())
        except OSError as error:
            raise Refusal("NOT_RECORDED", f"The action cannot be recorded: {error.strerror}.", 507) from None

    def latest(self, count: int) -> list[Action]:
        """The newest come first."""
        entries = []
        with suppress(FileNotFoundError), self._path.open("rb") as file:
            for line in reversed(deque(file, count)):
                with suppress(ValueError, TypeError):
                    entries.append(Action(**json.loads(line)))
        return entries

"""Takes orders in. Planning one takes seconds of Python, which must hold up no stop, so another process does it."""

import hashlib
import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from fastapi.encoders import jsonable_encoder

from mblr_ros.console import drafting
from mblr_ros.console.access import LONGEST_BODY
from mblr_ros.console.board import Board
from mblr_ros.console.bodies import OrderSettings
from mblr_ros.console.errors import Refusal

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Queued:
    """The order's `id`. Unless it `is_new`, the same request has been made before."""

    id: int
    is_new: bool


class Intake:
    def __init__(self, board: Board, formats_folder: Path) -> None:
        self._board, self.formats_folder = board, formats_folder
        self._pool, self._queueing = _new_pool(), threading.Lock()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def draft(self, settings: OrderSettings, listed: Path | None, records: Sequence[Path]) -> drafting.Draft:
        return self._ask(drafting.draft, self._papers(settings, listed, records))

    def queue(self, settings: OrderSettings, listed: Path | None, records: Sequence[Path], key: str) -> Queued:
        """A key is stored with the request's digest, so that another request with the same key is noticed."""
        papers = self._papers(settings, listed, records)
        stored_key = _prefix(key) + papers.digest if key else None
        with self._queueing:
            keys = self._board.orders.keys()
            if earlier := self.order_of(key):
                if stored_key not in keys:
                    raise Refusal(
                        "KEY_IN_USE", f"That key has been used for another request, which is order {earlier}."
                    )
                return Queued(earlier, False)
            order = self._ask(drafting.queue, papers, self._board.require_snapshot().status.journal, stored_key)
        return Queued(order, order not in keys.values())

    def order_of(self, key: str) -> int | None:
        """The order that has been queued with this key, whatever the request was."""
        keys = self._board.orders.keys()
        return next((order for own, order in keys.items() if own.startswith(_prefix(key))), None)

    def _papers(self, settings: OrderSettings, listed: Path | None, records: Sequence[Path]) -> drafting.Papers:
        own = jsonable_encoder(settings, exclude={"list", "records"})
        # Whether tubes may be missing and formats new does not change how the files are read.
        answers = [(one.option, one.value) for one in settings.answers if one.option not in ("missing", "new_formats")]
        files = [path and (path.name, _content_digest(path)) for path in (listed, *records)]
        digest, workcell = (
            _digest([own | {"answers": answers, "rush": None}, files]),
            self._board.require_link().workcell,
        )
        return drafting.Papers(digest, workcell, self.formats_folder, OrderSettings(**own), listed, tuple(records))

    def _ask(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        try:
            return self._pool.submit(function, *arguments).result()
        except BrokenExecutor:
            self._pool = _new_pool()
            raise Refusal("PLANNING_FAILED", "Planning was cut short. Please try again.", 503) from None


def _prefix(key: str) -> str:
    return f"request {_digest(key)} "


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]


def _content_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.sha256(file.read(LONGEST_BODY)).hexdigest()  # the readers refuse what is longer


def _new_pool() -> Executor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _keep_to_the_background)


def _keep_to_the_background() -> None:
    """It yields to the nodes, and ends with the server, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        os.nice(10)
    server = multiprocessing.parent_process()
    assert server

    def end_with_the_server() -> None:
        server.join()
        os._exit(1)

    threading.Thread(target=end_with_the_server, daemon=True).start()

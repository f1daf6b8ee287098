"""A folder into which a database drops lists, and in which their reports appear."""

import json
import re
from contextlib import suppress
from dataclasses import asdict
from itertools import chain, count
from pathlib import Path
from typing import Any

from pydantic import ValidationError

import mblr_ros as mblr
from mblr_ros.console.board import Board
from mblr_ros.console.bodies import OrderSettings
from mblr_ros.console.errors import Refusal, invalid, refusal_of
from mblr_ros.console.intake import Intake
from mblr_ros.console.logbook import Logbook

_SETTINGS = ".order.json"
_QUEUED = re.compile(r".*\.order-([0-9]+)")
_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload")
_PASSING = ("LINK_LOST", "NOT_RECORDED")  # after these, a list is tried again
_NO_TABLES = ("thumbs.db", "desktop.ini")


class OrderFolder:
    """A list moves on to `queued` and then to `done`, or else to `refused`. So a restart finds all as it was."""

    def __init__(self, root: Path, board: Board, intake: Intake, logbook: Logbook) -> None:
        self._root, self._board, self._intake, self._logbook = root.absolute(), board, intake, logbook
        self._seen: dict[Path, tuple[int, int]] = {}
        try:
            for name in ("records", "queued", "done", "refused", "reports"):
                (root / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise mblr.BadInput(f"the folder {root} cannot be used: {error.strerror}") from None

    def poll(self) -> None:
        if self._board.state.phase == "lost":
            return
        try:
            self._take_lists()
            self._write_reports()
        except OSError as error:
            raise mblr.MblrError(f"the folder for orders cannot be used: {error.strerror}") from None

    def _take_lists(self) -> None:
        """Nothing is read until all files have stayed the same from one poll to the next."""
        dropped, records = _files(self._root), _files(self._root / "records")
        before, self._seen = self._seen, dropped | records
        for path in dropped if before == self._seen else ():
            if not path.name.endswith(_SETTINGS):
                self._take(path, list(records), key=f"folder {path.name} {dropped[path]}")

    def _take(self, path: Path, records: list[Path], key: str) -> None:
        beside = path.with_name(path.stem + _SETTINGS)
        try:
            settings = _settings(beside)
            with self._logbook.recording(settings.operator, f"queue {path.name} from the folder"):
                # After a crash the records may be newer, and the list must still make only one order.
                order = self._intake.order_of(key) or self._queue(settings, path, records, key)
        except Refusal as refusal:
            if refusal.error.code not in _PASSING:
                self._refuse(path, beside, refusal)
        else:
            name = f"{path.stem}.order-{order}"
            path.replace(self._root / "queued" / (name + path.suffix))
            with suppress(FileNotFoundError):
                beside.replace(self._root / "done" / (name + _SETTINGS))

    def _refuse(self, path: Path, beside: Path, refusal: Refusal) -> None:
        """A list that has been refused before under this name is kept too."""
        folder = self._root / "refused"
        names = chain([path.stem], (f"{path.stem}.{number}" for number in count(2)))
        name = next(name for name in names if not (folder / (name + path.suffix)).exists())
        (draft := folder / ".draft").write_text(json.dumps(asdict(refusal.error), indent=1) + "\n")
        draft.replace(folder / f"{name}.error.json")
        path.replace(folder / (name + path.suffix))
        with suppress(FileNotFoundError):
            beside.replace(folder / (name + _SETTINGS))

    def _queue(self, settings: OrderSettings, path: Path, records: list[Path], key: str) -> int:
        if not records:
            raise Refusal("BAD_INPUT", "The folder 'records' has no records of the racks.")
        try:
            return self._intake.queue(settings, path, records, key).id
        except mblr.MblrError as error:
            raise refusal_of(error, self._root, [own.name for own in (path, *records)]) from None

    def _write_reports(self) -> None:
        ended = {status.id for status in self._board.orders.status() if status.ended}
        for path in _files(self._root / "queued"):
            if (name := _QUEUED.match(path.name)) and int(name[1]) in ended:
                self._board.orders.report(int(name[1])).write(self._root / "reports" / f"{name[0]}.csv")
                path.replace(self._root / "done" / path.name)


def _files(folder: Path) -> dict[Path, tuple[int, int]]:
    """The date and the size of each, but for the drafts and the locks of other programs."""
    paths = (path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~")) and path.is_file())
    tables = (path for path in paths if path.suffix.lower() not in _UNFINISHED and path.name.lower() not in _NO_TABLES)
    return {path: ((status := path.stat()).st_mtime_ns, status.st_size) for path in tables}


def _settings(path: Path) -> OrderSettings:
    try:
        given: dict[str, Any] = {"operator": "the folder"} | (json.loads(path.read_bytes()) if path.exists() else {})
        return OrderSettings(**given)
    except ValidationError as error:
        raise Refusal("BAD_INPUT", f"{path.name}: {invalid(error.errors())}") from None
    except (ValueError, TypeError, RecursionError):
        raise Refusal("BAD_INPUT", f"{path.name} is no JSON object.") from None

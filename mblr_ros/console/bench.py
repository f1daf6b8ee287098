"""What a person hands in at the bench: a barcode from a hand-held scanner, or a rack's scan or photo."""

import os
from functools import partial
from pathlib import Path

import mblr_ros as mblr
from mblr_ros.console.board import Board
from mblr_ros.console.bodies import ScanRequest, Upload
from mblr_ros.console.describing import Checks
from mblr_ros.console.errors import Refusal
from mblr_ros.console.formats import KnownFormats
from mblr_ros.console.state import Notice
from mblr_ros.console.uploads import file_name, saved
from mblr_ros.console.wording import plain

_IMAGES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp")


def check_barcode(board: Board, barcode: str) -> Notice:
    """Say what is to be done with this rack. It tells the robot nothing."""
    state, wanted = board.state, barcode.strip().casefold()
    if state.call is None:
        raise Refusal("NO_CALL", "No rack is being exchanged.")
    if not wanted:
        raise Refusal("BAD_INPUT", "The barcode is blank.")
    tasks = [task for task in state.call.tasks if task.kind != "stay" and task.rack.casefold() == wanted]
    standing = [rack for rack in state.racks if rack.barcode.casefold() == wanted]
    if task := next(reversed(tasks), None):
        where = f"Put it on {task.site}" if task.kind == "put_on" else f"Take it off {task.site}"
        return _announce(board, Notice(f"{task.rack} is right. {where}.", False, task.site), task.rack)
    if standing:
        return _announce(board, Notice(f"{standing[0].barcode} stays on {standing[0].site}.", False, standing[0].site))
    if places := [place for place in board.orders.locate(barcode).places if ":" in place]:
        return _announce(board, Notice(f"{barcode} is a tube, which is in {places[0]}.", False))
    is_next = state.progress and wanted in map(str.casefold, state.progress.next_racks)
    return _announce(board, Notice(f"{barcode} is the wrong rack{', and comes later' if is_next else ''}.", True))


def take_scan(board: Board, request: ScanRequest, known: KnownFormats) -> Notice:
    """It counts as a file that is copied into the scanner's folder, with its date."""
    if board.state.phase == "working":
        raise Refusal("BUSY", "A scan would stop the arm now. Scan the racks when the robot asks for them.")
    name, told = _name_of(request, board), list[str]()
    with saved([Upload(name=name, content=request.file.content)]) as (path,):
        if request.modified is not None:
            os.utime(path, ns=(round(request.modified) * 10**6,) * 2)
        photos = _photo_reader(request, path)

        def publish(options: mblr.ReadOptions) -> None:
            board.robot.scan_feed(path.parent, options, told.append, photos=photos).publish_once(only_readable=True)

        try:
            known.read(request.answers, board.require_link().workcell, publish)
        except (mblr.BadInput, mblr.Fault):
            raise
        except mblr.MblrError as error:
            verdict = next((line for line in told if line.startswith(f"{name}: ")), str(error))
            raise Refusal("SCAN_REFUSED", plain(verdict, [name])) from None
    board.refresh()
    if wrong := board.state.wrong_racks:
        return _announce(board, Notice(f"{wrong[-1]} is the wrong rack.", True))
    return _announce(board, Notice(f"{file_name(request.file.name)} has been read.", False))


def _name_of(request: ScanRequest, board: Board) -> str:
    """A scan that names no rack goes by its file's name. One that is named after another of the racks keeps that."""
    path, state = Path(file_name(request.file.name)), board.state
    others = [task.rack for task in state.call.tasks] if state.call else []
    others += state.progress.next_racks if state.progress else ()
    if not request.rack or path.stem.casefold() in map(str.casefold, others):
        return path.name
    if file_name(request.rack) != request.rack:
        raise Refusal("BAD_INPUT", f"No file can be named after {request.rack!r}, so its scan must have that barcode.")
    return request.rack + path.suffix


def _photo_reader(request: ScanRequest, path: Path) -> "partial[mblr.PhotoReading] | None":
    if path.suffix.lower() not in _IMAGES:
        return None
    if (photo := request.photo) is None:
        raise Refusal("PHOTO_SETTINGS", "For a photo, say in which corner A1 is.")
    empty_by = "texture" if photo.every_tube_has_a_code else None
    return partial(mblr.read_photo, codes=photo.codes, a1=photo.a1, empty_by=empty_by)


def _announce(board: Board, notice: Notice, rack: str = "") -> Notice:
    if call := board.state.call:
        checked = board.checks.racks if board.checks.call == call.id else frozenset()
        board.checks = Checks(call.id, checked | {rack} - {""}, notice)
    return notice

"""The routes by which the robot is watched and commanded."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse

import mblr_ros as mblr
from mblr_ros.console import bench, bodies
from mblr_ros.console.board import Board
from mblr_ros.console.deck import Deck
from mblr_ros.console.describing import is_of_an_order
from mblr_ros.console.errors import Refusal
from mblr_ros.console.formats import KnownFormats
from mblr_ros.console.logbook import Logbook
from mblr_ros.console.state import Notice, State

_STREAM = "text/event-stream"
_DATA = {
    "type": "string",
    "contentMediaType": "application/json",
    "contentSchema": {"$ref": "#/components/schemas/State"},
}
_EVENT = {"type": "object", "properties": {"event": {"enum": ["state"]}, "data": _DATA}}


@dataclass(frozen=True)
class Tube:
    position: str
    barcode: str


def watching_routes(board: Board) -> APIRouter:
    router = APIRouter(tags=["watching"])

    @router.get("/state", response_model=State)
    def state() -> State:
        """What the robot is doing or needs."""
        return board.state

    @router.get("/events", response_class=Response, responses={200: {"content": {_STREAM: {"schema": _EVENT}}}})
    async def events(request: Request) -> Response:
        """Server-sent events of the type `state`: one at each change, and at least one a second.

        Unless the request has `Accept: text/event-stream`, the stream ends after the first.
        """
        return StreamingResponse(_events(board, _STREAM in request.headers.get("accept", "")), media_type=_STREAM)

    @router.get("/deck", response_model=Deck)
    def deck() -> Deck:
        """The sites, and where to draw their positions."""
        return board.require_link().deck

    @router.get("/tubes", response_model=list[Tube])
    def tubes(site: str = Query("")) -> list[Tube]:
        """The tubes that are known to be in the rack on a site."""
        labels, layout = board.require_snapshot().labels, board.require_link().workcell.layout
        if site not in layout.site_names:
            raise Refusal("NOT_FOUND", "There is no such site.", 404)
        cells = layout.spans[layout.site_names.index(site)]
        return [Tube(layout.position(cell), label) for cell in cells if (label := labels[cell])]

    return router


async def _events(board: Board, is_endless: bool) -> AsyncIterator[bytes]:
    """A slow reader skips to the latest state, so nothing piles up for it."""
    news = asyncio.Event()
    board.listeners.add(listener := partial(asyncio.get_running_loop().call_soon_threadsafe, news.set))
    try:
        board.beat()  # so that the first event is no old one
        while await news.wait() and not board.closing.is_set():
            news.clear()
            yield board.event
            if not is_endless:
                return
    finally:
        board.listeners.discard(listener)


def halting_routes(board: Board, logbook: Logbook) -> APIRouter:
    """They have threads of their own, and wait neither for other requests, nor for the disk, nor for a name."""
    router, threads = APIRouter(tags=["robot"]), ThreadPoolExecutor(8, "halting")

    async def halt(act: Callable[[], None], action: str, body: bodies.Signed | None) -> State:
        def recorded() -> None:
            refusal = "The robot has not answered."
            try:
                act()
                refusal = ""
            finally:
                with suppress(Refusal):
                    logbook.write(body.operator if body else "", action, refusal)
            board.refresh()

        await asyncio.get_running_loop().run_in_executor(threads, recorded)
        return board.state

    @router.post("/robot/stop", response_model=State)
    async def stop(body: bodies.Signed | None = None) -> State:
        """Brake the arm at once, and take back any word that has been given. This is no emergency stop."""
        return await halt(board.stop, "stop the robot", body)

    @router.post("/robot/pause", response_model=State)
    async def pause(body: bodies.Signed | None = None) -> State:
        """Have the arm finish its present grip or release, and then wait. This is no emergency stop."""
        return await halt(board.robot.pause, "pause the robot", body)

    return router


def commanding_routes(board: Board, logbook: Logbook, formats_folder: Path) -> APIRouter:
    router, robot = APIRouter(tags=["robot"]), board.robot

    def carry_out(body: bodies.Signed, action: str, act: Callable[[], object]) -> State:
        with logbook.recording(body.operator, action):
            board.require_snapshot()
            act()
        board.refresh()
        return board.state

    @router.post("/robot/resume", response_model=State)
    def resume(body: bodies.Signed) -> State:
        """End a pause. The arm may move at once."""
        return carry_out(body, "end the pause", robot.resume)

    @router.post("/robot/job/{verb}", response_model=State)
    def take_up(verb: Literal["finish", "abandon"], body: bodies.Signed) -> State:
        """Go on with a stopped job of no order, or put its tubes back and end it. The arm moves at once."""

        def act() -> mblr.Job:
            if is_of_an_order(robot.snapshot().status.job):
                raise Refusal("OF_AN_ORDER", "This job belongs to an order, so answer its call.")
            return robot.finish() if verb == "finish" else robot.abandon()

        return carry_out(body, f"{verb} the stopped job", act)

    @router.post("/robot/gripper", response_model=State)
    def declare(body: bodies.Declaration) -> State:
        """Say what a gripper holds."""
        action = f"say that gripper {body.gripper} holds {body.barcode or 'nothing'}"
        return carry_out(body, action, lambda: robot.declare(body.gripper, body.barcode))

    @router.post("/calls/{call}/answer", response_model=State)
    def answer(call: str, body: bodies.Word) -> State:
        """Give the word for this call. Unless a rack is `not_found`, the arm may start at once."""

        def act() -> None:
            if (asked := board.orders.call) is None or asked.id != call:
                raise Refusal("CALL_CLOSED", "That is no longer asked. See what the robot needs now.")
            board.orders.go(asked, places=body.places, not_found=body.not_found)

        said = [f"{rack} stands on {site}" for rack, site in body.places.items()]
        said += [f"{rack} is not found{other and f', take {other}'}" for rack, other in body.not_found.items()]
        return carry_out(body, "; ".join(said if body.not_found else ["go on", *said]), act)

    @router.post("/racks/barcode", response_model=Notice)
    def barcode(body: bodies.Barcode) -> Notice:
        """Ask what the open call wants done with this rack. It starts nothing."""
        with logbook.recording(body.operator, f"check the barcode {body.barcode}"):
            notice = bench.check_barcode(board, body.barcode)
        board.refresh()
        return notice

    @router.post("/racks/scan", response_model=Notice)
    def scan(body: bodies.ScanRequest) -> Notice:
        """Hand in a rack's scan or photo. It starts nothing."""
        with logbook.recording(body.operator, f"hand in the scan {body.file.name}"):
            board.require_snapshot()
            notice = bench.take_scan(board, body, KnownFormats(formats_folder))
        board.refresh()
        return notice

    @router.post("/racks/taken-away", response_model=State)
    def take_away(body: bodies.Barcode) -> State:
        """Say that one of the state's `wrong_racks` is not on the deck."""

        def act() -> None:
            if body.barcode not in robot.snapshot().strays:
                raise Refusal("NOT_FOUND", "No such rack has been scanned by mistake.", 404)
            robot.unload(body.barcode)
            board.checks = board.checks._replace(notice=None)

        return carry_out(body, f"take {body.barcode} away", act)

    return router

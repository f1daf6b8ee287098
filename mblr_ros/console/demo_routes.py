"""The routes that only the demo has, by which a visitor plays the person and injects faults."""

import base64
from collections.abc import Mapping
from typing import Literal, Protocol

from fastapi import APIRouter

import mblr_ros as mblr
from mblr_ros.console import bodies
from mblr_ros.console.board import Board
from mblr_ros.console.errors import Refusal
from mblr_ros.console.logbook import Logbook
from mblr_ros.console.state import State

Happening = Literal["attend", "wrong_rack", "drop", "protective_stop", "missed_grasp", "gripper_silent", "slide_stuck"]
_UNTIL_MENDED = -1


class Demo(Protocol):
    """`files` has the text of an example list and of the freezer's records, by their names."""

    @property
    def files(self) -> Mapping[str, str]: ...

    def attend(self, call: mblr.Call) -> None: ...

    def scan_wrong_rack(self, call: mblr.Call) -> None: ...


def demo_routes(board: Board, logbook: Logbook, demo: Demo) -> APIRouter:
    router = APIRouter(tags=["demo"])

    @router.get("/demo/files", response_model=list[bodies.Upload])
    def files() -> list[bodies.Upload]:
        """An example list, and then the records of the simulated freezer."""
        texts = demo.files.items()
        return [bodies.Upload(name=name, content=base64.b64encode(text.encode()).decode()) for name, text in texts]

    @router.post("/demo/play/{happening}", response_model=State)
    def play(happening: Happening, body: bodies.Signed) -> State:
        """With `attend`, the simulated person does what the call asks, but gives no word. A fault strikes soon."""
        with logbook.recording(body.operator, f"demo: {happening.replace('_', ' ')}"):
            if happening not in ("attend", "wrong_rack"):
                board.robot.inject_fault(happening, after=1, seconds=_UNTIL_MENDED)
            elif (call := board.orders.call) is None:
                raise Refusal("NO_CALL", "The robot is asking for nothing.")
            else:
                (demo.attend if happening == "attend" else demo.scan_wrong_rack)(call)
        board.refresh()
        return board.state

    return router

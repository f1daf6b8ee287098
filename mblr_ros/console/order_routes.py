"""The routes for orders, their reports and the history."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from fastapi import APIRouter, Header, Query, Response

import mblr_ros as mblr
from mblr_ros.console import bodies
from mblr_ros.console.board import Board
from mblr_ros.console.drafting import Draft
from mblr_ros.console.errors import Refusal
from mblr_ros.console.intake import Intake, Queued
from mblr_ros.console.logbook import Action, Logbook
from mblr_ros.console.state import Order
from mblr_ros.console.uploads import saved
from mblr_ros.console.wording import plain

_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
_REPORT: dict[int | str, dict[str, Any]] = {200: {"content": {kind: {} for kind in _TYPES.values()}}}


@dataclass(frozen=True)
class Finding:
    time: str
    text: str


@dataclass(frozen=True)
class Shortfall:
    """A requested tube that is not in its place, and will not be as things stand."""

    name: str
    status: str
    reason: str


@dataclass(frozen=True)
class OrderDetails:
    order: Order
    racks_to_fetch: tuple[str, ...]
    findings: tuple[Finding, ...]
    shortfalls: tuple[Shortfall, ...]


@dataclass(frozen=True)
class Event:
    time: str
    event: str
    place: str


@dataclass(frozen=True)
class Whereabouts:
    """The `places` in which a tube or a rack is now, as far as that is known, and its `history`."""

    places: tuple[str, ...]
    history: tuple[Event, ...]


@contextmanager
def _files_of(request: bodies.OrderRequest) -> Iterator[tuple[Path | None, list[Path]]]:
    with saved([*request.records, *filter(None, [request.list])]) as paths:
        yield paths[-1] if request.list else None, paths[: len(request.records)]


def order_routes(board: Board, intake: Intake, logbook: Logbook) -> APIRouter:
    router = APIRouter(tags=["orders"])

    def status_of(order: int) -> mblr.OrderStatus:
        if (found := next((own for own in board.orders.status() if own.id == order), None)) is None:
            raise Refusal("NOT_FOUND", "There is no such order.", 404)
        return found

    @router.post("/drafts", response_model=Draft)
    def draft(body: bodies.OrderRequest) -> Draft:
        """Read and plan an order, without queueing it."""
        with _files_of(body) as (listed, records):
            return intake.draft(body, listed, records)

    @router.post("/orders", response_model=Queued)
    def add(body: bodies.OrderRequest, idempotency_key: str = Header("", max_length=200)) -> Queued:
        """Queue an order, which a person then starts.

        A request that is sent twice with the same key makes one order. So do, without a key, the same name, records
        and goal, unless the first has been cancelled.
        """
        name = body.name or (body.list.name if body.list else "a consolidation")
        with logbook.recording(body.operator, f"queue {name}"), _files_of(body) as (listed, records):
            queued = intake.queue(body, listed, records, idempotency_key)
        board.refresh()
        return queued

    @router.get("/orders", response_model=list[Order])
    def orders(ended: int = Query(100, ge=0, le=100_000)) -> list[Order]:
        """So many of the orders that have `ended`, from the earliest to the last, and then the queue."""
        statuses = board.orders.status()
        return list(map(Order.of, statuses[max(0, sum(bool(own.ended) for own in statuses) - ended) :]))

    @router.get("/orders/{order}", response_model=OrderDetails)
    def details(order: int) -> OrderDetails:
        """One order, with all that was not as its records or its plan had it."""
        status, lines = status_of(order), board.orders.report(order).lines
        findings = tuple(Finding(time, plain(text)) for time, text in status.findings)
        usual = ("moved", "stayed") if status.ended else ("moved", "stayed", "not done", "held")
        short = (
            Shortfall(own.requested, own.status, plain(str(own.reason))) for own in lines if own.status not in usual
        )
        return OrderDetails(Order.of(status), () if status.ended else status.racks_to_fetch, findings, tuple(short))

    @router.get("/orders/{order}/report", response_class=Response, responses=_REPORT)
    def report(order: int, kind: Literal["csv", "xlsx", "json"] = Query("csv", alias="format")) -> Response:
        """What has become of each tube, as far as the order has come."""
        name = f"order-{status_of(order).id}.{kind}"
        with tempfile.TemporaryDirectory(prefix="mblr-") as folder:
            board.orders.report(order).write(path := Path(folder, name))
            headers = {"Content-Disposition": f'attachment; filename="{name}"'}
            return Response(path.read_bytes(), headers=headers, media_type=_TYPES[kind])

    @router.put("/orders/{order}/place", response_model=Order)
    def move(order: int, body: bodies.Place) -> Order:
        """Give an order another place in the queue. A stage that has begun is finished first."""
        with logbook.recording(body.operator, f"move order {order} to place {body.place:.0f}"):
            board.orders.move(status_of(order).id, round(body.place))
        board.refresh()
        return Order.of(status_of(order))

    @router.post("/orders/{order}/actions/{verb}", response_model=Order)
    def change(order: int, verb: Literal["pause", "resume", "rush", "cancel"], body: bodies.Signed) -> Order:
        """Put an order on hold, take it off hold, put it first, or end it. A stage that has begun is finished first."""
        with logbook.recording(body.operator, f"{verb} order {order}"):
            getattr(board.orders, verb)(status_of(order).id)
        board.refresh()
        return Order.of(status_of(order))

    @router.get("/whereabouts", response_model=Whereabouts)
    def whereabouts(barcode: str = Query(max_length=200)) -> Whereabouts:
        """Where a tube or a rack is, and where it has been."""
        found = board.orders.locate(barcode)
        places = tuple("a gripper" if place == "a head" else place for place in found.places)
        return Whereabouts(places, tuple(Event(*event[:3]) for event in found.history))

    @router.get("/actions", response_model=list[Action])
    def actions(count: int = Query(100, ge=1, le=10_000)) -> list[Action]:
        """Who has done what, from the latest action back."""
        return logbook.latest(count)

    return router

"""Makes the state of what has been heard of the robot and its orders."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import mblr_ros as mblr
from mblr_ros.console.deck import racks_of
from mblr_ros.console.state import Call, Gripper, Notice, Order, Phase, Progress, State, Task, Trouble
from mblr_ros.console.stops import STOPS
from mblr_ros.console.wording import code_of, counted, plain

LOST = State("lost", "The console has lost the robot.", "The arm may still be moving. This page keeps trying.")

_NEXT_RACKS, _LAST_FINDINGS, _COOLING_STEP = 8, 3, 10


class InHand(NamedTuple):
    order: mblr.OrderStatus
    outlook: mblr.Outlook


class Queue(NamedTuple):
    """The orders, the one that is being run or comes next, the open call, and since when that has been known."""

    statuses: tuple[mblr.OrderStatus, ...] = ()
    in_hand: InHand | None = None
    call: mblr.Call | None = None
    called_at: float = 0.0

    @property
    def outlook(self) -> mblr.Outlook | None:
        return self.in_hand.outlook if self.in_hand else None


class Checks(NamedTuple):
    """The barcodes that have been read during one call."""

    call: str = ""
    racks: frozenset[str] = frozenset()
    notice: Notice | None = None


def is_of_an_order(job: str) -> bool:
    return job.startswith("order-")


@dataclass(frozen=True)
class Scene:
    """`obstacle` keeps the orders from being run. The arm takes `slowness` times as long as the plans reckon."""

    layout: mblr.Layout
    snapshot: mblr.Snapshot
    queue: Queue
    checks: Checks
    obstacle: str
    slowness: float
    now: float

    def state(self) -> State:
        status, queue, progress = self.snapshot.status, self.queue, self._progress()
        state = State(
            "ready",
            "",
            is_pause_requested=status.pause_requested,
            racks=racks_of(self.layout, self.snapshot, queue.outlook),
            grippers=self._grippers(),
            progress=progress,
            call=self._call(),
            trouble=self._trouble(),
            notice=self.checks.notice if self.call and self.call.id == self.checks.call else None,
            wrong_racks=self._wrong_racks(),
            orders=self._orders(progress),
        )
        phase, headline, detail = self._words(state)
        return replace(state, phase=phase, headline=headline, detail=detail)

    @property
    def call(self) -> mblr.Call | None:
        """Nobody is called to the deck while the arm works, whatever the store has said a moment before."""
        return None if self._is_working else self.queue.call

    @property
    def _is_working(self) -> bool:
        status = self.snapshot.status
        return status.state == "running" or bool(status.job and status.state != "stopped")

    @property
    def _is_stopped(self) -> bool:
        return bool(self.snapshot.status.job) and not self._is_working

    @property
    def _has_other_job(self) -> bool:
        return bool(job := self.snapshot.status.job) and not is_of_an_order(job)

    def _orders(self, progress: Progress | None) -> tuple[Order, ...]:
        statuses, measured = self.queue.statuses, {progress.order: progress.seconds_left} if progress else {}
        shown = map(
            Order.of, [*[own for own in statuses if own.ended][-1:], *(own for own in statuses if not own.ended)]
        )
        return tuple(replace(own, seconds_left=measured.get(own.id) or own.seconds_left) for own in shown)

    def _grippers(self) -> tuple[Gripper, ...]:
        status = self.snapshot.status
        unknown = () if self._is_working else status.unknown  # each grip is unknown until it has ended
        heads = enumerate(zip(status.heads, status.held, self.snapshot.candidates, strict=True))
        return tuple(
            Gripper(name, may if head in unknown else held, head in unknown) for head, (name, held, may) in heads
        )

    def _progress(self) -> Progress | None:
        if self._has_other_job:
            return Progress(None, self.snapshot.status.completed, self.snapshot.status.total, None, None, (), ())
        if self.queue.in_hand is None:
            return None
        order, outlook = self.queue.in_hand
        left = round(order.seconds_left + (self.slowness - 1) * outlook.arm_seconds)
        to_call = round(self.slowness * outlook.stage_seconds) if self._is_working else None
        coming = {change.put_on for change in self.call.changes} if self.call else ()
        racks = tuple(rack for rack in order.racks_to_fetch if rack not in coming)[:_NEXT_RACKS]
        findings = tuple(plain(finding.text) for finding in order.findings[-_LAST_FINDINGS:])
        return Progress(order.id, order.tubes_done, order.tubes, left, to_call, racks, findings)

    def _call(self) -> Call | None:
        if not (call := self.call):
            return None
        leaving = [own for own in call.changes if own.take_off or own.is_unsure]
        staying = [own for own in self.snapshot.status.racks if own.site not in {one.site for one in call.changes}]
        tasks = [
            *(self._task("take_off", own.site, own.take_off) for own in leaving),
            *(self._task("stay", own.site, own.barcode) for own in staying if _among(own.barcode, call.scan)),
            *(self._task("put_on", own.site, own.put_on) for own in call.changes if own.put_on),
        ]
        cooling = max(0.0, self.queue.called_at + call.wait - self.now)
        return Call(call.id, tuple(tasks), _COOLING_STEP * math.ceil(cooling / _COOLING_STEP))

    def _task(self, kind: Literal["take_off", "put_on", "stay"], site: str, rack: str) -> Task:
        call, snapshot = self.call, self.snapshot
        assert call
        scan: Literal["none", "wanted", "done"] = "none"
        if _among(rack, call.scan):
            scan = "done" if _among(rack, (*snapshot.strays, *snapshot.scanned)) else "wanted"
        doubts = (own.doubt for own in snapshot.status.racks if own.site == site and repr(rack) in own.doubt)
        doubt = plain(next((text for text in doubts if text not in call.problems), ""))
        return Task(kind, site, rack, scan, doubt, call.id == self.checks.call and rack in self.checks.racks)

    def _wrong_racks(self) -> tuple[str, ...]:
        if not (self.call or self._is_stopped):
            return ()
        asked = self.call.off_deck if self.call else ()
        return tuple(rack for rack in self.snapshot.strays if not _among(rack, asked))

    def _trouble(self) -> Trouble | None:
        status, causes = self.snapshot.status, list(filter(None, self.call.problems)) if self.call else []
        if not (causes or self._is_stopped):
            return None
        code = next(filter(None, map(code_of, causes)), None)
        if self._is_stopped and not code:
            code = status.fault.code if status.fault else mblr.Code.LINK_LOST
        if not self.call:
            causes = [str(status.fault or ""), *(site.doubt for site in status.racks if not self.snapshot.strays)]
        told = tuple(dict.fromkeys(map(plain, filter(None, causes))))
        positions = self._positions(" ".join(causes))
        return Trouble(code.name if code else None, STOPS[code][1] if code else "", told, positions)

    def _positions(self, text: str) -> tuple[str, ...]:
        """Those that a message names. Of a tube that is lost on the way, only the nearest counts."""
        sites = {own.barcode: own.site for own in self.snapshot.status.racks if own.barcode}
        sites |= {name: name for name in self.layout.site_names}
        rack = f"({'|'.join(map(re.escape, sites))}){':' if any(sites) else ''}"
        position = rf"(?<![\w']){rack}([A-Z]{{1,2}}[0-9]+)\b"
        found = re.findall(f"nearest to {position}", text) or re.findall(position, text)
        return tuple(dict.fromkeys(f"{sites[name]}:{cell}" for name, cell in found))

    def _words(self, state: State) -> tuple[Phase, str, str]:
        code, about = state.trouble and state.trouble.code, self._about()
        # The job of an order is taken up through a call, which may be a moment in coming.
        if code and (state.call or self._has_other_job):
            return "stopped", STOPS[mblr.Code[code]][0], about
        if state.call:
            return "exchange", _request(state.call, state), about
        if self.snapshot.status.state == "paused":
            return "paused", "The robot is paused.", about
        if self._is_working:
            return "working", self._work(), about
        if self.obstacle:
            return "blocked", "The orders are held up. Keep clear of the deck.", self.obstacle
        if self.queue.in_hand or self._is_stopped:
            return "working", "The robot is checking the racks. Keep clear of the deck.", about
        return "ready", *_rest(state.orders)

    def _about(self) -> str:
        if self.queue.in_hand is None or self._has_other_job:
            return ""
        order = self.queue.in_hand.order
        stage = f": stage {order.stages_done + 1} of {order.stages}" if order.stages_done < order.stages else ""
        return f"Order {order.id}, “{order.name}”{stage}"

    def _work(self) -> str:
        status = self.snapshot.status
        if status.pause_requested:
            return "The robot is about to pause. Keep clear of the deck."
        if status.state != "running":
            return "The robot is planning its moves. Keep clear of the deck."
        return "The robot is moving tubes." if status.job else "The arm is moving to its rest."


def _request(call: Call, state: State) -> str:
    if state.wrong_racks:
        return f"{state.wrong_racks[0]} is the wrong rack. Take it away."
    if call.cooling_seconds:
        return "Take the racks off, and let them cool."
    off, on = (sum(task.kind == kind for task in call.tasks if task.rack) for kind in ("take_off", "put_on"))
    work = [f"take off {counted(off, 'rack')}"] if off else []
    work += [f"put on {counted(on, 'rack')}"] if on else []
    if scans := sum(task.kind == "stay" for task in call.tasks):
        work.append(f"scan {counted(scans, 'rack')} again")
    if not (on or scans) and any(not task.rack for task in call.tasks):
        return "Please clear the marked sites."
    return f"Please {' and '.join(work)}." if work else "The robot waits for your word."


def _rest(orders: tuple[Order, ...]) -> tuple[str, str]:
    if paused := [order for order in orders if order.state == "paused"]:
        return "The robot is ready.", f"{counted(len(paused), 'order')} on hold."
    if orders and (last := orders[0]).state == "done":
        return f"Order {last.id}, “{last.name}”, is finished.", f"{last.tubes_done} of {last.tubes} tubes are in place."
    return "The robot is ready.", "No order is waiting."


def _among(barcode: str, others: tuple[str, ...]) -> bool:
    return barcode.casefold() in {other.casefold() for other in others if other}

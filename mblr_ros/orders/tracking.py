"""Keeps an order's record true, as the arm moves tubes and racks come and go."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from mblr_ros.execution.journal import time_text
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.lattice import shape_text
from mblr_ros.orders import facts
from mblr_ros.orders.course import advance
from mblr_ros.orders.overruling import misfit, overrule, put_tube, surprise
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.record import Finding, OrderRecord, RackRecord
from mblr_ros.orders.requesting import check_barcode

_JOB_PREFIX = "order-"


def job_prefix(order: int) -> str:
    """How the ids of an order's jobs begin."""
    return f"{_JOB_PREFIX}{order}-"


def is_of_an_order(job: str) -> bool:
    return job.startswith(_JOB_PREFIX)


def catch_up(order: OrderRecord, journal: Path) -> None:
    follower = facts.Follower(journal, order.progress.cursor)
    for time, fact in follower.news():
        _hear(order, fact, time)
    order.note_progress(cursor=follower.cursor)
    advance(order)


def _hear(order: OrderRecord, fact: facts.Fact, time: float) -> None:
    match fact:
        case facts.Standing():
            _stand(order, set(filter(None, map(order.own, fact.racks))), time)
        case facts.Seen() if rack := order.own(fact.rack):
            _see(order, rack, fact, time)
        case facts.Verified() if rack := order.own(fact.rack):
            _verify(order, rack, fact)
        case facts.Reaching():
            _reach(order, fact)
        case facts.Grasped():
            _grasp(order, fact, time)
        case facts.Dropped():
            _drop(order, fact, time)
        case facts.Gap():
            surprise(order, time, "a line of the journal is damaged, and what it said is lost")


def watch_cold(order: OrderRecord, now: float) -> None:
    """Note each rack that has been on the deck for too long, and its tubes."""
    limit, cooling = order.terms.options.cold_time, order.terms.cooling
    if limit is None:
        return
    for rack in list(order.racks.values()):
        if not rack.is_overdue and (excess := rack.exposure.warm_at(now, cooling) - limit) > 0:
            order.change_rack(rack.barcode, is_overdue=True)
            text = f"rack {quoted(rack.barcode)} has stood on the deck for more than the cold time of {limit:g} s"
            order.findings.append(Finding(time_text(now - excess), text))
            for cell in range(len(rack.labels)):
                if (number := order.line_at.get(Place(rack.barcode, cell))) is not None:
                    order.change_tube(number, is_overdue=True)


def _stand(order: OrderRecord, standing: Collection[str], time: float) -> None:
    watch_cold(order, time)
    for barcode, rack in order.racks.items():
        if rack.exposure.is_on_deck != (barcode in standing):
            exposure = rack.exposure.turned_over(time, order.terms.cooling)
            order.change_rack(barcode, exposure=exposure, is_overdue=rack.is_overdue and exposure.warm > 0)
            order.note_progress(loads=order.progress.loads + exposure.is_on_deck)


def _see(order: OrderRecord, rack: str, seen: facts.Seen, time: float) -> None:
    """A scan that may be of a turned rack waits for a person's word. Before a plan, the arm may hide some cells."""
    view = seen.views.get(shape_text(order.labware(rack).shape))
    if view and not (seen.is_scan and misfit(order, rack, view, is_named=True)):
        overrule(order, rack, view, time, confirms=seen.is_scan, hides=not seen.is_scan)


def _verify(order: OrderRecord, rack: str, verified: facts.Verified) -> None:
    order.change_rack(rack, unread=order.racks[rack].unread | verified.contradicted)
    for cell in set(range(order.labware(rack).size)) - verified.unconfirmed:
        if (number := order.line_at.get(Place(rack, cell))) is not None and cell not in order.racks[rack].unread:
            order.change_tube(number, is_confirmed=True)
    for cell in verified.contradicted:
        if (number := order.line_at.get(Place(rack, cell))) is not None:
            reason = f"it should be in {order.position(Place(rack, cell))}, but the camera shows something else there"
            order.change_tube(number, status="unknown", reason=reason, is_confirmed=False)


def _reach(order: OrderRecord, reach: facts.Reaching) -> None:
    if place := order.place(reach.position):
        order.change_rack(place.rack, unread=order.racks[place.rack].unread | {place.cell})
    if (number := order.line_at.get(place if reach.grips else reach.head)) is not None:
        reason = f"it is on head {quoted(reach.head)} or in {reach.position}"
        order.change_tube(number, status="unknown", reason=reason, is_confirmed=False)


def _grasp(order: OrderRecord, grasp: facts.Grasped, time: float) -> None:
    reach, is_own = grasp.reach, grasp.job.startswith(job_prefix(order.id))
    watch_cold(order, time)
    if place := order.place(reach.position):
        _note_cell(order, place, None if grasp.is_held else reach.label)
        order.note_progress(is_stale=order.progress.is_stale or not is_own)
    if (number := order.line_at.get(place if reach.grips else reach.head)) is None:
        return
    tube = order.tube(number)
    if grasp.is_held != reach.grips:
        order.change_tube(number, status="", reason="")
    elif tube.place:
        cold = tube.cold + order.racks[tube.place.rack].exposure.total_at(time) - tube.mark
        order.change_tube(number, place=None, head=reach.head, status="", reason="", cold=cold, mark=time)
        order.change_tube(number, is_taken=tube.is_taken or is_own)
    else:
        order.change_tube(number, head="", cold=tube.cold + max(0.0, time - tube.mark))
        if place:
            put_tube(order, number, place, time)
            order.change_tube(number, **({"moves": tube.moves + 1, "time": time} if is_own else {}))
        else:
            order.change_tube(number, status="missing", reason=f"another job has put it in {reach.position}")
            surprise(order, time, f"another job has put {quoted(tube.label)} in {reach.position}")


def _drop(order: OrderRecord, dropped: facts.Dropped, time: float) -> None:
    """The tube may have fallen into any empty cell on the deck."""
    for barcode, rack in order.racks.items():
        if rack.exposure.is_on_deck:
            empty = (cell for cell, label in enumerate(rack.labels) if not label)
            order.change_rack(barcode, unread=rack.unread.union(empty))
    if (number := order.line_at.get(dropped.head)) is not None:
        tube = order.tube(number)
        cold = tube.cold + max(0.0, time - tube.mark)
        order.change_tube(number, head="", status=dropped.status, reason=dropped.reason, cold=cold)
        surprise(order, time, f"{quoted(tube.label)} is {dropped.status}: {dropped.reason}")


def _note_cell(order: OrderRecord, place: Place, label: Label) -> None:
    rack = order.racks[place.rack]
    labels = (*rack.labels[: place.cell], label, *rack.labels[place.cell + 1 :])
    order.change_rack(place.rack, labels=labels, unread=rack.unread - {place.cell})


def check_absence(order: OrderRecord, barcode: str, substitute: str) -> str:
    """Return the order's spelling of a rack that cannot be found. Raise if another cannot take its place."""
    if (rack := order.own(barcode)) is None:
        raise BadInput(f"order {order.id} has no rack {quoted(barcode)}")
    if substitute:
        check_barcode(substitute, order.terms.labware)
        is_filled = any(rack in pool for pool in order.request.pools)
        if not (is_filled or any(line.goal and line.goal.rack == rack for line in order.lines)):
            raise BadInput(f"rack {quoted(rack)} is no destination, so no other can take its place")
        if any(order.racks[rack].labels):
            raise BadInput(f"rack {quoted(rack)} holds tubes, so no other can take its place")
        if order.own(substitute):
            raise BadInput(f"rack {quoted(substitute)} is one of the order's already; give a new, empty one")
    return rack


def note_absence(order: OrderRecord, barcode: str, substitute: str, time: float) -> None:
    """The rack cannot be found. A new, empty one may take the place of an empty destination."""
    rack = check_absence(order, barcode, substitute)
    order.change_rack(rack, is_absent=True)
    instead = substitute and f", and {quoted(substitute)} takes its place"
    surprise(order, time, f"rack {quoted(rack)} could not be found{instead}")
    if substitute:
        old = order.racks[rack]
        order.add_rack(RackRecord(substitute, old.labware, old.labels, reserved=old.reserved))
        pools = tuple(tuple(substitute if own == rack else own for own in pool) for pool in order.request.pools)
        order.request = replace(order.request, pools=pools)
        for number, line in enumerate(order.lines):
            if line.goal and line.goal.rack == rack:
                order.change_line(number, goal=Place(substitute, line.goal.cell))

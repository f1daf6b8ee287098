"""Lets what the workcell sees in a rack overrule an order's record of it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from mblr_ros.execution.journal import time_text
from mblr_ros.model.errors import quoted, some
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.record import Finding, OrderRecord
from mblr_ros.perception.recognition import home_of, is_another_rack, is_turned
from mblr_ros.perception.view import View

_MOST_NAMED = 96


def surprise(order: OrderRecord, time: float, text: str) -> None:
    """Report it, and have the rest of the order planned anew."""
    order.findings.append(Finding(time_text(time), text))
    order.note_progress(is_stale=True)


def misfit(order: OrderRecord, rack: str, view: View, is_named: bool) -> str:
    """Why this may not be the rack as it should stand. Which rack it is needs no proof if its barcode was read."""
    known = View(order.racks[rack].labels)
    if is_turned(known, view, 1):
        return "seems to be turned round"
    if is_named:
        return ""
    others = [other for other in order.racks.values() if other.barcode != rack]
    if (home := home_of(view, {index: View(other.labels) for index, other in enumerate(others)}, 1)) is not None:
        return f"has the tubes of rack {quoted(others[home].barcode)}"
    astray = {line.tube.label for line in order.lines if line.tube and not line.tube.place}
    put_back = (cell for cell, label in view.read() if label in astray)
    if not is_another_rack(known.without(view.unread), view.without(put_back)):
        return ""
    return "has none of its tubes" if any(known.labels) else "is not empty"


def overrule(order: OrderRecord, barcode: str, view: View, time: float, confirms: bool, hides: bool = False) -> None:
    """With `hides`, the view's unread cells may only be hidden by the arm, and say nothing."""
    rack, read = order.racks[barcode], dict(view.read())
    changed = [cell for cell, label in read.items() if label != rack.labels[cell]]
    labels = tuple(read.get(cell, label) for cell, label in enumerate(rack.labels))
    unread = rack.unread.difference(read) if hides else view.unread
    order.change_rack(barcode, labels=labels, unread=unread, given_up=rack.given_up.difference(read))
    order.change_rack(barcode, is_seen=True, is_absent=False)
    if rack.is_absent or not rack.given_up.isdisjoint(read):
        order.note_progress(is_stale=True)
    gone = {cell: label for cell in changed if (label := rack.labels[cell])}
    come = {cell: label for cell in changed if (label := read[cell])}
    for cell in gone:
        _lose(order, Place(barcode, cell), time)
    if come:
        _find(order, barcode, come, time)
    for cell in read:
        if (number := order.line_at.get(Place(barcode, cell))) is not None:
            order.change_tube(number, status="", reason="", is_confirmed=confirms or order.tube(number).is_confirmed)
    if changed:
        surprise(order, time, f"rack {quoted(barcode)} is not as recorded: {_differences(order, barcode, gone, come)}")
    if unread - rack.unread:
        cells = some((_position(order, barcode, cell) for cell in sorted(unread - rack.unread)), _MOST_NAMED)
        order.findings.append(Finding(time_text(time), f"in rack {quoted(barcode)}, {cells} could not be read"))


def distrust(order: OrderRecord, barcode: str, view: View) -> None:
    """This may be a view of the rack, so the cells in which it differs are not known until the rack is seen again."""
    rack = order.racks[barcode]
    order.change_rack(barcode, unread=rack.unread.union(view.changes_from(rack.view)))


def give_up(order: OrderRecord, places: Iterable[Place]) -> None:
    """Go on without these unread cells."""
    for rack, cell in places:
        order.change_rack(rack, given_up=order.racks[rack].given_up | {cell})
        order.note_progress(is_stale=True)


def put_tube(order: OrderRecord, number: int, place: Place, time: float) -> None:
    """The line's tube, which was in no cell, is now here."""
    tube, rack = order.tube(number), order.racks[place.rack]
    origin, is_overdue = tube.origin if tube.is_taken else place, tube.is_overdue or rack.is_overdue
    order.change_tube(number, place=place, head="", origin=origin, status="", reason="", is_overdue=is_overdue)
    order.change_tube(number, mark=rack.exposure.total_at(time))


def _lose(order: OrderRecord, place: Place, time: float) -> None:
    if (number := order.line_at.get(place)) is not None:
        tube = order.tube(number)
        cold = tube.cold + order.racks[place.rack].exposure.total_at(time) - tube.mark
        reason = f"it is not in {order.position(place)}, where {'the arm put' if tube.moves else 'the records have'} it"
        order.change_tube(number, place=None, status="missing", reason=reason, is_confirmed=False, cold=cold)


def _find(order: OrderRecord, barcode: str, come: dict[int, str], time: float) -> None:
    """A tube that turns up here is not in the rack where only the freezer's records have it."""
    for place in _only_recorded(order, barcode, set(come.values())):
        labels = order.racks[place.rack].labels
        order.change_rack(place.rack, labels=(*labels[: place.cell], None, *labels[place.cell + 1 :]))
        _lose(order, place, time)
    astray = defaultdict(list)
    for number, line in enumerate(order.lines):
        if line.tube and not line.tube.place:
            astray[line.tube.label].append(number)
    for cell, label in come.items():
        if astray[label]:
            put_tube(order, astray[label].pop(0), Place(barcode, cell), time)


def _only_recorded(order: OrderRecord, barcode: str, labels: Collection[str]) -> list[Place]:
    """Where most labels repeat, they are kinds of tube, and one tube says nothing of another."""
    others = [rack for rack in order.racks.values() if rack.barcode != barcode]
    counts = Counter(label for rack in others for label in rack.labels if label)
    if 2 * sum(count > 1 for count in counts.values()) > len(counts):
        return []
    places = defaultdict(list)
    for rack in others:
        for cell, label in enumerate(rack.labels):
            if label in labels:
                places[label].append(Place(rack.barcode, cell))
    return [place for place, *twins in places.values() if not (twins or order.racks[place.rack].is_seen)]


def _differences(order: OrderRecord, barcode: str, gone: dict[int, str], come: dict[int, str]) -> str:
    was_in, parts = {label: _position(order, barcode, cell) for cell, label in gone.items()}, []
    for cell, label in come.items():
        now_in = _position(order, barcode, cell)
        parts.append(f"is in {now_in} and not in {was_in.pop(label)}" if label in was_in else f"is extra in {now_in}")
        parts[-1] = f"{quoted(label)} {parts[-1]}"
    return some([*(f"{quoted(label)} is missing from {cell}" for label, cell in was_in.items()), *parts], _MOST_NAMED)


def _position(order: OrderRecord, barcode: str, cell: int) -> str:
    return str(order.position(Place(barcode, cell))._replace(rack=""))

"""What became of each tube of an order, for a laboratory's database."""

import json
from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from mblr_ros.execution.journal import time_text
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.report import REPORT_SUFFIXES, write_table
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.layout import Layout, Site
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.record import Line, OrderRecord, Tube
from mblr_ros.orders.store import CANCELLED, Entry
from mblr_ros.perception.view import joined

FORMAT = 1
_NO_TUBE = Tube("", Place("", 0), None)


class OrderLine(NamedTuple):
    """What became of one requested tube. The manual's page on orders explains each field. None is a blank."""

    barcode: str | None
    status: str
    from_rack: str | None
    from_position: str | None
    to_rack: str | None
    to_position: str | None
    time: str | None
    confirmed: bool
    goal_rack: str | None
    goal_position: str | None
    reason: str | None
    requested: str
    moves: int
    cold_seconds: int
    cold_time_exceeded: bool | None
    order: str
    operator: str
    columns: dict[str, str]


class OrderReport:
    """One order, as far as it has come.

    Attributes:
        findings: The `time` and the `text` of each thing that was not as the records or the plan had it.
    """

    def __init__(self, order: OrderRecord, entry: Entry, now: float) -> None:
        self._order, self._entry, self._now = order, entry, now
        self.id, self.state, self.findings = entry.id, entry.state, tuple(order.findings)

    @cached_property
    def lines(self) -> tuple[OrderLine, ...]:
        return tuple(map(self._line, self._order.lines))

    @property
    def counts(self) -> Counter[str]:
        """How many tubes have each status."""
        return Counter(line.status for line in self.lines)

    @property
    def arrangement(self) -> Arrangement:
        """The contents of every rack that the workcell has seen in this order."""
        racks = [rack for rack in self._order.racks.values() if rack.is_seen]
        sites = (Site(rack.barcode, *self._order.labware(rack.barcode).shape) for rack in racks)
        layout = Layout._of_racks(sites)
        view = joined(rack.view for rack in racks)
        return Arrangement(layout, view.labels, view.unread)

    def write(self, path: str | Path) -> None:
        """Save it as .csv, .xlsx or .json."""
        check_targets([path := Path(path)], REPORT_SUFFIXES, ())
        if path.suffix.lower() != ".json":
            rows = ([*line[:-1], *line.columns.values()] for line in self.lines)
            return write_table(path, [*OrderLine._fields[:-1], *self._headings], rows)
        options, entry = self._order.terms.options, self._entry
        document = {"format": FORMAT, "id": entry.id, "name": options.name, "operator": options.operator}
        document |= {"state": entry.state, "added": entry.added, "ended": entry.ended, "cold_time": options.cold_time}
        lists = {"findings": [one._asdict() for one in self.findings], "tubes": [line._asdict() for line in self.lines]}
        write_whole(path, json.dumps(document | lists, indent=1).encode() + b"\n")

    @cached_property
    def _headings(self) -> list[str]:
        """A database that goes by headings must not take the request's `Status` for ours."""
        taken, headings = set(OrderLine._fields), []
        for heading in self._order.request.headings:
            while heading.casefold() in taken:
                heading = f"request {heading}"
            taken.add(heading.casefold())
            headings.append(heading)
        return headings

    def _line(self, line: Line) -> OrderLine:
        options, tube, (status, reason) = self._order.terms.options, line.tube or _NO_TUBE, self._status(line)
        place, time = self._sure_place(tube), None if tube.time is None else time_text(tube.time)
        ends = (
            *self._named(tube.origin if line.tube else None),
            *self._named(place),
            time,
            bool(place) and tube.is_confirmed,
        )
        asked = *self._named(line.goal), reason or None, line.name, tube.moves
        cold = round(self._cold_seconds(tube)), tube.is_overdue if options.cold_time else None
        who = options.name or str(self.id), options.operator
        columns = dict.fromkeys(self._headings, "") | dict(zip(self._headings, line.columns, strict=False))
        return OrderLine(tube.label or None, status, *ends, *asked, *cold, *who, columns)

    def _status(self, line: Line) -> tuple[str, str]:
        tube = line.tube
        if tube is None:
            return "skipped", line.obstacle
        if tube.status or not tube.place:
            return tube.status or "held", tube.reason or f"it is on head {tube.head!r}"
        if self._order.is_done(line):
            unseen = "" if self._order.racks[tube.place.rack].is_seen else "only the records have it there"
            return ("stayed" if tube.place == tube.origin else "moved"), unseen
        unfinished = "the order was cancelled" if self.state == CANCELLED else "the order has not ended"
        return "not done", line.obstacle or unfinished

    def _sure_place(self, tube: Tube) -> Place | None:
        """The freezer's records alone do not count."""
        if tube.status or not tube.place or not (rack := self._order.racks[tube.place.rack]).is_seen:
            return None
        return None if not tube.moves and tube.place.cell in rack.unread else tube.place

    def _cold_seconds(self, tube: Tube) -> float:
        if not tube.place:
            return tube.cold
        return tube.cold + self._order.racks[tube.place.rack].exposure.total_at(self._now) - tube.mark

    def _named(self, place: Place | None) -> tuple[str | None, str | None]:
        return (place.rack, str(self._order.position(place)._replace(rack=""))) if place else (None, None)

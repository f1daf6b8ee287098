"""Follows the journal, which speaks of sites and cells, and tells what has happened to racks and tubes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from mblr_ros.execution import events
from mblr_ros.execution.journal import CHECKPOINT, read_journal_backward, read_journal_from
from mblr_ros.execution.records import DAMAGE, event_from
from mblr_ros.goals.lists import Position
from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout, Site
from mblr_ros.perception.deck_record import DeckRecord, Work, state_of, work_keys
from mblr_ros.perception.rack_scan import digest, shape_key
from mblr_ros.perception.view import View


class Standing(NamedTuple):
    """These racks are on the deck, and no others."""

    racks: tuple[str, ...]


class Seen(NamedTuple):
    """A rack's cells, for each shape that it may have. What is no scan is the start of a plan."""

    rack: str
    views: dict[str, View]
    is_scan: bool


class Verified(NamedTuple):
    """At the end of a plan, the camera has shown the rack as it is recorded, apart from these cells."""

    rack: str
    unconfirmed: frozenset[int]
    contradicted: frozenset[int]


class Reaching(NamedTuple):
    """A head is about to grip or release here. Until that has ended, the tube may be on it or in the cell."""

    head: str
    position: Position
    label: str
    grips: bool


class Grasped(NamedTuple):
    """It has ended, with the tube on the head or else in the cell."""

    reach: Reaching
    is_held: bool
    job: str


class Dropped(NamedTuple):
    """The tube is no longer on this head, and nobody knows where it is. The report gives the rest."""

    head: str
    label: str
    status: str
    reason: str


class Gap(NamedTuple):
    """A line of the journal is damaged."""


Fact = Standing | Seen | Verified | Reaching | Grasped | Dropped | Gap


@dataclass(frozen=True)
class Cursor:
    """How far a journal has been followed, and what its further records take for granted.

    Attributes:
        journal: A digest of its first record, which tells it from one that has taken its place.
        job, racks: The last plan's job, and its racks, each as a site that bears the barcode.
    """

    journal: str = ""
    offset: int = 0
    job: str = ""
    racks: tuple[Site, ...] = ()
    reaching: dict[str, Reaching] = field(default_factory=dict)
    held: dict[str, Label] = field(default_factory=dict)


def last_checkpoint(journal: Path) -> Cursor:
    plans = (record["offset"] for record in read_journal_backward(journal) if record["event"] == CHECKPOINT)
    return Cursor(_identity(journal), next(plans, 0))


def _identity(journal: Path) -> str:
    return next((digest(record) for record, _ in read_journal_from(journal, 0)), "")


class Follower:
    def __init__(self, journal: Path, cursor: Cursor) -> None:
        self._journal, identity = journal, _identity(journal)
        self.cursor = cursor if cursor.journal == identity else Cursor(identity)

    def news(self) -> Iterator[tuple[float, Fact]]:
        """Each fact since the cursor, with its time."""
        time = 0.0
        for record, end in read_journal_from(self._journal, self.cursor.offset):
            try:
                time = datetime.fromisoformat(record["time"]).timestamp()
                facts = list(self._facts(event_from(record)))
            except DAMAGE:
                facts = [Gap()]
            self.cursor = replace(self.cursor, offset=end)
            yield from ((time, fact) for fact in facts)

    def _facts(self, event: events.Event) -> Iterator[Fact]:
        cursor = self.cursor
        match event:
            case events.RacksChanged():
                yield Standing(tuple(site.barcode for site in event.deck.sites if site.barcode))
                news = (scan for scan in event.scans if scan.is_valid and not _may_be_late(scan, event.deck))
                yield from (Seen(scan.barcode, scan.views, is_scan=True) for scan in news if scan.barcode)
            case events.PlanBegan():
                yield from self._plan(event)
            case events.GraspBegan():
                reach = Reaching(event.head, self._position(event.cell), event.label, event.grips)
                self.cursor = replace(cursor, reaching=cursor.reaching | {event.head: reach})
                yield reach
            case events.GraspEnded():
                reach = Reaching(event.head, self._position(event.cell), event.label, event.grips)
                yield self._grasped(reach, event.grips == event.succeeded)
            case events.Lost():
                yield from self._settled(
                    event.head, None, "lost", f"it came off head {quoted(event.head)} {event.where}"
                )
            case events.Declared():
                reason = f"an operator declared that it is no longer on head {quoted(event.head)}"
                yield from self._settled(event.head, event.label, "unknown", reason)
            case events.PlanEnded() if event.unconfirmed is not None:
                for rack, span in zip(cursor.racks, Layout.deck(cursor.racks).spans, strict=True):
                    cells = (event.unconfirmed, event.contradicted)
                    yield Verified(rack.name, *(frozenset(c - span.start for c in own if c in span) for own in cells))

    def _plan(self, plan: events.PlanBegan) -> Iterator[Fact]:
        layout, view = plan.job.layout, View(plan.labels, plan.unread)
        racks = tuple(replace(site, name=layout.barcodes.get(site.name, "")) for site in layout.sites)
        self.cursor = replace(self.cursor, job=plan.job.id, racks=racks, reaching={}, held=plan.held)
        yield Standing(tuple(layout.barcodes.values()))
        for rack, span in zip(racks, layout.spans, strict=True):
            if rack.name:
                yield Seen(rack.name, {shape_key(rack): view.part(span)}, is_scan=False)

    def _position(self, cell: int) -> Position:
        layout = Layout.deck(self.cursor.racks)
        rack = layout.sites[site := layout.site_of(cell)]
        return Position(rack.name, *divmod(cell - layout.spans[site].start, rack.columns))

    def _grasped(self, reach: Reaching, is_held: bool) -> Grasped:
        self._note_head(reach.head, reach.label if is_held else None)
        return Grasped(reach, is_held, self.cursor.job)

    def _settled(self, head: str, holds: Label, status: str, reason: str) -> Iterator[Fact]:
        """The head is now known to hold this. A tube that it was gripping and has not got may be anywhere."""
        reach = self.cursor.reaching.get(head)
        if reach and (reach.label == holds or (reach.grips and status == "lost")):
            yield self._grasped(reach, is_held=True)
        if (label := self.cursor.held.get(head)) and label != holds:
            yield Dropped(head, label, status, reason)
        self._note_head(head, holds)

    def _note_head(self, head: str, label: Label) -> None:
        others = {name: reach for name, reach in self.cursor.reaching.items() if name != head}
        self.cursor = replace(self.cursor, reaching=others, held=self.cursor.held | {head: label})


def _may_be_late(scan: events.Sighting, deck: DeckRecord) -> bool:
    """Of a rack that is off the deck, the workcell has not asked whether the scan shows it as it was before."""
    *_, key = work_keys(0, scan.barcode)
    earlier = deck.worked.get(key, Work()).states
    return scan.site is None and any(state_of(view) in earlier for view in scan.views.values())

"""Which rack stands on each site, and what stands in it. Times are seconds on the executor's own clock."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout
from mblr_ros.perception.rack_scan import RackScan, digest
from mblr_ros.perception.view import View, joined

# A watcher sends at most 100 files, and the racks of one file share an id.
_SCANS_REMEMBERED = 256
_RACKS_REMEMBERED = 128
_STATES_REMEMBERED = 4

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class SiteRecord:
    """What is known of one site.

    Attributes:
        view: The rack's cells as they were last seen, with the arm's moves since.
        shown: The `state_of` the view as it was seen.
        doubt: Why the view must not be acted on.
        is_scanned: Whether the view goes back to a scan, and not to a camera's stream.
        is_declared: Whether a person or a scan has said what stands here, and not only a watcher's flag.
        touching: The cells at which a grip or release is under way.
        date: That of the last scan that was heard, by the scanner's clock.
        placed_at, scanned_at: When it was last said which rack stands here, and when its last valid scan was written.
        outdated_at: Any scan from before this time is out of date.
        known_at: From when `camera.max_age` counts.
    """

    barcode: str = ""
    view: View | None = None
    shown: str = ""
    doubt: str = ""
    is_vacant: bool = False
    is_scanned: bool = False
    is_declared: bool = False
    touching: frozenset[int] = frozenset()
    date: int = 0
    placed_at: float = 0.0
    scanned_at: float = 0.0
    outdated_at: float = 0.0
    known_at: float = 0.0

    @property
    def scan(self) -> View | None:
        return self.view if self.is_scanned else None


@dataclass(frozen=True)
class Work:
    """When the arm last touched a rack, and the states that the rack was in before the arm changed them."""

    at: float = 0.0
    states: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stray:
    """A scan that belongs to no site, or that could not be read. Its rack may stand anywhere."""

    scan: RackScan
    heard_at: float

    def may_stand_on(self, site: SiteRecord) -> bool:
        """A rack is scanned after it has been taken off too, so only a word on its place rules another rack out."""
        since = self.heard_at - (0.0 if self.scan.by_hand else self.scan.age)
        return not site.is_vacant and since > (site.scanned_at if self.scan.flaw else site.placed_at)


@dataclass(frozen=True)
class DeckRecord:
    """An immutable state, which the journal keeps.

    Attributes:
        cells: The `cells_key` of the sites for which it holds.
        sites: One for each site.
        heard: The ids of the latest scans.
        worked: The arm's work on each rack, by `work_keys`.
        watched: The last listing of each folder or set of files that a watcher has reported.
    """

    cells: str = ""
    sites: tuple[SiteRecord, ...] = ()
    strays: tuple[Stray, ...] = ()
    heard: tuple[str, ...] = ()
    worked: dict[str, Work] = field(default_factory=dict)
    watched: dict[str, str] = field(default_factory=dict)

    def of(self, layout: Layout) -> "DeckRecord":
        """Nothing is known of the sites of another cell file. Its scans stay heard, so that none becomes news."""
        if self.cells == cells_key(layout):
            return self
        return DeckRecord(cells_key(layout), (SiteRecord(),) * len(layout.sites), heard=self.heard, worked=self.worked)

    @property
    def latest_time(self) -> float:
        times = (max(one.placed_at, one.scanned_at, one.outdated_at, one.known_at) for one in self.sites)
        return max([0.0, *times, *(stray.heard_at for stray in self.strays)])

    @property
    def gist(self) -> object:
        """All but the times and the ids, which any scan changes. The first after the arm's work confirms that."""
        worked_at = max(one.outdated_at for one in self.sites)
        sites = [(one.barcode, one.view, one.doubt, one.is_declared, one.scanned_at > worked_at) for one in self.sites]
        return sites, self.strays, self.watched

    def site_of(self, barcode: str) -> int | None:
        standing = (site for site, one in enumerate(self.sites) if is_same_rack(one.barcode, barcode))
        return next(standing, None)

    def last_work(self, barcode: str) -> float:
        *_, key = work_keys(0, barcode)
        return self.worked.get(key, Work()).at if barcode else 0.0

    def with_site(self, site: int, record: SiteRecord) -> "DeckRecord":
        return replace(self, sites=(*self.sites[:site], record, *self.sites[site + 1 :]))

    def with_heard(self, scan_id: str) -> "DeckRecord":
        others = (other for other in self.heard if other != scan_id)
        return replace(self, heard=(*others, scan_id)[-_SCANS_REMEMBERED:])

    def without_stray(self, barcode: str) -> "DeckRecord":
        return replace(self, strays=tuple(one for one in self.strays if not is_same_rack(one.scan.barcode, barcode)))

    def touched(self, layout: Layout, cell: int, at: float) -> "DeckRecord":
        """A grip or release begins here. While the arm works no rack is changed, so the record of all stays fresh."""
        site, own, cell = self._find(layout, cell)
        own = replace(own, view=own.view and own.view.without([cell]), touching=own.touching | {cell})
        worked = self._worked(site, own, at)
        return replace(worked, sites=tuple(replace(one, known_at=at) for one in worked.sites))

    def left(self, layout: Layout, cell: int, label: Label, at: float) -> "DeckRecord":
        """It has ended with this label in the cell. A scan that came in between may be of another rack."""
        site, own, cell = self._find(layout, cell)
        if own.view and cell in own.touching:
            own = replace(own, view=own.view.with_label(cell, label), touching=own.touching - {cell})
        elif own.view and own.view.labels[cell] != label:
            own = replace(own, view=own.view.without([cell]))
        return self._worked(site, own, at)

    def doubted(self, why: str, at: float) -> "DeckRecord":
        """Something has happened that may have changed any rack."""
        sites = (replace(one, doubt=why if one.is_scanned else one.doubt, outdated_at=at) for one in self.sites)
        return replace(self, sites=tuple(sites))

    def _find(self, layout: Layout, cell: int) -> tuple[int, SiteRecord, int]:
        site = layout.site_of(cell)
        return site, self.sites[site], cell - layout.spans[site].start

    def _worked(self, site: int, own: SiteRecord, at: float) -> "DeckRecord":
        worked = dict(self.worked)
        for key in work_keys(site, own.barcode):
            states = (state for state in worked.pop(key, Work()).states if state != own.shown)
            worked[key] = Work(at, (*states, own.shown)[-_STATES_REMEMBERED:])
        return replace(self.with_site(site, replace(own, outdated_at=at)), worked=_last(worked, _RACKS_REMEMBERED))


def scanned_view(sites: Sequence[SiteRecord], layout: Layout) -> View:
    """What the scans and the arm's moves since say, whether or not that is in doubt."""
    pairs = zip(sites, layout.spans, strict=True)
    return joined(one.scan or View.of({}, len(span)) for one, span in pairs)


def cells_key(layout: Layout) -> str:
    return digest(layout.shape, [(site.name, *site.shape) for site in layout.sites])


def state_of(view: View) -> str:
    return digest(view.labels)


def work_keys(site: int, barcode: str) -> Iterator[str]:
    """The site's key serves scans that name no rack. The rack's own key comes last, if it has a barcode."""
    yield f"site {site}"
    if barcode:
        yield f"rack {barcode.casefold()}"


def is_same_rack(barcode: str, other: str) -> bool:
    return bool(barcode) and barcode.casefold() == other.casefold()


def rack_text(layout: Layout, site: int, barcode: str) -> str:
    """Such as `rack 'M9' on D`."""
    name = layout.sites[site].name
    return (f"rack {quoted(barcode)}" if barcode else "the rack") + (name and f" on {name}")


def _last(entries: Mapping[str, _Value], count: int) -> dict[str, _Value]:
    return dict(list(entries.items())[-count:])

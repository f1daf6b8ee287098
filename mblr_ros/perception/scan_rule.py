"""The rule for when a scan is valid. docs/racks.md gives it in words."""

from collections import Counter
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import quoted
from mblr_ros.model.layout import Layout
from mblr_ros.perception.deck_record import (
    DeckRecord,
    SiteRecord,
    Stray,
    Work,
    is_same_rack,
    rack_text,
    scanned_view,
    state_of,
    work_keys,
)
from mblr_ros.perception.rack_scan import RackScan, shape_key
from mblr_ros.perception.recognition import home_of, is_another_rack, is_turned, repeated_barcodes
from mblr_ros.perception.view import View


class Ruling(str, Enum):
    VALID = "valid"
    SAME = "same"  # it may be old, but it shows what is known
    OLD = "old"  # it was heard before, and is no news
    DOUBTED = "doubted"  # its site is unread
    STRAY = "stray"  # it is not known where its rack stands
    OVERRULED = "overruled"  # a camera sees the racks


class Phase(Enum):
    """What the arm is about. While it has worked without a pause since its plan began, no rack can have changed."""

    IDLE = auto()
    HALF_DONE = auto()
    WORKING = auto()


class Verdict(NamedTuple):
    """What has been made of a scan. `message` is for the user, and may be empty."""

    ruling: Ruling
    site: str | None = None
    message: str = ""


_NO_NEWS = Verdict(Ruling.OLD, None, "the workcell has had this scan before, so it is no news; scan again")


def judged(
    record: DeckRecord, layout: Layout, scan: RackScan, now: float, phase: Phase = Phase.IDLE
) -> tuple[DeckRecord, Verdict]:
    """The record after a scan that has not been heard before, and that has arrived at the time `now`."""
    if not scan.flaw:  # a file that was caught half written has now been finished
        kept = (one for one in record.strays if not (one.scan.flaw and one.scan.source == scan.source != ""))
        record = replace(record, strays=tuple(kept))
    record = record.without_stray(scan.barcode)
    if (site := site_for(record, layout, scan)) is None:
        return replace(record, strays=(*record.strays, Stray(scan, now))), Verdict(Ruling.STRAY, None, stray_text(scan))
    return _Case(record, layout, scan, site, now).judged(phase)


def repeated(record: DeckRecord, layout: Layout, scan: RackScan, now: float) -> tuple[DeckRecord, Verdict]:
    """The same for a scan that has been heard before. A person who sends it again vouches that it still holds."""
    if (site := site_for(record, layout, scan)) is not None:
        case = _Case(record, layout, scan, site, now)
        if case.shows_what_is_known():
            own = replace(case.own, known_at=now, scanned_at=now) if scan.by_hand else case.own
            return record.with_site(site, own), Verdict(Ruling.SAME, layout.sites[site].name)
    return record, _NO_NEWS


def named_only(record: DeckRecord, layout: Layout, scan: RackScan, now: float) -> tuple[DeckRecord, Verdict]:
    """The same while a camera streams. Then a scan can only say which rack stands on a site."""
    site, why = site_for(record, layout, scan), "a camera sees the racks, and overrules any scan"
    if site is None or not scan.barcode:
        return record, Verdict(Ruling.OVERRULED, None, f"{why}; `mblr up --scanner` simulates a workcell without one")
    case = _Case(record, layout, scan, site, now)
    own = case.own if case.is_same_rack else SiteRecord(scan.barcode, placed_at=now, is_declared=scan.site is not None)
    return case.with_rack_here(own), Verdict(Ruling.SAME, layout.sites[site].name, f"only its barcode is used: {why}")


def site_for(record: DeckRecord, layout: Layout, scan: RackScan) -> int | None:
    if scan.site is not None:
        return layout.site_names.index(scan.site)
    if len(layout.sites) == 1 and not scan.flaw:
        return 0
    standing = record.site_of(scan.barcode)
    if scan.usual_site is None or (standing is not None and record.sites[standing].is_declared):
        return standing
    usual = layout.site_names.index(scan.usual_site)
    return standing if record.sites[usual].is_declared else usual


def stray_text(scan: RackScan) -> str:
    if scan.flaw:
        return f"a scan was refused ({scan.flaw}), so each rack must be scanned again"
    return (
        f"rack {quoted(scan.barcode)} has been scanned, and it is not known where it stands; "
        "say so with `mblr load BARCODE SITE`, or with `mblr unload BARCODE` that it is not on the deck"
    )


@dataclass
class _Case:
    record: DeckRecord
    layout: Layout
    scan: RackScan
    site: int
    now: float

    def __post_init__(self) -> None:
        scan, self.own = self.scan, self.record.sites[self.site]
        self.view = scan.views.get(shape_key(self.layout.sites[self.site]))
        self.written_at = self.now - scan.age
        self.is_same_rack = is_same_rack(scan.barcode, self.own.barcode)
        self.is_other_rack = bool(scan.barcode and self.own.barcode) and not self.is_same_rack
        *_, self.work_key = work_keys(self.site, scan.barcode)
        self.work = self.record.worked.get(self.work_key, Work())

    def judged(self, phase: Phase) -> tuple[DeckRecord, Verdict]:
        view, name = self.view, rack_text(self.layout, self.site, self.scan.barcode or self.own.barcode)
        if view is None:
            flaw = self.scan.flaw or "it does not fit that site"
            return self._doubted(f"the scan of {name} was refused ({flaw}); scan it again")
        if 0 < self.scan.date == self.own.date and state_of(view) in self.work.states and not self.is_other_rack:
            return self.record, _NO_NEWS  # it has another id, as where a frame is sent again rack by rack
        why = self._why_it_may_be_old()
        if self.shows_what_is_known() and (why or phase == Phase.WORKING):
            record = self.record.with_site(self.site, replace(self.own, date=self.scan.date))
            note = why and f"the scan of {name} {why}, so it confirms nothing"
            return record, Verdict(Ruling.SAME, self.layout.sites[self.site].name, note)
        if phase == Phase.WORKING and state_of(view) == self.own.shown and not self.is_other_rack:
            return self.record, Verdict(
                Ruling.OLD, None, f"it shows {name} as the running job found it, and is no news"
            )
        if why:
            return self._doubted(f"the last scan of {name} {why}; scan it again")
        if self._looks_old(view, phase):
            # The next scan that shows this is taken at its word.
            work = replace(self.work, states=tuple(state for state in self.work.states if state != state_of(view)))
            self.record = replace(self.record, worked=self.record.worked | {self.work_key: work})
            self.own = replace(self.own, outdated_at=self.now)
            return self._doubted(f"the last scan of {name} shows it as it was before the arm's work; scan it again")
        if why := self._why_it_is_misplaced(view):
            advice = "put it right and scan it again, or say with `mblr load` that it is right"
            return self._doubted(f"{name} {why}; {advice}")
        return self._believed(view)

    def shows_what_is_known(self) -> bool:
        own = self.own
        if self.view is None or own.scan is None or own.doubt or self.is_other_rack:
            return False
        return not self.view.changes_from(own.scan)

    def _why_it_may_be_old(self) -> str:
        """Every time here is on the executor's clock, and the two dates are both on the scanner's."""
        scan, own = self.scan, self.own
        if self.written_at < self.record.last_work(scan.barcode):
            return "is from before the arm last touched it"
        if scan.by_hand and self.is_other_rack:  # a person says now where it stands, so it may be scanned long before
            return ""
        if self.written_at < own.outdated_at:
            return "may be from before the arm last worked there"
        if self.written_at < own.placed_at and not (self.is_same_rack or scan.by_hand):
            return "is from before a rack was loaded or unloaded there"
        if self.written_at < own.scanned_at or 0 < scan.date < own.date:
            return "is older than the one before it, or the scanner's clock has been set back"
        return ""

    def _looks_old(self, view: View, phase: Phase) -> bool:
        """An export may come late. But between jobs, a nameless rack is often exchanged for one that looks the same."""
        if state_of(view) not in self.work.states or self.shows_what_is_known():
            return False
        return bool(self.scan.barcode) or phase != Phase.IDLE or self.now - self.scan.dated_age < self.work.at

    def _why_it_is_misplaced(self, view: View) -> str:
        """Only a rack with a barcode is expected to stay as it was. A job watches over the others."""
        own, sites = self.own, self.record.sites
        standing = self.record.site_of(self.scan.barcode or own.barcode)
        if standing is not None and (known := sites[standing].view) and is_turned(known, view, 1):
            return "is turned round"
        others = {site: one.view for site, one in enumerate(sites) if one.barcode and one.view and site != self.site}
        if self.scan.barcode or (own.view and not view.changes_from(own.view)):
            return ""
        if (home := home_of(view, others, 1)) is None:
            return ""
        self._doubt_site(home, f"its objects were scanned on {self.layout.sites[self.site].name}")
        return f"has the objects of {rack_text(self.layout, home, sites[home].barcode)}, so it stands on the wrong site"

    def _doubted(self, why: str) -> tuple[DeckRecord, Verdict]:
        own = replace(self.own, doubt=why, date=self.scan.date, is_vacant=False)
        if self.is_other_rack:  # either of the two may stand there
            own = replace(own, barcode="", view=None, is_scanned=False, is_declared=False)
        if (former := self.record.site_of(self.scan.barcode)) not in (None, self.site):
            self._doubt_site(former, f"it was scanned on {self.layout.sites[self.site].name}")
        return self.record.with_site(self.site, own), Verdict(Ruling.DOUBTED, self.layout.sites[self.site].name, why)

    def _believed(self, view: View) -> tuple[DeckRecord, Verdict]:
        scan, own = self.scan, self.own
        barcode = scan.barcode or ("" if own.view and is_another_rack(own.view, view) else own.barcode)
        new = SiteRecord(barcode, view, state_of(view), is_scanned=True, date=scan.date, scanned_at=self.written_at)
        new = replace(new, outdated_at=own.outdated_at, known_at=self.now - scan.expiry_age)
        if scan.site is None and self.is_same_rack:
            new = replace(new, placed_at=own.placed_at, is_declared=own.is_declared)
        else:
            placed_at = self.now if scan.by_hand and scan.barcode else max(self.written_at, own.placed_at)
            new = replace(new, placed_at=placed_at, is_declared=scan.site is not None and barcode != "")
        self._doubt_racks_that_have_lost_an_object(view)
        record = self.with_rack_here(new)
        trusted = scanned_view([SiteRecord() if one.doubt else one for one in record.sites], self.layout)
        note = repeated_barcodes(Arrangement(self.layout, trusted.labels))
        return record, Verdict(Ruling.VALID, self.layout.sites[self.site].name, note)

    def with_rack_here(self, own: SiteRecord) -> DeckRecord:
        """Nobody has said what stands where the rack stood before."""
        record = self.record
        former = record.with_site(self.site, SiteRecord()).site_of(own.barcode)
        if former is not None:
            name = self.layout.sites[former].name
            doubt = f"{rack_text(self.layout, self.site, own.barcode)} has left {name}; scan what stands there now"
            unknown = SiteRecord(
                doubt=f"{doubt}, or say `mblr unload {name}`", outdated_at=record.sites[former].outdated_at
            )
            record = record.with_site(former, unknown)
        return record.with_site(self.site, own)

    def _doubt_racks_that_have_lost_an_object(self, view: View) -> None:
        """An object that has come from a rack which the arm or a barcode vouches for shows that rack to be outdated."""
        views = {site: one.view for site, one in enumerate(self.record.sites) if one.view}
        known = Counter(label for one in views.values() for label in one.labels if label)
        seen = Counter(filter(None, view.labels))
        if known.total() > len(known) or seen.total() > len(seen):  # they are kinds of object, and no barcodes
            return
        views.pop(self.site, None)
        for site, other in views.items():
            one = self.record.sites[site]
            is_vouched_for = one.date != self.scan.date and bool(one.barcode or one.outdated_at)
            if is_vouched_for and (label := next((label for label in other.labels if label in seen), None)):
                here = self.layout.cell_name(self.layout.spans[self.site][view.labels.index(label)])
                there = self.layout.cell_name(self.layout.spans[site][other.labels.index(label)])
                self._doubt_site(site, f"{quoted(label)} would stand both in {there} and in {here}")

    def _doubt_site(self, site: int, why: str) -> None:
        one = self.record.sites[site]
        doubt = f"{rack_text(self.layout, site, one.barcode)} is in doubt, as {why}; scan it again"
        self.record = self.record.with_site(site, replace(one, doubt=doubt))

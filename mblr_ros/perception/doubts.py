"""Why a site of the record must not be acted on, and what a new record changes for a job that is running."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mblr_ros.model.errors import quoted, some
from mblr_ros.model.layout import Layout
from mblr_ros.perception.deck_record import DeckRecord, SiteRecord, Stray, rack_text, state_of
from mblr_ros.perception.picture import Sight
from mblr_ros.perception.scan_rule import stray_text
from mblr_ros.perception.view import View


@dataclass(frozen=True)
class Doubts:
    layout: Layout
    max_age: float

    def of(self, record: DeckRecord, site: int, now: float) -> str:
        """Why a scanner's word on this site does not hold. Return an empty string if it does."""
        one = record.sites[site]
        if one.is_vacant:
            return ""
        unscanned = "" if one.is_scanned else f"{rack_text(self.layout, site, one.barcode)} has not been scanned"
        return _lasting_doubt(record, one) or unscanned or self._expiry(site, one, now)

    def change(self, old: DeckRecord, new: DeckRecord) -> str:
        """What has been believed and no longer is. Return an empty string if the new record takes nothing back."""
        for site, (before, after) in enumerate(zip(old.sites, new.sites, strict=True)):
            if (before.barcode, before.is_vacant) != (after.barcode, after.is_vacant):
                rack = f"rack {quoted(after.barcode)}" if after.barcode else "another rack"
                place = self.layout.sites[site].name or "the site"
                return f"{'no rack' if after.is_vacant else rack} stands on {place} now"
            if _lasting_doubt(old, before):
                continue
            if doubt := _lasting_doubt(new, after):
                return doubt
            blank = View.of({}, len(self.layout.spans[site]))
            if cells := (after.view or blank).lacks_of(before.scan or blank):
                names = some(self.layout.cell_name(self.layout.spans[site][cell]) for cell in cells)
                return f"a new scan differs from the job's record in {names}"
        return ""

    def at_start_of_plan(self, record: DeckRecord, sight: Sight) -> DeckRecord:
        """The arm's work keeps the record fresh, so what is out of date as it begins must stay so."""
        sites = []
        for site, one in enumerate(record.sites):
            if sight.picture.is_streamed and not (one.is_vacant or site in sight.doubts):
                one = _as_the_camera_sees(one, sight, site)
            elif one.is_scanned and not one.doubt:
                one = replace(one, doubt=self._expiry(site, one, sight.picture.at))
            sites.append(replace(one, shown=state_of(one.view)) if one.view else one)
        if sight.picture.is_streamed:
            return replace(record, sites=tuple(sites), strays=(), watched={})
        return replace(record, sites=tuple(sites), strays=tuple(still_about(record)))

    def _expiry(self, site: int, one: SiteRecord, now: float) -> str:
        if now - one.known_at <= self.max_age:
            return ""
        name = rack_text(self.layout, site, one.barcode)
        return f"what is known of {name} is older than camera.max_age, which is {self.max_age:g} s; scan it again"


def still_about(record: DeckRecord) -> Iterator[Stray]:
    """The strays that may stand on some site."""
    return (stray for stray in record.strays if any(map(stray.may_stand_on, record.sites)))


def _lasting_doubt(record: DeckRecord, site: SiteRecord) -> str:
    return next((stray_text(one.scan) for one in reversed(record.strays) if one.may_stand_on(site)), site.doubt)


def _as_the_camera_sees(one: SiteRecord, sight: Sight, site: int) -> SiteRecord:
    """The view serves to recognise the rack, so only one with a barcode keeps it."""
    blank = SiteRecord(outdated_at=one.outdated_at)
    if site in sight.unknown_racks or not one.barcode:
        return blank
    view = sight.seen.part(sight.layout.spans[site])
    return replace(blank, barcode=one.barcode, view=view, is_declared=one.is_declared, placed_at=one.placed_at)

"""What it means that a person has put a rack on a site, or has taken one off."""

from dataclasses import replace

from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.labels import MAX_LABEL
from mblr_ros.model.layout import Layout
from mblr_ros.model.rack_names import find_rack
from mblr_ros.perception.deck_record import DeckRecord, SiteRecord, is_same_rack, rack_text
from mblr_ros.perception.scan_rule import judged


def loaded(record: DeckRecord, layout: Layout, barcode: str, site_name: str, now: float) -> tuple[DeckRecord, int]:
    """The record after the load, and the site. A rack brings along what is known of it, unless that is in doubt."""
    site, former = site_called(layout, site_name), record.site_of(checked_barcode(layout, barcode))
    own = SiteRecord(doubt=f"{rack_text(layout, site, barcode)} has not been scanned since it was loaded")
    if former is not None:
        known = record.sites[former]
        is_usable = known.is_scanned and not known.doubt and layout.sites[former].shape == layout.sites[site].shape
        own = known if is_usable else replace(own, outdated_at=known.outdated_at)
        record = record.with_site(former, _vacant(now))
    record = record.with_site(site, replace(own, barcode=barcode, is_declared=True, placed_at=now))
    for stray in record.strays:
        if is_same_rack(stray.scan.barcode, barcode):
            record, _ = judged(record, layout, stray.scan, stray.heard_at)
    return record, site


def unloaded(record: DeckRecord, layout: Layout, name: str, now: float) -> tuple[DeckRecord, str]:
    """The record after the rack with this barcode, or on the site of this name, is off the deck, and that in words."""
    if (without := record.without_stray(name)) != record:
        return without, f"rack {quoted(name)} is not on the deck"
    site = record.site_of(name)
    if site is None and (site := find_rack(name, layout.site_names)) is None:
        racks = (rack_text(layout, site, one.barcode) for site, one in enumerate(record.sites) if not one.is_vacant)
        raise BadInput(f"{quoted(name)} is neither a site nor a rack; the workcell has {some(racks, 10) or 'none'}")
    return record.with_site(site, _vacant(now)), f"{rack_text(layout, site, record.sites[site].barcode)} is unloaded"


def site_called(layout: Layout, name: str) -> int:
    if (site := find_rack(name, layout.site_names)) is None:
        names = some(layout.site_names, 10)
        choices = f"the sites are {names}" if names else "a tray's only site has no name"
        raise BadInput(f"{f'there is no site {quoted(name)}' if name else 'the site is missing'}; {choices}")
    return site


def checked_barcode(layout: Layout, barcode: str) -> str:
    if not (barcode.isprintable() and barcode == barcode.strip() and 0 < len(barcode) <= MAX_LABEL):
        raise BadInput(f"a barcode is printable text with no space at its ends, not {quoted(barcode)}")
    if layout.is_deck and find_rack(barcode, layout.site_names) is not None:
        raise BadInput(f"{quoted(barcode)} is the name of a site; give the rack's barcode first, and then its site")
    return barcode


def _vacant(now: float) -> SiteRecord:
    return SiteRecord(is_vacant=True, is_declared=True, placed_at=now)

"""Sets the racks of a scan on a workcell's sites."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.lattice import shape_text
from mblr_ros.model.layout import Layout, Rack, Site
from mblr_ros.model.rack_names import find_rack
from mblr_ros.workcell.description import Workcell


def stocked(workcell: Workcell, arrangement: Arrangement) -> tuple[Workcell, Arrangement, list[int]]:
    """The workcell, the arrangement with the cell file's geometry, and the number that each of its cells has there.

    A lattice takes the arrangement's shape, with a layer for each rack.
    """
    own = arrangement.layout
    if workcell.layout.is_deck and not own.has_cells_of(workcell.layout):
        layout, cells = _on_deck(workcell.layout, own)
        return workcell, arrangement.moved_to(layout, cells), cells
    cells = list(range(own.size))
    if not workcell.layout.is_deck and len({site.shape for site in own.sites}) > 1:
        own = _as_layers(own)
        cells = list(own.inside)
        arrangement = arrangement.moved_to(own, cells)
    workcell = workcell.with_shape(own.shape)
    true = workcell.layout
    layout = replace(own, is_deck=true.is_deck, rest=true.rest, positions=true.positions)
    layout = replace(layout, parking=true.parking | own.parking, kinds=true.kinds or own.kinds)
    return workcell, replace(arrangement, layout=layout), cells


def vacant_sites(arrangement: Arrangement, described: Collection[str]) -> list[str]:
    """The sites of a deck of which neither the arrangement nor the `described` racks say anything."""
    layout, filled = arrangement.layout, {cell for cell, label in enumerate(arrangement.labels) if label}
    sites = zip(layout.site_names, layout.spans, strict=True) if layout.is_deck else ()
    empty = (name for name, span in sites if filled.isdisjoint(span) and arrangement.unread.isdisjoint(span))
    return [name for name in empty if name not in described]


def with_empty_racks(layout: Layout, barcodes: Sequence[str], vacant: Sequence[str]) -> Layout:
    """Set these racks on the `vacant` sites that have none yet, for as long as there are any."""
    free = [site for site in vacant if site not in layout.barcodes]
    return layout.with_racks(dict(zip(free, barcodes, strict=False)))


def _as_layers(layout: Layout) -> Layout:
    """A lattice's layers are all of one size, so each is as large as any rack."""
    rows, columns = max(site.rows for site in layout.sites), max(site.columns for site in layout.sites)
    layers = Layout.side_by_side(Site(site.name, rows, columns) for site in layout.sites)
    racks = zip(layout.rack_names, layout.sites, strict=True)
    return replace(layers, racks=tuple(Rack(name, site.shape) for name, site in racks))


def _on_deck(deck: Layout, own: Layout) -> tuple[Layout, list[int]]:
    """A rack stands on the site of its own name, and the others take the free sites in order.

    The site says how large a rack is, so the cells that its scan leaves out are empty.
    """
    named = [find_rack(name, deck.site_names) for name in own.site_names]
    free = [site for site in range(len(deck.sites)) if site not in named]
    if (homeless := named.count(None) - len(free)) > 0:
        raise BadInput(f"there is no place for {some(map(quoted, own.rack_names[-homeless:]))} on {deck}")
    cells, racks = [], {}
    for rack, name, site in zip(own.sites, own.rack_names, named, strict=True):
        site = free.pop(0) if site is None else site
        place = deck.sites[site]
        if rack.rows > place.rows or rack.columns > place.columns:
            raise BadInput(
                f"the rack {quoted(name)} is {shape_text(rack.shape)}, "
                f"but the site {quoted(place.name)} takes {shape_text(place.shape)}"
            )
        cells += deck.with_racks({place.name: Rack(name, rack.shape)}).rack_cells(site)
        racks[place.name] = name
    return deck.with_racks({site: name for site, name in racks.items() if name not in ("", site)}), cells

"""Where each position of the deck is drawn, and what it is marked with."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

import mblr_ros as mblr
from mblr_ros.console.state import Rack


@dataclass(frozen=True)
class Site:
    """Its `positions` are named row by row. `x` runs to the right and `y` down, in steps of the closest two tubes."""

    name: str
    positions: tuple[str, ...]
    x: tuple[float, ...]
    y: tuple[float, ...]


@dataclass(frozen=True)
class Deck:
    """The robot's name, and its sites as seen from above. Only a deck of racks `takes_orders`."""

    name: str
    takes_orders: bool
    sites: tuple[Site, ...]


def deck_of(workcell: mblr.Workcell) -> Deck:
    layout, sites = workcell.layout, []
    points = np.array(layout.positions or ()).reshape(layout.size, -1)[:, :2]
    if not points.size or _overlap([points[span] for span in layout.spans]):  # as on shelves
        points = np.array(mblr.Layout.side_by_side(layout.sites).positions)
    for name, span in zip(layout.site_names, layout.spans, strict=True):
        down, across = points[span].round(2).T.tolist()
        sites.append(Site(name, tuple(map(layout.position, span)), tuple(across), tuple(down)))
    return Deck(workcell.name, layout.is_deck, tuple(sites))


def _overlap(racks: list[np.ndarray]) -> bool:
    middles = (rack.mean(axis=0) for rack in racks)
    return any(np.linalg.norm(one - other) < 1 for one, other in combinations(middles, 2))


def racks_of(layout: mblr.Layout, snapshot: mblr.Snapshot, outlook: mblr.Outlook | None) -> tuple[Rack, ...]:
    marks = ["o" if label else "." for label in snapshot.labels]
    sites = list(zip(snapshot.status.racks, layout.spans, strict=True))
    spans = {site.barcode.casefold(): span for site, span in sites}

    def mark(place: tuple[str, int], old: str, new: str) -> None:
        span = spans.get(place[0].casefold(), range(0))
        if place[1] < len(span) and marks[span[place[1]]] == old:
            marks[span[place[1]]] = new

    for cell in snapshot.unread:
        marks[cell] = "?"
    if outlook:
        for place, label in outlook.arrivals.items():
            mark(place, ".", "h" if label in snapshot.status.held else "+")
        for places, new in ((outlook.to_go, "g"), (outlook.done, "d")):
            for place in places:
                mark(place, "o", new)
    return tuple(
        Rack(site.site, site.barcode, site.vacant, "" if site.vacant else "".join(marks[span.start : span.stop]))
        for site, span in sites
    )

"""Between the deck as the workcell knows it and the deck that a stage needs."""

from collections.abc import Collection, Mapping, Sequence

from mblr_ros.goals.lists import MoveList
from mblr_ros.goals.types import Pick
from mblr_ros.model.layout import Layout
from mblr_ros.orders.calls import Change
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.record import OrderRecord, Stage
from mblr_ros.perception.deck_record import SiteRecord

Sites = Mapping[str, SiteRecord]


def deck_of(order: OrderRecord, sites: Sites) -> dict[str, str]:
    """The order's racks that stand on a site for their labware."""
    racks = ((site, order.own(record.barcode)) for site, record in sites.items())
    return {site: rack for site, rack in racks if rack and site in order.labware(rack).sites}


def changes_for(
    coming: Mapping[str, str], staying: Collection[str], sites: Sites, unsure: Collection[str]
) -> tuple[Change, ...]:
    """Each site but those that are `staying` is cleared, and gets the rack that is `coming` there, if any."""
    changes = (
        Change(site, one.barcode, coming.get(site, ""), not one.barcode and (site in unsure or not one.is_vacant))
        for site, one in sites.items()
        if site not in staying
    )
    return tuple(change for change in changes if any(change[1:]))


def placing(order: OrderRecord, stage: Stage, sites: Sites) -> tuple[dict[str, str], list[str]]:
    """The rack that must come to each site, and the sites whose racks stay, even if the plan has them elsewhere."""
    staying = {site: rack for site, rack in deck_of(order, sites).items() if rack in stage.racks.values()}
    coming = {site: rack for site, rack in stage.racks.items() if rack not in staying.values()}
    for site in sorted(coming.keys() & staying):
        free = (other for other in order.labware(coming[site]).sites if other not in {*coming, *staying})
        coming[next(free)] = coming.pop(site)
    return coming, list(staying)


def worked_racks(stage: Stage) -> list[str]:
    ends = (end for move in stage.moves for end in (move.source, move.destination) if end)
    return list(dict.fromkeys(end.rack for end in ends))


def unread_places(order: OrderRecord, stage: Stage) -> list[Place]:
    """The cells that the stage needs, and that could not be read."""
    ends = filter(None, (order.place(end) for move in stage.moves for end in (move.source, move.destination)))
    return [place for place in dict.fromkeys(ends) if place.cell in order.racks[place.rack].unread]


def unconfirmed_racks(order: OrderRecord, leaving: Sequence[str]) -> list[str]:
    """Those of these racks that no later stage loads, and that have a moved tube which no scan has confirmed."""
    later = {rack for stage in order.stages_left for rack in stage.racks.values()}
    tubes = (line.tube for line in order.lines if line.tube and line.tube.moves and not line.tube.is_confirmed)
    racks = {tube.place.rack for tube in tubes if tube.place}
    return [rack for rack in leaving if order.own(rack) in racks - later]


def goal_of(order: OrderRecord, stage: Stage, deck: Mapping[str, str], layout: Layout) -> Pick:
    """The job checks again that each tube stands where the order has it, and touches no other."""
    sources, worked, usable = {order.place(move.source) for move in stage.moves}, worked_racks(stage), set[int]()
    for site, span in zip(layout.site_names, layout.spans, strict=True):
        if (barcode := deck.get(site)) in worked:
            rack = order.racks[barcode]
            cells = (cell for cell, label in enumerate(rack.labels) if not label or Place(barcode, cell) in sources)
            usable.update(span[cell] for cell in set(cells) - rack.reserved - rack.unread)
    return Pick(MoveList(stage.moves), keep=frozenset(range(layout.size)) - usable, leave_unread=True)

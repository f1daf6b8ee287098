"""Makes an order's record of the freezer's records and a goal."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any, cast

from mblr_ros.goals.categories import by_category, sites_of
from mblr_ros.goals.lists import FurtherColumns, MoveList
from mblr_ros.goals.locator import Locator
from mblr_ros.goals.missing import ELSEWHERE
from mblr_ros.goals.picking import picked
from mblr_ros.goals.sources import find_sources
from mblr_ros.goals.types import Categorize, Consolidate, Goal, Pick, Pull, new_racks, remarks_on, reserved
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, Choice, Doubt, naming, quoted, some
from mblr_ros.model.labels import Labels, sendable
from mblr_ros.model.lattice import shape_text
from mblr_ros.model.layout import Layout, Site
from mblr_ros.model.rack_names import find_rack
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.record import Line, OrderRecord, RackRecord, Request, Tube
from mblr_ros.orders.terms import MOST_RACKS, Labware, OrderOptions, Terms
from mblr_ros.perception.loading import checked_barcode
from mblr_ros.perception.view import View
from mblr_ros.planners.rack_choice import racks_to_keep

Samples = Mapping[int, Sequence[str]]
"""The names of the sample in each cell that has any."""

_NO_DECK = Layout.lattice((1,))


def check_rack_count(count: int) -> None:
    if count > MOST_RACKS:
        raise BadInput(f"there are {count:,} racks, and an order may have {MOST_RACKS:,}")


def check_barcode(barcode: str, deck: Sequence[Labware]) -> None:
    sites = [site for labware in deck for site in labware.sites]
    if find_rack(barcode, sites) is not None:
        raise BadInput(f"{quoted(barcode)} is the name of a site, and an order knows each rack by its barcode")
    checked_barcode(_NO_DECK, barcode)


def labware_for(
    barcode: str, fitting: Sequence[Labware], deck: Sequence[Labware], options: OrderOptions, size: str
) -> Labware:
    """Of the deck's labware, the one that the rack is. If its `size` is `fitting` for several, the options must say."""
    if flagged := _flagged(barcode, deck, options):
        fitting = [labware for labware in fitting if labware == flagged]
    if len(fitting) > 1:
        choices = (Choice("labware", f"{barcode}={labware.sites[0]}") for labware in fitting)
        raise Doubt(f"rack {quoted(barcode)} may be of several sites' labware", *choices)
    if not fitting:
        shapes = some(f"{shape_text(one.shape)} on {some(one.sites)}" for one in ([flagged] if flagged else deck))
        raise BadInput(f"rack {quoted(barcode)} is {size}, and has no site of its labware: the deck takes {shapes}")
    return fitting[0]


def _flagged(barcode: str, deck: Sequence[Labware], options: OrderOptions) -> Labware | None:
    for flag in options.labware:
        pattern, _, site = (part.strip() for part in flag.rpartition("="))
        taking = [labware for labware in deck if find_rack(site, labware.sites) is not None]
        if not (pattern and taking):
            raise BadInput(f"--labware is written RACK=SITE, with one of the deck's sites, not {quoted(flag)}")
        if fnmatchcase(barcode.casefold(), pattern.casefold()):
            return taking[0]
    return None


@dataclass(frozen=True)
class _Start:
    layout: Layout
    start: Labels
    keep: frozenset[int]
    held: tuple[str, ...] = ()

    def cell_name(self, cell: int) -> str:
        return self.layout.cell_name(cell)


class Requester:
    """Its `order` has a line for each tube, and no plan yet. `remarks` say how the goal was understood."""

    def __init__(
        self, records: Arrangement, samples: Samples, goal: Goal, terms: Terms, columns: FurtherColumns
    ) -> None:
        if not isinstance(goal, Pull | Pick | Categorize | Consolidate):
            raise BadInput("an order is a pull list with --into, a pick list, a table of categories or --consolidate")
        if getattr(goal, "others", None) == "anywhere":
            raise BadInput("--others anywhere does not go with an order, which moves only the tubes that it names")
        self._samples, self._columns, self.remarks = samples, columns, list[str]()
        racks = self._racks(records, new_racks(goal, records.layout), terms)
        sites = (Site(rack.barcode, *terms.labware[rack.labware].shape) for rack in racks)
        layout = Layout._of_racks(sites)
        self._layout, self._reserved = layout, reserved(goal, layout) | goal.keep | records.keep
        for site, span in enumerate(layout.spans):
            racks[site] = replace(racks[site], reserved=frozenset(c - span.start for c in self._reserved & set(span)))
        labels = tuple(label for rack in racks for label in rack.labels)
        self._start = _Start(layout, labels, self._reserved | records.unread)
        self._pools: dict[tuple[str, ...], int] = {}
        request = Request(terms, fill=getattr(goal, "fill", None), headings=columns.headings)
        self.order = OrderRecord(request, {rack.barcode: rack for rack in racks}, [])
        if isinstance(goal, Consolidate):
            self._consolidate(goal)
        elif isinstance(goal, Categorize):
            self._categorize(goal)
        else:
            self._list(goal, cast(MoveList, goal.moves if isinstance(goal, Pick) else goal.objects))
        is_ordered = not isinstance(goal, Pick) and not goal.any_order and (isinstance(goal, Pull) or bool(goal.fill))
        self._note(pools=tuple(self._pools), is_ordered=is_ordered)

    def _racks(self, records: Arrangement, new: Sequence[str], terms: Terms) -> list[RackRecord]:
        layout, view, racks = records.layout, View(records.labels, records.unread), []
        check_rack_count(len(layout.sites) + len(new))
        if not all(layout.rack_names) or layout.outside or records.held:
            raise BadInput("an order's records name each rack, and have nothing but the racks' cells")
        deck, options = terms.labware, terms.options
        for barcode, site, span in zip(layout.rack_names, layout.sites, layout.spans, strict=True):
            fitting, own = [labware for labware in deck if labware.shape == site.shape], view.part(span)
            labware = labware_for(barcode, fitting, deck, options, shape_text(site.shape))
            racks.append(RackRecord(barcode, deck.index(labware), own.labels, own.unread, own.unread))
        in_use = [deck[number] for number in dict.fromkeys(rack.labware for rack in racks)]
        for barcode in new:
            labware = _flagged(barcode, deck, options) or labware_for(barcode, in_use, deck, options, "new")
            racks.append(RackRecord(barcode, deck.index(labware), (None,) * labware.size))
        if new:
            self.remarks.append(f"note: the records lack {some(map(quoted, new))}, which must be new and empty")
        ((barcode, count),) = Counter(rack.barcode.casefold() for rack in racks).most_common(1)
        if count > 1:
            raise BadInput(f"two racks are called {quoted(barcode)}")
        for rack in racks:
            check_barcode(rack.barcode, deck)
        return racks

    def _list(self, goal: Pull | Pick, listed: MoveList) -> None:
        start, serving = self._as_listed({move.label for move in listed.moves})
        locator = Locator(self._layout, listed, self._reserved)
        with naming(listed.origin.file):
            sources = find_sources(start, listed.moves, locator, goal.skip_missing)
            if isinstance(goal, Pick):
                picked(start, sources, locator, None)
        self.remarks += remarks_on(start, listed, sources.missing)
        pool = self._pool(map(locator.site, goal.into)) if isinstance(goal, Pull) else None
        found, missing = {id(move): (cell, label) for move, cell, label in sources.found}, iter(sources.missing)
        for move in listed.moves:
            with naming(listed.origin.file), naming(f"line {move.line}"):
                place = self._place(locator.cell(move.destination)) if move.destination else None
            line = Line(move.label or str(move.source), pool=pool, goal=place)
            cell, label = found.get(id(move), (None, move.label))
            if cell is None:
                reason = next(missing).reason
                line = replace(line, labels=() if reason == ELSEWHERE else (label,), obstacle=reason)
            elif move.source:  # no other tube will do
                line = replace(line, tube=self._tube(cell))
            else:
                line = replace(line, labels=tuple(dict.fromkeys(serving.get(label, [label]))))
            self._add(line, move.line)

    def _as_listed(self, names: set[str]) -> tuple[_Start, dict[str, list[str]]]:
        """The start in which a tube goes by its sample if the list does, and the labels of each such sample."""
        labels, serving = list(self._start.start), defaultdict(list)
        samples = names.difference(labels)
        for cell, own in self._samples.items() if samples else ():
            label, sample = labels[cell], next((name for name in own if name in samples), None)
            if label and sample and label not in names:
                serving[sample].append(label)
                labels[cell] = sample
        return replace(self._start, start=tuple(labels)), serving

    def _categorize(self, goal: Categorize) -> None:
        listed = cast(MoveList, goal.table)
        locator, rules = Locator(self._layout, listed, self._reserved), goal._rules
        with naming(listed.origin.file):
            batches, moves, remarks = by_category(self._start, listed.moves, locator, rules)
        self.remarks += [*listed.origin.remarks, *remarks]
        for objects, sites in batches:
            pool = self._pool(sites)
            for one in objects:
                assert one.cell is not None
                self._add(Line(one.label, tube=self._tube(one.cell), pool=pool), moves[one].line if one in moves else 0)
        sites_for = {name: sites_of(name, rules, locator) for name in {move.category for move in listed.moves}}
        absent = {move.label for move in listed.moves}.difference(self._start.start)
        homes = ((move.label, sites_for[move.category]) for move in listed.moves if move.label in absent)
        self._note(pool_of={label: self._pool(sites) for label, sites in homes if sites})
        self._note(others=self._pool(map(locator.site, goal.exceptions)) if goal.exceptions else None)

    def _consolidate(self, goal: Consolidate) -> None:
        kept = list(map(Locator(self._layout).site, goal.into)) or self._fewest_racks(by_room=not goal.fill)
        pool, emptied = self._pool(kept), set(range(len(self._layout.sites))).difference(kept)
        for cell in (cell for site in sorted(emptied) for cell in self._layout.spans[site]):
            if (label := self._start.start[cell]) and cell not in self._start.keep:
                self._add(Line(label, tube=self._tube(cell), pool=pool), 0)
        self._note(others=pool)
        freed = {line.tube.origin.rack for line in self.order.lines if line.tube}
        self.remarks.append(f"consolidating: {len(freed)} of {len(self._layout.sites)} racks are emptied")

    def _fewest_racks(self, by_room: bool) -> list[int]:
        """Those with the most room are filled first, so that the fewest must be loaded."""
        racks, kinds, kept, spare = list(self.order.racks.values()), defaultdict(list), [], dict[int, int]()
        for site, rack in enumerate(racks):
            kinds[self.order.labware(rack.barcode).kind].append(site)
        for sites in kinds.values():
            room, filled, fixed = [], [], []
            for index, rack in enumerate(racks[site] for site in sites):
                left_alone = rack.reserved | rack.unread
                usable = set(range(len(rack.labels))) - left_alone - self.order.labware(rack.barcode).parking
                tubes = {cell for cell, label in enumerate(rack.labels) if label} - left_alone
                room.append(len(usable.union(tubes)))
                filled.append(len(tubes))
                fixed += [index] if left_alone else []
                spare[sites[index]] = room[-1] - filled[-1]
            kept += [sites[index] for index in racks_to_keep(room, filled, sum(filled), fixed)]
        return sorted(kept, key=lambda site: (-spare[site] if by_room else 0, site))

    def _add(self, line: Line, number: int) -> None:
        self.order.lines.append(replace(line, tube=None, columns=self._columns.fields.get(number, ())))
        self.order.change_line(len(self.order.lines) - 1, tube=line.tube)

    def _note(self, **changes: Any) -> None:
        self.order.request = replace(self.order.request, **changes)

    def _pool(self, sites: Iterable[int]) -> int:
        racks = tuple(dict.fromkeys(self._layout.sites[site].name for site in sites))
        return self._pools.setdefault(racks, len(self._pools))

    def _place(self, cell: int) -> Place:
        site = self._layout.site_of(cell)
        return Place(self._layout.sites[site].name, cell - self._layout.spans[site].start)

    def _tube(self, cell: int) -> Tube:
        return Tube(sendable(str(self._start.start[cell])), self._place(cell), self._place(cell))

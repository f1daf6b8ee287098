"""Says, from all that is known now, which tube serves each line and where it is to go."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Mapping

from mblr_ros.model.errors import quoted, some
from mblr_ros.orders.aliquots import Need, fewest_racks
from mblr_ros.orders.planning.demand import Demand, Place, Want
from mblr_ros.orders.record import Line, OrderRecord, Tube


def hindrance(order: OrderRecord, place: Place) -> str:
    """Why the arm cannot work in this cell, if it cannot."""
    rack = order.racks[place.rack]
    if rack.is_absent:
        return f"rack {quoted(place.rack)} could not be found"
    if place.cell in rack.given_up:
        return f"{order.position(place)} could not be read"
    return f"{order.position(place)} must be left alone" if place.cell in rack.reserved else ""


def choose_tubes(order: OrderRecord, on_deck: Collection[str]) -> int:
    """Give a tube to each line that lacks one. Return by how many racks a better choice might do with fewer.

    A tube that the arm has taken is never replaced, since that would use up a second aliquot.
    """
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for number, line in enumerate(order.lines):
        tube = line.tube
        if not (tube and (tube.is_taken or (tube.place and not hindrance(order, tube.place)))):
            groups[line.labels].append(number)
    group_of = {label: labels for labels in groups for label in labels}
    offers: dict[tuple[str, ...], list[Place]] = defaultdict(list)
    for place, label in _other_tubes(order) if groups else ():
        if label in group_of:
            offers[group_of[label]].append(place)
    anyway = {*on_deck, *(place.rack for place in order.line_at if isinstance(place, Place))}
    anyway.update(*order.request.pools, (line.goal.rack for line in order.lines if line.goal))
    needs = [Need(min(len(groups[key]), len(own)), Counter(rack for rack, _ in own)) for key, own in offers.items()]
    further, spared = fewest_racks(needs, anyway)
    for labels, places in offers.items():
        places.sort(key=lambda place: (place.rack not in anyway, place.rack not in further))
        for number in groups[labels][: len(places)]:
            place = next((place for place in places if _is_where_wanted(order, number, place)), places[0])
            places.remove(place)
            order.change_line(number, tube=Tube(str(order.racks[place.rack].labels[place.cell]), place, place))
    return spared


def add_newcomers(order: OrderRecord) -> None:
    """A sort by category and a consolidation also move the tubes that the records did not have."""
    request = order.request
    for place, label in list(_other_tubes(order)):
        pool = request.pool_of.get(label, request.others)
        if pool is not None and place.rack not in request.pools[pool]:
            order.lines.append(Line(label, pool=pool))
            order.change_line(len(order.lines) - 1, tube=Tube(label, place, place))


def _other_tubes(order: OrderRecord) -> Iterator[tuple[Place, str]]:
    """Those that could be taken, and that serve no line."""
    for barcode, rack in order.racks.items():
        for cell, label in enumerate(rack.labels):
            if label and (place := Place(barcode, cell)) not in order.line_at and not hindrance(order, place):
                yield place, label


def _is_where_wanted(order: OrderRecord, number: int, place: Place) -> bool:
    """In a destination, a tube may have no way to go at all."""
    line = order.lines[number]
    return place == line.goal if line.pool is None else place.rack in order.request.pools[line.pool]


class Allotment:
    """Gives each line that can be served its destination, and each of the others its obstacle.

    Attributes:
        wants: By line, those that still need a move.
    """

    def __init__(self, order: OrderRecord) -> None:
        self._order, self._obstacles = order, dict[int, str]()
        self._sources: dict[int, Place] = {}
        for number, line in enumerate(order.lines):
            if line.tube and line.tube.place and not order.is_done(line):
                if why := hindrance(order, line.tube.place):
                    self._obstacles[number] = why
                else:
                    self._sources[number] = line.tube.place
        self._room: dict[str, dict[int, None]] = {}
        self._pools: dict[tuple[int, str], tuple[str, ...]] = {}
        is_open = order.request.pools and not order.request.is_ordered
        self.wants = self._into_any_cells() if is_open else self._into_own_cells()
        for number, line in enumerate(order.lines):
            if line.tube and line.obstacle != (obstacle := self._obstacles.get(number, "")):
                order.change_line(number, obstacle=obstacle)

    def demand(self, deck: Mapping[str, str], now: float) -> Demand:
        order, wants = self._order, list(self.wants.values())
        involved = {want.source.rack for want in wants}.union(*{want.racks for want in wants})
        room = {rack: list(self._room_in(rack)) for rack in order.racks if rack in involved}
        labware = {rack: order.labware(rack) for rack in order.racks}
        exposures = {barcode: rack.exposure for barcode, rack in order.racks.items()}
        return Demand(wants, room, labware, order.terms, deck, exposures, now)

    def _into_own_cells(self) -> dict[int, Want]:
        """A tube that cannot go stays in its cell, and so may keep another from going there."""
        order, queue = self._order, deque(self._sources)
        claims = {line.goal: number for number, line in enumerate(order.lines) if line.goal}
        spares: dict[tuple[str, ...], Iterator[Place]] = {}
        while queue:
            line = order.lines[number := queue.popleft()]
            if line.goal and not self._misfit(number, line.goal):
                continue
            racks = self._pool_for(number)
            cells = spares.setdefault(racks, (Place(rack, c) for rack in racks for c in list(self._room_in(rack))))
            if spare := next((place for place in cells if place not in claims), None):
                order.change_line(number, goal=spare)
                claims[spare] = number
                queue.append(number)  # the cell may have been a tube's that has since had to stay
            else:
                self._leave(number, self._misfit(number, line.goal) if line.goal else self._no_room(number))
                if (blocked := claims.pop(self._sources[number], None)) in self._sources:
                    queue.append(blocked)
        wants = {}
        for number, source in self._sources.items():
            if (goal := order.lines[number].goal) == source:
                self._room_in(source.rack).pop(source.cell, None)
            elif number not in self._obstacles:
                assert goal
                wants[number] = Want(source, (goal.rack,), goal.cell)
        return wants

    def _into_any_cells(self) -> dict[int, Want]:
        """A rack that pools share must first serve those that have no other."""
        while True:
            members: dict[tuple[str, ...], list[int]] = defaultdict(list)
            for number in self._sources.keys() - self._obstacles:
                members[self._pool_for(number)].append(number)
            taken, racks_of, homeless = Counter[str](), dict[int, str](), []
            for pool, own in sorted(members.items(), key=lambda entry: (len(entry[0]), entry[0])):
                cells = (rack for rack in pool for _ in range(len(self._room_in(rack)) - taken[rack]))
                shares = dict(zip(sorted(own), cells, strict=False))
                taken.update(shares.values())
                racks_of |= shares
                homeless += sorted(own)[len(shares) :]
            if not homeless:
                break
            for number in homeless:
                self._leave(number, self._no_room(number))
        used = {pool: tuple(dict.fromkeys(racks_of[number] for number in sorted(own))) for pool, own in members.items()}
        users = Counter(rack for racks in used.values() for rack in racks)
        shared = {pool for pool, racks in used.items() if any(users[rack] > 1 for rack in racks)}
        pools = ((number, self._pool_for(number)) for number in sorted(racks_of))
        return {n: Want(self._sources[n], (racks_of[n],) if pool in shared else used[pool]) for n, pool in pools}

    def _pool_for(self, number: int) -> tuple[str, ...]:
        """The racks of the line's pool that take its tube."""
        order, pool = self._order, self._order.lines[number].pool
        if pool is None:
            return ()
        if (key := (pool, order.labware(self._sources[number].rack).kind)) not in self._pools:
            self._pools[key] = tuple(rack for rack in order.request.pools[pool] if order.labware(rack).kind == key[1])
        return self._pools[key]

    def _room_in(self, barcode: str) -> dict[int, None]:
        if barcode not in self._room:
            order, labware = self._order, self._order.labware(barcode)
            cells, labels = list(range(labware.size)), order.racks[barcode].labels
            if order.request.fill == "columns":
                cells.sort(key=lambda cell: cell % labware.shape[1])
            places = (Place(barcode, cell) for cell in cells if cell not in labware.parking)
            vacant = (one for one in places if not labels[one.cell] or order.line_at.get(one) in self._sources)
            self._room[barcode] = dict.fromkeys(place.cell for place in vacant if not hindrance(order, place))
        return self._room[barcode]

    def _misfit(self, number: int, goal: Place) -> str:
        order = self._order
        if order.labware(goal.rack).kind != order.labware(self._sources[number].rack).kind:
            return f"it does not fit into rack {quoted(goal.rack)}"
        if goal.cell in self._room_in(goal.rack):
            return ""
        label = order.racks[goal.rack].labels[goal.cell]
        return (
            hindrance(order, goal)
            or f"{order.position(goal)} {f'holds {quoted(label)}' if label else 'must end empty'}"
        )

    def _no_room(self, number: int) -> str:
        racks = self._pool_for(number)
        absent = [rack for rack in racks if self._order.racks[rack].is_absent]
        if absent or not racks:
            return hindrance(self._order, Place(absent[0], 0)) if absent else "no destination takes tubes of its size"
        return f"there is no room for it in {some(map(quoted, racks))}"

    def _leave(self, number: int, why: str) -> None:
        self._obstacles[number] = why
        self._room_in(self._sources[number].rack).pop(self._sources[number].cell, None)

"""All that is known of one order. The store keeps these types as JSON, so their fields are part of its format."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from mblr_ros.goals.lists import Move, Position
from mblr_ros.model.labels import Labels
from mblr_ros.orders.facts import Cursor
from mblr_ros.orders.planning.demand import Place
from mblr_ros.orders.terms import Exposure, Labware, Terms
from mblr_ros.perception.view import View


@dataclass(frozen=True)
class Request:
    """What has been asked for, apart from the lines.

    Attributes:
        pools: Sets of racks that are filled in turn, each by `fill`. Tubes keep the lines' order if `is_ordered`.
        pool_of, others: The pool for a tube that turns up, by its label or else in general, if it is to be moved.
        headings: Those of the list's further columns.
    """

    terms: Terms
    pools: tuple[tuple[str, ...], ...] = ()
    fill: str | None = None
    is_ordered: bool = False
    pool_of: dict[str, int] = field(default_factory=dict)
    others: int | None = None
    headings: tuple[str, ...] = ()


@dataclass(frozen=True)
class RackRecord:
    """One of the order's racks. `labware` is its number in the terms.

    Attributes:
        labels: What each cell was last known to hold, even if it is `unread` by now.
        given_up: The unread cells that the plan does without.
        is_seen: Whether the workcell has seen it. Until then, all this is the freezer's records.
        is_absent: Whether the person could not find it.
        is_overdue: Whether it has passed the cold time, and has not cooled since.
    """

    barcode: str
    labware: int
    labels: Labels
    unread: frozenset[int] = frozenset()
    given_up: frozenset[int] = frozenset()
    reserved: frozenset[int] = frozenset()
    is_seen: bool = False
    is_absent: bool = False
    is_overdue: bool = False
    exposure: Exposure = Exposure()  # noqa: RUF009

    @property
    def view(self) -> View:
        return View(self.labels).without(self.unread)


@dataclass(frozen=True)
class Tube:
    """A requested tube. It is in a `place`, or on a `head`, or else has the `status` and `reason` of the report.

    Attributes:
        origin: Where the order first took it, or would take it.
        moves, time: How often the order has put it down, and when it last did.
        cold, mark: Its seconds on the deck until its last move, and the reading then of the clock that counts on.
            That clock is its rack's total, and on a head the time of day.
    """

    label: str
    origin: Place
    place: Place | None
    head: str = ""
    status: str = ""
    reason: str = ""
    moves: int = 0
    time: float | None = None
    is_taken: bool = False
    is_confirmed: bool = False
    is_overdue: bool = False
    cold: float = 0.0
    mark: float = 0.0


@dataclass(frozen=True)
class Line:
    """A request for one tube, which goes to the `goal` or anywhere in its `pool`.

    Attributes:
        name: What the list calls it.
        labels: Those of the tubes that would serve.
        obstacle: Why the plan leaves it out.
        columns: What the list's further columns say.
    """

    name: str
    labels: tuple[str, ...] = ()
    tube: Tube | None = None
    pool: int | None = None
    goal: Place | None = None
    obstacle: str = ""
    columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stage:
    """An exchange of racks, and the job that follows it.

    Attributes:
        racks: The barcode on each site that has a rack.
        moves: Each has a `label`, and a `source` and a `destination` that print like `RK7:B3`.
        wait: For how many seconds its racks must cool before they are loaded.
        seconds: How long it all takes.
    """

    racks: dict[str, str]
    moves: tuple[Move, ...] = ()
    wait: float = 0.0
    seconds: float = 0.0


@dataclass(frozen=True)
class Outline:
    """The stages as they were last planned, and the `routes` by which a new plan can go on in the same way."""

    stages: tuple[Stage, ...] = ()
    routes: dict[str, tuple[int, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Progress:
    """`stage` is the outline's next one, and `is_stale` says that something has happened which it did not foresee."""

    cursor: Cursor = field(default_factory=Cursor)
    stage: int = 0
    stages_done: int = 0
    loads: int = 0
    is_stale: bool = False


class Finding(NamedTuple):
    """Something that was not as the records or the plan had it, with the time in UTC and ISO 8601."""

    time: str
    text: str


@dataclass
class OrderRecord:
    """Its parts are immutable, so the store can tell which have changed. `id` is 0 until it is stored."""

    request: Request
    racks: dict[str, RackRecord]
    lines: list[Line]
    findings: list[Finding] = field(default_factory=list)
    outline: Outline = field(default_factory=Outline)
    progress: Progress = field(default_factory=Progress)
    id: int = 0

    def __post_init__(self) -> None:
        self._spellings = {barcode.casefold(): barcode for barcode in self.racks}
        tubes = ((number, line.tube) for number, line in enumerate(self.lines) if line.tube)
        self.line_at: dict[Place | str | None, int] = {tube.head or tube.place: number for number, tube in tubes}
        self.line_at.pop(None, None)

    @property
    def terms(self) -> Terms:
        return self.request.terms

    @property
    def stages_left(self) -> tuple[Stage, ...]:
        return self.outline.stages[self.progress.stage :]

    def copy(self) -> "OrderRecord":
        return replace(self, racks=dict(self.racks), lines=list(self.lines), findings=list(self.findings))

    def own(self, barcode: str) -> str | None:
        """The order's spelling of a barcode, if that is one of its racks."""
        return self._spellings.get(barcode.casefold())

    def labware(self, rack: str) -> Labware:
        return self.terms.labware[self.racks[rack].labware]

    def position(self, place: Place) -> Position:
        return Position(place.rack, *divmod(place.cell, self.labware(place.rack).shape[1]))

    def place(self, position: Position | None) -> Place | None:
        """None if the position is in no rack of the order."""
        if position is None or (rack := self.own(position.rack)) is None:
            return None
        (rows, columns), (row, column) = self.labware(rack).shape, position.place
        return Place(rack, row * columns + column) if row < rows and column < columns else None

    def is_done(self, line: Line) -> bool:
        if not (place := line.tube and line.tube.place):
            return False
        if line.pool is None or self.request.is_ordered:
            return place == line.goal
        return place.rack in self.request.pools[line.pool]

    def add_rack(self, rack: RackRecord) -> None:
        self.racks[rack.barcode], self._spellings[rack.barcode.casefold()] = rack, rack.barcode

    def change_rack(self, barcode: str, **changes: Any) -> None:
        self.racks[barcode] = replace(self.racks[barcode], **changes)

    def change_line(self, number: int, **changes: Any) -> None:
        old, new = self.lines[number].tube, changes.get("tube", self.lines[number].tube)
        if old and self.line_at.get(holder := old.head or old.place) == number:
            del self.line_at[holder]
        if new and (holder := new.head or new.place):
            self.line_at[holder] = number
        self.lines[number] = replace(self.lines[number], **changes)

    def change_tube(self, number: int, **changes: Any) -> None:
        if (tube := replace(self.tube(number), **changes)) != self.tube(number):  # or it would be saved again
            self.change_line(number, tube=tube)

    def tube(self, number: int) -> Tube:
        tube = self.lines[number].tube
        assert tube
        return tube

    def note_progress(self, **changes: Any) -> None:
        self.progress = replace(self.progress, **changes)

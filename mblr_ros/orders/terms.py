"""What an order is planned for: the workcell's sites and pace, and what the user says that things cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput
from mblr_ros.model.layout import Layout

MOST_RACKS = 2000
_A_WEEK = 7 * 86400


@dataclass(frozen=True, kw_only=True)
class OrderOptions:
    """How an order is to be done. Each is the command's flag of that name, and times are in seconds.

    Attributes:
        load_seconds, call_seconds: What it costs that a rack is put on the deck, and that the person is called.
        direct: Whether each tube is moved only once.
        cold_time: How long a rack may stand on the deck before it must cool again.
        cooling_time: How long it must then be off the deck. Default: as long as `cold_time`.
        labware: Such as `CRYO*=S2`, which says that these racks are of the labware that this site takes.
        name, operator: For the report.
    """

    load_seconds: float = 30.0
    call_seconds: float = 10.0
    direct: bool = False
    cold_time: float | None = None
    cooling_time: float | None = None
    labware: tuple[str, ...] | Sequence[str] = ()
    name: str = ""
    operator: str = ""

    def __post_init__(self) -> None:
        labware = (self.labware,) if isinstance(self.labware, str) else tuple(self.labware)
        object.__setattr__(self, "labware", labware)
        for name in ("load_seconds", "call_seconds", "cold_time", "cooling_time"):
            if (value := getattr(self, name)) is not None or name.endswith("_seconds"):
                lowest = 0 if name.endswith("_seconds") else 1
                object.__setattr__(self, name, between(name.replace("_", " "), value, lowest, _A_WEEK, "seconds"))
        if self.cooling_time and not self.cold_time:
            raise BadInput("--cooling-time has no effect without --cold-time")


@dataclass(frozen=True)
class Labware:
    """The sites that take the same racks. `kind` is the size of their objects, and `parking` cells must end empty."""

    sites: tuple[str, ...]
    shape: tuple[int, int]
    kind: str = ""
    parking: frozenset[int] = frozenset()

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]


def labware_of(layout: Layout) -> tuple[Labware, ...]:
    if not layout.is_deck:
        raise BadInput(f"an order needs a cell file with `racks`, such as tube_picker, and this has {layout}")
    groups: dict[tuple[tuple[int, int], str], list[int]] = {}
    for number, (site, span) in enumerate(zip(layout.sites, layout.spans, strict=True)):
        groups.setdefault((site.shape, layout.kinds[span.start] if layout.kinds else ""), []).append(number)

    def parking(sites: list[int]) -> frozenset[int]:
        spans = [layout.spans[site] for site in sites]
        return frozenset(cell - span.start for span in spans for cell in layout.parking if cell in span)

    names = layout.site_names
    return tuple(Labware(tuple(names[site] for site in own), *key, parking(own)) for key, own in groups.items())


@dataclass(frozen=True)
class Terms:
    """A stage takes the robot `stage_seconds`, and `move_seconds` more for each tube."""

    labware: tuple[Labware, ...]
    heads: int
    stage_seconds: float
    move_seconds: float
    options: OrderOptions

    @property
    def cooling(self) -> float:
        return self.options.cooling_time or self.options.cold_time or 0.0

    def work_seconds(self, moves: int) -> float:
        return self.stage_seconds + moves * self.move_seconds if moves else 0.0

    def exchange_seconds(self, loads: int) -> float:
        return self.options.call_seconds + loads * self.options.load_seconds


class Exposure(NamedTuple):
    """A rack's time on the deck, as it was when the rack last came or went, which was at the time `since`.

    `warm` counts from when the rack has last cooled, and `total` from the beginning.
    """

    warm: float = 0.0
    total: float = 0.0
    since: float = 0.0
    is_on_deck: bool = False

    def warm_at(self, now: float, cooling: float) -> float:
        if self.is_on_deck:
            return self.warm + max(0.0, now - self.since)
        return 0.0 if now >= self.since + cooling else self.warm

    def total_at(self, now: float) -> float:
        return self.total + (max(0.0, now - self.since) if self.is_on_deck else 0.0)

    def turned_over(self, now: float, cooling: float) -> "Exposure":
        """The same once the rack has been put on the deck, or taken off it."""
        return Exposure(self.warm_at(now, cooling), self.total_at(now), now, not self.is_on_deck)

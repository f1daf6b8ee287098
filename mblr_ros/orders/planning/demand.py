"""The planners' input: which tubes must go where. Racks go by their barcodes, and tubes by their number in `wants`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mblr_ros.model.errors import BadInput
from mblr_ros.orders.terms import Exposure, Labware, Terms


class Place(NamedTuple):
    rack: str
    cell: int


class Want(NamedTuple):
    """A tube that must go into any of these racks, or into this cell of the one rack.

    Two tubes have the same `racks`, or share none.
    """

    source: Place
    racks: tuple[str, ...]
    cell: int | None = None


class NoPlan(BadInput):
    """This way of doing the order breaks a limit."""


@dataclass(frozen=True)
class Demand:
    """All the tubes have room where they are wanted.

    Attributes:
        room: The cells of each rack that may be filled, being empty or those of wanted tubes, in the order of filling.
        deck: The rack that stands on each site already.
        exposures: How long the racks have stood there, by a clock that now shows `now`.
    """

    wants: Sequence[Want]
    room: Mapping[str, Sequence[int]]
    labware: Mapping[str, Labware]
    terms: Terms
    deck: Mapping[str, str] = field(default_factory=dict)
    exposures: Mapping[str, Exposure] = field(default_factory=dict)
    now: float = 0.0

"""What a running order asks of the person at the bench, and what the person answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mblr_ros.model.errors import quoted


class Change(NamedTuple):
    """What is to be done on a site. A barcode may be empty. If it `is_unsure`, any rack may be standing there."""

    site: str
    take_off: str = ""
    put_on: str = ""
    is_unsure: bool = False

    def __str__(self) -> str:
        old = "any rack that is there" if self.is_unsure else self.take_off and quoted(self.take_off)
        parts = old and f"take off {old}", self.put_on and f"put on {quoted(self.put_on)}"
        return ", and ".join(filter(None, parts))


@dataclass(frozen=True)
class Call:
    """The arm stands still until the person has done this, and says so.

    Attributes:
        id: An answer holds for one call only.
        order: The id of the order that it serves, or 0.
        title: What comes next, in a few words.
        scan: The racks to scan: those that come, those in doubt, and those whose tubes a last scan is to confirm.
        problems: What has kept the arm from going on.
        wait: For how many seconds the racks that are to be put on must still cool.
        off_deck: The racks that have been scanned, and that the answer declares not to be on the deck.
    """

    id: str
    order: int
    title: str
    changes: tuple[Change, ...] = ()
    scan: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()
    wait: float = 0.0
    off_deck: tuple[str, ...] = ()


@dataclass(frozen=True)
class Answer:
    """The person's word that the call is done, and that no hand is in the deck.

    Attributes:
        places: The site of each rack that stands otherwise than was asked, or that is right although it seems wrong.
        not_found: The racks that cannot be found, each with a new one that takes its place, or else an empty string.
            With any of these the arm does not start, and a new call follows.
    """

    places: dict[str, str] | Mapping[str, str] = field(default_factory=dict)
    not_found: dict[str, str] | Mapping[str, str] = field(default_factory=dict)


Attend = Callable[[Call], Answer | None]
"""Is shown the open call about five times a second, until it or `OrderQueue.go` answers."""

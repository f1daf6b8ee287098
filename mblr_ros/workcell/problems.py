"""Sets a problem on a deck, which gives its cells their names, places and sizes."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.problem import Problem
from mblr_ros.workcell.deck import Deck


def problem_on(
    deck: Deck,
    start: Iterable[Label],
    goal: Iterable[Label] | None = None,
    *,
    held: Sequence[Label] = (),
    origins: Sequence[int | None] = (),
    keep: Iterable[int] = (),
    free: Iterable[int] = (),
) -> Problem:
    """`origins` has, for each entry of `held`, the cell from which that object came. It tells the object's size."""
    details = deck_details(deck)
    if "sizes" in details:
        details["held_sizes"] = [details["sizes"][cell] for cell in _origins(held, origins)]
    return Problem(start, goal, deck.cells.shape, held=held, keep=keep, free=free, **details)


def deck_details(deck: Deck) -> dict[str, Any]:
    """The keyword arguments of Problem that follow from the deck alone."""
    parking = [rack.cells[cell] for rack in deck.racks for cell in rack.lattice.parking_cells()]
    details: dict[str, Any] = {"rest": deck.rest, "parking": parking}
    if deck.cells.racks:
        # Seen from above, with the first rack as it reads on paper, and in units of the finest pitch.
        first, pitch = deck.racks[0].lattice, min(min(rack.lattice.pitch) for rack in deck.racks)
        right, up, _ = ((deck.positions - first.origin) @ first.pose[:3, :3]).T
        details |= {"names": deck.cells.names, "positions": np.round(np.array([-up, right]).T / pitch, 6) + 0.0}
    if len(deck.sizes) > 1:
        names = {
            rack.objects: f"{rack.objects.width * 1000:g} x {rack.objects.height * 1000:g} mm (as in rack {rack.name})"
            for rack in reversed(deck.racks)
        }
        details["sizes"] = [names[rack.objects] for rack in deck.racks for _ in rack.cells]
    return details


def held_sizes(deck: Deck, held: Sequence[Label], origins: Sequence[int | None]) -> list[int]:
    """The size of what each head holds, as `Deck.sizes` numbers it."""
    if len(deck.sizes) == 1:
        return [int(label is not None) for label in held]
    cells = iter(_origins(held, origins))
    return [0 if label is None else int(deck.cell_sizes[next(cells)]) for label in held]


def _origins(held: Sequence[Label], origins: Sequence[int | None]) -> list[int]:
    cells = []
    for label, cell in zip(held, origins or [None] * len(held), strict=True):
        if label is None:
            continue
        if cell is None:
            raise BadInput(
                f"it is not known which rack {quoted(label)} came from, and so how large it is: "
                "take it off its head by hand, and say so with `mblr declare`"
            )
        cells.append(cell)
    return cells

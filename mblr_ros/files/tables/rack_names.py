"""Finds racks by their names, and by the flag `--place`."""

from collections.abc import Callable, Sequence
from functools import cache

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.model.errors import BadInput, quoted


class NoSuchRack(BadInput):
    """A file names a rack that the start or the deck lacks."""


def _simple(name: str) -> str:
    return (words.rack_title(name) or name).casefold()


def find_rack(name: str, racks: Sequence[str]) -> int | None:
    """Find a rack by its name, in any letter case, and with or without a word such as `rack` before it."""
    for simple in (str, str.casefold, _simple):
        matches = [index for index, rack in enumerate(racks) if simple(rack) == simple(name)]
        if len(matches) == 1:
            return matches[0]
    return None


def rack_finder(hints: Hints) -> Callable[[str], bool]:
    """A test of whether a name is that of a rack which a flag, the deck or another file speaks of."""
    deck = hints.deck.rack_names if hints.deck else ()
    known = set(map(_simple, (*hints.racks, *places(hints.places), *deck, *hints.known_racks))) - {""}
    return cache(lambda name: _simple(name) in known)


def placed_name(name: str, hints: Hints) -> str:
    """The name of the place where the rack with this barcode stands, or the name itself if no `--place` has it."""
    pairs = places(hints.places)
    found = find_rack(name, list(pairs))
    return name if found is None else list(pairs.values())[found]


def places(flags: Sequence[str]) -> dict[str, str]:
    """The place of each barcode."""
    pairs = []
    for flag in dict.fromkeys(flags):
        barcode, _, rack = (part.strip() for part in flag.rpartition("="))
        if not (barcode and rack):
            raise BadInput(f"--place is written BARCODE=RACK, not {quoted(flag)}")
        pairs.append((barcode, rack))
    for names in zip(*pairs, strict=True):
        folded = [name.casefold() for name in names]
        if twice := next((name for name in names if folded.count(name.casefold()) > 1), None):
            raise BadInput(f"--place names {quoted(twice)} twice")
    return dict(pairs)

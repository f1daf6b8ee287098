"""Matches the name that a person or a file gives to a rack with one of the known names."""

import re
from collections.abc import Sequence

from mblr_ros.model.errors import BadInput

_RACK_TITLE = re.compile(
    r"\W*(?:rack|plate|box|tray|layer)(?:[\s_]*(?:id|barcode|name|no|number)\b\.?)?[\s:=#]+(\S+)", re.IGNORECASE
)


class NoSuchRack(BadInput):
    """A file names a rack that the start or the deck lacks."""


def rack_title(text: str) -> str | None:
    """The name in a line such as `Rack ID: RK17`."""
    match = _RACK_TITLE.match(text[:200])
    named = match and (re.search("[0-9]", match[1]) or match.end() == len(text))
    return match[1].rstrip(",;") if match and named else None


def simple_name(name: str) -> str:
    return (rack_title(name) or name).casefold()


def find_rack(name: str, racks: Sequence[str]) -> int | None:
    """Find a rack by its name, in any letter case, and with or without a word such as `rack` before it."""
    for simple in (str, str.casefold, simple_name):
        known = list(map(simple, racks))
        if known.count(simple(name)) == 1:
            return known.index(simple(name))
    return None

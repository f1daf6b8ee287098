"""Finds the cell that a list means by a rack and a position."""

from collections.abc import Sequence
from typing import Protocol

from mblr_ros.goals.lists import MoveList, Position
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.labels import Labels
from mblr_ros.model.lattice import cell_at
from mblr_ros.model.layout import NO_RACK, Layout
from mblr_ros.model.rack_names import NoSuchRack

_NO_LIST = MoveList(())


class Start(Protocol):
    """What a list is read against. A `Problem` is one, but a freezer may have more cells than that takes."""

    @property
    def start(self) -> Labels: ...

    @property
    def held(self) -> tuple[str, ...]: ...

    @property
    def keep(self) -> frozenset[int]: ...

    def cell_name(self, cell: int) -> str: ...


def no_rack(name: str, racks: Sequence[str]) -> str:
    known = f"the start has {some(map(quoted, racks))}" if any(racks) else "the start is one rack without a name"
    unnamed = "" if racks[0] else ", or --rack NAME if it is the scanned one"
    return f"there is no rack {quoted(name)}: {known}. Add its scan, or pass --empty-rack NAME if it is empty{unnamed}"


class Locator:
    def __init__(self, layout: Layout, listed: MoveList = _NO_LIST, reserved: frozenset[int] = frozenset()) -> None:
        self.layout, self._numbering, self.reserved = layout, listed.numbering, reserved
        self.names = layout.place_names
        self._found: dict[str, int | None] = {}
        sources = dict.fromkeys(move.source.rack for move in listed.moves if move.source and move.source.rack)
        unknown = [name for name in sources if self.find(name) is None]
        # A scan without a name is the list's one source that no other scan is.
        if len(unknown) == 1 and not self.names[0]:
            self._found[unknown[0]] = 0

    def find(self, name: str) -> int | None:
        if name not in self._found:
            self._found[name] = self.layout.find(name)
        return self._found[name]

    def site(self, name: str) -> int:
        if not name and len(self.names) > 1:
            whole = "deck" if self.layout.is_deck else "start"
            raise BadInput(f"the rack is missing; the {whole} has {some(self.names, 10)}")
        if (site := self.find(name) if name else 0) is not None:
            if self.layout.racks[site] == NO_RACK:
                raise NoSuchRack(f"no rack is loaded on {self.names[site] or 'the site'}")
            return site
        if self.layout.is_deck:
            return self.layout.site_named(name)
        raise NoSuchRack(no_rack(name, self.names))

    def cell(self, position: Position, site: int | None = None) -> int:
        site = self.site(position.rack) if site is None else site
        shape = self.layout.rack_shape(site)
        with naming(f"rack {quoted(self.names[site])}" if len(self.names) > 1 else ""):
            row, column = divmod(cell_at(shape, position.row, position.column, self._numbering), shape[1])
        return self.layout.spans[site][row * self.layout.sites[site].columns + column]

    def only_filled(self, start: Start) -> int | None:
        """The one rack that may hold objects, if all others are empty."""
        racks = map(self.layout.rack_cells, range(len(self.names)))
        filled = [site for site, cells in enumerate(racks) if any(start.start[c] or c in start.keep for c in cells)]
        return filled[0] if len(filled) == 1 else None

"""The sites on which racks stand, which rack stands on each, and how their cells are numbered and named."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, groupby, pairwise

from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.lattice import Shape, as_shape, cell_name, layers_rows_columns, shape_text
from mblr_ros.model.rack_names import NoSuchRack, find_rack

Points = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Site:
    """A place for one rack. The only site of a tray has no name, and those of a lattice's layers are numbered."""

    name: str
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns


@dataclass(frozen=True)
class Rack:
    """A physical rack, which comes and goes. It has a `shape` only if it is smaller than its site."""

    barcode: str
    shape: tuple[int, int] | None = None


NO_RACK = Rack("", (0, 0))
"""What stands on a site that is known to be vacant. It covers none of the site's cells."""


@dataclass(frozen=True)
class Layout:
    """A tray, the layers of a lattice, or a deck. Cells are numbered row by row, and site after site.

    Attributes:
        shape: The shape that messages, files and a `Problem` give to all cells together.
        racks: The rack on each site, or None where its barcode is not known.
        is_deck: Whether the sites are the `racks` of a cell file. Their names then mean places, and never racks.
        positions: Each cell's coordinates in pitches, or None for an even grid of `shape`.
        kinds: The size of object that each cell takes, or None if all take the same.
        own_names: The names that a problem file gives to the cells, if they follow no grid.
    """

    shape: Shape
    sites: tuple[Site, ...]
    racks: tuple[Rack | None, ...] = ()
    is_deck: bool = False
    rest: int = 0
    parking: frozenset[int] = frozenset()
    positions: Points | None = field(default=None, repr=False)
    kinds: tuple[str, ...] | None = field(default=None, repr=False)
    own_names: tuple[str, ...] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "racks", self.racks or (None,) * len(self.sites))

    @classmethod
    def lattice(cls, shape: Shape) -> "Layout":
        layers, rows, columns = layers_rows_columns(shape)
        names = map(str, range(1, layers + 1)) if len(shape) == 3 else [""]
        return cls(shape, tuple(Site(name, rows, columns) for name in names))

    @classmethod
    def deck(cls, sites: Iterable[Site]) -> "Layout":
        sites = tuple(sites)
        return cls((sum(site.rows * site.columns for site in sites),), sites, is_deck=True)

    @classmethod
    def _of_racks(cls, racks: Iterable[Site]) -> "Layout":
        """Racks that stand on no deck. Each is a site with its barcode for a name."""
        deck = cls.deck(racks)
        return replace(deck, is_deck=False, racks=tuple(map(Rack, deck.site_names)))

    @classmethod
    def side_by_side(cls, sites: Iterable[Site]) -> "Layout":
        """Sites from left to right, with a column's width between two. Those of one size are the shape's layers."""
        deck = cls.deck(sites)
        first, *others = deck.sites
        shape = deck.shape
        if all(site.shape == first.shape for site in others):
            shape = (len(deck.sites), *first.shape) if others else first.shape
        shape = as_shape(shape)
        lefts = accumulate((site.columns + 1 for site in deck.sites), initial=0)
        positions = (
            (row, left + column)
            for site, left in zip(deck.sites, lefts, strict=False)
            for row in range(site.rows)
            for column in range(site.columns)
        )
        return cls(shape, deck.sites, positions=tuple(positions))

    @classmethod
    def named(cls, shape: Shape, names: Sequence[str] | None) -> "Layout":
        """The layout of a `Problem` or a problem file, which tell of their sites only by names such as `S2:B7`."""
        plain = cls.lattice(shape)
        if not names:
            return plain
        sites = []
        for site, own in groupby(names, key=lambda name: name.rpartition(":")[0]):
            positions = [name.rpartition(":")[2] for name in own]
            columns = max(1, sum(bool(re.fullmatch("A[0-9]+", position)) for position in positions))
            sites.append(Site(site, len(positions) // columns, columns))
        found = cls(shape, tuple(sites))
        fits = len(shape) == 1 or [site.shape for site in sites] == [site.shape for site in plain.sites]
        if fits and all(found.site_names) and found._grid_names == tuple(names):
            return found
        return replace(plain, own_names=tuple(names))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def bare(self) -> "Layout":
        """The sites and their racks, without what a cell file or a problem file says of the cells."""
        return Layout(self.shape, self.sites, self.racks, self.is_deck)

    @property
    def is_lattice(self) -> bool:
        """Whether `shape` shows the sites' rows and columns. Otherwise it only counts the cells."""
        return len(self.shape) > 1 or not self.sites[0].name

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """The cells of each site."""
        ends = accumulate((site.rows * site.columns for site in self.sites), initial=0)
        return tuple(range(first, end) for first, end in pairwise(ends))

    @property
    def site_names(self) -> list[str]:
        return [site.name for site in self.sites]

    @property
    def rack_names(self) -> list[str]:
        """For each site, the barcode of its rack, or else its own name."""
        pairs = zip(self.sites, self.racks, strict=True)
        return [rack.barcode if rack and rack != NO_RACK else site.name for site, rack in pairs]

    @property
    def place_names(self) -> list[str]:
        """What a message calls each rack: a deck has named sites, and elsewhere only the rack has a name."""
        return self.site_names if self.is_deck else self.rack_names

    @property
    def racks_by_site(self) -> dict[str, Rack]:
        pairs = zip(self.sites, self.racks, strict=True)
        return {site.name: rack for site, rack in pairs if rack and rack != NO_RACK}

    @property
    def barcodes(self) -> dict[str, str]:
        """The barcode on each site where one is known, by the site's name."""
        return {site: rack.barcode for site, rack in self.racks_by_site.items()}

    @property
    def names(self) -> tuple[str, ...] | None:
        """Each cell's name, or None where `shape` alone gives the same names."""
        if self.own_names or self.sites == Layout.lattice(self.shape).sites:
            return self.own_names
        return self._grid_names

    def site_of(self, cell: int) -> int:
        return bisect_right(self.spans, range(self.size)[cell], key=lambda span: span.start) - 1

    def position(self, cell: int) -> str:
        """Where the cell is in its rack, such as `B7`."""
        site = self.site_of(cell)
        return cell_name(self.sites[site].shape, cell - self.spans[site].start)

    def cell_name(self, cell: int) -> str:
        """Such as `S2:B7`, or `B7` in a tray."""
        if self.own_names:
            return self.own_names[cell]
        site = self.sites[self.site_of(cell)].name
        return f"{site}:{self.position(cell)}" if site else self.position(cell)

    def rack_shape(self, site: int) -> tuple[int, int]:
        rack = self.racks[site]
        return (rack and rack.shape) or self.sites[site].shape

    def rack_cells(self, site: int) -> list[int]:
        """The cells of the rack on a site. A rack that is smaller than its site takes the corner at A1."""
        rows, columns = self.rack_shape(site)
        span, stride = self.spans[site], self.sites[site].columns
        return [span[row * stride + column] for row in range(rows) for column in range(columns)]

    @cached_property
    def inside(self) -> tuple[int, ...]:
        """The cells of all racks."""
        return tuple(cell for site in range(len(self.sites)) for cell in self.rack_cells(site))

    @cached_property
    def outside(self) -> frozenset[int]:
        """The cells of the sites that smaller racks do not cover."""
        has_smaller = any(rack and rack.shape for rack in self.racks)
        return frozenset(range(self.size)).difference(self.inside) if has_smaller else frozenset()

    def of_racks_alone(self, names: Sequence[str]) -> "Layout":
        """The racks side by side under these names, as a scan of them would be read. Its cells are those `inside`."""
        loaded = (site for site, rack in enumerate(self.racks) if rack != NO_RACK)
        return Layout.side_by_side(Site(names[site], *self.rack_shape(site)) for site in loaded)

    def find(self, name: str) -> int | None:
        """The site that a list means by a barcode, or by the site's own name."""
        barcodes = [rack.barcode if rack else "" for rack in self.racks]
        if name and (site := find_rack(name, barcodes)) is not None:
            return site
        return find_rack(name, self.place_names) if name else None

    def site_named(self, name: str) -> int:
        if (site := find_rack(name, self.site_names)) is None:
            raise NoSuchRack(
                f"there is no rack {quoted(name)} on the deck, which has {some(self.site_names, 10)}; "
                "if that is its barcode, say where it stands with `mblr load` or --place BARCODE=RACK"
            )
        return site

    def with_racks(self, racks: Mapping[str, str | Rack]) -> "Layout":
        """The same layout, with these racks or barcodes on the sites of these names."""
        standing = list(self.racks)
        for name, rack in racks.items():
            if (site := find_rack(name, self.site_names)) is None:
                raise BadInput(f"there is no site {quoted(name)}; the sites are {some(map(quoted, self.site_names))}")
            before = standing[site]
            standing[site] = rack if isinstance(rack, Rack) else Rack(rack, before.shape if before else None)
        return replace(self, racks=tuple(standing))

    def with_racks_of(self, other: "Layout") -> "Layout":
        """The same layout with the other's racks, site by site. A scan may have named the sites after them."""
        pairs = zip(other.racks, other.site_names, self.site_names, strict=False)
        racks = tuple(rack or (Rack(theirs) if theirs not in ("", ours) else None) for rack, theirs, ours in pairs)
        return replace(self, racks=racks) if len(other.sites) == len(self.sites) else self

    def check_barcodes(self, other: "Layout", source: str) -> None:
        """Raise BadInput if the other has another barcode on a site. `source` says who has given ours."""
        for site, barcode in other.barcodes.items():
            if (own := self.barcodes.get(site, barcode)).casefold() != barcode.casefold():
                raise BadInput(f"{source} has rack {quoted(own)}{site and f' on {site}'}, and not {quoted(barcode)}")

    def has_cells_of(self, other: "Layout") -> bool:
        """Whether a cell's number means the same place in both, whichever racks stand there."""
        return (self.shape, self.sites) == (other.shape, other.sites)

    def __str__(self) -> str:
        if self.is_lattice:
            return f"a lattice of {shape_text(self.shape)}"
        return f"a deck of {some((f'{site.name} ({shape_text(site.shape)})' for site in self.sites), 10)}"

    @cached_property
    def _grid_names(self) -> tuple[str, ...]:
        cells = ((site, cell) for site, span in zip(self.sites, self.spans, strict=True) for cell in range(len(span)))
        return tuple(f"{site.name}:{cell_name(site.shape, cell)}" for site, cell in cells)

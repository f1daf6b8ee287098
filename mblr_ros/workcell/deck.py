"""All the cells that the arm serves, whether the cell file gives one lattice or several racks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mblr_ros.geometry.poses import Array, Indices, length, pose
from mblr_ros.geometry.solids import Solid, within
from mblr_ros.model.arrangement import Held, known_kind
from mblr_ros.model.errors import BadInput, naming, quoted, some
from mblr_ros.model.lattice import grid_positions
from mblr_ros.model.layout import Layout, Points, Site
from mblr_ros.workcell.lattice import MAX_ROBOT_CELLS, Lattice
from mblr_ros.workcell.objects import Objects, interchangeable, size_names
from mblr_ros.workcell.site import SiteSection

MAX_RACKS = 50
# Racks that stand edge to edge may seem to overlap by this much, since they are never taught exactly.
_OVERLAP = 0.002
# No arm is surer of its place than the first, and a hole is taken to be 1 mm wider than its object.
_LEAST_PLAY, _MOST_PLAY = 0.0001, 0.0005


@dataclass(frozen=True, eq=False)
class StandingRack:
    """A rack with its objects, and the numbers of its `cells` on the deck. A lattice is a rack with an empty name."""

    name: str
    lattice: Lattice
    objects: Objects
    cells: range

    @property
    def span(self) -> slice:
        return slice(self.cells.start, self.cells.stop)

    @property
    def positions(self) -> Array:
        frame = self.lattice.pose
        positions: Array = self.lattice.local_positions() @ frame[:3, :3].T + frame[:3, 3]
        return positions

    @property
    def top(self) -> float:
        """How far the highest of the objects, the rim and the wall stands above the grip points."""
        return max(self.objects.grip_depth, max(self.lattice.rim, self.lattice.wall) - self.objects.below_tip)

    @property
    def play(self) -> float:
        """How far (m) an object may be off its cell's axis as it enters: half the gap to its neighbour, if small."""
        gaps = [pitch / 2 - self.objects.radius for pitch, _ in self.lattice.neighbours()]
        return max(min([_MOST_PLAY, *gaps]), _LEAST_PLAY)

    def blocks(self, height: float, shrink: float = 0.0) -> Iterator[tuple[Solid, Array]]:
        """For each layer, a box of the rack's outline that rises from the objects' feet, and its pose in `base`."""
        lattice = self.lattice
        for points in lattice.local_positions().reshape(lattice.block[0], -1, 3):
            x, y = (np.ptp(points, axis=0)[:2] / 2 + lattice.margins[::-1] - shrink).tolist()
            middle = points.mean(axis=0) + np.array([0, 0, height / 2 - self.objects.below_tip])
            yield Solid((max(x, 0.0), max(y, 0.0), height / 2)), lattice.pose @ pose(middle)

    def rims(self) -> list[tuple[Solid, Array]]:
        """The solid part of the rack, in which the holes are."""
        return list(self.blocks(self.lattice.rim)) if self.lattice.rim else []

    def walls(self) -> list[tuple[Solid, Array]]:
        half, walls = self.lattice.wall_thickness / 2, []
        for block, frame in self.blocks(self.lattice.wall) if self.lattice.wall else ():
            x, y, z = block.half
            for side in (-1, 1):
                walls.append((Solid((half, y, z)), frame @ pose((side * (x - half), 0, 0))))
                walls.append((Solid((x, half, z)), frame @ pose((0, side * (y - half), 0))))
        return walls


@dataclass(frozen=True, eq=False)
class Deck:
    """The racks in space. `layout` is their flat description, which planners use. Arrays have a row for each cell."""

    racks: tuple[StandingRack, ...]
    _plain: Layout

    @staticmethod
    def of_lattice(lattice: Lattice, objects: Objects) -> "Deck":
        plain = replace(Layout.lattice(lattice.shape), rest=lattice.rest)
        return Deck((StandingRack("", lattice, objects, range(lattice.size)),), plain)

    @staticmethod
    def of_sites(sites: Sequence[SiteSection], objects: Objects | None, rest: str) -> "Deck":
        """`objects` are those of each site that has none, and `rest` is the name of a cell, or empty for the first."""
        if not sites:
            raise BadInput("missing key: lattice, or racks")
        plain = Layout.deck(Site(site.name, *site.block[1:]) for site in sites)
        if len(sites) > MAX_RACKS or plain.size > MAX_ROBOT_CELLS:
            raise BadInput(
                f"there are {len(sites)} racks with {plain.size:,} cells; "
                f"a robot's limits are {MAX_RACKS} and {MAX_ROBOT_CELLS:,}"
            )
        given: dict[str, Objects] = {}
        for site in sites:
            if site.name.casefold() in given:
                raise BadInput(f"two racks are named {quoted(site.name)}")
            if (own := site.objects or objects) is None:
                raise BadInput(f"missing key: objects, for rack {quoted(site.name)} or for all racks")
            given[site.name.casefold()] = own
        parts = zip(sites, interchangeable(list(given.values())), plain.spans, strict=True)
        deck = Deck(tuple(StandingRack(site.name, site, own, span) for site, own, span in parts), plain)
        with naming("rest"):
            return Deck(deck.racks, replace(plain, rest=deck.cell_named(rest))) if rest else deck

    @cached_property
    def layout(self) -> Layout:
        parking = frozenset(rack.cells[cell] for rack in self.racks for cell in rack.lattice.parking_cells())
        kinds = tuple(self._kinds[size - 1] for size in self.cell_sizes) if len(self.sizes) > 1 else None
        return replace(self._plain, parking=parking, kinds=kinds, positions=self._in_pitches())

    @property
    def size(self) -> int:
        return self._plain.size

    @property
    def rest(self) -> int:
        return self._plain.rest

    def cell_name(self, cell: int) -> str:
        return self._plain.cell_name(cell)

    def size_of(self, held: Held | None) -> int:
        """The number of its size in `sizes`."""
        if held is None:
            return 0
        return 1 if len(self.sizes) == 1 else 1 + self._kinds.index(known_kind(held))

    def rack_named(self, name: str) -> StandingRack:
        for rack in self.racks:
            if rack.name and rack.name.casefold() == name.casefold():
                return rack
        known = some((rack.name for rack in self.racks), MAX_RACKS)
        advice = f"choose from {known}" if known else "the cell file has a lattice, and no racks"
        raise BadInput(f"there is no rack {quoted(name)}; {advice}")

    def rack_of(self, name: str) -> StandingRack:
        """The rack of this name. Where there is only one, it needs no name."""
        return self.racks[0] if len(self.racks) == 1 and not name else self.rack_named(name)

    def cell_named(self, name: str) -> int:
        """The cell with a name such as `S2:B7`."""
        if ":" not in name:
            raise BadInput(f"a cell of a deck is written like {self.cell_name(0)}, not {quoted(name)}")
        rack = self.rack_named(name.rpartition(":")[0])
        return rack.cells[rack.lattice.cell_named(name.rpartition(":")[2])]

    def rack_at(self, cell: int) -> StandingRack:
        return self.racks[self._rack_numbers[cell]]

    def per_cell(self, values: Iterable[Any]) -> NDArray[Any]:
        """Repeat each rack's value for each of its cells."""
        return np.repeat(np.array(list(values)), [len(rack.cells) for rack in self.racks], axis=0)

    @cached_property
    def positions(self) -> Array:
        """The grip points in `base`."""
        return np.concatenate([rack.positions for rack in self.racks])

    @cached_property
    def ups(self) -> Array:
        """The unit vectors along which a head leaves each cell."""
        return self.per_cell(rack.lattice.pose[:3, 2] for rack in self.racks)

    @cached_property
    def up(self) -> Array:
        """The direction that counts as upward between the racks: the mean of their own."""
        total: Array = np.sum([rack.lattice.pose[:3, 2] for rack in self.racks], axis=0)
        return total / length(total) if length(total) > 0.1 else self.ups[0]

    @cached_property
    def levels(self) -> Array:
        """The height (m) of each cell's highest part along `up`, above that of the first cell."""
        levels = self.positions @ self.up + self.per_cell(rack.top for rack in self.racks)
        # The cells of one level rack must be exactly as high as each other.
        rounded: Array = np.round(levels - levels[0], 9)
        return rounded

    @cached_property
    def sizes(self) -> tuple[Objects, ...]:
        """The different objects. Elsewhere a size is its place in this list, from 1, so that 0 can mean no object."""
        return tuple(dict.fromkeys(rack.objects for rack in self.racks))

    @cached_property
    def cell_sizes(self) -> Indices:
        return self.per_cell(1 + self.sizes.index(rack.objects) for rack in self.racks)

    @property
    def widths(self) -> list[float]:
        return [objects.width for objects in self.sizes]

    @property
    def tallest(self) -> int:
        """The size that hangs furthest below a head."""
        return 1 + int(np.argmax([objects.below_tip for objects in self.sizes]))

    @property
    def lift(self) -> float:
        """How far (m) an object must rise to pass over its own rack, at the most."""
        return max(rack.top + rack.objects.below_tip for rack in self.racks)

    def overlaps(self) -> list[str]:
        """A sentence for each two racks that stand in each other's place."""

        def outline(rack: StandingRack) -> tuple[Solid, Array]:
            solid, frame = next(rack.blocks(rack.top + rack.objects.below_tip, _OVERLAP / 2))
            return solid, frame[:3].T[..., None]

        pairs = combinations(self.racks, 2)
        meeting = ((one, other) for one, other in pairs if within(*outline(one), *outline(other), 0.0)[0])
        return [f"the racks {quoted(one.name)} and {quoted(other.name)} overlap" for one, other in meeting]

    @cached_property
    def _kinds(self) -> list[str]:
        """A name for each of `sizes`."""
        first_rack = {rack.objects: rack.name for rack in reversed(self.racks)}
        names = zip(size_names(self.sizes), self.sizes, strict=True)
        return [f"{name} (as in rack {first_rack[objects]})" for name, objects in names]

    def _in_pitches(self) -> Points | None:
        """The cells as the first rack reads on paper, in units of the finest pitch. None for an even grid."""
        first = self.racks[0].lattice
        right, up, out = ((self.positions - first.origin) @ first.pose[:3, :3]).T
        if self._plain.is_deck:
            axes, pitch = [-up, right], min(min(rack.lattice.pitch) for rack in self.racks)
        else:
            is_stacked = np.ptp(out) > 1e-9
            axes = [up if first.mirrored else -up, right, *([out] if is_stacked else [])]
            pitch = min((pitch for pitch, _ in first.neighbours()), default=first.pitch[1])
        points = np.round(np.array(axes).T / pitch, 6) + 0.0
        is_even = not self._plain.is_deck and np.array_equal(points, grid_positions(first.block[1:]))
        return None if is_even else tuple(map(tuple, points.tolist()))

    @cached_property
    def _rack_numbers(self) -> list[int]:
        return [number for number, rack in enumerate(self.racks) for _ in rack.cells]

"""How the cells of a lattice, or of a deck of racks, are numbered and named."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from mblr_ros.model.errors import some
from mblr_ros.model.lattice import Shape, cell_name, layers_rows_columns, shape_text
from mblr_ros.model.problem import Problem


class RackShape(NamedTuple):
    name: str
    rows: int
    columns: int

    @property
    def shape(self) -> Shape:
        return self.rows, self.columns


@dataclass(frozen=True)
class CellMap:
    """A deck's cells are numbered through its `racks`, one after the other, and its `shape` is their count.

    Without racks, the cells are those of one lattice of that shape.
    """

    shape: Shape
    racks: tuple[RackShape, ...] = ()

    @classmethod
    def of_racks(cls, racks: Iterable[RackShape]) -> "CellMap":
        racks = tuple(racks)
        return cls((sum(rack.rows * rack.columns for rack in racks),), racks)

    @classmethod
    def of(cls, problem: Problem) -> "CellMap":
        """The map of a problem. It has racks if the problem is a list of cells that are named as a deck's are."""
        return cls._named(problem.shape, problem.names) if len(problem.shape) == 1 else cls(problem.shape)

    @classmethod
    def by_rack(cls, shape: Shape, names: Sequence[str] | None, layers: Sequence[str] = ()) -> "CellMap":
        """The same cells as racks, whatever the shape. A block's racks are its layers, which `layers` may name."""
        count, rows, columns = layers_rows_columns(shape)
        if len(shape) == 1 and (deck := cls._named(shape, names)).racks:
            return deck
        if len(layers) != count:
            layers = [rack.name for rack in cls._named(shape, names).racks]
        if len(layers) != count:
            layers = [str(layer) for layer in range(1, count + 1)] if count > 1 else [""]
        return cls.of_racks(RackShape(name, rows, columns) for name in layers)

    @classmethod
    def _named(cls, shape: Shape, names: Sequence[str] | None) -> "CellMap":
        if not names:
            return cls(shape)
        racks = []
        for rack, own in groupby(names, key=lambda name: name.rpartition(":")[0]):
            places = [name.rpartition(":")[2] for name in own]
            columns = max(1, sum(bool(re.fullmatch("A[0-9]+", place)) for place in places))
            racks.append(RackShape(rack, len(places) // columns, columns))
        deck = cls.of_racks(racks)
        return deck if deck.names == tuple(names) else cls(shape)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "CellMap":
        return cls(tuple(record["shape"]), tuple(RackShape(*rack) for rack in record.get("racks", ())))

    def record(self) -> dict[str, Any]:
        """The keys under which the journal keeps it."""
        return {"shape": list(self.shape), **({"racks": list(map(list, self.racks))} if self.racks else {})}

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """The cells of each rack."""
        ends = accumulate((rack.rows * rack.columns for rack in self.racks), initial=0)
        return tuple(range(first, end) for first, end in pairwise(ends))

    @cached_property
    def names(self) -> tuple[str, ...] | None:
        """Each cell's name on a deck, such as `S2:B7`. None for a lattice, whose shape gives the names."""
        spans = zip(self.racks, self.spans, strict=True)
        names = (f"{rack.name}:{cell_name(rack.shape, cell)}" for rack, span in spans for cell in range(len(span)))
        return tuple(names) or None

    @property
    def rack_names(self) -> list[str]:
        return [rack.name for rack in self.racks]

    def cell_name(self, cell: int) -> str:
        return self.names[cell] if self.names else cell_name(self.shape, cell)

    def __str__(self) -> str:
        racks = some((f"{rack.name} ({shape_text(rack.shape)})" for rack in self.racks), 10)
        return f"a deck of {racks}" if racks else f"a lattice of {shape_text(self.shape)}"

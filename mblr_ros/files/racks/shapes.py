"""How large each rack of a table is."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from mblr_ros.files.racks.names import placed_name
from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.rows import Contents, Entry
from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.lattice import Shape, as_shape, layers_rows_columns, parse_shape, shape_text
from mblr_ros.model.rack_names import find_rack


class _Extent(NamedTuple):
    """How far a rack's entries reach. `flat` ones are running numbers, and `whole` ones leave out no cell."""

    rows: int
    columns: int
    flat: bool
    whole: bool

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "_Extent":
        rows = max((entry.row or 0 for entry in entries), default=0) + 1
        columns = max((entry.column for entry in entries), default=0) + 1
        whole = len({entry[:3] for entry in entries}) == rows * columns
        return cls(rows, columns, all(entry.row is None for entry in entries), whole)

    def fits(self, shape: Shape) -> bool:
        _, rows, columns = layers_rows_columns(shape)
        return self.columns <= math.prod(shape) if self.flat else self.rows <= rows and self.columns <= columns

    def takes(self, shape: Shape) -> bool:
        """Whether a shape that is known from elsewhere may stand in for the entries' own."""
        return (self.fits(shape) and not self.whole) or (self.flat and self.columns == math.prod(shape))


def shapes_of_racks(contents: Contents, racks: Sequence[str], hints: Hints, notes: list[str]) -> list[Shape]:
    """One shape for each rack, or one of three sides for all, where the racks are the layers of a block."""
    entries, given = contents.by_rack(), _given(racks, hints)
    if hints.shape and len(hints.shape) == 3:
        if given:
            raise BadInput("--rack-shape does not go with a --shape of three sides, whose layers are all alike")
        if len(racks) not in (1, hints.shape[0]):
            raise BadInput(
                f"shape {shape_text(hints.shape)} has {hints.shape[0]} layers, but there are {len(racks)} racks"
            )
    of_formats = {rack: own[0].form.shape for rack, own in entries.items()}
    given = {rack: shape for rack in racks if (shape := given.get(rack) or hints.shape or of_formats.get(rack))}
    extents = {rack: _Extent.of(entries[rack]) for rack in racks if entries[rack]}
    for rack, shape in given.items():
        if rack in contents.laid_out and extents[rack].flat and len(shape) > 1:
            _check_count(extents[rack].columns, shape, hints)
        elif hints.deck and (own := extents.get(rack)) and own.whole and not own.flat and min(own[:2]) > 1:
            name = quoted(rack) if rack else "the file"
            note = f"{name} shows {shape_text(own[:2])}, but the deck's rack is {shape_text(shape)}"
            notes += [f"{note}; the further cells are taken as empty"] * (own[:2] != shape)
    unsized = {rack: extent for rack, extent in extents.items() if rack not in given}
    given |= _from_workcell(unsized, contents.laid_out, len(racks), hints.default_shape)
    unsized = {rack: extent for rack, extent in unsized.items() if rack not in given}
    shown = {rack for rack in unsized if _shows_its_size(rack, entries[rack], contents, extents)}
    shapes = _inferred(unsized, shown, given, notes)
    largest = max(shapes.values(), key=math.prod)
    if len(set(shapes.values())) > 1 and (new := [rack for rack in racks if rack not in shapes]):
        notes.append(f"{some(map(quoted, new))}: the size is taken as {shape_text(largest)}; --rack-shape sets another")
    return [as_shape(shapes.get(rack, largest)) for rack in racks]


def shapes_among(
    contents: Contents, racks: Sequence[str], hints: Hints, known: Sequence[Shape]
) -> dict[str, tuple[Shape, list[Shape]]]:
    """For each rack, its size as far as the table tells, and which of the `known` shapes it may have."""
    entries, given, shapes = contents.by_rack(), _given(racks, hints), {}
    for rack in racks:
        own, extent = entries[rack], _Extent.of(entries[rack])
        size = given.get(rack) or hints.shape or (own and own[0].form.shape) or None
        has_empty_cells = rack in contents.laid_out or any(words.meaning(entry.text) == "empty" for entry in own)
        if not size and extent.whole and not extent.flat and (has_empty_cells or extent[:2] in known):
            size = extent[:2]
        fitting = [shape for shape in known if (shape == layers_rows_columns(size)[1:] if size else extent.fits(shape))]
        shapes[rack] = size or extent[:2], fitting
    return shapes


def _given(racks: Sequence[str], hints: Hints) -> dict[str, Shape]:
    shapes = {}
    for flag in hints.rack_shapes:
        name, _, text = flag.rpartition("=")
        if not name or len(shape := parse_shape(text)) > 2:
            raise BadInput(f"--rack-shape is written RACK=8x12, not {quoted(flag)}")
        if (index := find_rack(placed_name(name, hints), racks)) is None:
            raise BadInput(f"--rack-shape: there is no rack {quoted(name)}; the racks are {some(map(quoted, racks))}")
        shapes[racks[index]] = shape
    return shapes


def _check_count(count: int, shape: Shape, hints: Hints) -> None:
    cells = math.prod(shape)
    if count > cells or (count < cells and not hints.fill):
        advice = "; if they stand from A1 on with no gap, pass --fill rows or columns" * (count < cells)
        raise BadInput(f"shape {shape_text(shape)} has {cells} cells, but the file lists {count}{advice}")


def _from_workcell(
    extents: dict[str, _Extent], laid_out: Collection[str], racks: int, default: Shape | None
) -> dict[str, Shape]:
    """The workcell's shape serves if a rack needs one, all fit it, and no two grids differ."""
    if not default or len({extent[:2] for rack, extent in extents.items() if rack in laid_out and not extent.flat}) > 1:
        return {}
    shapes = {rack: default if extent.flat and racks == 1 else default[-2:] for rack, extent in extents.items()}
    needy = {rack for rack, extent in extents.items() if extent.takes(shapes[rack])}
    if not needy or not all(extent.fits(shapes[rack]) for rack, extent in extents.items()):
        return {}
    return {
        rack: shape for rack, shape in shapes.items() if rack in needy or not (extents[rack].flat and rack in laid_out)
    }


def _shows_its_size(rack: str, entries: Sequence[Entry], contents: Contents, extents: dict[str, _Extent]) -> bool:
    """A list without empty cells shows only how far the rack is filled, if that is whole rows or columns of another."""
    extent = extents[rack]
    if extent.flat or not extent.whole:
        return False
    if rack in contents.laid_out or any(entry.status or words.meaning(entry.text) != "label" for entry in entries):
        return True
    others = [
        other for other in extents.values() if not other.flat and other[:2] != extent[:2] and extent.fits(other[:2])
    ]
    spans = any(other.rows == extent.rows or other.columns == extent.columns for other in others)
    return not others or (min(extent[:2]) > 1 and (bool(entries[0].file) or not spans))


def _inferred(
    extents: dict[str, _Extent], shown: set[str], given: dict[str, Shape], notes: list[str]
) -> dict[str, Shape]:
    """A rack that does not show its size is taken to be like the smallest other rack that it could be."""
    shapes: dict[str, Shape] = given | {rack: extents[rack][:2] for rack in shown}
    known = sorted(set(shapes.values()), key=lambda shape: (math.prod(shape), shape))
    for flat in (False, True):
        kind = [extent for extent in extents.values() if extent.flat == flat]
        reach = max((other.rows for other in kind), default=0), max((other.columns for other in kind), default=0)
        for rack, extent in extents.items():
            if extent.flat == flat and rack not in shown:
                fitting = (s for s in known if (extent.takes(s) if flat else extent.fits(s)))
                shapes[rack] = next(fitting, reach)
    guessed = {
        shapes[rack] for rack, extent in extents.items() if not (extent.whole and extent.flat) and rack not in shown
    }
    if guessed:
        sizes = " or ".join(sorted(shape_text(_plain(shape)) for shape in guessed))
        notes.append(f"cells are left out, so the size is taken as {sizes}; --shape or --rack-shape sets another")
    return {rack: shape if rack in given else _plain(shape) for rack, shape in shapes.items()}


def _plain(shape: Shape) -> Shape:
    return shape[1:] if len(shape) == 2 and shape[0] == 1 else shape

"""The `lattice` section of a cell file. Poses are in the arm's `base` frame."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from mblr_ros.geometry.poses import ZERO, Array, Vector, pose
from mblr_ros.model.checks import between, whole_number
from mblr_ros.model.errors import BadInput, naming, quoted
from mblr_ros.model.lattice import as_shape, cell_name, layers_rows_columns, shape_text
from mblr_ros.workcell.marks import ONE_FOR_ALL
from mblr_ros.workcell.ranges import check_degrees, check_length, check_point

# The planner's table of seconds has an entry for each pair of cells.
MAX_ROBOT_CELLS = 2500


@dataclass(frozen=True, kw_only=True)
class Lattice:
    """`origin` is where a head's tip is when it grips in A1.

    In the lattice's frame z points out of the rack, x from A1 to A2, and rows follow along -y, as on a plate seen from
    above (+y if `mirrored`). `pitch` is between rows, then between columns. Without a `layer_offset`, which is in
    that frame, layers lie side by side, a column apart.

    Attributes:
        rim: The height of the surface with the holes, above the objects' feet.
        wall: The height of a wall around the rack, above the objects' feet.
        border: The distance from the outer rows, and from the outer columns, to the rack's outside.
        parking: The names of the cells that must be empty at the end of a job.
    """

    shape: tuple[int, ...]
    origin: Vector
    rpy_degrees: Vector = ZERO
    pitch: tuple[float, float] = field(metadata=ONE_FOR_ALL)
    mirrored: bool = False
    layer_offset: Vector | None = None
    grip_yaw_degrees: float = 0.0
    rest: int = 0
    approach: float = 0.015
    hover: float = 0.04
    rim: float = 0.0
    wall: float = 0.0
    wall_thickness: float = 0.002
    border: tuple[float, float] = field(default=(0.0, 0.0), metadata=ONE_FOR_ALL)
    parking: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", as_shape(self.shape))
        if self.size > MAX_ROBOT_CELLS:
            raise BadInput(f"shape {shape_text(self.shape)} has more than a robot's limit of {MAX_ROBOT_CELLS:,} cells")
        whole_number("rest", self.rest, 0, self.size - 1)
        for pitch in self.pitch:
            check_length("pitch", pitch)
        check_length("approach", self.approach, 0.5)
        check_length("hover", self.hover, 0.5)
        for name in ("origin", "layer_offset"):
            check_point(name, getattr(self, name) or ZERO, 3)
        check_degrees("rpy_degrees", self.rpy_degrees)
        check_degrees("grip_yaw_degrees", [self.grip_yaw_degrees])
        for name, metres in (("rim", self.rim), ("wall", self.wall), *(("border", side) for side in self.border)):
            between(name, metres, 0, 1, "metres")
        check_length("wall_thickness", self.wall_thickness)
        with naming("parking"):
            self.parking_cells()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def block(self) -> tuple[int, int, int]:
        """Layers, rows and columns, whatever the number of dimensions."""
        return layers_rows_columns(self.shape)

    @property
    def pose(self) -> Array:
        return pose(self.origin, np.radians(self.rpy_degrees))

    def with_shape(self, shape: Iterable[int]) -> "Lattice":
        """More or fewer cells from A1 on. The rest cell stays where it is, or becomes the nearest there is.

        The parking spots stay where they are too, though their names gain or lose the first layer's number.
        """
        shape = as_shape(shape)
        spots = (name.removeprefix("1:") for name in self.parking)
        parking = tuple(f"1:{name}" if len(shape) == 3 and ":" not in name else name for name in spots)
        lattice = replace(self, shape=shape, rest=0, parking=parking)
        place = np.unravel_index(self.rest, self.block)
        return replace(lattice, rest=int(np.ravel_multi_index(place, lattice.block, mode="clip")))

    def cell_name(self, cell: int) -> str:
        return cell_name(self.shape, cell)

    def cell_named(self, name: str) -> int:
        """The cell with this name, in any letter case."""
        names = [self.cell_name(cell) for cell in range(self.size)]
        if name.upper() not in names:
            raise BadInput(f"there is no cell {quoted(name)} from {names[0]} to {names[-1]}")
        return names.index(name.upper())

    def parking_cells(self) -> list[int]:
        return [self.cell_named(name) for name in self.parking]

    @property
    def margins(self) -> tuple[float, float]:
        """The border, which is half a pitch where none is given."""
        return self.border[0] or self.pitch[0] / 2, self.border[1] or self.pitch[1] / 2

    def neighbours(self) -> list[tuple[float, float]]:
        """The distance (m) and direction in the lattice's plane (rad) to the next row and column, if there is one."""
        sides = zip(self.block[1:], self.pitch, (np.pi / 2, 0.0), strict=True)
        return [(pitch, direction) for cells, pitch, direction in sides if cells > 1]

    def local_positions(self) -> Array:
        """Each cell's grip point in the lattice's frame."""
        between_rows, between_columns = self.pitch
        layer = self.layer_offset or ((self.block[2] + 1) * between_columns, 0, 0)
        steps = np.array([layer, (0, between_rows if self.mirrored else -between_rows, 0), (between_columns, 0, 0)])
        positions: Array = np.indices(self.block).reshape(3, -1).T @ steps
        return positions

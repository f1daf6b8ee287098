"""Says in a few words what a file was found to hold."""

from collections.abc import Iterable

from mblr_ros.files.scan import Scan
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import counted, quoted, some
from mblr_ros.model.lattice import shape_text


def racks_text(cells: CellMap, scan: Scan, racks: Iterable[int]) -> str:
    """How many racks, objects, and empty and unread cells there are in these racks."""
    racks = list(racks)
    own = [cell for rack in racks for cell in cells.spans[rack]]
    objects, unread = sum(scan.labels[cell] is not None for cell in own), len(set(scan.unread).intersection(own))
    shapes = (cells.racks[rack] for rack in racks)
    sizes = some(
        f"{quoted(rack.name)} {shape_text(rack.shape)}" if rack.name else shape_text(rack.shape) for rack in shapes
    )
    counts = f"{counted(objects, 'object')}, {counted(len(own) - objects - unread, 'empty cell')}"
    return f"{counted(len(racks), 'rack')} ({sizes}), {counts}{f', {unread} unread' if unread else ''}"

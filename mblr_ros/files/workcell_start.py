"""Sets a start file's arrangement in a workcell."""

from dataclasses import replace

from mblr_ros.files.scan import Scan
from mblr_ros.files.tables.racks import side_by_side
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.problem import Problem
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.problems import deck_details


def scan_in(workcell: Workcell, scan: Scan) -> Scan:
    """The scan with what the cell file says of its cells: their places, their sizes and the parking spots."""
    details = deck_details(workcell.with_shape(scan.shape).deck)
    details["parking"] += scan.details.get("parking", ())
    return replace(scan, details={**scan.details, **details})


def needs_padding(workcell: Workcell, racks: CellMap) -> bool:
    """A lattice's layers are all of one size."""
    return workcell.lattice is not None and len({rack.shape for rack in racks.racks}) > 1


def padded(workcell: Workcell, problem: Problem, racks: CellMap) -> tuple[Problem, list[int]]:
    """The job on layers as large as any rack, and each cell's number there. The further cells are left alone."""
    rows, columns = max(rack.rows for rack in racks.racks), max(rack.columns for rack in racks.racks)
    block = CellMap.of_racks(rack._replace(rows=rows, columns=columns) for rack in racks.racks)
    cells = [
        span[row * columns + column]
        for rack, span in zip(racks.racks, block.spans, strict=True)
        for row in range(rack.rows)
        for column in range(rack.columns)
    ]
    own = {cell: index for index, cell in enumerate(cells)}
    start, goal = (
        [labels[own[cell]] if cell in own else None for cell in range(block.size)]
        for labels in (problem.start, problem.goal)
    )
    shape, details = side_by_side(block)
    keep = {*range(block.size)} - {*cells} | {cells[cell] for cell in problem.keep}
    details |= deck_details(workcell.with_shape(shape).deck)
    return Problem(start, goal, shape, keep=keep, free=[cells[cell] for cell in problem.free], **details), cells

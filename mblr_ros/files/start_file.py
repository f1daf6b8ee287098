"""Reads the one file that a launch argument or a node's parameter names."""

from pathlib import Path

from mblr_ros.files.reading import check_read, check_whole, read_scan
from mblr_ros.files.scan import Hints
from mblr_ros.goals.types import Sort, renumbered
from mblr_ros.model.lattice import Shape
from mblr_ros.model.problem import Problem
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.stocking import stocked


def read_problem(path: Path, workcell: Workcell, shape: Shape | None = None) -> Problem:
    """The file's start on the workcell, with its own goal or natural order."""
    hints = Hints(shape=shape).on(workcell.layout)
    scan = read_scan(path, hints)
    check_whole(scan)
    check_read(scan, hints)
    _, start, cells = stocked(workcell, scan.arrangement)
    return renumbered(scan.goal or Sort(), cells, start.layout.size).resolve(start)

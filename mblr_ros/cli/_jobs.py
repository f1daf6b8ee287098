"""Reads a job from the files on the command line, and says how each was read."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mblr_ros.cli._inputs import reading_hints
from mblr_ros.files import goals, reading
from mblr_ros.files.named_racks import NamedRacks
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import naming
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell


class Job(NamedTuple):
    """`skipped` are the listed objects that it goes on without."""

    problem: Problem
    costs: Costs
    racks: NamedRacks
    skipped: tuple[str, ...] = ()


def tell(lines: Iterable[str]) -> None:
    """Standard error takes them, so that standard output has the result alone."""
    for line in lines:
        print(harmless(f"mblr: {line}"), file=sys.stderr, flush=True)


def input_files(options: argparse.Namespace) -> list[Path | None]:
    return [options.start, *options.more, options.goal]


def read_arrangement(paths: Sequence[Path], hints: Hints) -> Scan:
    """Unread cells are passed on, unless `--unread empty` clears them."""
    scan = reading.read_scans(paths, hints)
    tell([*(f"read {line}" for line in scan.readings), *(f"note: {note}" for note in scan.notes)])
    return scan


def read_job(
    options: argparse.Namespace, workcell: "Workcell | None" = None, tool: Tool | None = None, simulated: bool = False
) -> Job:
    """A workcell's lattice takes the files' shape, and the files' racks are the deck's.

    `tool` is the one for which cells are chosen where the goal leaves them open. The default is the workcell's.
    """
    hints = replace(reading_hints(options, workcell.deck.cells if workcell else None), simulated=simulated)
    file = goals.open_goal(options.goal, hints)
    scan = read_arrangement([options.start, *options.more], goals.hints_for_start(file, hints))
    hints, racks = replace(hints, places=scan.places), scan.rack_map
    if file or hints.consolidate:
        scan = replace(scan, goal=None, details={**scan.details, "free": ()})
    pads = False
    if workcell:
        from mblr_ros.files.workcell_start import needs_padding, padded, scan_in

        pads = needs_padding(workcell, racks)
        scan = scan if pads else scan_in(workcell, scan)
    with naming("" if options.more else options.start):
        start = reading.start_problem(scan, hints)
    goal = goals.with_goal(start, file, hints, tool or (workcell.tool.capacity if workcell else Tool()), scan.racks)
    tell(goal.remarks)
    job = Job(goal.problem, scan.costs, NamedRacks.of(racks, hints.places), goal.skipped)
    if workcell and pads:
        problem, cells = padded(workcell, job.problem, racks)
        tell([f"note: {workcell.name} has one size of rack, so each rack takes the corner at A1 of one such"])
        return job._replace(problem=problem, racks=replace(job.racks, cells=cells))
    return job


def read_goal(options: argparse.Namespace, start: Problem, cells: CellMap, tool: Tool) -> Job:
    """For a start that comes from no scan: the job with the goal that the flags give, if any."""
    hints = reading_hints(options, cells)
    goal = goals.with_goal_on_layers(start, goals.open_goal(options.goal, hints), hints, tool)
    tell(goal.remarks)
    return Job(goal.problem, Costs(), racks_of(cells, options), goal.skipped)


def racks_of(cells: CellMap, options: argparse.Namespace) -> NamedRacks:
    """A workcell's racks, under the names that `--rack` gives to a lattice's layers and `--place` to any."""
    layers = [name for name in options.racks or () if name != "all"]
    return NamedRacks.of(CellMap.by_rack(cells.shape, cells.names, layers), options.places or ())

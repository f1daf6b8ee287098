"""The flags that say how to read a start and a goal, for every subcommand that takes files."""

import argparse
import sys
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.files import goals, reading
from mblr_ros.files.moves import moved_racks
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.tables.delimited import SEPARATORS
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import naming
from mblr_ros.model.lattice import parse_shape
from mblr_ros.model.problem import Problem
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell

START_HELP = "a grid or a list (CSV, TSV, text, .xlsx), or a problem (JSON, YAML)"


def add_reading_options(parser: argparse.ArgumentParser, goal: bool = True) -> None:
    if goal:
        add = parser.add_argument_group("goal").add_argument
        add("--goal", type=Path, metavar="FILE", help="the arrangement wanted, or a pick list (default: natural order)")
        add("--others", choices=["stay", "anywhere"], help="where objects that the goal does not name end up")
        add("--goal-sheet", metavar="NAME", help="the goal's sheet, in a workbook with several")
    add = parser.add_argument_group(
        "reading files", "A file that needs one of these is refused with its name."
    ).add_argument
    add("--shape", metavar="8x12", help="rows x columns, where the file does not show them")
    add("--unread", choices=["empty", "keep"], help="take cells that were not read as empty, or leave them alone")
    add("--rack", dest="racks", action="append", metavar="NAME", help="the rack to use; repeat it, or say `all`")
    add("--empty-rack", dest="empty_racks", action="append", metavar="NAME", help="a rack that the file lacks is empty")
    add("--place", dest="places", action="append", metavar="BARCODE=RACK", help="where the rack with a barcode stands")
    add("--sheet", metavar="NAME", help="the sheet to use, in a workbook with several")
    add("--repeated", choices=["first", "last"], help="which line counts, of a cell given twice")
    add("--layout", choices=["grid", "list", "bare"], help="what a table without headings is; bare is labels only")
    add("--label-column", metavar="NAME", help="the heading, or number from 1, of a list's column of labels")
    add("--numbering", choices=["rows", "columns"], help="which way positions such as 1 to 96 run")
    add("--empty", action="append", metavar="TEXT", help="a further word for an empty cell, such as NA")
    add("--literal", action="append", metavar="TEXT", help="take this as a label, though it reads as empty or unread")
    add("--separator", choices=SEPARATORS, metavar="NAME", help="%(choices)s (default: detected)")
    add("--encoding", metavar="NAME", help="a code page such as cp1252 (default: UTF-8, or UTF-16 where detected)")


def reading_hints(options: argparse.Namespace, cells: CellMap | None = None) -> Hints:
    """`cells` are those of the workcell that the files describe, if there is one."""
    given = {field.name: getattr(options, field.name, None) for field in fields(Hints)}
    hints = Hints.of(given | {"shape": None if options.shape is None else parse_shape(options.shape)})
    return hints.on(cells) if cells else hints


def read_arrangement(path: Path, hints: Hints) -> Scan:
    """Read a file and print its notes. Unread cells are passed on, unless `--unread empty` clears them."""
    scan = reading.read_scan(path, hints)
    for note in scan.notes:
        print(harmless(f"mblr: note: {path}: {note}"), file=sys.stderr)
    return scan


def read_problem_and_costs(
    start: Path, options: argparse.Namespace, workcell: "Workcell | None" = None
) -> tuple[Problem, Costs]:
    """Read the start and the goal. A workcell's lattice takes the file's shape, and a file's racks are the deck's."""
    hints = reading_hints(options, workcell.deck.cells if workcell else None)
    goal = None if options.goal is None else goals.open_goal(options.goal, hints)
    # A pick list says of each move which rack is meant, so a scan of several leaves no doubt.
    names_racks = goal and goal.moves and moved_racks(goal.moves)
    scan = read_arrangement(start, replace(hints, racks=("all",)) if names_racks and not hints.racks else hints)
    if goal:
        scan = replace(scan, goal=None, details={**scan.details, "free": ()})
    if workcell:
        from mblr_ros.files.workcell_start import scan_in

        scan = scan_in(workcell, scan)
    with naming(start):
        problem = reading.start_problem(scan, hints)
    return goals.with_goal(problem, goal, hints, scan.racks) if goal else problem, scan.costs


def read_goal(options: argparse.Namespace, start: Problem, cells: CellMap) -> Problem:
    """`start` with the goal that `--goal` gives, if any."""
    hints = reading_hints(options, cells)
    return goals.with_goal_on_layers(start, goals.open_goal(options.goal, hints), hints) if options.goal else start

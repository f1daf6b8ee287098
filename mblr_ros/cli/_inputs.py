"""The flags that say how to read a start and a goal, for every subcommand that takes files."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from mblr_ros.files import reading
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.source import naming
from mblr_ros.model.costs import Costs
from mblr_ros.model.lattice import parse_shape
from mblr_ros.model.problem import Problem


def add_reading_options(parser: argparse.ArgumentParser, goal: bool = True) -> None:
    group = parser.add_argument_group("reading files")
    add = group.add_argument
    if goal:
        add("--goal", type=Path, metavar="FILE", help="the arrangement wanted, or a pick list (default: natural order)")
        add("--others", choices=["stay", "anywhere"], help="where objects that the goal does not name may end up")
    add("--shape", metavar="8x12", help="rows x columns, where the file does not show them")
    add(
        "--unread", choices=["empty", "keep"], help="take cells that the scanner could not read as empty, or avoid them"
    )
    add("--rack", action="append", metavar="NAME", help="the rack to use, of several; repeat it, or say `all`")
    add("--sheet", metavar="NAME", help="the sheet to use, of a workbook with several")
    add("--layout", choices=["grid", "list", "bare"], help="a grid with headings, a list of positions, or labels only")
    add("--label-column", metavar="NAME", help="the heading, or number from 1, of a list's column of labels")
    add("--encoding", metavar="NAME", help="a code page such as cp1252 (default: UTF-8, or UTF-16 where detected)")


def _hints(options: argparse.Namespace, default_shape: Sequence[int] | None = None) -> Hints:
    return Hints(
        shape=None if options.shape is None else parse_shape(options.shape),
        default_shape=None if default_shape is None else tuple(default_shape),
        unread=options.unread,
        racks=tuple(options.rack or ()),
        sheet=options.sheet,
        layout=options.layout,
        label_column=options.label_column,
        encoding=options.encoding,
        others=getattr(options, "others", None),
    )


def read_arrangement(path: Path, options: argparse.Namespace, default_shape: Sequence[int] | None = None) -> Scan:
    """The file's `.shape`, `.labels` and `.unread`. Unread cells are passed on, unless `--unread empty` clears them."""
    return reading.read_scan(path, _hints(options, default_shape))


def read_problem_and_costs(
    start: Path, options: argparse.Namespace, default_shape: Sequence[int] | None = None
) -> tuple[Problem, Costs]:
    scan = read_arrangement(start, options, default_shape)
    with naming(start):
        problem = reading.start_problem(scan, _hints(options))
    return read_goal(options, problem), scan.costs


def read_problem(start: Path, options: argparse.Namespace, default_shape: Sequence[int] | None = None) -> Problem:
    """`default_shape` serves a file that does not fix its own, such as a list that leaves out empty cells."""
    return read_problem_and_costs(start, options, default_shape)[0]


def read_goal(options: argparse.Namespace, start: Problem) -> Problem:
    """`start` with the goal that `--goal` gives, if any."""
    return start if options.goal is None else reading.with_goal(start, options.goal, _hints(options))

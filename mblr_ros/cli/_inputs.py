"""The flags that say how to read a start and a goal, for every subcommand that takes files."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from mblr_ros.cli._terminal import tell
from mblr_ros.files.goal_file import GoalOptions
from mblr_ros.files.scan import ReadOptions
from mblr_ros.model.lattice import parse_shape
from mblr_ros.model.table_format import SEPARATORS

START_HELP = "a grid or a list (CSV, TSV, text, .xlsx), a scanner's JSON or XML, or a problem (JSON, YAML)"
_SCAN_COLUMNS = {
    "label": "a scan's labels",
    "position": "a scan's positions, or its rows and columns",
    "rack": "a scan's racks",
    "status": "whether a scan's cell is empty or unread",
}
_GOAL_COLUMNS = {
    "goal-label": "the goal's labels",
    "source": "the positions from which objects are taken",
    "source-rack": "their racks",
    "destination": "the positions to which objects go",
    "destination-rack": "their racks, or without positions their categories",
    "select": "yes or x on the goal's lines that are to be carried out",
}


def add_further_scans(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "more", type=Path, nargs="*", metavar="SCAN", help="further files of the start, such as one for each rack"
    )


def add_place_option(add: Callable[..., object]) -> None:
    add("--place", dest="places", action="append", metavar="BARCODE=RACK", help="where the rack with a barcode stands")


def add_reading_options(parser: argparse.ArgumentParser, goal: bool = True) -> None:
    if goal:
        add = parser.add_argument_group("goal").add_argument
        add(
            "--goal",
            type=Path,
            metavar="FILE",
            help="an arrangement, a pick list, a pull list or a table of categories (default: natural order)",
        )
        add("--into", action="append", metavar="RACK", help="pack the listed objects into this rack; may be repeated")
        add("--any-order", action="store_true", help="with --into, let the planner choose the cells")
        add("--skip-missing", action="store_true", help="go on without listed objects that are in no scan")
        add("--consolidate", action="store_true", help="gather the objects in the fewest racks, with the fewest moves")
        add("--others", choices=["stay", "anywhere"], help="where objects that the goal does not name end up")
        add(
            "--category",
            dest="categories",
            action="append",
            metavar="NAME=RACK",
            help="a category's rack; may be repeated",
        )
        add("--exceptions", action="append", metavar="RACK", help="the rack for objects that are in no category")
        add("--reserve", action="append", metavar="CELLS", help="leave these alone, as in H12, A1-H1 or RACK:A1")
    add_table_options(parser, goal)


def add_table_options(parser: argparse.ArgumentParser, goal: bool) -> None:
    add = parser.add_argument_group(
        "reading files", "A file that needs one of these is refused with its name."
    ).add_argument
    add("--format", dest="formats", action="append", metavar="NAME", help="read by this format; see `mblr formats`")
    if goal:
        add("--goal-sheet", metavar="NAME", help="the goal's sheet, in a workbook with several")
        add("--hidden-rows", choices=["skip", "read"], help="what to do with a list's rows that a filter hides")
        add("--order-by", metavar="COLUMN", help="take a list's objects in the order of this column")
        add("--descending", action="store_true", help="with --order-by, from the largest to the smallest")
    add("--fill", choices=["rows", "columns"], help="which way a list without positions fills a rack (default: rows)")
    add("--shape", metavar="8x12", help="rows x columns, where the file does not show them")
    add("--rack-shape", dest="rack_shapes", action="append", metavar="RACK=4x6", help="the same for one rack")
    add("--unread", choices=["empty", "keep"], help="take cells that were not read as empty, or leave them alone")
    add("--rack", dest="racks", action="append", metavar="NAME", help="the rack to use; repeat it, or say `all`")
    add("--empty-rack", dest="empty_racks", action="append", metavar="NAME", help="a rack that the file lacks is empty")
    add_place_option(add)
    add("--sheet", metavar="NAME", help="the sheet to use, in a workbook with several")
    add("--repeated", choices=["first", "last"], help="which line counts, of a cell given twice")
    add("--layout", choices=["grid", "list", "bare"], help="what a table without headings is; bare is labels only")
    add("--numbering", choices=["rows", "columns"], help="which way positions such as 1 to 96 run")
    add(
        "--skip-row",
        dest="skipped_rows",
        action="append",
        metavar="LETTER",
        help="the racks have no row of this letter",
    )
    add("--empty", action="append", metavar="TEXT", help="a further word for an empty cell, such as NA")
    add("--literal", action="append", metavar="TEXT", help="take this as a label, though it reads as empty or unread")
    add("--separator", choices=SEPARATORS, metavar="NAME", help="%(choices)s (default: detected)")
    add("--encoding", metavar="NAME", help="a code page such as cp1252 (default: Unicode, or else cp1252)")
    add = parser.add_argument_group(
        "the columns of a list", "Give a heading, a number from 1, two of them with a comma, or `none`."
    ).add_argument
    for flag, what in (_SCAN_COLUMNS | _GOAL_COLUMNS if goal else _SCAN_COLUMNS).items():
        aliases = ["--category-column"] if flag == "destination-rack" else []
        add(f"--{flag}-column", *aliases, metavar="NAME", help=what)


def read_options(options: argparse.Namespace) -> ReadOptions:
    given = given_fields(ReadOptions, options)
    if "shape" in given:
        given["shape"] = parse_shape(given["shape"])
    return ReadOptions(**given)


def goal_options(options: argparse.Namespace) -> GoalOptions:
    return GoalOptions(**given_fields(GoalOptions, options))


def reading(options: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of the functions that read a start and a goal."""
    return {"goal_options": goal_options(options), "options": read_options(options), "tell": tell}


def start_files(options: argparse.Namespace) -> list[Path]:
    return [options.start, *options.more] if options.start else []


def input_files(options: argparse.Namespace) -> list[Path | None]:
    return [*start_files(options), options.goal]


def given_fields(kind: Any, options: argparse.Namespace) -> dict[str, Any]:
    values = {field.name: getattr(options, field.name, None) for field in fields(kind)}
    return {name: value for name, value in values.items() if value is not None}

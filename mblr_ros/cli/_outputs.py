"""Printing results and saving pictures."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.worklist import csv_text
from mblr_ros.model.errors import BadInput
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem

IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
MAX_PICTURE_CELLS = 10_000


def show_csv(rows: Iterable[Sequence[object]]) -> None:
    """Print rows as CSV. It is always UTF-8, because programs read it and labels must not change."""
    sys.stdout.buffer.write(csv_text(rows).encode())


def add_picture_option(parser: argparse.ArgumentParser) -> None:
    what = "draw the plan as .png, .svg or .pdf, or as an .html page that plays it; may be repeated"
    parser.add_argument("--picture", type=Path, action="append", default=[], metavar="FILE", help=what)


def add_final_scan_option(parser: argparse.ArgumentParser) -> None:
    what = "save the final arrangement as a scan: .csv, .xlsx or .json; may be repeated"
    parser.add_argument("--final-scan", type=Path, action="append", default=[], metavar="FILE", help=what)


def check_pictures(paths: Sequence[Path], problem: Problem, inputs: Iterable[Path | None]) -> None:
    check_targets(paths, (*IMAGE_SUFFIXES, ".html"), inputs)
    if paths and len(problem) > MAX_PICTURE_CELLS:
        raise BadInput(f"a picture shows at most {MAX_PICTURE_CELLS:,} cells, and this lattice has {len(problem):,}")


def save_pictures(paths: Iterable[Path], plan: Plan) -> None:
    for path in paths:
        if path.suffix.lower() == ".html":
            from mblr_ros.view.player import player_page

            write_whole(path, player_page(plan).encode())
        else:
            from mblr_ros.view.picture import plan_picture

            write_whole(path, plan_picture(plan, path.suffix[1:].lower()))

"""Printing results, and the flags that save them."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from mblr_ros.api.plan_files import PICTURE_SUFFIXES, check_drawable
from mblr_ros.files.output import check_targets
from mblr_ros.files.worklist import csv_text
from mblr_ros.model.problem import Problem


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
    check_targets(paths, PICTURE_SUFFIXES, inputs)
    if paths:
        check_drawable(problem)

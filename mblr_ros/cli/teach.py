"""Fit a rack's pose and pitch to three or more touched cells.

Bring a head's tip to where it would grip in each cell, best the corners, and give what the pendant shows, or let
--live read the joints from the driver. The `lattice` section for the cell file, or the rack's entry, goes to standard
output, and the residuals to standard error. This never moves the arm.
"""

import argparse
import math
import sys
from functools import partial
from typing import TYPE_CHECKING

from mblr_ros.api.teach import FULL_TURN, read_joints, teach_rack
from mblr_ros.model.errors import BadInput, MblrError, quoted
from mblr_ros.model.lattice import parse_shape
from mblr_ros.runtime.extras import require_ros

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", metavar="CELL", help="a cell file, or the name of a shipped workcell")
    parser.add_argument(
        "--point",
        nargs=4,
        action="append",
        default=[],
        metavar=("NAME", "X", "Y", "Z"),
        help="a cell such as A1, and the tip's position there in the base frame",
    )
    parser.add_argument(
        "--joints",
        nargs=7,
        action="append",
        default=[],
        metavar=("NAME", *(f"Q{joint}" for joint in range(1, 7))),
        help="a cell, and the joint angles there from the base to wrist 3",
    )
    parser.add_argument(
        "--live", nargs="+", default=[], metavar="NAME", help="cells to touch in turn; Enter reads the arm's joints"
    )
    parser.add_argument("--head", metavar="NAME", help="the head that touches (default: the first)")
    parser.add_argument("--slide", choices=["up", "down"], help="where that head's slide is as the joints are read")
    parser.add_argument("--rack", metavar="NAME", help="the rack that is touched, if the cell file has several")
    parser.add_argument("--shape", help="such as 8x12 (default: the cell file's)")
    parser.add_argument("--mm", action="store_true", help="points are in millimetres, not metres")
    parser.add_argument("--degrees", action="store_true", help="joint angles are in degrees, not radians")


def run(options: argparse.Namespace) -> int:
    from mblr_ros.files.cell_file import load_workcell

    workcell = load_workcell(options.cell)
    points = [(name, _metres(name, values, options.mm)) for name, *values in options.point]
    joints = [(name, _radians(name, values, options.degrees)) for name, *values in options.joints]
    ask = partial(_joints_on_enter, workcell, options.head or workcell.tool.heads[0].name)
    taught = teach_rack(
        workcell,
        points=points,
        joints=[*joints, *((name, ask) for name in options.live)],
        rack=options.rack,
        shape=None if options.shape is None else parse_shape(options.shape),
        head=options.head,
        slide=options.slide,
    )
    print(taught.section)
    for name, metres in taught.residuals:
        _say(f"{name}: {metres * 1000:.2f} mm from the fit")
    mean_square = sum(metres**2 for _, metres in taught.residuals) / len(taught.residuals)
    _say(f"Residual: {math.sqrt(mean_square) * 1000:.2f} mm (root mean square)")
    for note in taught.notes:
        _say(note)
    return 0


def _joints_on_enter(workcell: "Workcell", head: str, cell: str) -> tuple[float, ...]:
    require_ros()  # before anyone has guided the arm in vain
    _say(f"Bring the tip of head {quoted(head)} to {cell}, then press Enter.")
    if not sys.stdin.readline():
        raise MblrError("the input ended before every cell was touched")
    joints = read_joints(workcell)
    # Shown so that the touch can be given again with --joints.
    _say(f"Joints: {' '.join(f'{angle:.6f}' for angle in joints)}")
    return joints


def _metres(name: str, values: list[str], in_millimetres: bool) -> list[float]:
    numbers = _numbers(name, values)
    if in_millimetres:
        return [number / 1000 for number in numbers]
    if max(map(abs, numbers)) > 3:
        raise BadInput("a point is more than 3 m from the base; add --mm if it is in millimetres")
    return numbers


def _radians(name: str, values: list[str], in_degrees: bool) -> list[float]:
    numbers = _numbers(name, values)
    if in_degrees:
        return [math.radians(number) for number in numbers]
    if max(map(abs, numbers[:5])) > FULL_TURN:
        raise BadInput(f"a joint at {name} is beyond a full turn; add --degrees?")
    return numbers


def _numbers(name: str, values: list[str]) -> list[float]:
    try:
        numbers = [float(value) for value in values]
    except ValueError:
        numbers = [math.nan]
    if not all(abs(number) <= 1e6 for number in numbers):
        raise BadInput(
            f"{name} needs finite numbers from -1e6 to 1e6, such as -0.35, not {quoted(' '.join(values), 80)}"
        )
    return numbers


def _say(line: str) -> None:
    print(line, file=sys.stderr)

"""Fit a rack's pose and pitch to three or more touched cells.

Bring a head's tip to where it would grip in each cell, best the corners, and give what the pendant shows, or let
--live read the joints from the driver. The `lattice` section for the cell file, or the rack's entry, goes to standard
output, and the residuals to standard error. This never moves the arm.
"""

import argparse
import math
import sys
from typing import TYPE_CHECKING

from mblr_ros.cli._running import require_ros
from mblr_ros.model.errors import BadInput, MblrError, quoted, some
from mblr_ros.model.lattice import parse_shape

if TYPE_CHECKING:
    from mblr_ros.geometry.poses import Array
    from mblr_ros.workcell.description import Workcell
    from mblr_ros.workcell.lattice import Lattice
    from mblr_ros.workcell.teaching import Touch

_DOUBTFUL_METRES = 0.001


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
    from mblr_ros.files.lattice_section import lattice_section
    from mblr_ros.workcell.teaching import fit_lattice

    workcell = load_workcell(options.cell)
    taught = _taught(workcell, options.rack)
    lattice = taught if options.shape is None else taught.with_shape(parse_shape(options.shape))
    touches = _touches(workcell, lattice, options)
    fit = fit_lattice(lattice, touches)
    print(lattice_section(fit.lattice))
    for touch, residual in zip(touches, fit.residuals, strict=True):
        _say(f"{lattice.cell_name(touch.cell)}: {residual * 1000:.2f} mm from the fit")
    _say(f"Residual: {math.sqrt((fit.residuals**2).mean()) * 1000:.2f} mm (root mean square)")
    if fit.residuals.max() > _DOUBTFUL_METRES:
        _say("That is a loose fit. Check the head's position and the arm's calibration, and touch again.")
    elif len(touches) <= 1 + sum(side > 1 for side in lattice.block):
        _say("So few touches nearly always fit. One more would check them.")
    try:
        misfits = workcell.with_lattice(fit.lattice).deck.overlaps()
    except BadInput as error:
        misfits = [str(error)]
    for misfit in misfits:
        _say(f"The rest of the cell file does not suit this lattice yet: {misfit}")
    return 0


def _taught(workcell: "Workcell", rack: str | None) -> "Lattice":
    deck = workcell.deck
    if rack is None and len(deck.racks) > 1:
        raise BadInput(f"one rack is taught at a time; pass --rack with one of {some(deck.cells.rack_names, 10)}")
    return (deck.racks[0] if rack is None else deck.rack_named(rack)).lattice


def _touches(workcell: "Workcell", lattice: "Lattice", options: argparse.Namespace) -> list["Touch"]:
    import numpy as np

    from mblr_ros.motion.robot import Robot
    from mblr_ros.workcell.teaching import Touch, check_touchable

    robot, head = Robot(workcell), _head(workcell, options.head)
    stroke = workcell.tool.heads[head].stroke
    if stroke and (options.joints or options.live) and not options.slide:
        raise BadInput("this head is on a slide; say where that is during the touches, with --slide up or --slide down")
    stroke *= options.slide == "down"
    touches = [
        Touch(_index(lattice, name), np.array(_numbers(name, values)) / (1000 if options.mm else 1))
        for name, *values in options.point
    ]
    for name, *values in options.joints:
        joints = np.radians(_numbers(name, values)) if options.degrees else np.array(_numbers(name, values))
        if np.abs(joints[:5]).max() > math.tau + 1e-3:
            raise BadInput(f"a joint at {name} is beyond a full turn{'' if options.degrees else '; add --degrees?'}")
        touches.append(Touch.from_pose(_index(lattice, name), robot.head_pose(joints, head, stroke)))
    if not options.mm and any(np.abs(touch.point).max() > 3 for touch in touches):
        raise BadInput("a point is more than 3 m from the base; add --mm if it is in millimetres")
    live = [_index(lattice, name) for name in options.live]
    # Before anyone has guided the arm in vain.
    check_touchable(lattice, [*(touch.cell for touch in touches), *live])
    for index in live:
        request = f"Bring the tip of head {quoted(workcell.tool.heads[head].name)} to {lattice.cell_name(index)}"
        touches.append(Touch.from_pose(index, robot.head_pose(_joints_on_enter(workcell, request), head, stroke)))
    return touches


def _joints_on_enter(workcell: "Workcell", request: str) -> "Array":
    require_ros()
    from mblr_ros.nodes.driver_probe import read_joints

    _say(f"{request}, then press Enter.")
    if not sys.stdin.readline():
        raise MblrError("the input ended before every cell was touched")
    joints = read_joints(workcell)
    # Shown so that the touch can be given again with --joints.
    _say(f"Joints: {' '.join(f'{angle:.6f}' for angle in joints)}")
    return joints


def _head(workcell: "Workcell", name: str | None) -> int:
    names = [head.name for head in workcell.tool.heads]
    if name is not None and name not in names:
        raise BadInput(f"there is no head {quoted(name)}; choose from {', '.join(names)}")
    return 0 if name is None else names.index(name)


def _index(lattice: "Lattice", name: str) -> int:
    """A rack's cell may be given with the rack's name, as in `S2:B7`."""
    prefix = f"{getattr(lattice, 'name', '')}:".upper()
    try:
        return lattice.cell_named(name[len(prefix) :] if name.upper().startswith(prefix) else name)
    except BadInput as error:
        raise BadInput(f"{error}; --shape sets another shape") from None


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

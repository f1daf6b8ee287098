"""Finds where a rack stands, from cells that a head has touched."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeVar

import numpy as np

from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.runtime.extras import require_ros

if TYPE_CHECKING:
    from mblr_ros.geometry.poses import Array
    from mblr_ros.workcell.description import Workcell
    from mblr_ros.workcell.lattice import Lattice
    from mblr_ros.workcell.teaching import Fit, Touch

FULL_TURN = math.tau + 1e-3
_DOUBTFUL_METRES = 0.001

_Value = TypeVar("_Value")
_ByCell = Mapping[str, _Value] | Iterable[tuple[str, _Value]]
_Joints = Sequence[float] | Callable[[str], Sequence[float]]


@dataclass(frozen=True)
class TaughtRack:
    """A rack's pose and pitch, as they best fit the touches.

    Attributes:
        section: The `lattice` section, or the rack's entry in `racks`, to paste into the cell file.
        residuals: For each touch, the cell's name and the distance from the fit in metres.
        notes: Reasons to doubt the fit, and what in the cell file does not suit it.
        workcell: The workcell with the rack in its new place, or None if its cell file would be refused.
    """

    section: str
    residuals: tuple[tuple[str, float], ...]
    notes: tuple[str, ...]
    workcell: "Workcell | None" = field(repr=False)


def teach_rack(
    workcell: "Workcell",
    *,
    points: _ByCell[Sequence[float]] = (),
    joints: _ByCell[_Joints] = (),
    rack: str | None = None,
    shape: Sequence[int] | None = None,
    head: str | None = None,
    slide: Literal["up", "down"] | None = None,
) -> TaughtRack:
    """Fit a rack's pose and pitch to three or more touched cells. Move nothing.

    Args:
        points: For each cell's name, the tip's position in `base`, in metres. Give pairs to name a cell twice.
        joints: Likewise, the six joint angles in radians, or a function that takes the cell's name and returns them.
            Such functions are called in turn, once the other arguments have been checked.
        rack: The rack that is touched, if the workcell has several.
        shape: The rack's shape, if it is not the cell file's.
        head: The head that touches, if it is not the first.
        slide: Where that head's slide is, if it has one. Joint angles need this.
    """
    from mblr_ros.files.lattice_section import lattice_section
    from mblr_ros.workcell.teaching import fit_lattice

    lattice = _taught(workcell, rack)
    if shape is not None:
        lattice = lattice.with_shape(shape)
    touches = _touches(workcell, lattice, _pairs(points), _pairs(joints), _head(workcell, head), slide)
    fit = fit_lattice(lattice, touches)
    try:
        taught = workcell.with_lattice(fit.lattice)
        misfits = taught.deck.overlaps()
    except BadInput as error:
        taught, misfits = None, [str(error)]
    names = [lattice.cell_name(touch.cell) for touch in touches]
    residuals = tuple(zip(names, fit.residuals.tolist(), strict=True))
    return TaughtRack(lattice_section(fit.lattice), residuals, tuple(_notes(fit, misfits)), taught)


def read_joints(workcell: "Workcell") -> tuple[float, ...]:
    """Ask the running driver for the arm's joint angles, in radians from the base to wrist 3. This needs ROS."""
    require_ros()
    from mblr_ros.nodes import driver_probe

    return tuple(driver_probe.read_joints(workcell).tolist())


def _taught(workcell: "Workcell", rack: str | None) -> "Lattice":
    deck = workcell.deck
    if rack is None and len(deck.racks) > 1:
        raise BadInput(f"one rack is taught at a time; pass --rack with one of {some(deck.layout.site_names, 10)}")
    return (deck.racks[0] if rack is None else deck.rack_named(rack)).lattice


def _touches(
    workcell: "Workcell",
    lattice: "Lattice",
    points: list[tuple[str, Sequence[float]]],
    joints: list[tuple[str, _Joints]],
    head: int,
    slide: str | None,
) -> list["Touch"]:
    from mblr_ros.motion.robot import Robot
    from mblr_ros.workcell.teaching import Touch, check_touchable

    robot, stroke = Robot(workcell), workcell.tool.heads[head].stroke
    if stroke and joints and slide not in ("up", "down"):
        raise BadInput("this head is on a slide; say where that is during the touches, with --slide up or --slide down")

    def touch_at(name: str, angles: Sequence[float]) -> Touch:
        checked = _numbers(name, angles, 6)
        if np.abs(checked[:5]).max() > FULL_TURN:
            raise BadInput(f"a joint at {name} is beyond a full turn")
        return Touch.from_pose(_index(lattice, name), robot.head_pose(checked, head, stroke if slide == "down" else 0))

    touches = [Touch(_index(lattice, name), _numbers(name, point, 3)) for name, point in points]
    touches += [touch_at(name, angles) for name, angles in joints if not callable(angles)]
    # Before anyone has guided the arm in vain.
    check_touchable(lattice, [_index(lattice, name) for name, _ in (*points, *joints)])
    for name, ask in joints:
        if callable(ask):
            touches.append(touch_at(name, ask(lattice.cell_name(_index(lattice, name)))))
    return touches


def _notes(fit: "Fit", misfits: list[str]) -> Iterator[str]:
    if fit.residuals.max() > _DOUBTFUL_METRES:
        yield "That is a loose fit. Check the head's position and the arm's calibration, and touch again."
    elif len(fit.residuals) <= 1 + sum(side > 1 for side in fit.lattice.block):
        yield "So few touches nearly always fit. One more would check them."
    for misfit in misfits:
        yield f"The rest of the cell file does not suit this lattice yet: {misfit}"


def _pairs(touches: _ByCell[_Value]) -> list[tuple[str, _Value]]:
    return list(touches.items() if isinstance(touches, Mapping) else touches)


def _numbers(name: str, values: Sequence[float], count: int) -> "Array":
    numbers = np.array(values, dtype=float)
    if numbers.shape != (count,) or not np.isfinite(numbers).all():
        raise BadInput(f"{name} needs {count} finite numbers, not {quoted(values, 80)}")
    return numbers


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

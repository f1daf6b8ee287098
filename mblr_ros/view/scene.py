"""A workcell as plain shapes in the arm's `base` frame, for RViz markers and the live view alike.

Each function gives one group. Within a group, a name stands for the same thing from call to call.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mblr_ros.geometry.poses import Array, Vector, pose
from mblr_ros.model.labels import Label, natural_key
from mblr_ros.model.lattice import row_letters
from mblr_ros.motion.bodies import bodies
from mblr_ros.motion.kinematics import Kinematics, as_poses
from mblr_ros.view import colours
from mblr_ros.view.page import short_labels
from mblr_ros.view.text import harmless
from mblr_ros.workcell.body import Body, Part
from mblr_ros.workcell.deck import StandingRack
from mblr_ros.workcell.description import Workcell

_STEEL, _JOINT, _DARK, _TRAY, _OBSTACLE = "#c3c9d0", "#7fa8c9", "#3e4c59", "#e4e8ec", "#d9a066"
_TRAY_THICKNESS = 0.006

Origins = Mapping[str, StandingRack]
_NOWHERE: Origins = {}


@dataclass(frozen=True, eq=False)
class Primitive:
    """A shape about the origin of its 4x4 `pose`, in metres.

    `size` is the extent along x, y and z; a cylinder's axis is z. For a text it is the letters' height, and for a
    line through `points` the thickness, three times over. `colour` is red, green, blue and opacity, from 0 to 1.
    """

    name: str
    kind: Literal["box", "cylinder", "text", "line"]
    pose: Array
    size: Vector
    colour: tuple[float, float, float, float]
    text: str = ""
    points: tuple[Vector, ...] = ()


def _rgba(colour: str, opacity: float = 1.0) -> tuple[float, float, float, float]:
    red, green, blue = (channel / 255 for channel in bytes.fromhex(colour[1:]))
    return red, green, blue, opacity


def _text(name: str, at: Array, text: str, height: float, colour: str = colours.INK) -> Primitive:
    return Primitive(name, "text", pose(at[:3, 3]), (height, height, height), _rgba(colour), text)


def _label(rack: StandingRack, name: str, at: Array, text: str) -> Primitive:
    return _text(name, at, text, min(rack.lattice.pitch) * min(0.36, 1.6 / max(len(text), 1)))


def _over(rack: StandingRack, local: ArrayLike, height: float) -> Array:
    """The pose `height` above a point that is given in the rack's frame."""
    return rack.lattice.pose @ pose(np.add(local, (0, 0, height)))


def lattice_primitives(workcell: Workcell) -> list[Primitive]:
    """The racks with their headings, and the obstacles."""
    shapes = [shape for number, rack in enumerate(workcell.deck.racks) for shape in _rack(rack, number)]
    for index, obstacle in enumerate(workcell.obstacles):
        middle = pose(obstacle.center, np.radians(obstacle.rpy_degrees))
        shapes.append(Primitive(f"obstacle{index}", "box", middle, obstacle.size, _rgba(_OBSTACLE, 0.6)))
        shapes.append(_text(f"obstacle_name{index}", middle, harmless(obstacle.name)[:40], 0.02))
    return shapes


def _rack(rack: StandingRack, number: int) -> Iterator[Primitive]:
    """A tray for each layer, which reaches up to the rim, and the walls. The wells are drawn on its top."""
    lattice, letters = rack.lattice, 0.32 * min(rack.lattice.pitch)
    top, thickness = lattice.rim - rack.objects.below_tip, lattice.rim or _TRAY_THICKNESS
    (down, across), (front, side) = lattice.pitch, lattice.margins
    forward = np.array([0, 1 if lattice.mirrored else -1, 0])
    # Only a lattice has layers, and it is the only rack.
    for tray, block in enumerate(lattice.local_positions().reshape(*lattice.block, 3), number):
        size = (across * (block.shape[1] - 1) + 2 * side, down * (block.shape[0] - 1) + 2 * front, thickness)
        middle = _over(rack, block.mean(axis=(0, 1)), top - thickness / 2 + 0.001)
        yield Primitive(f"tray{tray}", "box", middle, size, _rgba(_TRAY))
        left, before = np.array([side + 0.3 * across, 0, 0]), (front + 0.3 * down) * forward
        headings = [(row_letters(row), point - left) for row, point in enumerate(block[:, 0])]
        headings += [(str(column + 1), point + before) for column, point in enumerate(block[-1])]
        height = max(lattice.rim, lattice.wall) - rack.objects.below_tip + letters / 2
        for text, point in headings:
            yield _text(f"heading{tray}_{text}", _over(rack, point, height), text, letters, colours.FAINT)
        if rack.name:
            yield _text(f"name{tray}", _over(rack, block[-1, 0] - left + before, height + letters), rack.name, 0.012)
    for index, (wall, frame) in enumerate(rack.walls()):
        x, y, z = (2 * half for half in wall.half)
        yield Primitive(f"wall{number}_{index}", "box", frame, (x, y, z), _rgba(_STEEL, 0.6))
    well = (2.2 * rack.objects.radius, 2.2 * rack.objects.radius, 0.001)
    for cell, point in zip(rack.cells, lattice.local_positions(), strict=True):
        yield Primitive(f"well{cell}", "cylinder", _over(rack, point, top + 0.001), well, _rgba(colours.UNKNOWN))


@dataclass(frozen=True)
class Looks:
    """The colour and the short text of each label. Make it from all labels, the held ones too, or they will flicker."""

    fills: Mapping[str, str]
    texts: Mapping[str, str]

    @staticmethod
    def of(labels: Iterable[Label]) -> "Looks":
        kinds = sorted({label for label in labels if label}, key=natural_key)
        return Looks(colours.object_colours(kinds), short_labels(kinds)[0])


def object_primitives(
    workcell: Workcell, labels: Sequence[Label], unread: Iterable[int] = (), looks: Looks | None = None
) -> list[Primitive]:
    """The objects in the racks. An unread cell shows a pale one with a question mark."""
    unknown, looks = set(unread), looks or Looks.of(labels)
    places = [(rack, point) for rack in workcell.deck.racks for point in rack.lattice.local_positions()]
    shapes = []
    for index, ((rack, point), label) in enumerate(zip(places, labels, strict=True)):
        if index in unknown:
            colour, text = _rgba(colours.FAULT, 0.35), "?"
        elif label:
            colour, text = _rgba(looks.fills[label]), looks.texts[label]
        else:
            continue
        objects = rack.objects
        size = (2 * objects.radius, 2 * objects.radius, objects.height)
        middle, above = (
            _over(rack, point, objects.grip_depth + up) for up in (-objects.height / 2, 0.3 * objects.radius)
        )
        shapes += [
            Primitive(f"object{index}", "cylinder", middle, size, colour),
            _label(rack, f"label{index}", above, text),
        ]
    return shapes


def racks_of(workcell: Workcell, labels: Sequence[Label]) -> dict[str, StandingRack]:
    """The rack in which each label stands. Keep it while the object is on a head, where it tells the object's size."""
    return {label: workcell.deck.rack_at(cell) for cell, label in enumerate(labels) if label}


def route_primitives(workcell: Workcell, route: Sequence[int]) -> list[Primitive]:
    """A line through these cells, above the objects."""
    if len(route) < 2:
        return []
    deck = workcell.deck
    heights = deck.per_cell(rack.top + rack.lattice.hover for rack in deck.racks)
    lifted = (deck.positions + heights[:, None] * deck.ups)[list(route)]
    thickness = 0.03 * min(min(rack.lattice.pitch) for rack in deck.racks)
    points = tuple((x, y, z) for x, y, z in lifted.tolist())
    return [Primitive("route", "line", pose(), (thickness,) * 3, _rgba(colours.FAINT, 0.8), points=points)]


def link_poses(workcell: Workcell, joints: ArrayLike) -> list[Array]:
    """The frame after each joint. The last is `tool0`."""
    return [
        as_poses(frame)[0] for frame in Kinematics(workcell.arm).links(np.asarray(joints, dtype=float).reshape(1, 6))
    ]


def link_primitives(
    workcell: Workcell, link: int, held: Sequence[Label] = (), looks: Looks | None = None, origins: Origins = _NOWHERE
) -> list[Primitive]:
    """What moves with one link, in that link's frame: the solids that are checked for clearance."""
    looks = looks or Looks.of(held)
    shapes: list[Primitive] = []
    for index, body in enumerate(bodies(workcell)):
        label = held[body.head] if 0 <= body.head < len(held) else None
        if body.link == link and body.part != Part.HELD:
            shapes += _solid(f"body{index}", body, _body_colour(body))
        elif body.link == link and label:
            rack = origins.get(label, workcell.deck.racks[0])
            if body.size == workcell.deck.cell_sizes[rack.cells[0]]:
                shapes += _solid(f"held{body.head}", body, looks.fills[label])
                shapes.append(_label(rack, f"held_label{body.head}", body.offset, looks.texts[label]))
    return shapes


def robot_primitives(
    workcell: Workcell,
    joints: ArrayLike,
    held: Sequence[Label] = (),
    looks: Looks | None = None,
    origins: Origins = _NOWHERE,
) -> list[Primitive]:
    """The arm, the heads and what each holds, at these joint angles."""
    return [
        Primitive(shape.name, shape.kind, frame @ shape.pose, shape.size, shape.colour, shape.text)
        for link, frame in enumerate(link_poses(workcell, joints))
        for shape in link_primitives(workcell, link, held, looks, origins)
    ]


def _body_colour(body: Body) -> str:
    if body.part == Part.HEAD:
        return colours.head_colour(body.head)
    return _STEEL if body.part in (Part.UPPER_ARM, Part.FOREARM) else _DARK if body.part >= Part.BRACKET else _JOINT


def _solid(name: str, body: Body, colour: str) -> Iterator[Primitive]:
    """A box, a cylinder, or a cylinder swept along x: one at each end and a box between."""
    (x, y, z), width, rgba = (2 * half for half in body.solid.half), 2 * body.solid.disc, _rgba(colour)
    if x:
        yield Primitive(name, "box", body.offset, (x, y + width, z), rgba)
    ends = {f"{name}_from": -x / 2, f"{name}_to": x / 2} if x else {name: 0.0}
    for end, along in ends.items() if width else ():
        yield Primitive(end, "cylinder", body.offset @ pose((along, 0, 0)), (width, width, z), rgba)

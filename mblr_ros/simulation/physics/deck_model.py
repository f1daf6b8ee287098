"""The table, the obstacles, the racks and the objects in MuJoCo."""

from collections.abc import Mapping, Sequence
from typing import Any

import mujoco
import numpy as np

from mblr_ros.geometry.poses import Array, pose
from mblr_ros.geometry.solids import Solid
from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import Label
from mblr_ros.perception.images.symbols import symbol
from mblr_ros.simulation.physics.lens import CODES, MARKER_SHARE, RACK_COLOUR
from mblr_ros.simulation.physics.shapes import SEAT, SHOWN, UNSEEN, Kind, Owner, Shapes, placed, ring
from mblr_ros.workcell.deck import StandingRack
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.objects import Objects
from mblr_ros.workcell.obstacles import Obstacle

_FLOOR = 0.01  # the thickness of a rack below the objects' feet
_MOST_PLAY, _MOST_CHAMFER = 0.001, 0.002
_STICKER, _SHOWING = 0.00005, 0.0003
_TEXELS = 12  # a module
_TABLE, _OBSTACLE, _OBJECT = (0.8, 0.79, 0.77), (0.5, 0.5, 0.55), (0.95, 0.95, 0.95)


def build_fixtures(shapes: Shapes, workcell: Workcell) -> None:
    world = shapes.spec.worldbody
    deck = workcell.deck
    feet = deck.positions - deck.ups * deck.per_cell(rack.objects.below_tip for rack in deck.racks)[:, None]
    if workcell.table is not None:
        # The racks' floors must show, even where a taught rack seems to sink into the table.
        level = min(workcell.table, feet[:, 2].min() - _SHOWING)
        table = world.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=(15, 15, 1), pos=(0, 0, level))
        table.rgba, table.group = (*_TABLE, 1), SHOWN
        shapes.own(table, Owner(Kind.FIXTURE, "the table"))
    for box in workcell.obstacles:
        owner = Owner(Kind.FIXTURE, f"obstacle {quoted(box.name)}")
        geom = shapes.solid(world, box.solid, box.pose, _OBSTACLE, owner)
        # The objects may stand in a box that is their rack, and the lens may lie in one that is its housing.
        if _holds(box, feet):
            geom.contype, geom.conaffinity, geom.group = SEAT, 0, UNSEEN
        elif workcell.camera.position and _holds(box, np.array([workcell.camera.position])):
            geom.group = UNSEEN
    colour = (RACK_COLOUR[0] / 255, RACK_COLOUR[1] / 255, RACK_COLOUR[2] / 255)
    for index, rack in enumerate(workcell.deck.racks):
        owner = Owner(Kind.RACK, f"rack {quoted(rack.name)}" if rack.name else "the rack", index)
        body = world.add_body()  # its own box of bounds spares the broad phase most of these geoms
        floors = [(solid, frame @ pose((0, 0, -_FLOOR))) for solid, frame in rack.blocks(_FLOOR)]
        for solid, frame in (*floors, *_bars(rack), *rack.walls()):
            shapes.solid(body, solid, frame, colour, owner)


def _holds(box: Obstacle, points: Array) -> bool:
    local = np.abs((points - box.center) @ box.pose[:3, :3])
    return bool((local < np.add(box.solid.half, _SHOWING)).all(axis=1).any())


def _play(rack: StandingRack) -> float:
    """How much wider than its object a hole is, in metres."""
    return min(_MOST_PLAY, 0.8 * (min(rack.lattice.pitch) - 2 * rack.objects.radius))


def _bars(rack: StandingRack) -> list[tuple[Solid, Array]]:
    """Crossing bars as high as the rim, which leave a square hole at each cell. A mesh would collide as its hull."""
    hole, bars = rack.objects.radius + _play(rack) / 2, []
    for block, frame in rack.rims():
        for axis, cells, pitch in zip((1, 0), rack.lattice.block[1:], rack.lattice.pitch, strict=True):
            centres = (np.arange(cells) - (cells - 1) / 2) * pitch
            lows, highs = [-block.half[axis], *(centres + hole)], [*(centres - hole), block.half[axis]]
            for low, high in ((low, high) for low, high in zip(lows, highs, strict=True) if high > low):
                half, middle = list(block.half), np.zeros(3)
                half[axis], middle[axis] = (high - low) / 2, (high + low) / 2
                bars.append((Solid((half[0], half[1], half[2])), frame @ pose(middle)))
    return bars


def build_objects(shapes: Shapes, workcell: Workcell, labels: Sequence[Label], markers: Mapping[str, int]) -> None:
    """Add a free body for each object, in the order of the cells. Its origin is the middle of its top."""
    spec, deck, tops = shapes.spec, workcell.deck, workcell.tops()
    hulls = {objects: shapes.hull(_outline(objects)) for objects in deck.sizes}
    for number in sorted({markers[label] for label in labels if label is not None and label in markers}):
        _add_marker(spec, number)
    for index, (cell, label) in enumerate((cell, label) for cell, label in enumerate(labels) if label is not None):
        rack = deck.rack_at(cell)
        frame = rack.lattice.pose @ pose(rpy=(0, 0, np.radians(rack.lattice.grip_yaw_degrees)))
        frame[:3, 3] = tops[cell]
        body = spec.worldbody.add_body(name=f"object {index}", **placed(frame))
        body.add_freejoint()
        geom = body.add_geom(type=mujoco.mjtGeom.mjGEOM_MESH, meshname=hulls[rack.objects], mass=rack.objects.mass)
        geom.rgba, geom.group = (*_OBJECT, 1), SHOWN
        shapes.own(geom, Owner(Kind.OBJECT, quoted(label), index))
        if label in markers:
            half = MARKER_SHARE * rack.objects.width / 2
            sticker = shapes.solid(body, Solid((half, half, _STICKER)), pose((0, 0, _STICKER)), (1, 1, 1), None)
            sticker.material, sticker.mass = f"marker {markers[label]}", 0


def _outline(objects: Objects) -> Array:
    """A cylinder with a chamfered foot, which leads it into a hole. One that is not round has two flats."""
    chamfer = min(_MOST_CHAMFER, objects.radius / 6, objects.height / 4)
    levels = ((0.0, 0.0), (0.0, 2 * chamfer - objects.height), (chamfer, -objects.height))
    rings = [ring(objects.radius - inset, height) for inset, height in levels]
    for points, (inset, _) in zip(rings, levels, strict=True):
        points[:, 1] = points[:, 1].clip(inset - objects.width / 2, objects.width / 2 - inset)
    return np.concatenate(rings)


def _add_marker(spec: Any, number: int) -> None:
    texels = np.kron(symbol(CODES, str(number)), np.ones((_TEXELS, _TEXELS), np.uint8))
    name = f"marker {number}"
    texture = spec.add_texture(name=name, type=mujoco.mjtTexture.mjTEXTURE_2D, nchannel=3)
    texture.height, texture.width = texels.shape
    texture.data = np.repeat(texels, 3).tobytes()
    spec.add_material(name=name, specular=0).textures[mujoco.mjtTextureRole.mjTEXROLE_RGB] = name

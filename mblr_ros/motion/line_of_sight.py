"""Finds what stands between the camera and the cells."""

import math
from collections.abc import Iterator

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, Indices, Vector, length
from mblr_ros.geometry.solids import Solid, within
from mblr_ros.model.errors import quoted
from mblr_ros.motion.bodies import bodies
from mblr_ros.motion.clearance import CLEAR
from mblr_ros.motion.kinematics import Kinematics, as_frames, compose
from mblr_ros.workcell.body import Part
from mblr_ros.workcell.description import Workcell

_FEWEST_PIECES = 4
_PAIRS_AT_ONCE = 20_000


class Sight:
    """The camera sees a cell through a cone, from its position to the top of the cell's object.

    Each cone is enclosed in a row of ever thinner cylinders. What hides a cell is a number that `name` puts into words.
    """

    def __init__(self, workcell: Workcell, kinematics: Kinematics, position: Vector) -> None:
        self._workcell, self._kinematics, self._position = workcell, kinematics, np.array(position)
        self._bodies, self._tops = bodies(workcell), workcell.tops()
        self._radius = max(objects.radius for objects in workcell.deck.sizes)
        self._pieces = list(_cone_pieces(self._tops, self._position, self._radius))
        self.obstructed = self._behind_obstacles()

    def name(self, hider: int) -> str:
        box = hider - len(self._bodies)
        return self._bodies[hider].name if box < 0 else f"obstacle {quoted(self._workcell.obstacles[box].name)}"

    def shadows(self, joints: Array, cells: Indices) -> Indices:
        """For (m, 6) joints and n cells, (m, n): the part that is within `camera.margin` of the cone, or CLEAR.

        Every head counts as loaded, since the arm must also be able to look in the middle of a job.
        """
        batches = np.array_split(joints, max(1, len(joints) * len(cells) // _PAIRS_AT_ONCE))
        return np.concatenate([self._shadows(batch, cells) for batch in batches])

    def _shadows(self, joints: Array, cells: Indices) -> Indices:
        links, margin = self._kinematics.links(joints), self._workcell.camera.margin
        hiders = np.full((len(joints), len(cells)), CLEAR)
        directions = self._pieces[0][1][2][:, cells]
        for index, body in enumerate(self._bodies):
            frames = compose(links[body.link], body.offset)
            # Most pairs are far apart: the body's bounding sphere keeps clear of the cone's axis.
            from_camera = frames[3].T - self._position
            aside = (from_camera**2).sum(axis=1)[:, None] - (from_camera @ directions) ** 2
            near = aside <= (body.solid.bound + self._radius + margin) ** 2
            # No pose takes the base out of the way, so it is held to no margin.
            gap = 0.0 if body.part == Part.BASE else margin
            for piece, placed in self._pieces:
                rows, columns = np.nonzero(near & (hiders == CLEAR))
                if len(rows):
                    close = within(body.solid, frames[..., rows], piece, placed[..., cells[columns]], gap)
                    hiders[rows[close], columns[close]] = index
        return hiders

    def _behind_obstacles(self) -> Indices:
        """For each cell the obstacle that hides it, or CLEAR. Neither its rack nor the camera's housing does."""
        hiders, up = np.full(len(self._tops), CLEAR), self._workcell.deck.ups
        for index, obstacle in enumerate(self._workcell.obstacles):
            box = obstacle.solid
            frames = np.repeat(as_frames(obstacle.pose[None]), len(self._tops), axis=2)
            if _holds(box, frames[..., :1], self._position[None])[0]:
                continue
            crossed = np.any([within(piece, placed, box, frames, 0.0) for piece, placed in self._pieces], axis=0)
            # A tilted cylinder dips below the top that it stands on, where the cone is not.
            height = ((frames[3].T - self._tops) * up).sum(axis=1) + box.extent(frames, up.T)
            hiders[crossed & (height > 0) & ~_holds(box, frames, self._tops)] = len(self._bodies) + index
        return hiders


def _holds(solid: Solid, frames: Array, points: Array) -> Flags:
    return length(solid.nearest(frames, points.T).T - points) < 1e-9


def _cone_pieces(tops: Array, apex: Array, radius: float) -> Iterator[tuple[Solid, Array]]:
    """Yield cylinders that enclose the cones from discs of `radius` at `tops` to the apex, with a frame for each cell.

    A cylinder that begins s metres along a cone of the length L has the radius `radius` (1 - s / L).
    """
    lengths = length(apex - tops)
    along = (apex - tops) / lengths[:, None]
    across = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    across /= length(across)[:, None]
    count = max(_FEWEST_PIECES, math.ceil(lengths.max() / lengths.min()))
    piece = float(lengths.max()) / count
    for starts in np.linspace(0, lengths - piece, count):
        centers = tops + along * (starts + piece / 2)[:, None]
        solid = Solid((0, 0, piece / 2), disc=radius * float((1 - starts / lengths).max()))
        yield solid, np.array([across.T, np.cross(along, across).T, along.T, centers.T])

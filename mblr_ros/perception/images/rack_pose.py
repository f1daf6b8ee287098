"""Where the camera is, from the racks' markers, and how far a rack has moved."""

from collections.abc import Mapping
from typing import NamedTuple

import cv2
import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from mblr_ros.geometry.poses import Array, Vector, length, pose
from mblr_ros.model.errors import BadInput
from mblr_ros.perception.images.optics import Intrinsics
from mblr_ros.workcell.vision import RackMarker

_CORNER_NOISE, _WORST_FIT = 0.3, 2.0  # pixels
_POSITION_NOISE = 0.01  # metres, as the manual asks of `camera.position`


class Move(NamedTuple):
    """A rack's move: the `metres` of the cell that has moved furthest, and the `degrees` by which it has turned."""

    metres: float
    degrees: float


def marker_corners(marker: RackMarker) -> Array:
    """(4, 3) in the rack's frame, in the order of a Sighting's."""
    frame = pose(marker.position, (0, 0, np.radians(marker.yaw_degrees)))
    corners: Array = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1)]) * marker.size / 2 @ frame[:3, :2].T + frame[:3, 3]
    return corners


def camera_pose(
    points: Mapping[int, Array], pixels: Mapping[int, Array], intrinsics: Intrinsics, position: Vector | None
) -> Array:
    """The lens's pose in `base`, from each marker's corners there and in the image.

    A flat pattern seen from afar hardly shows the camera's tilt, so a known `position` is weighed in.
    """
    if len(seen := sorted(points.keys() & pixels.keys())) < 2:
        raise BadInput(f"the camera's pose takes two rack markers in view, and {len(seen)} can be seen")
    known, shown = (np.concatenate([each[number] for number in seen]) for each in (points, pixels))
    rays = np.ascontiguousarray(intrinsics.rays(shown)[:, :2])
    _, turn, shift = cv2.solvePnP(known, rays, np.eye(3), np.zeros(5), flags=cv2.SOLVEPNP_SQPNP)
    rotation = Rotation.from_rotvec(turn.ravel()).inv()

    def misses(state: Array) -> Array:
        local = (known - state[3:]) @ Rotation.from_rotvec(state[:3]).as_matrix()
        pixels: Array = (local[:, :2] / local[:, 2:] - rays).ravel() * intrinsics.matrix[0]
        return pixels

    def residuals(state: Array) -> Array:
        prior = np.empty(0) if position is None else (state[3:] - position) / _POSITION_NOISE
        return np.concatenate([misses(state) / _CORNER_NOISE, prior])

    state = least_squares(residuals, [*rotation.as_rotvec(), *-rotation.apply(shift.ravel())]).x
    if (error := float(np.sqrt(np.mean(misses(state) ** 2)))) > _WORST_FIT:
        raise BadInput(
            f"the rack markers miss their places by {error:.1f} pixels; check their positions, sizes and yaws"
        )
    if position is not None and (apart := float(length(state[3:] - position))) > 5 * _POSITION_NOISE:
        raise BadInput(f"the rack markers put the lens {apart * 1000:.0f} mm from camera.position")
    found = pose(state[3:])
    found[:3, :3] = Rotation.from_rotvec(state[:3]).as_matrix()
    return found


def rigid_move(taught: Array, seen: Array, cells: Array) -> tuple[Move, float]:
    """The turn and shift that best take (n, 2) places to where they are seen, and the median of what that leaves.

    As complex numbers, the turn is the phase of the sum of conj(a) b, with both sets taken about their means.
    """
    before, after, centres = (each @ (1, 1j) for each in (taught, seen, cells))
    angle = np.angle(np.vdot(before - before.mean(), after - after.mean()))

    new_centres, expected = ((each - before.mean()) * np.exp(1j * angle) + after.mean() for each in (centres, before))
    move = Move(float(np.abs(new_centres - centres).max()), abs(float(np.degrees(angle))))
    return move, float(np.median(np.abs(expected - after)))

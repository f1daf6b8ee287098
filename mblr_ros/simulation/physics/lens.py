"""The simulated camera's place and optics, and the markers that it reads. Importing this loads no MuJoCo."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mblr_ros.geometry.poses import Array, length, roll_pitch_yaw
from mblr_ros.geometry.poses import pose as pose_at
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label, natural_key
from mblr_ros.workcell.description import Workcell

CODES, _MARKERS, _MODULES = "aruco_5x5_1000", 1000, 7
MARKER_SHARE = 0.62
"""A marker's side, as a share of its object's width."""
RACK_COLOUR = (40, 150, 90)
_FILM_BEARING = 1.15  # radians round from straight ahead of the arm
_PIXELS_A_MODULE, _SMALLEST_SIDE, _MOST_PIXELS = 3.4, 480, 6_000_000


@dataclass(frozen=True)
class Lens:
    """A pinhole camera. Its `pose` in `base` has z forward, x to the right and y down, and `focal` is in pixels."""

    pose: Array
    focal: float
    width: int
    height: int

    @property
    def matrix(self) -> Array:
        return np.array([[self.focal, 0, (self.width - 1) / 2], [0, self.focal, (self.height - 1) / 2], [0, 0, 1]])


def lens_for(workcell: Workcell) -> Lens:
    """A camera at `camera.position` that shows just the racks, and is just sharp enough for the smallest marker."""
    if (position := workcell.camera.position) is None:
        raise BadInput("physics sees only through the camera, so the cell file must give camera.position")
    if workcell.camera.reports == "once":
        raise BadInput("the camera in physics sends a stream, so camera.reports cannot be `once`")
    deck, tops = workcell.deck, workcell.tops()
    pose = _looking(np.array(position), (tops.min(axis=0) + tops.max(axis=0)) / 2, deck.racks[0].lattice.pose[:3, 0])
    seen = (tops - position) @ pose[:3, :3]
    facing = ((position - tops) * deck.ups).sum(axis=1) / length(seen)
    modules = deck.per_cell(rack.objects.width for rack in deck.racks) * MARKER_SHARE / _MODULES * facing
    margins = deck.per_cell(1.2 * max(rack.lattice.pitch) for rack in deck.racks)
    field = 2 * ((np.abs(seen[:, :2]) + margins[:, None]) / seen[:, 2:]).max(axis=0)
    focal = max(_PIXELS_A_MODULE * (seen[:, 2] / modules).max(), _SMALLEST_SIDE / field.max())
    width, height = (4 * np.ceil(focal * field / 4)).astype(int).tolist()
    if width * height > _MOST_PIXELS:
        raise BadInput(
            f"reading these objects from camera.position takes {width} x {height} pixels, "
            f"and physics renders at most {_MOST_PIXELS // 10**6} million"
        )
    return Lens(pose, float(focal), width, height)


def onlooker(workcell: Workcell, width: int, height: int) -> Lens:
    """A camera that shows the racks and the tool from aside, for a film."""
    tops = workcell.tops()
    middle = (tops.min(axis=0) + tops.max(axis=0)) / 2
    toward = pose_at(rpy=(0, 0, np.arctan2(middle[1], middle[0]) + _FILM_BEARING))
    distance = 0.6 + 0.9 * length(np.ptp(tops, axis=0))
    position = middle + distance * (toward[:3, :3] @ (0.85, 0, 0.6))
    return Lens(_looking(position, middle + np.array([0, 0, 0.13]), toward[:3, 1]), 1.35 * height, width, height)


def _looking(position: Array, target: Array, right: Array) -> Array:
    forward = (target - position) / length(target - position)
    down = np.cross(forward, right)
    down /= length(down)
    pose = np.eye(4)
    pose[:3] = np.column_stack([np.cross(down, forward), down, forward, position])
    return pose


def marker_numbers(labels: Iterable[Label]) -> dict[str, int]:
    """The marker that stands for each label. It has the label for its number, if that serves."""
    kinds, numbers = {label for label in labels if label is not None}, list(map(str, range(_MARKERS)))
    if len(kinds) > _MARKERS:
        raise BadInput(f"physics has markers for {_MARKERS:,} different labels, and there are {len(kinds):,}")
    names = numbers if kinds <= set(numbers) else sorted(kinds, key=natural_key)
    return {label: number for number, label in enumerate(names)}


def camera_section(workcell: Workcell, labels: Iterable[Label]) -> dict[str, Any]:
    """What the camera node must be told about this camera, as the `camera` section of a cell file."""
    pose = lens_for(workcell).pose
    return {
        "position": pose[:3, 3].tolist(),
        "rpy_degrees": np.degrees(roll_pitch_yaw(pose)).tolist(),
        "vision": {"codes": CODES, "marker_labels": list(marker_numbers(labels)), "empty_colour": list(RACK_COLOUR)},
    }

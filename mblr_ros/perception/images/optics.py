"""A calibrated camera: where a point appears in its image, and which ray a pixel sees."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import BadInput, quoted

# The numbers of coefficients that each of ROS's distortion models takes.
_MODELS = {"plumb_bob": (4, 5), "rational_polynomial": (8, 12, 14), "equidistant": (4,)}


@dataclass(frozen=True)
class Intrinsics:
    """As in a CameraInfo message. `matrix` has its nine numbers row by row, in pixels."""

    width: int
    height: int
    matrix: tuple[float, ...]
    distortion: tuple[float, ...] = ()
    model: str = "plumb_bob"

    def __post_init__(self) -> None:
        numbers = np.array([*self.matrix, *self.distortion])
        if len(self.matrix) != 9 or not np.isfinite(numbers).all() or min(self.matrix[0], self.matrix[4]) <= 0:
            raise BadInput("the camera is not calibrated: its camera matrix has no focal length")
        if any(self.distortion) and len(self.distortion) not in _MODELS.get(self.model, ()):
            raise BadInput(
                f"the distortion model {quoted(self.model)} with {len(self.distortion)} coefficients is not one of "
                "plumb_bob, rational_polynomial and equidistant"
            )

    def project(self, points: Array) -> Array:
        """The pixels of (n, 3) points in the lens's frame. A point that the lens cannot show gets NaN."""
        ahead = np.where(points[:, 2:] > 0, points, np.nan)
        rays = ahead[:, :2] / ahead[:, 2:]
        known = np.column_stack([np.nan_to_num(rays), np.ones(len(rays))])[None]
        pixels = self._lens.projectPoints(known, np.zeros(3), np.zeros(3), self._matrix, self._distortion)[0].reshape(
            -1, 2
        )
        # Beyond the image a distortion polynomial folds back, and would put far things into it.
        sound = np.abs(self.rays(pixels)[:, :2] - rays).max(axis=1) < 0.02
        return np.where(sound[:, None], pixels, np.nan)

    def rays(self, pixels: Array) -> Array:
        """For (n, 2) pixels, the directions in the lens's frame, with z = 1."""
        rays = self._lens.undistortPoints(pixels.astype(float)[:, None], self._matrix, self._distortion).reshape(-1, 2)
        return np.column_stack([rays, np.ones(len(rays))])

    @property
    def _matrix(self) -> Array:
        return np.reshape(np.array(self.matrix, dtype=float), (3, 3))

    @property
    def _distortion(self) -> Array:
        return np.array(self.distortion, dtype=float) if any(self.distortion) else np.zeros(4)

    @property
    def _lens(self) -> Any:
        return cv2.fisheye if self.model == "equidistant" else cv2

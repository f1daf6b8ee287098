"""The evidence that a cell is empty. That no code was read there is none."""

import cv2
import numpy as np

from mblr_ros.geometry.poses import Flags, length
from mblr_ros.perception.images.colours import shows
from mblr_ros.perception.images.rack_plane import PATCH, RackPlane
from mblr_ros.perception.images.symbols import Image
from mblr_ros.workcell.vision import Rgb

_LEAST_SEEN = 0.12  # the share of an object's top through which the rack must be in sight
_MOST_FOREIGN = 0.05  # the share of the samples that may differ
_LEAST_CONTRAST, _NOISE = 30, 9  # grey levels
_GAINS = (0.45, 2.2)
_LEANING = 0.06  # a neighbour may reach this share of its radius further


class Emptiness:
    """A cell is empty if it shows the rack's `colour`, or looks as it does in a `reference` image.

    If both are given, both must hold. Only those samples count whose line of sight meets the rack, and would meet no
    neighbour on its way there.
    """

    def __init__(self, plane: RackPlane, colour: Rgb | None, reference: Image | None) -> None:
        self._colour, self._given = colour, colour is not None or reference is not None
        self._watched = _open_sightlines(plane)
        top = length(plane.samples) <= plane.grid.radius
        self._core = self._watched & top
        self._provable = self._core.sum(axis=(1, 2)) >= _LEAST_SEEN * top.sum()
        self._reference = None if reference is None else plane.patches(plane.straighten(reference))
        if self._reference is not None:
            # The envelope forgives a shift of one sample.
            rows, kernel = self._reference.reshape(-1, PATCH, 3), np.ones((3, 3), np.uint8)
            self._low, self._high = (
                np.asarray(change(rows, kernel), np.float32).reshape(self._reference.shape)
                for change in (cv2.erode, cv2.dilate)
            )
            levels = self._reference.mean(axis=3)
            self._contrast = np.array(
                [
                    np.ptp(np.percentile(each[seen], (5, 95))) if seen.any() else 0
                    for each, seen in zip(levels, self._watched, strict=True)
                ]
            )
            # Anything plain looks like a plain reference.
            self._provable &= self._contrast >= _LEAST_CONTRAST

    def proven(self, patches: Image) -> Flags:
        if not self._given:
            return np.zeros(len(patches), bool)
        foreign = np.zeros_like(self._watched) if self._colour is None else ~shows(patches, self._colour)
        if self._reference is not None:
            foreign |= self._differs(patches, self._reference)
        proven: Flags = self._provable.copy()
        for region in (self._core, self._watched):
            proven &= (foreign & region).sum(axis=(1, 2)) <= _MOST_FOREIGN * region.sum(axis=(1, 2))
        return proven

    def _differs(self, patches: Image, reference: Image) -> Flags:
        """Compare after scaling each patch to its reference's brightness, as a shadow or a new lamp changes that."""
        now, then = (each * self._watched[..., None].astype(np.float32) for each in (patches, reference))
        gains = (then * then).sum(axis=(1, 2, 3)) / np.maximum((now * then).sum(axis=(1, 2, 3)), 1)
        scaled = now * gains.clip(*_GAINS)[:, None, None, None]
        beyond = np.maximum(self._low - scaled, scaled - self._high).max(axis=3)
        # The envelope is wide at edges, so the pattern as a whole must be there too.
        seen = np.maximum(self._watched.sum(axis=(1, 2), keepdims=True), 1)
        a, b = (
            (each - each.sum(axis=(1, 2), keepdims=True) / seen) * self._watched for each in (now.sum(3), then.sum(3))
        )
        alike = (a * b).sum(axis=(1, 2)) > 0.9 * np.sqrt((a * a).sum(axis=(1, 2)) * (b * b).sum(axis=(1, 2)))
        differs: Flags = (beyond > (_NOISE + 0.04 * self._contrast)[:, None, None]) | ~alike[:, None, None]
        return differs


def _open_sightlines(plane: RackPlane) -> Flags:
    """(cells, PATCH, PATCH): whether each sample shows the rack when its cell is empty and all others are full."""
    grid, samples = plane.grid, plane.samples.reshape(-1, 2).astype(np.float32)
    centres = grid.centres
    places = centres[:, None] + samples
    # How far a line of sight moves sideways for each metre that it goes down. One cell's lines are nearly parallel.
    slopes = np.zeros((len(centres), 1, 2)) if grid.lens is None else (centres[:, None] - grid.lens[:2]) / grid.lens[2]
    border, run = grid.pitch / 2 if grid.border is None else grid.border, (slopes * grid.depth).astype(np.float32)
    spacing = np.ptp(samples, axis=0).max() / PATCH  # by about this much, an edge is blurred
    border = border - 1.5 * spacing
    open_ = np.ones(places.shape[:2], bool)
    for crossing in (places + run, places - slopes * grid.wall):
        open_ &= ((crossing >= -border) & (crossing <= centres[-1] + border)).all(axis=2)
    reach = np.ceil(np.abs(run).max(axis=(0, 1)) / grid.pitch).astype(int) + 1
    blurred = grid.radius * (1 + _LEANING) + spacing
    if grid.holes:  # in the next cell's hole, its object can be seen below the rim too
        open_ &= (np.abs(samples + run) < grid.pitch * (0.5 - 1 / PATCH)).all(axis=2)
    for step in np.ndindex(*(2 * reach + 1)):
        if (offset := (step - reach) * grid.pitch).any():
            there = np.flatnonzero(((centres + offset > -1e-9) & (centres + offset < centres[-1] + 1e-9)).all(axis=1))
            toward, ray = offset.astype(np.float32) - samples, run[there]
            along = (ray[:, 0] @ toward.T / np.maximum((ray**2).sum(axis=2), 1e-12)).clip(0, 1)
            open_[there] &= length(toward - along[..., None] * ray) > blurred
    return open_.reshape(-1, PATCH, PATCH)

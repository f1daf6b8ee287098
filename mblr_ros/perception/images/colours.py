"""Tells colours by their hue, which light and shade leave alone, and reads them off the objects' tops."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from mblr_ros.geometry.poses import Array, Flags, length
from mblr_ros.perception.images.rack_plane import PATCH, RackPlane
from mblr_ros.perception.images.symbols import Image
from mblr_ros.workcell.vision import HUE_DEGREES, NamedColour, Rgb, hue_and_saturation

# A dark pixel has no reliable hue, and one whose brightest channel is cut off has a shifted one.
_DARKEST, _BRIGHTEST = 28, 253
_KEPT_SATURATION = 0.65
_AREAS = (0.75, 1.3)  # as shares of the top's


def shows(patches: Image, rgb: Rgb) -> Flags:
    """For each sample, whether it has this colour."""
    hsv = np.asarray(cv2.cvtColor(patches.reshape(-1, PATCH, 3), cv2.COLOR_RGB2HSV_FULL)).reshape(patches.shape)
    hue, saturation = hue_and_saturation(rgb)
    apart = np.abs((hsv[..., 0] - np.uint8(round(hue * 256 / 360) % 256)).view(np.int8).astype(int))
    lit = (hsv[..., 2] >= _DARKEST) & (hsv[..., 2] <= _BRIGHTEST)
    matches: Flags = lit & (apart <= HUE_DEGREES * 256 / 360) & (hsv[..., 1] >= 255 * _KEPT_SATURATION * saturation)
    return matches


def coloured_tops(plane: RackPlane, patches: Image, colours: Sequence[NamedColour]) -> Iterator[tuple[str, Array]]:
    """The label and the place of each round spot of a named colour that is as large as an object's top."""
    samples, grid = plane.samples.reshape(-1, 2), plane.grid
    top, centres = (length(samples) <= grid.radius).sum(), grid.centres
    for colour in colours:
        spots = shows(patches, colour.rgb).reshape(len(patches), -1)
        areas = spots.sum(axis=1)
        for cell in np.flatnonzero((areas >= _AREAS[0] * top) & (areas <= _AREAS[1] * top)):
            middle = samples[spots[cell]].mean(axis=0)
            if spots[cell, length(samples - middle) <= 0.7 * grid.radius].mean() >= 0.95:
                yield colour.label, centres[cell] + middle

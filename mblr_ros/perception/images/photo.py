"""Reads a photo of one rack, with no calibration and no cell file: the codes themselves show where the grid is."""

from itertools import product

import cv2
import numpy as np
from scipy.spatial import cKDTree

from mblr_ros.geometry.poses import Array, length
from mblr_ros.model.errors import BadInput
from mblr_ros.perception.images.deck_reader import ImageReading
from mblr_ros.perception.images.decoders import IN_A_PHOTO, MatrixDecoder, Sighting, distinct, find_markers, grey
from mblr_ros.perception.images.grid_reader import GridReader
from mblr_ros.perception.images.rack_plane import Grid
from mblr_ros.perception.images.symbols import Image
from mblr_ros.workcell.vision import MARKER_FAMILIES, VisionSettings

# In pitches. Nothing is known of the objects, so they are taken to be nearly as wide as tubes in a full rack.
_RADIUS, _TOLERANCE = 0.42, 0.3
_ORDERS = {
    "top-left": [0, 1, 2, 3],
    "top-right": [1, 0, 3, 2],
    "bottom-right": [2, 3, 0, 1],
    "bottom-left": [3, 2, 1, 0],
}
_FEWEST_CODES, _MOST_OUTSIDE = 4, 2
_LEAST_FILLED = 0.3  # codes that span less of a window show that the rack is far away, so that some may be missed
_ADVICE = "give the pixels of the corner cells with --corners"


def read_photo(
    image: Image, shape: tuple[int, int], settings: VisionSettings, corners: Array, reference: Image | None = None
) -> ImageReading:
    """`corners` has the pixels at the centres of the four corner cells: A1, the end of row A, and on round the rack."""
    rows, columns = shape
    if reference is not None and reference.shape[:2] != image.shape[:2]:
        raise BadInput("the empty image must have the size of the image, and be taken from the same place")
    first, _, last, _ = corners
    if rows == 1 or columns == 1:
        if not (step := (last - first) / max(rows * columns - 1, 1)).any():
            raise BadInput("the first and the last cell must be at different pixels")
        side = step[::-1] * (-1, 1)
        to_image = np.vstack([np.column_stack([step, side, first] if rows == 1 else [-side, step, first]), (0, 0, 1)])
    elif cv2.isContourConvex(outline := corners.astype(np.float32)) and cv2.contourArea(outline) > rows * columns:
        to_image = cv2.getPerspectiveTransform(_corner_places(shape).astype(np.float32), outline)
    else:
        raise BadInput("the corners must go round the rack: A1, the end of row A, the last cell, the start of its row")
    # The pitches may differ, and a marker must come out square.
    middle = _mapped(to_image, np.array([(0, 0), (0.1, 0), (0, 0.1)]) + (np.array([columns, rows]) - 1) / 2)
    aspect = float(length(middle[2] - middle[0]) / length(middle[1] - middle[0]))
    pitch = np.array([1, aspect]) / min(1, aspect)
    grid = Grid(rows, columns, pitch, _RADIUS, lambda places: _mapped(to_image, places / pitch))
    reader = GridReader(grid, settings, image.shape, _TOLERANCE, reference, ("percent of a pitch", 100), IN_A_PHOTO)
    return ImageReading(reader.read(image), [grid])


def find_corners(image: Image, shape: tuple[int, int], codes: str, a1: str) -> tuple[Array, int]:
    """The corners for `read_photo`, of a rack whose rows run across the image. `a1` is a corner such as "top-left".

    The whole rack must be in the image. Where outer rows or columns show no code, only one place for them may fit.
    Also return how many codes lie outside the grid, as the rack's own may.
    """
    rows, columns = shape
    if codes == "colours" or min(shape) < 2:
        raise BadInput(
            f"{'colours do' if min(shape) > 1 else 'a single row does'} not show where the grid is; {_ADVICE}"
        )
    centres = np.array([sighting.centre for sighting in _all_codes(grey(image), shape, codes)])
    if len(centres) < _FEWEST_CODES:
        raise BadInput(f"{len(centres)} {codes} codes were read, too few to find the grid; check --codes, or {_ADVICE}")
    places, to_image = _lattice(centres)
    edges = _corner_places(shape) + _RADIUS * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    lows, highs = places.min(axis=0), places.max(axis=0) - (columns - 1, rows - 1)
    fits = {}
    for first in product(
        *(range(min(ends), max(ends) + 1) for ends in zip(lows.tolist(), highs.tolist(), strict=True))
    ):
        outline = _mapped(to_image, edges + first)
        if ((outline >= 0) & (outline < image.shape[1::-1])).all():
            fits[first] = int(((places >= first) & (places < np.add(first, (columns, rows)))).all(axis=1).sum())
    best = [first for first, covered in fits.items() if covered == max(fits.values())]
    if len(best) != 1 or len(centres) - fits[best[0]] > min(_MOST_OUTSIDE, len(centres) // 5):
        across, down = np.ptp(places, axis=0) + 1
        raise BadInput(
            f"the codes span {down} rows and {across} columns, which does not fix a rack of {rows} x {columns} "
            f"in the image; check --shape, or {_ADVICE}"
        )
    corners = _mapped(to_image, _corner_places(shape) + best[0])
    return corners[_ORDERS[a1]], len(centres) - fits[best[0]]


def _corner_places(shape: tuple[int, int]) -> Array:
    places: Array = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=float) * (shape[1] - 1, shape[0] - 1)
    return places


def _mapped(homography: Array, points: Array) -> Array:
    lifted = points @ homography[:, :2].T + homography[:, 2]
    mapped: Array = lifted[:, :2] / lifted[:, 2:]
    return mapped


def _all_codes(levels: Image, shape: tuple[int, int], codes: str) -> list[Sighting]:
    widest = min(levels.shape[0] / shape[0], levels.shape[1] / shape[1])  # the pitch, if the rack fills the image
    if codes in MARKER_FAMILIES:
        return find_markers(levels, codes, (max(widest / 12, 10), widest))
    # The decoder finds few codes in a whole image, so it is given overlapping windows, about a pitch wide.
    decoder, found = MatrixDecoder(codes), list[Sighting]()
    for side in (max(int(widest / parts), 3) for parts in (1, 2, 4, 8)):
        windows = product(*(range(0, extent - side // 2, side // 3) for extent in levels.shape))
        more = [code for top, left in windows for code in decoder.find(levels, left, top, side, attempts=2)]
        found = distinct(found + more)
        if 2 * sum(np.ptp(code.corners, axis=0).max() > side * _LEAST_FILLED for code in found) > len(found):
            break
    return found


def _lattice(centres: Array) -> tuple[Array, Array]:
    """The whole column and row of each centre that lies on a lattice, and the homography from those to pixels."""
    _, nearest = cKDTree(centres).query(centres, min(5, len(centres)))
    steps = (centres[nearest[:, 1:]] - centres[:, None]) @ (1, 1j)
    angle = np.angle((np.exp(4j * np.angle(steps[:, 0]))).sum()) / 4
    steps = steps.ravel() * np.exp(-1j * angle)
    basis = []
    for along, aside in ((steps.real, steps.imag), (steps.imag, steps.real)):
        if not len(lengths := np.abs(along[np.abs(aside) < 0.25 * np.abs(along)])):
            raise BadInput(f"the codes do not stand in rows and columns; {_ADVICE}")
        basis.append(np.median(lengths[lengths < 1.4 * np.percentile(lengths, 20)]))
    turn = np.array([(np.cos(angle), -np.sin(angle)), (np.sin(angle), np.cos(angle))])
    seed = centres[length(centres - np.median(centres, axis=0)).argmin()]
    prior = np.append(np.column_stack([turn * basis, (0, 0)]), (0, 0))
    # Perspective changes the pitch across the image, so the fit grows outward from the middle.
    homography = np.append(prior, 1).reshape(3, 3)
    for reach in (2, 3, 5, 8, 12, 20, np.inf):
        places = _mapped(np.linalg.inv(homography), centres - seed)
        on = (length(places - places.round()) < _TOLERANCE) & (np.abs(places).max(axis=1) <= reach + 0.5)
        homography = _fit(known := places[on].round(), centres[on] - seed, prior, min(basis))
    return known.astype(int), np.array([(1, 0, seed[0]), (0, 1, seed[1]), (0, 0, 1)]) @ homography


def _fit(places: Array, pixels: Array, prior: Array, pitch: float) -> Array:
    """The homography by the direct linear transform. Where the codes leave a number open, it stays at `prior`."""
    lifted, blank = np.column_stack([places, np.ones(len(places))]), np.zeros((len(places), 3))
    weights = np.diag([0.05] * 6 + [2 * pitch] * 2)
    rows = np.vstack(
        [
            np.hstack([lifted, blank, -places * pixels[:, :1]]),
            np.hstack([blank, lifted, -places * pixels[:, 1:]]),
            weights,
        ]
    )
    solution = np.linalg.lstsq(rows, np.concatenate([*pixels.T, weights @ prior]), rcond=None)[0]
    return np.append(solution, 1).reshape(3, 3)

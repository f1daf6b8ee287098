"""Read the arrangement from a photo of a rack. Needs no ROS."""

import argparse
import io
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.scan_file import SCAN_SUFFIXES, write_scan
from mblr_ros.geometry.poses import Array, roll_pitch_yaw
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, MblrError, counted, naming, quoted
from mblr_ros.model.lattice import layers_rows_columns, parse_shape
from mblr_ros.runtime.extras import require_extra
from mblr_ros.view.findings import counts_text, doubts_text
from mblr_ros.view.text import cells_text, harmless
from mblr_ros.workcell.vision import DEFAULT_CODES, NamedColour, Rgb, VisionSettings

if TYPE_CHECKING:
    from mblr_ros.perception.images.deck_reader import ImageReading
    from mblr_ros.perception.images.symbols import Image
    from mblr_ros.workcell.description import Workcell

_CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
CODES_HELP = f"datamatrix, qr, or markers such as apriltag_36h11 (default {DEFAULT_CODES})"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("image", type=Path, metavar="IMAGE", help="a photo, a scan or a camera's frame")
    add("--output", type=Path, metavar="FILE", help="write a scan that `mblr plan` reads: .csv, .xlsx or .json")
    add("--picture", type=Path, metavar="FILE", help="draw what was seen, as .png or .jpg")
    add("--shape", metavar="8x12", help="the rack's rows x columns")
    add("--codes", metavar="KIND", help=CODES_HELP)
    add("--colour", action="append", default=[], metavar="LABEL=RRGGBB", help="label objects by colour; repeat it")
    add("--empty-colour", metavar="RRGGBB", help="a cell that shows only this colour of the rack is empty")
    add("--empty-image", type=Path, metavar="FILE", help="a cell that looks as it does in this image is empty")
    add = parser.add_argument_group("finding the cells", "By default the codes show where the grid is.").add_argument
    add("--a1", choices=_CORNERS, metavar="CORNER", help="where A1 is in the image: %(choices)s (default top-left)")
    add(
        "--corners",
        nargs="+",
        metavar="X,Y",
        help="the pixels of A1, the end of row A, the last cell and its row's first",
    )
    add("--config", metavar="CELL", help="the image is from this workcell's own camera")
    add("--calibration", type=Path, metavar="FILE", help="that camera's calibration, if not the cell file's")


def run(options: argparse.Namespace) -> int:
    require_extra("vision")
    from mblr_ros.files.camera_files import read_image
    from mblr_ros.files.cell_file import load_workcell

    workcell = load_workcell(options.config).with_shape_text(options.shape) if options.config else None
    settings = _settings(options, workcell.camera.vision if workcell else VisionSettings())
    inputs = options.image, settings.empty_image
    check_targets(filter(None, [options.output]), SCAN_SUFFIXES, inputs)
    check_targets(filter(None, [options.picture]), (".png", ".jpg", ".jpeg"), inputs)
    image, reference = read_image(options.image), read_image(settings.empty_image) if settings.empty_image else None
    if workcell:
        cells = workcell.deck.cells
        reading, placing = _read_workcell(
            options, replace(workcell, camera=replace(workcell.camera, vision=settings)), image, reference
        )
    elif options.shape:
        cells = CellMap(parse_shape(options.shape))
        reading, placing = _read_photo(options, cells, settings, image, reference)
    else:
        raise BadInput("give the rack's rows and columns with --shape, or the camera's workcell with --config")
    print(f"{cells_text(cells, reading.labels, reading.unread)}\n\n{counts_text(reading)}. {placing}")
    for doubt in doubts_text(reading, cells.cell_name):
        print(f"  {harmless(doubt)}")
    if reading.unread and not (settings.empty_colour or settings.empty_image):
        print("No cell can be seen to be empty without --empty-colour or --empty-image.")
    if options.picture:
        _save_picture(options.picture, image, reading, cells)
    if len(reading.unread) == cells.size:
        raise MblrError("no cell could be read")
    if options.output:
        write_scan(options.output, cells, reading.labels, reading.unread)
    return 0


def _settings(options: argparse.Namespace, settings: VisionSettings) -> VisionSettings:
    given: dict[str, Any] = {name: getattr(options, name) for name in ("codes", "empty_image", "calibration")}
    given["empty_colour"] = options.empty_colour and _rgb(options.empty_colour)
    if options.colour:
        pairs = (text.rpartition("=") for text in options.colour)
        given["colours"] = tuple(NamedColour(label=label, rgb=_rgb(rgb)) for label, _, rgb in pairs)
        given["codes"] = options.codes or "colours"
    return replace(settings, **{name: value for name, value in given.items() if value})


def _rgb(text: str) -> Rgb:
    if not re.fullmatch("#?[0-9a-fA-F]{6}", text):
        raise BadInput(f"a colour is written like d02020, not {quoted(text)}")
    red, green, blue = bytes.fromhex(text[-6:])
    return red, green, blue


def _read_workcell(
    options: argparse.Namespace, workcell: "Workcell", image: "Image", reference: "Image | None"
) -> tuple["ImageReading", str]:
    from mblr_ros.files.camera_files import read_intrinsics
    from mblr_ros.perception.images.deck_reader import DeckReader

    if options.corners or options.a1:
        raise BadInput("with --config the cell file says where the cells are, so leave out --corners and --a1")
    if (calibration := workcell.camera.vision.calibration) is None:
        raise BadInput("--config needs the camera's calibration: give --calibration, or camera.vision.calibration")
    reader = DeckReader(workcell, read_intrinsics(calibration), reference)
    with naming(options.image):
        reading = reader.read(image)
    if workcell.camera.rpy_degrees:
        return reading, "The camera's pose is the cell file's."
    assert reader.pose is not None
    position, angles = reader.pose[:3, 3].round(5).tolist(), np.degrees(roll_pitch_yaw(reader.pose)).round(4).tolist()
    return reading, (
        "The markers give the camera's pose. Put it under `camera` in the cell file, so that a moved rack is noticed:\n"
        f"  position: {position}\n  rpy_degrees: {angles}"
    )


def _read_photo(
    options: argparse.Namespace, cells: CellMap, settings: VisionSettings, image: "Image", reference: "Image | None"
) -> tuple["ImageReading", str]:
    from mblr_ros.perception.images.photo import find_corners, read_photo
    from mblr_ros.workcell.lattice import MAX_ROBOT_CELLS

    layers, rows, columns = layers_rows_columns(cells.shape)
    if layers > 1 or not 2 <= cells.size <= MAX_ROBOT_CELLS:
        raise BadInput(f"a photo shows one layer of 2 to {MAX_ROBOT_CELLS:,} cells")
    if options.calibration or (options.corners and options.a1):
        raise BadInput("--calibration needs --config" if options.calibration else "give either --corners or --a1")
    if options.corners:
        corners, notes = _corners(options.corners, min(rows, columns) == 1), ""
    else:
        a1 = options.a1 or _CORNERS[0]
        with naming(options.image):
            corners, outside = find_corners(image, (rows, columns), settings.codes, a1)
        notes = f" A1 is taken to be at the {a1.replace('-', ' ')}."
        notes += f" Left out: {counted(outside, 'code')} outside the grid." if outside else ""
    pixels = " ".join(f"{x:.0f},{y:.0f}" for x, y in corners)
    return read_photo(
        image, (rows, columns), settings, corners, reference
    ), f"The corner cells are at the pixels {pixels}.{notes}"


def _corners(texts: list[str], single_line: bool) -> Array:
    if len(texts) != (2 if single_line else 4) or not all(
        re.fullmatch(r"\d{1,5}(\.\d+)?,\d{1,5}(\.\d+)?", t) for t in texts
    ):
        raise BadInput("--corners takes four pixels such as 120,85, or the first and the last cell of a single row")
    points = np.array([text.split(",") for text in texts], dtype=float)
    return points[[0, 1, 1, 0]] if single_line else points


def _save_picture(path: Path, image: "Image", reading: "ImageReading", cells: CellMap) -> None:
    import PIL.Image

    from mblr_ros.perception.images.annotation import annotated

    data = io.BytesIO()
    PIL.Image.fromarray(annotated(image, reading, cells.cell_name)).save(
        data, "png" if path.suffix.lower() == ".png" else "jpeg"
    )
    write_whole(path, data.getvalue())

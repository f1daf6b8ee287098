"""The black and white modules of a marker or a code."""

import importlib
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mblr_ros.model.errors import BadInput, MblrError, quoted
from mblr_ros.workcell.vision import MATRIX_CODES

Image = NDArray[np.uint8]
"""Rows of pixels, each a grey level or else red, green and blue."""


@cache
def dictionary(codes: str) -> Any:
    """OpenCV's dictionary of a family of markers."""
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, "DICT_" + codes.removeprefix("aruco_").upper()))


def symbol(codes: str, text: str) -> Image:
    """One pixel for each module, with no quiet zone. A marker's text is its number."""
    if codes in MATRIX_CODES:
        return _matrix_code(codes, text)
    family = dictionary(codes)
    if not (text.isascii() and text.isdigit() and str(int(text)) == text and int(text) < len(family.bytesList)):
        raise BadInput(f"the markers of {codes} are numbered 0 to {len(family.bytesList) - 1}, not {quoted(text)}")
    draw = getattr(cv2.aruco, "generateImageMarker", None) or cv2.aruco.drawMarker  # type: ignore[attr-defined]
    modules: Image = draw(family, int(text), family.markerSize + 2)
    return modules


def zxing() -> Any:
    """The module `zxingcpp`, which not every distribution has beside its OpenCV."""
    try:
        return importlib.import_module("zxingcpp")
    except ImportError:
        raise MblrError("QR and Data Matrix codes need zxing-cpp: pip install zxing-cpp") from None


def matrix_format(codes: str) -> Any:
    return zxing().BarcodeFormat.QRCode if codes == "qr" else zxing().BarcodeFormat.DataMatrix


def _matrix_code(codes: str, text: str) -> Image:
    zxingcpp = zxing()
    try:
        if hasattr(zxingcpp, "create_barcode"):
            square = {"force_square": True} if codes == "datamatrix" else {}
            code = zxingcpp.create_barcode(text, matrix_format(codes), **square)
            return np.array(zxingcpp.write_barcode_to_image(code, add_quiet_zones=False))
        return np.array(zxingcpp.write_barcode(matrix_format(codes), text, quiet_zone=0))
    except (ValueError, RuntimeError) as error:
        raise BadInput(f"{quoted(text)} cannot be written as a {codes} code: {error}") from None

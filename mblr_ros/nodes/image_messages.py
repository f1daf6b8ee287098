"""Converts between a camera driver's messages and arrays. Whatever comes in is checked here."""

import array
import io
from typing import Any

import cv2
import numpy as np
from sensor_msgs.msg import Image as ImageMessage

from mblr_ros.files.camera_files import decoded_image, eight_bits
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.perception.images.optics import Intrinsics
from mblr_ros.perception.images.symbols import Image

# Each encoding's bytes a pixel, and its conversion. OpenCV names a Bayer pattern by its second row and column.
_ENCODINGS = {
    "rgb8": (3, None),
    "bgr8": (3, cv2.COLOR_BGR2RGB),
    "8UC3": (3, cv2.COLOR_BGR2RGB),
    "rgba8": (4, cv2.COLOR_RGBA2RGB),
    "bgra8": (4, cv2.COLOR_BGRA2RGB),
    "mono8": (1, None),
    "8UC1": (1, None),
    "mono16": (2, None),
    "bayer_rggb8": (1, cv2.COLOR_BayerBG2RGB),
    "bayer_bggr8": (1, cv2.COLOR_BayerRG2RGB),
    "bayer_gbrg8": (1, cv2.COLOR_BayerGR2RGB),
    "bayer_grbg8": (1, cv2.COLOR_BayerGB2RGB),
    "yuv422": (2, cv2.COLOR_YUV2RGB_UYVY),
    "uyvy": (2, cv2.COLOR_YUV2RGB_UYVY),
    "yuv422_yuy2": (2, cv2.COLOR_YUV2RGB_YUY2),
    "yuyv": (2, cv2.COLOR_YUV2RGB_YUY2),
}


def image_from(message: Any) -> Image:
    """The pixels of an Image or a CompressedImage."""
    if not hasattr(message, "encoding"):
        return decoded_image(io.BytesIO(message.data))
    if message.encoding not in _ENCODINGS:
        raise BadInput(f"the image's encoding {quoted(message.encoding)} is not one of {', '.join(_ENCODINGS)}")
    (depth, conversion), width, height = _ENCODINGS[message.encoding], message.width, message.height
    if min(width, height) < 2 or message.step < width * depth or len(message.data) != message.step * height:
        raise BadInput(
            f"{len(message.data)} bytes in rows of {message.step} are no {message.encoding} image of {width} x {height}"
        )
    rows = np.ascontiguousarray(np.frombuffer(message.data, np.uint8).reshape(height, -1)[:, : width * depth])
    if message.encoding == "mono16":
        return eight_bits(rows.view(">u2" if message.is_bigendian else "<u2"))
    pixels = rows if depth == 1 else rows.reshape(height, width, depth)
    if depth == 2 and width % 2:
        raise BadInput(f"a {message.encoding} image has an even width, not {width}")
    return pixels if conversion is None else np.asarray(cv2.cvtColor(pixels, conversion), np.uint8)


def image_message(image: Image) -> Any:
    height, width, _ = image.shape
    return ImageMessage(
        height=height, width=width, encoding="rgb8", step=3 * width, data=array.array("B", image.tobytes())
    )


def intrinsics_from(info: Any, rectified: bool) -> Intrinsics:
    """A CameraInfo describes the whole sensor. The result is for its region of interest, after binning."""
    matrix = np.reshape(info.p, (3, 4))[:, :3].copy() if rectified else np.reshape(info.k, (3, 3)).copy()
    region, binning = info.roi, np.maximum((info.binning_x, info.binning_y), 1)
    matrix[:2, 2] -= (region.x_offset, region.y_offset) + (binning - 1) / 2
    matrix[:2] /= binning[:, None]
    width, height = ((region.width or info.width, region.height or info.height) // binning).tolist()
    distortion = ((), "") if rectified else (tuple(info.d), info.distortion_model)
    return Intrinsics(width, height, tuple(matrix.ravel().tolist()), *distortion)

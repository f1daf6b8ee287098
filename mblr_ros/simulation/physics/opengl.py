"""Chooses how MuJoCo renders with no display. This must happen before MuJoCo is imported."""

import os
from ctypes.util import find_library

from mblr_ros.model.errors import MblrError
from mblr_ros.runtime.extras import require_extra

ADVICE = "install OSMesa, which needs no display and no GPU: sudo apt install libosmesa6"


def prepare_physics() -> None:
    """Raise if something is missing. A MUJOCO_GL that the user has set is kept."""
    require_extra("physics")
    if os.environ.get("MUJOCO_GL"):
        return
    if find_library("OSMesa"):
        os.environ["MUJOCO_GL"] = "osmesa"
    elif find_library("EGL") and (find_library("EGL_mesa") or find_library("EGL_nvidia")):
        os.environ["MUJOCO_GL"] = "egl"
    else:
        raise MblrError(f"physics needs a library for rendering; {ADVICE}")

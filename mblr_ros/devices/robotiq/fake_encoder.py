"""How a simulated Robotiq's encoder counts, from 3 when open to 230 when closed.

The openings were read off the grippers' meshes, so they do not come from the formula that the drivers use.
"""

from typing import Any

import numpy as np

from mblr_ros.devices.common.fake_grippers import FakeFingers

OPEN, CLOSED = 3, 230

# Shares of the encoder's range, and the opening there as a share of the stroke.
_CURVES = {
    "robotiq_2f85": (
        np.array([0, 0.2, 0.3, 0.42, 0.585, 0.793]) / 0.793,
        np.array([85.4, 66.4, 56.1, 43.1, 24.5, 0.6]) / 85,
    ),
    "robotiq_2f140": (
        np.array([0, 0.15, 0.3, 0.45, 0.6, 0.695]) / 0.695,
        np.array([128.5, 104.3, 77.7, 49.3, 19.8, 0.8]) / 128.5,
    ),
    "robotiq_hande": (np.array([0.0, 1.0]), np.array([1.0, 0.0])),
}


def count_of(fingers: FakeFingers[Any]) -> int:
    travels, openings = _CURVES[fingers.settings.type.removesuffix("_urcap")]
    travel = np.interp(fingers.opening / fingers.settings.stroke, openings[::-1], travels[::-1])
    return round(OPEN + (CLOSED - OPEN) * float(travel))


def command_count(fingers: FakeFingers[Any], count: int) -> None:
    travels, openings = _CURVES[fingers.settings.type.removesuffix("_urcap")]
    fingers.command(fingers.settings.stroke * float(np.interp((count - OPEN) / (CLOSED - OPEN), travels, openings)))

"""Dimensions and limits of the UR arms."""

import math
from dataclasses import dataclass, replace

from mblr_ros.workcell.arm import Six


@dataclass(frozen=True)
class UrModel:
    """Lengths are in metres.

    Attributes:
        dh: The standard Denavit-Hartenberg lengths d1, a2, a3, d4, d5, d6.
        degrees_per_second: Top speed of the shoulder's two joints, the elbow, and the wrist's three joints.
        hulls: For the base and each link, in millimetres: its radius, and where it begins and ends along the axis of
            its housing. Measured on the collision meshes of Universal Robots' ROS 2 description.
        payload: In kilograms.
        control_rate: How many times a second the arm takes a setpoint, and its driver publishes the joints.
        unconfirmed: Which of the figures could not be checked against Universal Robots' own description.
    """

    dh: Six
    degrees_per_second: tuple[float, float, float]
    hulls: tuple[tuple[int, int, int], ...]
    payload: float
    endless_wrist: bool = False
    control_rate: int = 500
    unconfirmed: str = ""

    @property
    def origins(self) -> tuple[Six, ...]:
        """x, y, z, roll, pitch, yaw of each joint in the one before, as in the driver's calibration file."""
        d1, a2, a3, d4, d5, d6 = self.dh
        return (
            (0, 0, d1, 0, 0, 0),
            (0, 0, 0, math.pi / 2, 0, 0),
            (a2, 0, 0, 0, 0, 0),
            (a3, 0, d4, 0, 0, 0),
            (0, -d5, 0, math.pi / 2, 0, 0),
            (0, d6, 0, math.pi / 2, math.pi, math.pi),
        )


_HULLS = {
    "ur3": ((65, -153, -65), (46, -66, 58), (46, 54, 178), (38, -19, 79), (33, -43, 47), (33, -49, 41), (37, -42, 0)),
    "ur5": ((74, -90, -65), (60, -66, 69), (60, 70, 205), (59, -41, 72), (39, -48, 58), (39, -58, 48), (44, -35, 0)),
    "ur10": ((75, -128, -89), (76, -89, 89), (76, 85, 264), (61, -20, 117), (46, -62, 57), (46, -58, 62), (46, -31, 0)),
    "ur3e": ((65, -152, -56), (47, -58, 59), (48, 62, 179), (38, -20, 78), (33, -50, 47), (33, -47, 51), (39, -42, 0)),
    "ur5e": ((76, -163, -63), (61, -64, 72), (61, 60, 210), (59, -50, 61), (40, -54, 57), (40, -57, 54), (45, -46, 0)),
    "ur10e": (
        (96, -181, -81),
        (77, -82, 94),
        (77, 94, 270),
        (59, -19, 107),
        (47, -67, 58),
        (48, -57, 68),
        (53, -49, 0),
    ),
    "ur20": (
        (123, -237, -127),
        (91, -128, 97),
        (94, 128, 352),
        (78, -36, 148),
        (51, -85, 53),
        (51, -54, 85),
        (57, -71, 0),
    ),
}

_CB3 = 125

UR_MODELS = {
    "ur3": UrModel(
        (0.1519, -0.24365, -0.21325, 0.11235, 0.08535, 0.0819), (180, 180, 360), _HULLS["ur3"], 3, True, _CB3
    ),
    "ur5": UrModel(
        (0.089159, -0.425, -0.39225, 0.10915, 0.09465, 0.0823), (180, 180, 180), _HULLS["ur5"], 5, False, _CB3
    ),
    "ur10": UrModel(
        (0.1273, -0.612, -0.5723, 0.163941, 0.1157, 0.0922), (120, 180, 180), _HULLS["ur10"], 10, False, _CB3
    ),
    "ur3e": UrModel((0.15185, -0.24355, -0.2132, 0.13105, 0.08535, 0.0921), (180, 180, 360), _HULLS["ur3e"], 3, True),
    "ur5e": UrModel((0.1625, -0.425, -0.3922, 0.1333, 0.0997, 0.0996), (180, 180, 180), _HULLS["ur5e"], 5),
    "ur10e": UrModel((0.1807, -0.6127, -0.57155, 0.17415, 0.11985, 0.11655), (120, 180, 180), _HULLS["ur10e"], 12.5),
    "ur16e": UrModel((0.1807, -0.4784, -0.36, 0.17415, 0.11985, 0.11655), (120, 180, 180), _HULLS["ur10e"], 16),
    "ur20": UrModel((0.2363, -0.862, -0.7287, 0.201, 0.1593, 0.1543), (120, 150, 210), _HULLS["ur20"], 20),
    "ur30": UrModel((0.2363, -0.637, -0.5037, 0.201, 0.1593, 0.1543), (120, 150, 210), _HULLS["ur20"], 30),
}


def _ur15_family(a2: float, a3: float, payload: float) -> UrModel:
    """These arms lie between a UR10e and a UR20 in size, so each housing spans both of theirs."""
    dh = (0.2186, a2, a3, 0.1824, 0.1361, 0.1434)
    base, *links = (
        (max(one[0], other[0]), min(one[1], other[1]), max(one[2], other[2]))
        for one, other in zip(_HULLS["ur10e"], _HULLS["ur20"], strict=True)
    )
    hulls = ((base[0], -219, base[2]), *links)
    return UrModel(dh, (180, 240, 300), hulls, payload, unconfirmed="lengths, joint speeds, link sizes and payload")


UR_MODELS |= {
    # The driver's description gives these two the dimensions of their elders.
    "ur7e": replace(UR_MODELS["ur5e"], payload=7.5, unconfirmed="payload"),
    "ur12e": replace(UR_MODELS["ur10e"], payload=12.5, unconfirmed="payload"),
    "ur8long": _ur15_family(-0.8989, -0.7149, 8),
    "ur15": _ur15_family(-0.6475, -0.5164, 15),
    "ur18": _ur15_family(-0.475, -0.3389, 18),
}

"""Dimensions and limits of the UR arms."""

import math
from dataclasses import dataclass

JOINTS = ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")

Six = tuple[float, float, float, float, float, float]


@dataclass(frozen=True)
class UrModel:
    """Lengths are in metres.

    Attributes:
        dh: The standard Denavit-Hartenberg lengths d1, a2, a3, d4, d5, d6.
        degrees_per_second: Top speed of the shoulder's two joints, the elbow, and the wrist's three joints.
        offsets: How far the upper arm and the forearm lie beside the plane through the base's axis.
        radii: Of the solids that stand for the shoulder and upper arm, the forearm, and the wrist. Estimates.
    """

    dh: Six
    degrees_per_second: tuple[float, float, float]
    offsets: tuple[float, float]
    radii: tuple[float, float, float]
    payload: float
    endless_wrist: bool = False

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


_UR3, _UR5, _UR10, _UR20 = (0.05, 0.04, 0.035), (0.062, 0.05, 0.042), (0.08, 0.06, 0.05), (0.11, 0.075, 0.058)

UR_MODELS = {
    "ur3": UrModel(
        (0.1519, -0.24365, -0.21325, 0.11235, 0.08535, 0.0819), (180, 180, 360), (0.12, 0.027), _UR3, 3, True
    ),
    "ur5": UrModel((0.089159, -0.425, -0.39225, 0.10915, 0.09465, 0.0823), (180, 180, 180), (0.136, 0.0165), _UR5, 5),
    "ur10": UrModel((0.1273, -0.612, -0.5723, 0.163941, 0.1157, 0.0922), (120, 180, 180), (0.221, 0.049), _UR10, 10),
    "ur3e": UrModel(
        (0.15185, -0.24355, -0.2132, 0.13105, 0.08535, 0.0921), (180, 180, 360), (0.12, 0.027), _UR3, 3, True
    ),
    "ur5e": UrModel((0.1625, -0.425, -0.3922, 0.1333, 0.0997, 0.0996), (180, 180, 180), (0.138, 0.007), _UR5, 5),
    "ur10e": UrModel(
        (0.1807, -0.6127, -0.57155, 0.17415, 0.11985, 0.11655), (120, 180, 180), (0.176, 0.039), _UR10, 12.5
    ),
    "ur16e": UrModel((0.1807, -0.4784, -0.36, 0.17415, 0.11985, 0.11655), (120, 180, 180), (0.176, 0.04), _UR10, 16),
    "ur20": UrModel((0.2363, -0.862, -0.7287, 0.201, 0.1593, 0.1543), (120, 150, 210), (0.26, 0.043), _UR20, 20),
    "ur30": UrModel((0.2363, -0.637, -0.5037, 0.201, 0.1593, 0.1543), (120, 150, 210), (0.26, 0.043), _UR20, 30),
}

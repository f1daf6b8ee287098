"""The linkage and the outline of each Robotiq model.

A 2F's finger hangs on a parallelogram with links of length L, which lean outward by the angle a when it is open. With
the knuckle turned by q from there:

    opening = stroke - 2 L (sin a - sin(a - q))           [m]
    the tips' shortfall = L (cos(a - closed) - cos(a - q))  [m]

The figures were measured on the joints and meshes of PickNik's robotiq_description and of MuJoCo Menagerie.
"""

import math
from dataclasses import dataclass

from mblr_ros.geometry.poses import pose
from mblr_ros.geometry.solids import Solid
from mblr_ros.workcell.gripper import TipSolid


@dataclass(frozen=True)
class RobotiqModel:
    """Lengths are in metres. The fingers' travel runs from 0, open, to 1, closed, as the encoder counts it.

    Attributes:
        open_position: The joint's position at the full `stroke`, in the usual driver.
        link: L, or 0 for fingers that slide.
        outline: For each band of the stock fingers, in millimetres: how far behind the tips it begins and ends, how far
            it stands out beyond a finger's pad at most, and half its width.
        half_span: How far from its axis the gripper reaches at most, at a quarter of its travel or more, and when open.
    """

    stroke: float
    open_position: float
    closed_position: float
    most_force: float
    least_force: float = 20.0
    link: float = 0.0
    lean: float = 0.0
    scale: float = 1.0
    outline: tuple[tuple[float, float, float, float], ...] = ()
    half_span: tuple[float, float] = (0.0, 0.0)

    def opening(self, travel: float) -> float:
        if not self.link:
            return self.stroke * (1 - travel)
        swing = math.sin(self.lean) - math.sin(self.lean - travel * self.closed_position)
        return self.stroke - 2 * self.link * self.scale * swing

    def travel(self, opening: float) -> float:
        if not self.link:
            return 1 - opening / self.stroke
        swing = (self.stroke - opening) / (2 * self.link * self.scale)
        return min(1.0, (self.lean - math.asin(math.sin(self.lean) - swing)) / self.closed_position)

    def shortfall(self, opening: float) -> float:
        """How far the tips are, at this opening, behind where they are when closed."""
        closed, now = (math.cos(self.lean - travel * self.closed_position) for travel in (1, self.travel(opening)))
        return max(0.0, self.link * (closed - now))

    def solids(self, opening: float) -> list[TipSolid]:
        """Boxes that enclose the stock fingers, open this far or closing. The last spans both, above any object."""
        half_span, shortfall, boxes = self.half_span[self.travel(opening) < 0.25], self.shortfall(opening), []
        for band in self.outline:
            front, back, beyond, half_width = (figure / 1000 for figure in band)
            outer, middle = min(opening / 2 + beyond, half_span), -(front + back + shortfall) / 2
            spans = [(-outer, outer)] if band is self.outline[-1] else [(-outer, -opening / 2), (opening / 2, outer)]
            for low, high in spans:
                solid = Solid((half_width, (high - low) / 2, (back + shortfall - front) / 2))
                boxes.append(TipSolid("a finger", pose((0, (low + high) / 2, middle)), solid))
        return boxes


MODELS = {
    "robotiq_2f85": RobotiqModel(
        0.085,
        0.0,
        0.7929,
        235,
        link=0.05715,
        lean=math.radians(40.55),
        outline=((0, 8, 6.6, 12.1), (8, 20, 13.6, 12.8), (20, 45, 31.2, 14.6), (45, 90, 63, 24)),
        half_span=(0.0707, 0.0762),
    ),
    # Its description opens to 128.5 mm only, so that curve is scaled to the data sheet's stroke.
    "robotiq_2f140": RobotiqModel(
        0.14,
        0.0,
        0.695,
        125,
        least_force=10,
        link=0.1,
        lean=math.radians(40.27),
        scale=1.09,
        outline=((0, 30, 7.5, 13.5), (30, 65, 41, 13.5), (65, 150, 63, 27.5)),
        half_span=(0.095, 0.107),
    ),
    "robotiq_hande": RobotiqModel(0.05, 0.025, 0.0, 130),
}

"""A solid that stands for one part of the arm or the tool in collision checks."""

from dataclasses import dataclass
from enum import IntEnum

from mblr_ros.geometry.poses import Array
from mblr_ros.geometry.solids import Solid


class Part(IntEnum):
    """The parts of the arm and the tool, numbered from the base outward."""

    BASE = 0
    SHOULDER = 1
    UPPER_ARM = 2
    ELBOW = 3
    FOREARM = 4
    WRIST_1 = 5
    WRIST_2 = 6
    WRIST_3 = 7
    BRACKET = 8
    HEAD = 9
    TIP = 10
    HELD = 11


@dataclass(frozen=True, eq=False)
class Body:
    """A solid at `offset` in the frame after joint `link`. A held object has the number of its `size`, from 1."""

    name: str
    part: Part
    link: int
    offset: Array
    solid: Solid
    head: int = -1
    size: int = 0

    def can_meet(self, inner: "Body") -> bool:
        """Whether it can run into that part of the arm. Neighbours in the chain overlap by design."""
        if self.part >= Part.HEAD:
            return inner.part <= Part.WRIST_1
        if self.part >= Part.WRIST_3:
            return inner.part <= Part.FOREARM
        if self.part >= Part.WRIST_1:
            return inner.part <= Part.UPPER_ARM
        return self.part == Part.FOREARM and inner.part <= Part.SHOULDER

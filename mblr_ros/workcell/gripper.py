"""A head's `gripper` section of a cell file. Each type of gripper extends one of the two classes here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mblr_ros.geometry.poses import Array, pose
from mblr_ros.geometry.solids import Solid, cylinder
from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput
from mblr_ros.workcell.lattice import Lattice
from mblr_ros.workcell.objects import Objects
from mblr_ros.workcell.ranges import LONGEST_TIMEOUT, SHORTEST_SECONDS, check_length


class Tip(NamedTuple):
    """The size of a head's cup or fingers, in metres. In the head's frame they reach from z = -`length` to z = 0."""

    length: float
    width: float
    finger_thickness: float


class TipSolid(NamedTuple):
    """One solid of a tip, at `offset` in the head's frame. Messages call it `name`, followed by "of" and the head."""

    name: str
    offset: Array
    solid: Solid


class ControlledJoint(NamedTuple):
    """A gripper's joint under ros2_control, with all that it takes to start its driver and its controller.

    `plugin` is the hardware's, which takes `parameters`. It is empty if the user starts the driver.
    """

    name: str
    turns: bool
    ends: tuple[float, float]
    released: float
    controller: str
    controller_type: str
    plugin: str
    parameters: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class GripperSettings:
    """The settings of a gripper that holds an object by its top with one round tip, as a suction cup or a magnet does.

    A subclass is a frozen, keyword-only dataclass, and each of its fields is a key of the cell file.

    Attributes:
        type: The name under which the gripper is registered.
        grip_seconds: How long a grip is expected to take. It enters the predicted time of a plan.
        release_seconds: The same for a release.
        timeout: A gripper that has not answered after this many seconds has failed.
    """

    type: str
    grip_seconds: float = 0.35
    release_seconds: float = 0.2
    timeout: float = 3.0

    def __post_init__(self) -> None:
        for name in ("grip_seconds", "release_seconds"):
            between(name, getattr(self, name), SHORTEST_SECONDS, 60, "seconds")
        between("timeout", self.timeout, 0.01, LONGEST_TIMEOUT, "seconds")

    @property
    def works_in_parallel(self) -> bool:
        """Whether its driver has `begin`, so that several heads in one stop take no longer than one."""
        return False

    @property
    def has_fingers(self) -> bool:
        """Whether it holds an object by its sides."""
        return False

    @property
    def vacuum_share(self) -> float | None:
        """The share of the air's pressure with which it pulls, or None if it does not work by vacuum."""
        return None

    @property
    def newtons_per_finger(self) -> float | None:
        """With how many newtons each finger presses, or None if that is not known."""
        return None

    def _near_opening(self, width: float) -> float | None:
        """The opening down to which its fingers may move while the arm does, around objects up to this wide."""
        return None

    def _open_depth_on(self, objects: Objects) -> float:
        """How many metres below the object's top the tips of its open fingers reach at the grip point."""
        return objects.grip_depth

    def _seconds_saved(self, grips: bool, width: float) -> float:
        """How much of a grip or a release of an object this wide can be done while the arm moves."""
        return 0.0

    def gripped_length_of(self, objects: Objects) -> float:
        """Along how many metres of an object's side the fingers hold it."""
        return objects.grip_depth

    def menagerie_model_for(self, tip: Tip) -> str:
        """The name of its model in MuJoCo Menagerie, without the maker's, if that model is true of it."""
        return ""

    def connections(self) -> Iterable[str]:
        """Name each thing that the gripper is wired to, such as "output 3". No two heads may name the same one."""
        return ()

    def tip_solids(self, tip: Tip) -> list[TipSolid]:
        """The solids that stand for the tip in collision checks."""
        return [TipSolid("the tip", *cylinder(tip.width / 2, -tip.length, 0))]

    def check_fits(self, tip: Tip, objects: Objects, lattice: Lattice, clearance: float) -> None:
        """Raise BadInput if the gripper cannot take these objects out of this lattice."""

    def centring_tolerance_for(self, tip: Tip, objects: Objects) -> float:
        """How many metres an object may stand off its cell's centre, and still be gripped soundly."""
        room = (objects.width - tip.width) / 2
        return room if self.vacuum_share or room > 0 else objects.width / 4

    def faults(self, objects: Objects) -> Iterable[str]:
        """What `mblr check` should find wrong, although the cell file can be read."""
        return ()

    def notes(self) -> Iterable[str]:
        """What `mblr check` should tell the user about these settings."""
        return ()

    def controlled_joint(self) -> ControlledJoint | None:
        """The gripper's joint, if ros2_control drives it."""
        return None


@dataclass(frozen=True, kw_only=True)
class FingerSettings(GripperSettings):
    """The settings of a gripper whose two parallel fingers close on an object from its sides.

    Attributes:
        opening: How far apart the fingers stand when they have released, in metres.
        settle_seconds: How long the fingers must stand still before their position is believed.
    """

    opening: float
    settle_seconds: float = 0.08

    def __post_init__(self) -> None:
        super().__post_init__()
        between("settle_seconds", self.settle_seconds, SHORTEST_SECONDS, 60, "seconds")
        check_length(f"the opening of a {self.type}", self.opening, self.stroke)

    @property
    def stroke(self) -> float:
        """The widest that the fingers can open, in metres. A subclass gives its gripper's own figure."""
        return 1.0

    @property
    def has_fingers(self) -> bool:
        return True

    def tip_solids(self, tip: Tip) -> list[TipSolid]:
        finger = Solid((tip.width / 2, tip.finger_thickness / 2, tip.length / 2))
        aside = (self.opening + tip.finger_thickness) / 2
        return [TipSolid("a finger", pose((0, y, -tip.length / 2)), finger) for y in (-aside, aside)]

    def centring_tolerance_for(self, tip: Tip, objects: Objects) -> float:
        # The open fingers must pass the object, and its middle must come well onto the pads.
        return min((self.opening - objects.width) / 2, tip.width / 4)

    def check_fits(self, tip: Tip, objects: Objects, lattice: Lattice, clearance: float) -> None:
        if self.opening <= objects.width:
            raise BadInput(f"its opening ({self.opening} m) must be above objects.width ({objects.width} m)")
        if not 0 < objects.grip_depth < tip.length:
            raise BadInput(f"fingers need an objects.grip_depth above 0 and below their tip_length ({tip.length} m)")
        for pitch, direction in lattice.neighbours():
            # The neighbour's axis lies `beside` an open finger's edge, and `along` its stroke from its inner face.
            angle = direction - np.radians(lattice.grip_yaw_degrees)
            beside = pitch * abs(np.cos(angle)) - tip.width / 2
            along = pitch * abs(np.sin(angle)) - self.opening / 2
            gap = np.hypot(max(beside, 0), max(along - tip.finger_thickness, -along, 0)) - objects.radius
            if gap < clearance:
                raise BadInput(
                    f"an opening of {self.opening} m does not fit a pitch of {pitch} m: the fingers need "
                    f"{(clearance - gap) * 1000:.1f} mm more to keep limits.clearance from the next object"
                )

"""The arm, the heads and the objects, and what happens when they meet."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mblr_ros.devices.common.fake_grippers import FakeGripper
from mblr_ros.devices.registry import fake_gripper
from mblr_ros.devices.slide.fake_slide import FakeSlide
from mblr_ros.devices.ur.fake_controller import PATH_TOLERANCE_VIOLATED, Controller, Ending, Run, Stretch
from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.robot import Robot
from mblr_ros.simulation.limits import broken_limit

# Where the UR driver's mock hardware starts. It is singular.
UPRIGHT = np.array([0.0, -1.57, 0.0, -1.57, 0.0, 0.0])

_POSITION_TOLERANCE = 0.001
_REPEATABILITY, _ENCODERS = 0.0001, 0.00003  # metres
_AXIS_TOLERANCE = np.cos(np.radians(1.0))
# For an arm that a driver outside the simulation moves.
_STANDING, _FOLLOWED_SECONDS, _BATCH = 2e-4, 0.1, 20
_SETTLING = 0.004  # radians that it may still move after it has reported its arrival


class World:
    """The true state of the simulated workcell.

    `seconds` is the robot's own clock. `grasp_events` counts the grips and releases that moved an object.
    Without `judges_stops`, a goal may be replaced or cancelled however abruptly.
    """

    impossible_faults: tuple[str, ...] = ()

    def __init__(self, robot: Robot, labels: Sequence[Label], seed: int = 0, joints: Array | None = None) -> None:
        self.robot, self.workcell = robot, robot.workcell
        self.random = random.Random(seed)
        arm = self.workcell.arm
        self.controller = Controller(
            arm.joint_names, _first_pose(robot) if joints is None else joints, arm.control_period
        )
        self.heads = [
            fake_gripper(head.gripper, min(self.workcell.deck.widths), self._around(index))
            for index, head in enumerate(self.workcell.tool.heads)
        ]
        fitted = enumerate(self.workcell.tool.heads)
        self.slides = {
            index: FakeSlide(head.slide, partial(self._begin_stroke, index)) for index, head in fitted if head.slide
        }
        self.picked_sizes = [1] * len(self.heads)
        self.positions = self.workcell.positions()
        self.seconds = 0.0
        self.grasp_events = 0
        self.violations: list[str] = []
        self.payload: float | None = None
        self.protective_stop = False
        self.slider = 1.0
        self.judges_stops = True
        self.slips = 0
        self.next_commanded_falls_silent = self.next_stroke_sticks = False
        self._previewed: object = None
        self._harmless, self._harmless_strokes = False, np.zeros(len(self.heads))
        self._followed: list[Array] = []
        self._last_followed: Array | None = None
        self._followed_at, self._stood = -math.inf, self.controller.joints
        self.restock(labels)

    def restock(self, labels: Sequence[Label]) -> None:
        if len(labels) != self.workcell.deck.size:
            raise BadInput(f"there are {len(labels)} labels for {self.workcell.deck.size} cells")
        self.labels = list(labels)
        self.dropped: list[str] = []
        self._first_move: float | None = None
        self.working_seconds = 0.0

    @property
    def top_speed(self) -> float:
        """How many times faster than real time it can be computed."""
        return math.inf

    @property
    def held(self) -> list[Label]:
        return [head.held for head in self.heads]

    @property
    def loaded(self) -> list[int]:
        """The size of the object on each head, as `Deck.sizes` numbers it."""
        return [0 if label is None else size for label, size in zip(self.held, self.picked_sizes, strict=True)]

    @property
    def strokes(self) -> list[float]:
        """How many metres each head's slide is down."""
        return [self.slides[head].stroke if head in self.slides else 0.0 for head in range(len(self.heads))]

    @property
    def timed_by_driver(self) -> bool:
        return any(part.timed_by_driver for part in self._mechanisms)

    @property
    def _mechanisms(self) -> list[FakeSlide | FakeGripper[Any]]:
        return [*self.slides.values(), *self.heads]

    @property
    def arm_moves(self) -> bool:
        return self.controller.run is not None or self.seconds - self._followed_at < _FOLLOWED_SECONDS

    @property
    def in_flight(self) -> bool:
        """Whether the arm is in the middle of a move."""
        if run := self.controller.run:
            return 0.3 < run.time / max(run.spline.duration, 1e-9) < 0.9
        return self.arm_moves and all(self.cell_under(head) is None for head in range(len(self.heads)))

    @property
    def seconds_left(self) -> float:
        """The time until the next moving part has finished, or 0 if all stand still."""
        self.controller.scale = 0.0 if self.protective_stop else self.slider
        self.controller.halted = self.protective_stop
        moving = [self.controller.seconds_left, *(part.seconds_left for part in self._mechanisms)]
        return min((seconds for seconds in moving if seconds), default=0.0)

    def advance(self, seconds: float) -> None:
        while seconds > 0:
            left = self.seconds_left
            step = min(seconds, left or seconds)
            if left and self.controller.run and self._first_move is None:
                self._first_move = self.seconds
            self._move_arm(step)
            self._move_slides(step)
            for head in self.heads:
                head.advance(step)
            self.seconds += step
            seconds -= step
            if left and self._first_move is not None:
                self.working_seconds = self.seconds - self._first_move

    def follow(self, joints: Array) -> None:
        """Put the arm where a driver outside the simulation says that it is. A collision is recorded, and no more."""
        if self._last_followed is None:  # the first news only says where the arm has been standing
            self._last_followed = joints
        if moved := bool(np.abs(joints - self._last_followed).max() > _STANDING):
            self._last_followed = joints
            self._followed.append(joints)
            self._followed_at = self.seconds
            self._first_move = self.seconds if self._first_move is None else self._first_move
            self.working_seconds = self.seconds - self._first_move
        self.controller.joints = self.controller.setpoint = joints
        if moved and (loose := self._loose_strokes()) and (hit := self._collision(joints, *self._contents(), loose)):
            self.violate(hit)
        if len(self._followed) >= (_BATCH if moved else 1):
            hit, self._followed = self._collision(np.array(self._followed), *self._contents()), []
            if hit and hit not in self.violations:
                self.violate(hit)

    def tip_pose(self, head: int) -> Array:
        return self.robot.head_pose(self.controller.joints, head, self.strokes[head])

    def cell_under(self, head: int) -> int | None:
        """The cell at whose grip point the head stands, square to the lattice."""
        pose = self.tip_pose(head)
        distances = np.linalg.norm(self.positions - pose[:3, 3], axis=1)
        square = -pose[:3, 2] @ self.workcell.deck.ups[distances.argmin()] >= _AXIS_TOLERANCE
        return int(distances.argmin()) if square and distances.min() <= _POSITION_TOLERANCE else None

    def violate(self, what: str) -> None:
        """Record something that would damage a real workcell, and stop the arm for good so that no run can pass."""
        self.violations.append(what)
        self.controller.end(Ending("aborted", PATH_TOLERANCE_VIOLATED, what))
        self.controller.deactivate()

    def exchange(self, one: int, other: int) -> None:
        """Exchange the objects of two cells, as a hand would."""
        self.labels[one], self.labels[other] = self.labels[other], self.labels[one]

    def _around(self, head: int) -> "AroundHead":
        return AroundHead(self, head)

    def _collision(
        self, joints: Array, occupied: list[bool], loaded: list[int], strokes: Sequence[float] = ()
    ) -> str | None:
        return self.robot.collision(joints, occupied, loaded, strokes)

    def _move_arm(self, seconds: float) -> None:
        controller = self.controller
        jolts, controller.jolts = controller.jolts, []
        if jolts and self.judges_stops:
            self.violate(jolts[0])
        run, stretch = controller.run, controller.advance(seconds)
        if run is None or stretch is None:
            return
        scene = run, *self._contents()
        if (scene, controller.scale) != self._previewed:
            # One look at the whole trajectory is much quicker than one for each tick, and nearly always finds nothing.
            self._previewed, self._harmless = (scene, controller.scale), not self._harm(controller.preview(run), *scene)
            self._harmless_strokes = np.zeros(len(self.heads))
        if not self._harmless and (what := self._harm(stretch, *scene)):
            self.violate(what)
        if (loose := self._loose_strokes()) and np.greater(loose, self._harmless_strokes).any():
            rest = np.vstack([stretch.actually, controller.preview(run, from_now=True).actually])
            if hit := self._collision(rest, *self._contents(), loose):
                self.violate(f"if the slide were down, {hit}")
            self._harmless_strokes = np.maximum(loose, self._harmless_strokes)

    def _loose_strokes(self) -> list[float]:
        """While the arm moves: the whole stroke of each slide that is not up, since it may be early or stuck.

        The list is empty if all are up. Only an empty head's slide may be loose, and only if the cell file says so.
        """
        if np.abs(self.controller.joints - self._stood).max() <= _SETTLING:
            return []
        loose = {head: slide.settings for head, slide in self.slides.items() if slide.share}
        for head, settings in loose.items():
            what = f"the arm moved while the slide of head {self._name(head)} was not up"
            if (self.held[head] or not settings.overlap) and what not in self.violations:
                self.violate(what)
        return [loose[head].stroke if head in loose else 0.0 for head in range(len(self.heads))] if loose else []

    def _name(self, head: int) -> str:
        return quoted(self.workcell.tool.heads[head].name)

    def _check_centred(self, head: int) -> None:
        """An object that starts down further off than half the gap between two may land on its neighbour."""
        tip = self.robot.head_pose(self.controller.joints, head, self.slides[head].settings.stroke)[:3, 3]
        cell = int(np.linalg.norm(self.positions - tip, axis=1).argmin())
        rack = self.workcell.deck.rack_at(cell)
        aside = np.linalg.norm(np.cross(tip - self.positions[cell], self.workcell.deck.ups[cell]))
        if aside > max(min(rack.lattice.pitch) / 2 - rack.objects.radius, _REPEATABILITY) + _ENCODERS:
            self.violate(f"head {self._name(head)} lowered its object {aside * 1000:.2f} mm beside the hole")

    def _begin_stroke(self, head: int, slide: FakeSlide) -> None:
        self._stood = self.controller.joints
        # The news of an arm that a driver outside the simulation moves is too old for this.
        if slide.down and self.held[head] and self._last_followed is None:
            self._check_centred(head)
        if self.next_stroke_sticks:
            self.next_stroke_sticks, slide.stuck = False, True

    def _move_slides(self, seconds: float) -> None:
        """A slide is checked where it ends its stroke. What it meets on the way down stands below that."""
        arrived = False
        for slide in (slide for slide in self.slides.values() if slide.seconds_left):
            slide.advance(seconds)
            arrived |= slide.down and not slide.seconds_left
        if arrived and (hit := self._collision(self.controller.joints, *self._contents(), self.strokes)):
            self.violate(hit)

    def _contents(self) -> tuple[list[bool], list[int]]:
        return [label is not None for label in self.labels], self.loaded

    def _harm(self, stretch: Stretch, run: Run, occupied: list[bool], loaded: list[int]) -> str:
        limit = broken_limit(self.robot, stretch, run.brakes) if self.judges_stops or not run.brakes else ""
        return limit or self._collision(stretch.actually, occupied, loaded) or ""


def _first_pose(robot: Robot) -> Array:
    """The joints at which the arm starts. It starts upright if it cannot reach its rest pose."""
    try:
        return robot.rest_joints
    except MotionRefused:
        return UPRIGHT


@dataclass
class AroundHead:
    """The world as one head meets it."""

    world: World
    head: int

    def pick(self) -> Label:
        world, cell = self.world, self.world.cell_under(self.head)
        if cell is None or world.labels[cell] is None:
            return None
        if world.slips:
            world.slips -= 1
            return None
        label, world.labels[cell] = world.labels[cell], None
        world.picked_sizes[self.head] = int(world.workcell.deck.cell_sizes[cell])
        world.grasp_events += 1
        return label

    def let_go(self, label: str) -> None:
        world, cell = self.world, self.world.cell_under(self.head)
        if cell is not None and world.labels[cell] is None:
            world.labels[cell] = label
            world.grasp_events += 1
            if world.workcell.deck.cell_sizes[cell] != world.picked_sizes[self.head]:
                world.violate(
                    f"{quoted(label)} was put in {world.workcell.deck.cell_name(cell)}, where it does not fit"
                )
            return
        world.dropped.append(label)
        where = "away from any cell" if cell is None else f"onto the object in {world.workcell.deck.cell_name(cell)}"
        world.violate(f"{quoted(label)} was released {where}")

    def hears_command(self) -> bool:
        world, head = self.world, self.world.heads[self.head]
        if (
            len(world.workcell.deck.sizes) > 1
            and head.held is None
            and (cell := world.cell_under(self.head)) is not None
        ):
            head.object_width = world.workcell.deck.rack_at(cell).objects.width
        if world.next_commanded_falls_silent and world.cell_under(self.head) is not None:
            world.next_commanded_falls_silent, head.silent = False, True
            return world.random.random() < 0.5  # the link may break before or after the command is through
        return not head.silent

"""A model of the UR driver's scaled joint trajectory controller: what it rejects, how it moves, and how goals end."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from mblr_ros.devices.ur.fake_servo import SERVO_LAG, followed, jolt
from mblr_ros.devices.ur.fake_spline import Spline, State
from mblr_ros.geometry.poses import Array

SUCCESSFUL, INVALID_GOAL, PATH_TOLERANCE_VIOLATED, GOAL_TOLERANCE_VIOLATED = 0, -1, -4, -5

_PATH_TOLERANCE, _GOAL_TOLERANCE = 0.2, 0.1
_FINAL_VELOCITY = 1.19e-7
_RESULT_PERIOD = 0.05
_SAMPLE_PERIOD = 0.01
_SETTLED = 1e-5  # radians


class Point(NamedTuple):
    time: float
    positions: Sequence[float]
    velocities: Sequence[float] = ()
    accelerations: Sequence[float] = ()
    effort: Sequence[float] = ()


@dataclass(frozen=True)
class Goal:
    """A trajectory goal. `delay` is its stamp minus now, or 0 for no stamp. Tolerances are radians, by joint name."""

    joint_names: Sequence[str]
    points: Sequence[Point]
    delay: float = 0.0
    path_tolerance: Mapping[str, float] = field(default_factory=dict)
    goal_tolerance: Mapping[str, float] = field(default_factory=dict)
    goal_time: float = 0.0


class Ending(NamedTuple):
    status: Literal["succeeded", "aborted", "canceled"]
    error_code: int = SUCCESSFUL
    error_string: str = ""


DEACTIVATED = Ending("aborted", INVALID_GOAL, "The controller was deactivated")


class Stretch(NamedTuple):
    """The setpoints over a short time, with one row for each sample, and where the lagging arm `actually` is."""

    positions: Array
    velocities: Array
    accelerations: Array
    jerks: Array
    actually: Array


@dataclass(eq=False)
class Run:
    """An accepted goal. `brakes` marks one that took over a moving arm."""

    spline: Spline
    path_tolerance: Array
    goal_tolerance: Array
    goal_time: float
    brakes: bool
    time: float = 0.0
    ending: Ending | None = None


class Controller:
    """The controller and the arm that follows it. Like the real one, it checks no limit, speed or NaN.

    Attributes:
        joints: Where the arm is. It trails the `setpoint` by `lag` seconds.
        setpoint_velocities: Those of the trajectory, which the slider's `scale` has not been applied to.
        blocked: Something holds the arm back, until the goal ends.
        halted: A safety stop holds the arm.
        from_desired_state: The real controller's parameter `interpolate_from_desired_state`.
        jolts: Each new goal or cancel that made the setpoint step, in words.
    """

    def __init__(self, joint_names: Sequence[str], joints: Array, period: float = 0.002) -> None:
        self._names, self._period = list(joint_names), period
        self.joints, self.velocities = np.array(joints, dtype=float), np.zeros(6)
        self.setpoint, self.setpoint_velocities = self.joints, np.zeros(6)
        self.active, self.blocked, self.halted = True, False, False
        self.scale, self.lag, self.from_desired_state = 1.0, SERVO_LAG, False
        self.run: Run | None = None
        self.ramps = 0
        self.jolts: list[str] = []
        self._clock = 0.0

    def rejection(self, goal: Goal) -> str:
        """Why the goal would be rejected, or nothing. The real controller only logs this."""
        points = goal.points
        if not self.active:
            return "the controller is inactive"
        if len(goal.joint_names) != 6 or not set(goal.joint_names) <= set(self._names):
            return "the joint names are not the controller's six"
        if not points:
            return "there are no points"
        if any(len(p.positions) != 6 or {len(p.velocities), len(p.accelerations)} - {0, 6} for p in points):
            return "a point does not have a value for each joint"
        if any(len(point.effort) for point in points):
            return "a point has efforts"
        if any(later.time <= earlier.time for earlier, later in pairwise(points)):
            return "the times are not strictly rising"
        if goal.delay and goal.delay + points[-1].time < 0:
            return "the trajectory ends in the past"
        if any(abs(velocity) > _FINAL_VELOCITY for velocity in points[-1].velocities):
            return "the last point's velocity is not zero"
        return ""

    def start(self, goal: Goal) -> Run:
        """Replace the running goal; nothing is queued. A goal that has begun already is entered where it is by now."""
        times = [goal.delay + point.time for point in goal.points]
        states = [self._state(goal.joint_names, point) for point in goal.points]
        if times[0] > 0 and self.from_desired_state:
            # The last command is dated a period back, and the next is sampled a period ahead.
            times = [(self.scale - 2) * self._period, *times]
            states = [(self.setpoint, self.setpoint_velocities, np.zeros(6)), *states]
        elif times[0] > 0:
            # The measured velocity is taken as it is, and then scaled by the slider a second time.
            times, states = [0.0, *times], [(self.joints, self.velocities, np.zeros(6)), *states]
        elif len(times) == 1:
            times, states = [times[0] - _SAMPLE_PERIOD, *times], states * 2
        spline, brakes = Spline(times, states), bool(self.setpoint_velocities.any())
        (position,), (velocity,), _ = spline.sample(np.zeros(1))
        self._note_jolt("a new goal", position, velocity)
        self.end(Ending("aborted", INVALID_GOAL, "Replaced by a new goal"))
        self.setpoint, self.setpoint_velocities, self._clock = position, velocity, 0.0
        self.run = Run(spline, *self._tolerances(goal), goal.goal_time, brakes)
        self.ramps += brakes
        return self.run

    def cancel(self) -> None:
        self._note_jolt("a cancel", self.joints, np.zeros(6))
        self.end(Ending("canceled"))

    def end(self, ending: Ending) -> None:
        """End the goal. Unless it has succeeded, the arm is held where it is measured to be, with no ramp."""
        if self.run:
            self.run.ending, self.run = ending, None
        if ending.status != "succeeded":
            self.setpoint = self.joints
        self.setpoint_velocities, self.blocked = np.zeros(6), False

    def deactivate(self) -> None:
        self.active = False
        self.end(DEACTIVATED)

    @property
    def seconds_left(self) -> float:
        """Until the running goal's next event, at the slider's setting."""
        if self.run is None or not self.scale:
            return 0.0
        moving = (self.run.spline.duration - self.run.time) / self.scale
        return moving if moving > 1e-9 else _RESULT_PERIOD - self._clock % _RESULT_PERIOD + 1e-9

    def preview(self, run: Run, from_now: bool = False) -> Stretch:
        """The whole of a goal, or the rest of it, at the slider's present setting, in at most 10,000 samples."""
        begin = run.time if from_now else 0.0
        seconds = max(run.spline.duration - begin, 1e-9)
        samples = min(math.ceil(seconds / _SAMPLE_PERIOD), 10_000) + 1
        return self._stretch(run, begin + np.linspace(0, seconds, samples), self.joints if from_now else None)

    def advance(self, seconds: float) -> Stretch | None:
        """Let the time pass. Return the motion, if a goal has moved the arm."""
        results_due = (self._clock + seconds) // _RESULT_PERIOD > self._clock // _RESULT_PERIOD
        self._clock += seconds
        run = self.run
        if run is None or not self.scale:
            self._settle(seconds)
            return None
        arrived = run.time >= run.spline.duration - 1e-9
        began, run.time = run.time, run.time + seconds * self.scale
        if arrived:
            self.setpoint, self.setpoint_velocities = run.spline.end, np.zeros(6)
            self._settle(seconds)
            if results_due:
                self._judge_arrival(run, self.setpoint)
            return None
        times = began + np.linspace(0, seconds * self.scale, math.ceil(seconds / _SAMPLE_PERIOD) + 1)
        stretch = self._stretch(run, times, self.joints)
        if (np.abs(stretch.positions - (self.joints if self.blocked else stretch.actually)) > run.path_tolerance).any():
            self.end(Ending("aborted", PATH_TOLERANCE_VIOLATED, "The path tolerance was violated"))
            return None
        self.setpoint, self.setpoint_velocities = stretch.positions[-1], stretch.velocities[-1] / self.scale
        if self.blocked:
            self.velocities = np.zeros(6)
            return None
        self.joints = stretch.actually[-1]
        self.velocities = (self.setpoint - self.joints) / self.lag if self.lag else stretch.velocities[-1]
        return stretch

    def _stretch(self, run: Run, times: Array, start: Array | None) -> Stretch:
        positions, velocities, accelerations = run.spline.sample(times)
        velocities, accelerations = velocities * self.scale, accelerations * self.scale**2
        interval = max((times[1] - times[0]) / self.scale, 1e-12)
        # Over a shorter time, the rounding of the points' times to nanoseconds would count as jerk.
        jerks = np.diff(accelerations, axis=0) / max(interval, 0.001)
        actually = followed(positions, positions[0] if start is None else start, interval, self.lag)
        return Stretch(positions, velocities, accelerations, jerks, actually)

    def _settle(self, seconds: float) -> None:
        """Let the arm close up on a setpoint that stands still."""
        self.velocities = np.zeros(6)
        if self.joints is not self.setpoint and not (self.blocked or self.halted):
            lead = (self.setpoint - self.joints) * (math.exp(-seconds / self.lag) if self.lag else 0.0)
            self.joints = self.setpoint
            if np.abs(lead).max() > _SETTLED:
                self.joints, self.velocities = self.setpoint - lead, lead / self.lag

    def _note_jolt(self, cause: str, position: Array, velocity: Array) -> None:
        old = self.setpoint_velocities
        found = jolt(position - self.setpoint, old, (velocity - old) * self.scale, self._period)
        if found and not (self.halted or self.blocked):
            self.jolts.append(f"on {cause}, the setpoint of {self._names[found[0]]} {found[1]}")

    def _judge_arrival(self, run: Run, target: Array) -> None:
        if not (np.abs(target - self.joints) > run.goal_tolerance).any():
            self.end(Ending("succeeded"))
        elif run.goal_time and run.time > run.spline.duration + run.goal_time:
            self.end(Ending("aborted", GOAL_TOLERANCE_VIOLATED, "The goal was not reached in time"))

    def _state(self, names: Sequence[str], point: Point) -> State:
        def ordered(values: Sequence[float], unnamed: Array) -> Array:
            by_name = dict(zip(names, values, strict=True))
            return np.array([by_name.get(name, unnamed[joint]) for joint, name in enumerate(self._names)])

        velocities, accelerations = (
            ordered(values, np.zeros(6)) if len(values) else None for values in (point.velocities, point.accelerations)
        )
        return ordered(point.positions, self.joints), velocities, accelerations

    def _tolerances(self, goal: Goal) -> tuple[Array, Array]:
        """Merge a goal's tolerances with the defaults: a positive one overrides, 0 keeps, and -1 disables.

        Any other value silently restores every default, as in the real controller.
        """
        given = [*goal.path_tolerance.items(), *goal.goal_tolerance.items()]
        sound = all(name in self._names and (value >= 0 or value == -1) for name, value in given)

        def resolved(values: Mapping[str, float], default: float) -> Array:
            chosen = [values.get(name, 0.0) * sound for name in self._names]
            return np.array([math.inf if value == -1 else value or default for value in chosen])

        return resolved(goal.path_tolerance, _PATH_TOLERANCE), resolved(goal.goal_tolerance, _GOAL_TOLERANCE)

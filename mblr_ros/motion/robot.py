"""The one entry point to the motion layer."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mblr_ros.geometry.poses import Array, Flags, pose
from mblr_ros.model.arrangement import Arrangement, Held, labels_of
from mblr_ros.model.checks import between, whole_number
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, some
from mblr_ros.model.labels import Label
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.motion.clearance import CLEAR, Scenes
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.handling_times import STEP_OVERHEAD
from mblr_ros.motion.head_choice import choose_heads, handlings
from mblr_ros.motion.kinematics import as_poses
from mblr_ros.motion.line_of_sight import Sight
from mblr_ros.motion.payload import Payload, payload_of
from mblr_ros.motion.posture import grip_poses, half_turn
from mblr_ros.motion.program import Outset, Program, Step, make_program
from mblr_ros.motion.quickest_plan import reordered, timed
from mblr_ros.motion.reach_check import OnProgress, Survey, survey
from mblr_ros.motion.segment_planner import SegmentPlanner
from mblr_ros.motion.slide_times import Weights, costs_without_heads, fit_weights, stop_times
from mblr_ros.motion.stops import Stops
from mblr_ros.motion.time_model import Seconds, measure
from mblr_ros.motion.turning import find_stops
from mblr_ros.planners.head_search import StopTimes
from mblr_ros.planners.solve import DEFAULT_PLANNER, DEFAULT_TIME_LIMIT, make_request, plan
from mblr_ros.workcell.arm import JOINTS
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.ranges import SLOWEST_SPEED_SCALE

__all__ = ["STEP_OVERHEAD", "Program", "Robot", "Step"]

_MOST_NAMED = 24
# The share of the time limit in which a tool with slides gets the plan that is then reordered for its heads.
_FIRST_PLAN_SHARE = 0.3


class Robot:
    """The arm and its tool in a workcell. Poses are in `base`, and joints are in chain order, in radians."""

    def __init__(self, workcell: Workcell) -> None:
        self.workcell = workcell
        self._segment_planner = SegmentPlanner(workcell)
        self._costs: tuple[float, Costs] | None = None
        self._survey: Survey | None = None

    def prepare(self, for_planning: bool = False) -> None:
        """On a deck, work out now what the first job would have to wait for. A fault is left for that job to report.

        A lattice is left until then too, as it is mostly small, and a node may never plan for it.
        """
        if self.workcell.racks:
            with suppress(MotionRefused):
                _, times = self._usable_stops.blocked, self._stop_times(self._stops, 1.0)
                if for_planning:
                    _ = self.costs(), times and times.stands

    @property
    def rest_joints(self) -> Array:
        """Where the arm waits: the look pose, or else the first head's hover over the rest cell.

        A program may end whole turns of a joint away from these.
        """
        stops = self._usable_stops
        return stops.joints(stops.rest).copy()

    def head_pose(self, joints: ArrayLike, head: int, stroke: float = 0.0) -> Array:
        """The frame at the head's tip, as a 4x4 matrix, when its slide is down by `stroke` metres."""
        flange = as_poses(self._segment_planner.kinematics.flange(_rows(joints)))[0]
        tip: Array = flange @ self.workcell.tool.heads[head].pose @ pose((0, 0, stroke))
        return tip

    def off_axis(self, joints: ArrayLike, head: int, cell: int) -> float:
        """How many metres from the cell's axis the head's tip would be with its slide down."""
        deck, stroke = self.workcell.deck, self.workcell.tool.heads[head].stroke
        offset = self.head_pose(joints, head, stroke)[:3, 3] - deck.positions[cell]
        return float(np.linalg.norm(offset - offset @ deck.ups[cell] * deck.ups[cell]))

    def grip_pose(self, cell_index: int, head: int) -> Array:
        """Where the head's frame must be to grip or release in that cell."""
        grip: Array = self._grip_poses[cell_index] @ half_turn(head in self._stops.posture.turned)
        return grip

    def link_points(self, joints: ArrayLike) -> Array:
        """(7, 3): the base, then the origin of each joint. The last is the flange."""
        return np.array(
            [np.zeros(3), *(link[3, :, 0] for link in self._segment_planner.kinematics.links(_rows(joints)))]
        )

    def tool_motion(self, joints: ArrayLike, velocities: ArrayLike, accelerations: ArrayLike) -> Array:
        """(2, m): the greatest speed (m/s) and acceleration (m/s^2) of any head's tip, for each of (m, 6) states."""
        planner = self._segment_planner
        tips = planner.kinematics.point_motion(
            planner.parameterizer.tips, _rows(joints), _rows(velocities), _rows(accelerations)
        )
        greatest: Array = np.linalg.norm(tips, axis=2).max(axis=1)
        return greatest

    def collision(
        self, joints: ArrayLike, occupied: Sequence[bool], loaded: Sequence[int], strokes: Sequence[float] = ()
    ) -> str | None:
        """The first contact along (6,) or (m, 6) joints, in words. There is no margin.

        `loaded` has the size of each head's object, and `strokes` how many metres each slide is down.
        """
        self._check_lengths(occupied, loaded)
        rows, down = _rows(joints), np.array([strokes]) if any(strokes) else None
        scenes = Scenes(np.array([occupied], bool), np.array([loaded], int), down)
        hits = self._segment_planner.clearance.hits(rows, scenes, np.zeros(len(rows), int), 0.0)
        return next((self._segment_planner.clearance.describe(hit, "hits") for hit in hits[hits != CLEAR]), None)

    def payload(self, loaded: Sequence[int]) -> Payload:
        """What the flange carries while the heads hold objects of these sizes."""
        return payload_of(self.workcell, loaded)

    def program(
        self,
        arrangement: Sequence[Label],
        operations: Iterable[Operation],
        *,
        joints: ArrayLike,
        held: Sequence[Held | None],
        speed: float = 1.0,
        dry_run: bool = False,
        occupied_unknown: Iterable[int] = (),
    ) -> Program:
        """Choose the heads, and make and check every trajectory, or raise MotionRefused.

        Args:
            arrangement: What each cell holds now.
            joints: Where the arm stands. The fingers of its empty heads must be open, and its slides up.
            held: What each head holds now.
            speed: A fraction of full speed. The paths stay the same.
            dry_run: Hover over each cell, and take it that nothing is gripped or released.
            occupied_unknown: Cells that may hold an object, whatever the arrangement says.
        """
        self._check_lengths(arrangement, held)
        unknown = [whole_number("each unknown cell", cell, 0, len(arrangement) - 1) for cell in occupied_unknown]
        start = self._standing(joints)
        stops = self._usable_stops.wound(start)
        work = handlings(stops, arrangement, unknown, labels_of(held), list(operations))
        heads = choose_heads(stops, work, labels_of(held), start, self._stop_times(stops, _fraction(speed))).heads
        doubtful = np.isin(np.arange(len(arrangement)), unknown)
        occupied = np.array([label is not None for label in arrangement]) | doubtful
        outset = Outset(start, occupied, doubtful, np.array([self.workcell.deck.size_of(one) for one in held]))
        return make_program(stops, work, heads, outset, speed, dry_run)

    def costs(self, speed: float = 1.0) -> Costs:
        """The objective under which a plan's cost is about its program's seconds."""
        if self._costs is None or self._costs[0] != speed:
            times = self._stop_times(stops := self._usable_stops, _fraction(speed))
            self._costs = speed, costs_without_heads(stops, times) if times else self._seconds.costs(stops, speed)
        return self._costs[1]

    def stop_times(self) -> StopTimes | None:
        """For a tool with slides, the seconds at full speed by which open cells are chosen."""
        return self._stop_times(self._usable_stops, 1.0) if self.workcell.tool.has_slides else None

    def plan(
        self,
        problem: Problem,
        tool: Tool,
        speed: float = 1.0,
        *,
        planner: str = DEFAULT_PLANNER,
        time_limit: float = DEFAULT_TIME_LIMIT,
        **search: Any,
    ) -> Plan:
        """Plan for this robot's seconds. `search` holds further settings, as in `planners.solve.plan`."""
        costs, times = self.costs(speed), self._stop_times(self._stops, speed)
        if times is None or planner != DEFAULT_PLANNER:
            return plan(problem, tool, costs, planner=planner, time_limit=time_limit, **search)
        began, request = time.monotonic(), make_request(problem, tool, costs, time_limit, **search)
        first = plan(problem, tool, costs, time_limit=max(_FIRST_PLAN_SHARE * time_limit, 1e-12), **search)
        return replace(reordered(self._stops, times, first, request), seconds=time.monotonic() - began)

    def estimated(self, plan: Plan) -> Plan:
        """A plan of `plan`. With slides, its cost and bound become those of the estimate that knows the heads."""
        return timed(self._stops, times, plan) if (times := self.stop_times()) else plan

    def seconds(self, plan: Plan) -> float:
        """The predicted seconds of the plan's checked motion, from the rest pose and back."""
        problem, heads = plan.problem, len(self.workcell.tool.heads)
        held = [*Arrangement.of(problem).held, *[None] * heads][:heads]
        program = self.program(
            problem.start, plan.operations, joints=self.rest_joints, held=held, occupied_unknown=problem.keep
        )
        return float(program.seconds)

    def check_cells(self, on_progress: OnProgress = lambda done, total: None) -> list[str]:
        """List the faults of reach and clearance, by cell and head, in a full lattice."""
        return list(self._surveyed(on_progress).faults)

    @property
    def greatest_tilt(self) -> float:
        """By how many degrees a carried object tilts at the most, in the moves that `check_cells` tries."""
        return self._surveyed(lambda done, total: None).tilt

    def count_unserved(self) -> int:
        """How many pairs of cell and head are out of reach or blocked. It tries no move, and so is quick."""
        return int((~self._stops.posture.reachable | (self._stops.blocked != CLEAR)).sum())

    def check_sight(self) -> list[str]:
        """List the cells that the camera cannot see while the arm waits, grouped by what hides them."""
        if (sight := self._sight) is None:
            return []
        shadows = sight.shadows(self.rest_joints[None], np.arange(self.workcell.deck.size))[0]
        hiders = np.where(sight.obstructed == CLEAR, shadows, sight.obstructed)
        where = (
            "at camera.look_degrees" if self.workcell.camera.look_degrees else "no pose clears every cell; at the best"
        )
        faults = []
        for hider in np.unique(hiders[hiders != CLEAR]):
            cells = some(map(self.workcell.deck.cell_name, np.flatnonzero(hiders == hider).tolist()), _MOST_NAMED)
            fault = f"{sight.name(hider)} hides {cells}"
            faults.append(fault if hider in sight.obstructed else f"{where}, {fault}")
        return faults

    def may_hide(self, joints: ArrayLike, cell: int) -> Flags:
        """For (m, 6) joints, whether the arm is within `camera.margin` of hiding that cell. It needs a position."""
        assert self._sight
        return np.asarray(self._sight.shadows(_rows(joints), np.array([cell]))[:, 0] != CLEAR)

    def _surveyed(self, on_progress: OnProgress) -> Survey:
        self._survey = self._survey or survey(self._stops, on_progress)
        return self._survey

    @cached_property
    def _sight(self) -> Sight | None:
        position = self.workcell.camera.position
        return None if position is None else Sight(self.workcell, self._segment_planner.kinematics, position)

    @cached_property
    def _grip_poses(self) -> Array:
        return grip_poses(self.workcell)

    @cached_property
    def _stops(self) -> Stops:
        return find_stops(self._segment_planner, self._sight)

    @property
    def _usable_stops(self) -> Stops:
        stops = self._stops
        if not stops.posture.reachable[stops.rest[:2]]:
            raise MotionRefused(f"the rest pose is out of reach: {stops.name(stops.rest)}")
        return stops

    @cached_property
    def _seconds(self) -> Seconds:
        return measure(self._usable_stops)

    @cached_property
    def _weights(self) -> Weights:
        return fit_weights(self._usable_stops)

    def _stop_times(self, stops: Stops, speed: float) -> StopTimes | None:
        return stop_times(stops, self._weights, speed) if self.workcell.tool.has_slides else None

    def _check_lengths(self, cells: Sequence[object], heads: Sequence[object]) -> None:
        if len(cells) != self.workcell.deck.size:
            raise BadInput(f"the arrangement has {len(cells)} cells, but the lattice has {self.workcell.deck.size}")
        if len(heads) != len(self.workcell.tool.heads):
            raise BadInput(
                f"contents are given for {len(heads)} heads, but the tool has {len(self.workcell.tool.heads)}"
            )

    def _standing(self, joints: ArrayLike) -> Array:
        rows = _rows(joints)
        if len(rows) != 1:
            raise BadInput(f"the arm stands at one set of joint angles, not {len(rows)}")
        for name, angle, (low, high) in zip(JOINTS, rows[0], self.workcell.arm.position_limits, strict=True):
            if not low <= angle <= high:
                raise MotionRefused(f"joint {name} stands at {angle:.4f} rad, beyond its limits; move it back by hand")
        start: Array = rows[0].copy()
        return start


def _rows(joints: ArrayLike) -> Array:
    rows = np.atleast_2d(np.asarray(joints, dtype=float))
    if rows.shape[1:] != (6,) or not np.isfinite(rows).all():
        raise BadInput("joint angles and velocities must be six finite numbers each")
    return rows


def _fraction(speed: float) -> float:
    return between("speed, a fraction of full speed,", speed, SLOWEST_SPEED_SCALE, 1)

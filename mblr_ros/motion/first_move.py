"""The first move of a program, from wherever the arm stands."""

from dataclasses import replace
from functools import reduce
from itertools import pairwise, product

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, nearest_turn
from mblr_ros.motion.clearance import CLEAR, Loads, Scenes
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.heights import SPARE, straight_length
from mblr_ros.motion.paths import Lines
from mblr_ros.motion.posture import UPRIGHT
from mblr_ros.motion.segment_planner import Segment
from mblr_ros.motion.stops import Stop, Stops, Trip
from mblr_ros.motion.trajectory import Trajectory

# An arm whose joints are this close to those at the cells is at work, and need not pass over the rest cell.
_AT_WORK = 0.5
_NEAR_LATTICE = 0.03
_RANDOM_DETOURS, _DETOURS_TIMED = 100, 8


class Departure:
    def __init__(self, stops: Stops, joints: Array, occupied: Flags, unknown: Flags, loaded: Loads) -> None:
        self._stops, self._segment_planner, self._joints, self._loaded = stops, stops.segment_planner, joints, loaded
        workcell, clearance = stops.workcell, stops.segment_planner.clearance
        flange = self._segment_planner.kinematics.flange(joints[None])
        self._occupied = occupied.copy()
        self._heights: dict[tuple[int, int], float] = {}
        depth, self._up = clearance.immersion(joints, loaded, _NEAR_LATTICE)
        rise = depth + self._segment_planner.margin + SPARE
        for head, size in enumerate(loaded):
            (shaft,), (height,) = clearance.shafts(flange, head)
            if shaft >= 0:
                rack = workcell.deck.rack_at(shaft)
                self._heights[int(shaft), head] = float(height) - workcell.tool.heads[head].stroke
                if (needed := straight_length(workcell, rack, int(size)) - height) > rise:
                    rise, self._up = needed, workcell.deck.ups[shaft]
                # Where a held object already is, no other can be.
                if size and unknown[shaft] and height < rack.objects.height:
                    self._occupied[shaft] = False
        self._rise = _at_least_a_millimetre(rise)
        self._scenes = Scenes(self._occupied[None], loaded[None])
        if (hit := clearance.hits(joints[None], self._scenes, np.zeros(1, int), 0.0)[0]) != CLEAR:
            touch = clearance.describe(hit, "touches")
            raise MotionRefused(f"where the arm stands, {touch}; move it clear by hand, or correct the cell file")

    def to(self, stop: Stop) -> Trajectory | str:
        """The trajectory to the stop, or a sentence that says what blocks it."""
        stops = self._stops
        low, high = stops.posture.span()
        if np.all((low - _AT_WORK <= self._joints) & (self._joints <= high + _AT_WORK)):
            direct = self._segment_planner.move([self._direct(stop)])[0]
            if isinstance(direct, Trajectory):
                return direct
        if stop == stops.hub:
            return self._to_hub()
        onward = stops.moves([Trip(stops.hub, stop, self._occupied, self._loaded)])[0]
        if isinstance(onward, str) or np.array_equal(self._joints, stops.joints(stops.hub)):
            return onward
        return self._to_hub().then(onward)

    def _direct(self, stop: Stop) -> Segment:
        end, rise, descent = self._stops.joints(stop), self._rise, self._stops.straight(stop, self._loaded)
        height, up = self._heights.get((stop.cell, stop.head)), self._stops.up(stop)
        if height is not None and np.abs(end - self._joints).max() < 1:
            above = height - self._stops.hover_heights[stop[:2]] * stop.hovering
            line = Lines.along(self._segment_planner.kinematics, self._joints[None], up, np.array([-above]))
            # Already on the stop's own line: go along it. From the grip itself, back off and come again.
            if np.abs(line.tops[0] - end).max() < 1e-3 and (stop.hovering or above > 0.001):
                rise, descent = (abs(above) * side if abs(above) > 0.001 else 0.0 for side in (above < 0, above > 0))
                return replace(self._segment(self._joints, end, rise, descent), ups=np.array([up, up]))
        return replace(self._segment(self._joints, end, rise, descent), ups=np.array([self._up, up]))

    def _segment(self, start: Array, end: Array, rise: float = 0.0, descent: float = 0.0) -> Segment:
        ups = np.array([self._up, self._up])
        return Segment(start, end, rise, descent, self._occupied, self._loaded, start is self._joints, ups)

    def _to_hub(self) -> Trajectory:
        direct = self._segment_planner.move([self._direct(self._stops.hub)])[0]
        if isinstance(direct, Trajectory):
            return direct
        for lift in (0.05, 0.0) if self._rise else (0.0, 0.05):
            if detour := self._detour(self._rise + lift):
                return detour
        raise MotionRefused(
            f"there is no safe way from where the arm stands to the hover over "
            f"{self._stops.name(self._stops.hub)}: {direct}; move it nearer by hand"
        )

    def _detour(self, rise: float) -> Trajectory | None:
        """Find a way straight up and then through one or two other poses. Only the shortest get the full check."""
        segment_planner, rest = self._segment_planner, self._stops.joints(self._stops.hub)
        line = Lines.along(segment_planner.kinematics, self._joints[None], self._up, np.array([rise]))
        if not line.straight[0]:
            return None
        routes = np.clip(_routes(line.tops[0], rest), segment_planner.lowest, segment_planner.highest)
        steps = np.diff(routes, axis=1)
        samples = routes[:, :-1, None] + np.linspace(0, 1, 25)[1:, None] * steps[:, :, None]
        hits = segment_planner.clearance.hits(
            samples.reshape(-1, 6), self._scenes, np.zeros(samples.size // 6, int), 0.0
        )
        clear = (hits == CLEAR).reshape(len(routes), -1).all(axis=1)
        for route in routes[clear][np.argsort(np.abs(steps[clear]).sum(axis=(1, 2)), kind="stable")][:_DETOURS_TIMED]:
            poses = [self._joints, *(after for before, after in pairwise(route) if (after != before).any())]
            segments = [self._segment(start, end, rise * (start is self._joints)) for start, end in pairwise(poses)]
            moves = [move for move in segment_planner.move(segments, climb=False) if isinstance(move, Trajectory)]
            if segments and len(moves) == len(segments):
                return reduce(Trajectory.then, moves)
        return None


def _at_least_a_millimetre(rise: float) -> float:
    return max(rise, 0.001) if rise > 0 else 0.0


def _routes(start: Array, rest: Array) -> Array:
    """(k, 4, 6): the start, two poses on the way, and the hover over the rest cell."""
    ways = [[np.where(first, rest, start)] * 2 for first in product((False, True), repeat=6)]
    # With the arm stretched upward, the pan is free to turn.
    tall = nearest_turn(UPRIGHT, rest)[1:3]
    over_rest = np.r_[rest[0], tall, rest[3:]]
    for early in product((False, True), repeat=3):
        ways.append([np.r_[start[0], tall, np.where(early, rest[3:], start[3:])], over_rest])
    # With the wrist stretched too, wrist 2 can swing the tool past the forearm, at some angle of wrist 3.
    for near, quarter in product((start, rest), np.arange(4) * np.pi / 4):
        wrist_1, wrist_3 = nearest_turn(UPRIGHT, near)[3], quarter + np.pi * np.round((near[5] - quarter) / np.pi)
        ways.append([np.r_[end[0], tall, wrist_1, end[4], wrist_3] for end in (start, rest)])
    random = np.random.default_rng(0)
    for _ in range(_RANDOM_DETOURS // 2):
        ways.append([start + random.normal(0, 0.7, 6), rest + random.normal(0, 0.5, 6)])
        ways.append([start + random.normal(0, 0.7, 6), over_rest])
    return np.array([[start, *way, rest] for way in ways])

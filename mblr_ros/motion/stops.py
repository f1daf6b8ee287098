"""The places where the arm stops, and the moves between them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, Indices
from mblr_ros.model.errors import quoted
from mblr_ros.motion.clearance import CLEAR, Loads, Scenes
from mblr_ros.motion.heights import hop_height, hover_heights, straight_length
from mblr_ros.motion.kinematics import carry
from mblr_ros.motion.posture import Posture
from mblr_ros.motion.segment_planner import Segment, SegmentPlanner
from mblr_ros.motion.trajectory import Trajectory

# A head serves a cell without a move if the arm is this near to its place for it: in metres, and radians of any joint.
_SAME_PLACE = (0.0002, 0.002)
_SHARE_OF_PLAY = 0.8  # the rest is left for the arm's own error

Move = Trajectory | str
"""A trajectory, or what is in its way."""


class Stop(NamedTuple):
    """A head that grips at a cell, or is `hovering` above it. If `looking`, the stop is the look pose instead."""

    cell: int
    head: int
    hovering: bool = False
    looking: bool = False


class Trip(NamedTuple):
    """Where it `hops`, at its start or its end, it keeps so high that an empty slide may be down while it crosses."""

    start: Stop
    end: Stop
    occupied: Flags
    loaded: Loads
    hops: tuple[bool, bool] = (False, False)


class Stops:
    """Plans moves between stops.

    The arm waits at the stop `rest`. Where a direct way to or from there is blocked, it goes by `hub`, which hovers
    over the rest cell.
    """

    def __init__(self, segment_planner: SegmentPlanner, posture: Posture) -> None:
        self.segment_planner, self.posture, self.workcell = segment_planner, posture, segment_planner.workcell
        self.hub = Stop(self.workcell.deck.rest, 0, True)
        self.rest = self.hub._replace(looking=posture.look is not None)
        self._levels, self.hover_heights = self.workcell.deck.levels, hover_heights(self.workcell)
        least_play = min(rack.play for rack in self.workcell.deck.racks)
        self.same_place = min(_SAME_PLACE[0], _SHARE_OF_PLAY * least_play), _SAME_PLACE[1]

    def wound(self, joints: Array) -> "Stops":
        """The same stops, with the whole turns that suit an arm at `joints`. What blocks them stays the same."""
        stops = Stops(self.segment_planner, self.posture.wound(self.segment_planner, joints))
        vars(stops)["blocked"] = self.blocked
        return stops

    def name(self, stop: Stop) -> str:
        if stop.looking:
            return "the look pose"
        return f"{self.workcell.deck.cell_name(stop.cell)} with head {quoted(self.workcell.tool.heads[stop.head].name)}"

    def joints(self, stop: Stop) -> Array:
        if stop.looking and self.posture.look is not None:
            return self.posture.look
        joints: Array = (self.posture.hovers if stop.hovering else self.posture.grips)[stop.cell, stop.head]
        return joints

    def up(self, stop: Stop) -> Array:
        return self.segment_planner.up if stop.looking else self.workcell.deck.ups[stop.cell]

    def serves(self, standing: Stop, stop: Stop) -> bool:
        """Whether the slide of the stop's head can reach its cell while the arm stays where it is."""
        heads, joints = self.workcell.tool.heads, np.array([self.joints(standing), self.joints(stop)])
        if not (heads[standing.head].slide and heads[stop.head].slide) or np.ptp(joints, axis=0).max() > _SAME_PLACE[1]:
            return False
        tips = carry(self.segment_planner.kinematics.flange(joints), heads[stop.head].working_pose[None, :3, 3])[0]
        return bool(np.linalg.norm(np.diff(tips)) <= self.same_place[0])

    def straight(self, stop: Stop, loaded: Loads, other: int | None = None, hops: bool = False) -> float:
        """How many metres the arm rises from the stop on the way to the `other` cell, to pass it if it is higher."""
        if stop.looking:
            return 0.0
        rack, head = self.workcell.deck.rack_at(stop.cell), self.workcell.tool.heads[stop.head]
        # Heads on slides hang equally low once they are up, so all their objects count.
        sizes = set(loaded.tolist()) if head.slide else {loaded[stop.head]}
        height = max(straight_length(self.workcell, rack, int(size)) for size in sizes) - head.stroke
        height = max(height, hop_height(self.workcell, rack)) if hops else height
        passed = self._levels if other is None else self._levels[[stop.cell, other]]
        height += float(passed.max() - self._levels[stop.cell])
        return max(height - self.hover_heights[stop[:2]] * stop.hovering, 0.0)

    def segment(
        self, start: Stop, end: Stop, occupied: Flags, loaded: Loads, hops: tuple[bool, bool] = (False, False)
    ) -> Segment:
        cells = (None, None) if start.looking or end.looking else (start.cell, end.cell)
        rise, descent = self.straight(start, loaded, cells[1], hops[0]), self.straight(end, loaded, cells[0], hops[1])
        if start[:2] == end[:2] and start.hovering != end.hovering and not (start.looking or end.looking):
            height = self.hover_heights[start[:2]]
            rise, descent = height * end.hovering, height * start.hovering
        ups = np.array([self.up(start), self.up(end)])
        return Segment(self.joints(start), self.joints(end), rise, descent, occupied, loaded, ups=ups)

    def moves(self, trips: Sequence[Trip]) -> list[Move]:
        """For each trip its trajectory, or what is in the way."""
        moves = self._direct_moves(trips)
        blocked = [
            index
            for index, (start, end, *_) in enumerate(trips)
            if isinstance(moves[index], str) and (start.looking or end.looking) and self.hub not in (start, end)
        ]
        there = self._direct_moves([trips[index]._replace(end=self.hub) for index in blocked])
        onward = self._direct_moves([trips[index]._replace(start=self.hub) for index in blocked])
        _join(moves, blocked, there, onward)
        too_high = [index for index, trip in enumerate(trips) if isinstance(moves[index], str) and any(trip.hops)]
        level = [trips[index]._replace(hops=(False, False)) for index in too_high]
        for index, move in zip(too_high, self.moves(level) if level else (), strict=True):
            moves[index] = move
        return moves

    def _direct_moves(self, trips: Sequence[Trip]) -> list[Move]:
        moves = self.segment_planner.move([self.segment(*trip) for trip in trips])
        # Where there is no room to change head in flight, do it over the first cell, or else over the second.
        for early in (True, False):
            vias = {
                index: Stop(start.cell, end.head, True) if early else Stop(end.cell, start.head, True)
                for index, (start, end, *_) in enumerate(trips)
                if isinstance(moves[index], str) and start.head != end.head and start.cell != end.cell
            }
            vias = {index: via for index, via in vias.items() if self.posture.reachable[via[:2]]}
            there = self.segment_planner.move(
                [self.segment(*trips[index]._replace(end=via)) for index, via in vias.items()]
            )
            onward = self.segment_planner.move(
                [self.segment(*trips[index]._replace(start=via)) for index, via in vias.items()]
            )
            _join(moves, vias, there, onward)
        return moves

    @cached_property
    def blocked(self) -> Indices:
        """For each (cell, head), the hit while that head grips or hovers there, with all cells and other heads full."""
        reachable = self.posture.reachable
        hits = np.full(reachable.shape, CLEAR)
        cell, head = np.nonzero(reachable)
        deck, others = self.workcell.deck, ~np.eye(reachable.shape[1], dtype=bool)
        # One scene for each size and each working head.
        loaded = np.concatenate([size * others for size in range(1, len(deck.sizes) + 1)])
        down = np.tile(np.diag([each.stroke for each in self.workcell.tool.heads]), (len(deck.sizes), 1))
        scene = (deck.cell_sizes[cell] - 1) * len(others) + head
        for joints, strokes in ((self.posture.hovers, None), (self.posture.grips, down)):
            scenes = Scenes(np.ones((len(loaded), deck.size), bool), loaded, strokes)
            found = self.segment_planner.clearance.hits(joints[reachable], scenes, scene, self.segment_planner.margin)
            hits[reachable] = np.where(found == CLEAR, hits[reachable], found)
        return hits


def _join(moves: list[Move], indices: Iterable[int], there: Sequence[Move], onward: Sequence[Move]) -> None:
    """Replace each blocked move whose two halves are both clear."""
    for index, first, second in zip(indices, there, onward, strict=True):
        if isinstance(first, Trajectory) and isinstance(second, Trajectory):
            moves[index] = first.then(second)

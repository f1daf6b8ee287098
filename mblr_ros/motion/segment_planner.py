"""Turns segments into trajectories that are timed and checked, going higher where the usual way is blocked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mblr_ros.geometry.poses import Array, Flags, Indices
from mblr_ros.motion.clearance import CLEAR, Clearance, Loads, Scenes
from mblr_ros.motion.kinematics import Kinematics, carry
from mblr_ros.motion.paths import shape
from mblr_ros.motion.time_parameterization import Paths, TimeParameterizer
from mblr_ros.motion.trajectory import Trajectory, cubic, stacked
from mblr_ros.workcell.arm import JOINTS
from mblr_ros.workcell.description import Workcell

ROUNDING, TIGHT = 0.05, 0.003
# (extra height, rounding) in metres, in the order in which they are tried.
_ATTEMPTS = ((0.0, ROUNDING), (0.0, TIGHT), *((height, 0.02) for height in (0.02, 0.05, 0.1, 0.15, 0.22, 0.3, 0.4)))
_BATCH = 256
_FINEST_STEP = 0.004


@dataclass(frozen=True, eq=False)
class Segment:
    """One move from rest to rest: straight up by `rise` metres, across, and straight down by `descent` metres.

    `start` and `end` are joint angles. `occupied` says which cells hold an object meanwhile, and `loaded` which heads.
    `ups` (2, 3) says which way is up at each end, if that is not the deck's own.
    An `escape` may begin nearer to something than the clearance allows, provided that it touches nothing.
    """

    start: Array
    end: Array
    rise: float
    descent: float
    occupied: Flags
    loaded: Loads
    escape: bool = False
    ups: Array | None = None


class SegmentPlanner:
    def __init__(self, workcell: Workcell) -> None:
        self.workcell = workcell
        self.kinematics = Kinematics(workcell.arm)
        self.parameterizer = TimeParameterizer(workcell, self.kinematics)
        self.clearance = Clearance(workcell, self.kinematics)
        self.up: Array = workcell.deck.up
        self.lowest, self.highest = np.array(workcell.arm.position_limits).T
        self.margin = workcell.limits.clearance
        longest = max(objects.height for objects in workcell.deck.sizes)
        self._outermost = np.array([(head.pose @ (0, 0, longest, 1))[:3] for head in workcell.tool.heads])

    def move(self, segments: Sequence[Segment], *, climb: bool = True) -> list[Trajectory | str]:
        """For each segment its trajectory, or else a sentence that says what blocks the usual way."""
        results: dict[int, Trajectory | str] = {}
        for begin in range(0, len(segments), _BATCH):
            blocked = list(range(begin, min(begin + _BATCH, len(segments))))
            for extra, rounding in _ATTEMPTS if climb else _ATTEMPTS[:2]:
                tried = self._attempt([segments[index] for index in blocked], extra, rounding)
                for index, result in zip(blocked, tried, strict=True):
                    if isinstance(result, Trajectory) or not extra:
                        results[index] = result
                if not (blocked := [index for index in blocked if isinstance(results[index], str)]):
                    break
        return [results[index] for index in range(len(segments))]

    def paths(self, segments: Sequence[Segment], extra: float = 0.0, rounding: float = ROUNDING) -> tuple[Paths, Flags]:
        ends = np.array([[segment.start for segment in segments], [segment.end for segment in segments]])
        straights = (
            np.array([[segment.rise for segment in segments], [segment.descent for segment in segments]]) + extra
        )
        ups = np.array([[self.up] * 2 if segment.ups is None else segment.ups for segment in segments]).swapaxes(0, 1)
        return shape(self.parameterizer, ups, ends, straights, rounding)

    def too_close(self, hit: int) -> str:
        return self.clearance.describe(hit, f"would come within {self.margin * 1000:g} mm of")

    def _attempt(self, segments: Sequence[Segment], extra: float, rounding: float) -> list[Trajectory | str]:
        paths, exists = self.paths(segments, extra, rounding)
        results: list[Trajectory | str] = ["the straight way up or down leaves the arm's reach"] * len(segments)
        if exists.any():
            kept = np.flatnonzero(exists).tolist()
            moves = self.parameterizer.time(Paths(paths.progress[kept], paths.joints[kept], paths.slopes[kept]))
            for index, move, fault in zip(kept, moves, self._faults([segments[i] for i in kept], moves), strict=True):
                results[index] = fault or move
        return results

    def _faults(self, segments: Sequence[Segment], moves: Sequence[Trajectory]) -> list[str | None]:
        joints, owner, _ = self.samples(moves)
        scenes = Scenes(
            np.array([segment.occupied for segment in segments]), np.array([segment.loaded for segment in segments])
        )
        hits = self.clearance.hits(joints, scenes, owner, self.margin)
        for index in (index for index, segment in enumerate(segments) if segment.escape):
            own = np.flatnonzero(owner == index)
            cramped = own[: np.argmax(hits[own] == CLEAR)]
            hits[cramped] = self.clearance.hits(joints[cramped], scenes, owner[cramped], 0.0)
        beyond = ~((joints >= self.lowest - 1e-9) & (joints <= self.highest + 1e-9))
        faulty = np.flatnonzero((hits != CLEAR) | beyond.any(axis=1))
        faults: list[str | None] = [None] * len(segments)
        for sample in faulty[np.unique(owner[faulty], return_index=True)[1]]:
            limit = f"joint {JOINTS[beyond[sample].argmax()]} would pass its limit"
            faults[owner[sample]] = limit if hits[sample] == CLEAR else self.too_close(hits[sample])
        return faults

    def samples(self, moves: Sequence[Trajectory]) -> tuple[Array, Indices, Array]:
        """Sample the moves so densely that nothing slips between two samples. Return joints, moves and times.

        From one sample to the next, no landmark of the arm travels further than max(2 clearance, 4 mm).
        """
        times, knots, rates = stacked(moves)
        spans = np.diff(times, axis=1)
        now, soon = (self._landmarks((knots + tick * rates).reshape(-1, 6)) for tick in (0, 1e-6))
        speeds = np.linalg.norm(soon - now, axis=1).max(axis=0).reshape(len(moves), -1) / 1e-6
        distances = np.maximum(speeds[:, :-1], speeds[:, 1:]) * spans
        counts = 1 + (distances / max(2 * self.margin, _FINEST_STEP)).astype(int)
        steps, lengths = counts.ravel().copy(), np.array([len(move.times) - 1 for move in moves])
        counts[np.arange(counts.shape[1]) >= lengths[:, None]] = 0
        counts[np.arange(len(moves)), lengths - 1] += 1
        flat = np.repeat(np.arange(counts.size), counts.ravel())
        fraction = (np.arange(len(flat)) - (np.cumsum(counts) - counts.ravel())[flat]) / steps[flat]
        owner, knot = np.divmod(flat, spans.shape[1])
        ends = knots[owner, knot], knots[owner, knot + 1], rates[owner, knot], rates[owner, knot + 1]
        joints = cubic(*ends, spans[owner, knot, None], fraction[:, None])[0]
        return joints, owner, times[owner, knot] + fraction * spans[owner, knot]

    def _landmarks(self, joints: Array) -> Array:
        links = self.kinematics.links(joints)
        return np.concatenate([[link[3] for link in links[2:]], carry(links[-1], self._outermost)])

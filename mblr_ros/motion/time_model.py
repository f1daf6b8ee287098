"""Predicts the robot's seconds in the form that the planners minimise.

Timing every pair of cells would take too long, so a sample of moves is timed, and the rest is fitted to it by least
squares.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from mblr_ros.geometry.poses import Array, Indices, length
from mblr_ros.model.costs import Costs
from mblr_ros.motion.handling_times import usual_seconds
from mblr_ros.motion.segment_planner import TIGHT
from mblr_ros.motion.stops import Stop, Stops

_SAMPLES = 100
_PAIRS = 6
# The planners know one cost for a change of head. About this share of changes are not between neighbours.
_FAR_CHANGES = 0.1
# Keeps the planners away from cells that the arm cannot reach.
OUT_OF_REACH = 1000.0

Pair = tuple[int, int]


@dataclass(frozen=True)
class Seconds:
    """The times of moves at full speed, in seconds.

    Attributes:
        segments: From each cell to each, with one empty head.
        change: What a change of head adds to each of those moves.
        loaded: What is added at each end of a move where the head holds an object, and so must rise further.
    """

    segments: Array
    change: Array
    loaded: float

    def costs(self, stops: Stops, speed: float) -> Costs:
        """The planner's costs, in seconds, when the arm runs at the fraction `speed` of its limits.

        leg = segments / speed
        pick or put = loaded / speed + the heads' mean time at a stop
        """
        workcell = stops.workcell
        # Every grip is followed by one loaded rise, and every release follows one loaded descent.
        pick, put = (
            self.loaded / speed + fmean(usual_seconds(workcell, [head], grips, speed) for head in workcell.tool.heads)
            for grips in (True, False)
        )
        return Costs(table=self.segments / speed, head_change=self.change / speed, pick=pick, put=put)


def measure(stops: Stops) -> Seconds:
    """Time a sample of this workcell's moves, and fit the table of all moves to it."""
    fit = _Fit(stops)
    heads = np.flatnonzero(stops.posture.reachable.any(axis=0)).tolist()
    segments = fit.table([(head, head) for head in heads[:_PAIRS]])
    np.fill_diagonal(segments, 0.0)
    middle = {head: np.nanmean(stops.posture.grips[:, head], axis=0) for head in heads}
    pairs = sorted(
        ((a, b) for a in heads for b in heads if a != b),
        key=lambda pair: np.abs(middle[pair[0]] - middle[pair[1]]).max(),
    )
    near, far = pairs[: 2 * len(heads) - 2], pairs[2 * len(heads) - 2 :]
    changing = fit.table(near[:_PAIRS]) if near else segments
    if far:
        changing += _FAR_CHANGES * (fit.table(far[:_PAIRS]) - changing)
    return Seconds(segments, np.maximum(changing - segments, 0.0), fit.loaded_end())


def sample_moves(
    stops: Stops, pairs: Sequence[Pair], count: int, random: np.random.Generator
) -> tuple[Indices, Indices, Indices, Indices]:
    """Draw moves of every length, as their two cells and two heads. Short ones come most often, as in good plans."""
    reachable, positions, moves = stops.posture.reachable, stops.workcell.deck.positions, []
    for index in range(count):
        first, second = pairs[index % len(pairs)]
        starts, ends = np.flatnonzero(reachable[:, first]), np.flatnonzero(reachable[:, second])
        if len(starts):
            start = random.choice(starts)
            distances = length(positions[ends] - positions[start])
            # A lattice is full of ties, which the default sort orders differently on each kind of processor.
            ranked = ends[np.argsort(distances, kind="stable")][int(first == second) :]
            if len(ranked):
                moves.append((start, ranked[int(len(ranked) * random.random() ** 2)], first, second))
    start_cells, end_cells, firsts, seconds = np.array(moves, int).reshape(-1, 4).T
    return start_cells, end_cells, firsts, seconds


def time_moves(stops: Stops, starts: Indices, ends: Indices, first: Indices, second: Indices, loaded: bool) -> Array:
    """The seconds of these moves, which are not checked for collisions. If `loaded`, every head holds an object."""
    if not len(starts):
        return np.zeros(0)
    deck, segment_planner = stops.workcell.deck, stops.segment_planner
    empty, load = np.zeros(deck.size, bool), np.full(len(stops.workcell.tool.heads), int(loaded))
    # On a small lattice, a sample has the same few moves many times.
    places, which = np.unique(np.column_stack([starts, first, ends, second]), axis=0, return_inverse=True)
    # Nearly every move beside a slide in flight ends in a hop.
    hops = False, all(head.slides_in_flight for head in stops.workcell.tool.heads)
    segments = [stops.segment(Stop(a, i), Stop(b, j), empty, load * deck.cell_sizes[a], hops) for a, i, b, j in places]
    paths, exists = segment_planner.paths(segments)
    if not exists.all():
        paths = segment_planner.paths(segments, rounding=TIGHT)[0]
    return np.array([move.duration for move in segment_planner.parameterizer.time(paths)])[which.ravel()]


class _Fit:
    """A linear least-squares model of a move's duration: seconds = weights . features."""

    def __init__(self, stops: Stops) -> None:
        self._stops, self._random = stops, np.random.default_rng(0)
        self._cells, self._heads = stops.posture.reachable.shape
        self._positions, self._levels = stops.workcell.deck.positions, stops.workcell.deck.levels

    def table(self, pairs: Sequence[Pair]) -> Array:
        """Seconds from each cell to each, averaged over the pairs of heads."""
        starts, ends, first, second = sample_moves(self._stops, pairs, _SAMPLES, self._random)
        seconds = time_moves(self._stops, starts, ends, first, second, loaded=False)
        weights = np.linalg.lstsq(self._features(starts, ends, first, second), seconds, rcond=1e-6)[0]
        table, cells = np.empty((self._cells, self._cells)), np.arange(self._cells)
        for rows in np.array_split(cells, 1 + self._cells**2 // 50_000):
            each = np.array([self._features(rows[:, None], cells, *pair) @ weights for pair in pairs])
            count = np.isfinite(each).sum(axis=0)
            table[rows] = np.where(count, np.nansum(each, axis=0) / np.maximum(count, 1), OUT_OF_REACH)
        # A move takes as long as its reverse, so only the fit's rounding is averaged away.
        even: Array = np.maximum((table + table.T) / 2, seconds.min(initial=OUT_OF_REACH) / 2)
        return even

    def loaded_end(self) -> float:
        sample = sample_moves(self._stops, [(0, 0), (0, min(1, self._heads - 1))], 12, self._random)
        extra = time_moves(self._stops, *sample, loaded=True) - time_moves(self._stops, *sample, loaded=False)
        return max(float(extra.mean()) / 2, 0.0) if len(extra) else 0.0

    def _features(self, starts: Indices, ends: Indices, first: Indices | int, second: Indices | int) -> Array:
        """The regressors: mainly the seconds that the move would take if one kind of limit alone held it back.

        For a distance D (rad or m), a speed limit V gives D / V, and an acceleration limit a gives sqrt(D / a).
        """
        parameterizer, grips = self._stops.segment_planner.parameterizer, self._stops.posture.grips
        turn = np.abs(grips[ends, second] - grips[starts, first])
        distance = length(self._positions[ends] - self._positions[starts])
        step = np.abs(self._levels[ends] - self._levels[starts])
        steady = (turn / parameterizer.joint_speed).max(axis=-1), distance / parameterizer.tool_speed
        rushed = (
            np.sqrt((turn / parameterizer.joint_acceleration).max(axis=-1)),
            np.sqrt(distance / parameterizer.tool_acceleration),
        )
        columns = (*steady, np.maximum(*steady), *rushed, np.maximum(*rushed), distance**2, steady[0] * distance)
        return np.stack([np.ones_like(distance), step, np.sqrt(step), *columns], axis=-1)

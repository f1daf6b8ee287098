"""Predicts the seconds of a tool with slides, where it matters which head serves which cell."""

from dataclasses import replace

import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.model.costs import Costs
from mblr_ros.motion.clearance import CLEAR
from mblr_ros.motion.handling_times import usual_seconds
from mblr_ros.motion.head_choice import BLOCKED_SECONDS
from mblr_ros.motion.heights import lifts
from mblr_ros.motion.kinematics import carry
from mblr_ros.motion.stops import Stops
from mblr_ros.motion.time_model import OUT_OF_REACH, sample_moves, time_moves
from mblr_ros.planners.head_search import NEVER, StopTimes

Weights = tuple[float, float, float]

_SAMPLES = 60


def fit_weights(stops: Stops) -> Weights:
    """Time a sample of moves between loaded heads, and fit the weights of StopTimes to it by least squares."""
    from scipy.optimize import nnls  # it would double the time in which every node starts

    heads = len(stops.workcell.tool.heads)
    pairs = [(first, second) for first in range(heads) for second in range(heads)]
    starts, ends, first, second = np.array(sample_moves(stops, pairs, _SAMPLES, np.random.default_rng(0)))
    times = stop_times(stops, (0.0, 0.0, 0.0), 1.0)
    units = (replace(times, weights=unit) for unit in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)))
    terms = np.array([unit.moves(starts * heads + first, ends * heads + second) for unit in units])
    if not (moving := terms[0] > 0).any():
        return 0.0, 1.0, 0.0
    seconds = time_moves(stops, starts[moving], ends[moving], first[moving], second[moving], loaded=True)
    constant, crossing, upright = nnls(terms.T[moving], seconds)[0].tolist()
    return max(constant, 1e-6), crossing, upright


def stop_times(stops: Stops, weights: Weights, speed: float) -> StopTimes:
    """The seconds at the fraction `speed` of the arm's limits. The slides and the grippers take as long at any."""
    workcell, parameterizer, reachable = stops.workcell, stops.segment_planner.parameterizer, stops.posture.reachable
    joints = np.nan_to_num(np.vstack([stops.posture.grips.reshape(-1, 6), stops.joints(stops.rest)]))
    heads = workcell.tool.heads
    count = max(len(heads), 2)
    alone, shared = (
        np.array([[usual_seconds(workcell, [head] * own, grips, speed) for grips in (False, True)] for head in heads])
        for own in (1, count)
    )
    return StopTimes(
        joints,
        carry(parameterizer.kinematics.flange(joints), parameterizer.tips[:1])[0].T,
        _with_rest(lifts(workcell), -1.0),
        _with_rest(workcell.deck.levels.repeat(len(heads)), workcell.deck.levels.max()),
        _with_rest(np.where(reachable, BLOCKED_SECONDS * (stops.blocked != CLEAR), NEVER), 0.0),
        np.append(parameterizer.joint_speed, parameterizer.tool_speed),
        np.append(parameterizer.joint_acceleration, parameterizer.tool_acceleration),
        (weights[0] / speed, weights[1] / speed, weights[2] / speed),
        stops.same_place,
        alone,
        np.where([[bool(head.slide)] for head in heads], (shared - alone) / (count - 1), alone),
    )


def costs_without_heads(stops: Stops, times: StopTimes) -> Costs:
    """The nearest objective that a planner which knows no heads can minimise."""
    reachable = stops.posture.reachable
    cells, heads = reachable.shape
    first, neighbour = (np.arange(cells) * heads + (reachable.argmax(axis=1) + step) % heads for step in (0, 1))
    table, changing = times.moves(first[:, None], first), times.moves(first[:, None], neighbour)
    # The offset between two heads lengthens a move as often as it shortens it.
    change = np.maximum((changing + changing.T) / 2 - table, 0.0)
    change[:, ~reachable.ravel()[neighbour]] = change[~reachable.ravel()[neighbour]] = 0.0
    table[:, ~reachable.any(axis=1)] = table[~reachable.any(axis=1)] = OUT_OF_REACH
    np.fill_diagonal(table, 0.0)
    put, pick = times.alone.mean(axis=0).tolist()
    return Costs(table=table, head_change=change, pick=pick, put=put)


def _with_rest(values: Array, at_rest: float) -> Array:
    return np.append(values.ravel(), at_rest)

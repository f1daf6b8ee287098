"""A lower bound on the seconds of a tool with slides, in the estimate of `StopTimes`. docs/slides.md has the proof."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.planners.head_search import NEVER, StopTimes

Array = NDArray[np.float64]

_PRICES = 40


def least_seconds(problem: Problem, tool: Tool, times: StopTimes) -> float:
    """No plan is quicker, whichever heads it uses, and however often it sets an object down on the way."""
    wrong = problem.wrong_cells(problem.start)
    sources = [cell for cell in wrong if problem.start[cell]]
    targets = [cell for cell in wrong if problem.goal[cell]]
    # In the middle of a swap, the tool holds one object more than it may carry between cells.
    room = min(tool.heads, tool.buffers + 1)
    grips = max(len(sources), len(targets) - len(problem.held))
    gripping = _standing(times, sources, grips, room, grips=True)
    releasing = _standing(times, targets, grips + len(problem.held), room, grips=False)
    return gripping + releasing + (_travelling(problem, times, wrong, room) if wrong else 0.0)


def _apart(times: StopTimes, cells: Sequence[int]) -> list[int]:
    """Some of the cells, no two of which are ever under the heads together."""
    taken, apart = set[int](), []
    for cell in cells:
        if taken.isdisjoint(stands := times.stands[cell].tolist()):
            taken.update(stands)
            apart.append(cell)
    return apart


def _standing(times: StopTimes, cells: Sequence[int], count: int, room: int, grips: bool) -> float:
    """The seconds of `count` grips or releases, among which is one in each of the cells."""
    stops = max(len(_apart(times, cells)), math.ceil(count / room))
    alone = float(times.alone[:, int(grips)].min())
    return stops * alone + (count - stops) * min(alone, float(times.joined[:, int(grips)].min()))


def _travelling(problem: Problem, times: StopTimes, cells: Sequence[int], room: int) -> float:
    """Each move is charged a price for each metre along one axis, and what it must take beyond that.

    The objects need so many metres in all, and the cells so many moves. Any price gives a bound, so the best is taken.
    """
    usable = (times.penalties[:-1] < NEVER).reshape(-1, times.heads)
    points = times.points[:-1].reshape(-1, times.heads, 3)
    pairs = _transfers(problem)
    if not usable[cells].any(axis=1).all():
        return 0.0
    # Where the arm stands for a cell differs by head, but a carry is by one head at both of its ends.
    middles = points.mean(axis=1)
    shifts = middles[pairs[:, 1]] - middles[pairs[:, 0]]
    axis = np.linalg.eigh(shifts.T @ shifts)[1][:, -1]
    along, offsets = shifts @ axis, np.where(usable, (points - middles[:, None]) @ axis, np.nan)[:, usable.any(axis=0)]
    slack = float((np.nanmax(offsets, axis=0) - np.nanmin(offsets, axis=0)).max())
    extent = float(np.ptp(points[usable] @ axis))
    loaded = max(along[along > 0].sum(), -along[along < 0].sum()) - slack * len(pairs)
    metres = max(2 * loaded / room - extent, 0.0)

    shortest = _shortest_moves(times, usable)[_apart(times, cells)]
    longest = np.maximum(shortest, extent)
    # A further carry must cost more than the slack that it could gain.
    further = float(np.minimum(times.alone, times.joined).min(axis=0).sum())
    dearest = min(float(_move(times, np.array(extent))) / max(extent, 1e-9), further * room / max(2 * slack, 1e-9))
    prices = np.linspace(0, dearest, _PRICES)[:, None]
    beyond = np.minimum(
        _move(times, shortest) - prices * np.minimum(shortest, extent), _move(times, longest) - prices * extent
    )
    # The first stop is reached from the rest pose.
    between = prices[:, 0] * metres + beyond.sum(axis=1) - beyond.max(axis=1)
    return float(between.max() + 2 * times.moves(times.rest, np.flatnonzero(usable)).min())


def _transfers(problem: Problem) -> NDArray[np.intp]:
    """The start and the goal of each object that has no twin."""
    counts = Counter((*problem.start, *problem.held))
    goals = {label: cell for cell, label in enumerate(problem.goal) if label and counts[label] == 1}
    pairs = [
        (cell, goals[label]) for cell, label in enumerate(problem.start) if label and goals.get(label, cell) != cell
    ]
    return np.array(pairs, dtype=np.intp).reshape(-1, 2)


def _shortest_moves(times: StopTimes, usable: NDArray[np.bool_]) -> Array:
    """For each cell, the fewest metres of a move that ends with some head over it."""
    from scipy.spatial import cKDTree

    stands, points = times.stands[usable], times.points[:-1][usable.ravel()]
    # No more places than there are heads can share a stand without a head being over two cells.
    distances, nearest = cKDTree(points).query(points, k=list(range(1, min(times.heads + 1, len(points)) + 1)))
    metres = np.full(usable.shape, np.inf)
    metres[usable] = np.where(stands[nearest] == stands[:, None], distances[:, -1:], distances).min(axis=1)
    shortest: Array = metres.min(axis=1)
    return shortest


def _move(times: StopTimes, metres: Array) -> Array:
    """The seconds of a move if only the tool's limits held it back. They are concave in the distance."""
    speed, acceleration = times.speeds[-1], times.accelerations[-1]
    is_short = metres * acceleration <= speed**2
    crossing = np.where(is_short, 2 * np.sqrt(metres / acceleration), metres / speed + speed / acceleration)
    seconds: Array = times.weights[0] + times.weights[1] * crossing
    return seconds

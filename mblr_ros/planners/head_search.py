"""Reorders a plan for heads that stand side by side, choosing the heads as it goes. docs/slides.md has the method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mblr_ros.planners.kernels import _heads
from mblr_ros.planners.request import Request

_ROUNDS_PER_ITERATION = 10
NEVER = 1e9
"""The penalty of a place that is out of reach."""


@dataclass(frozen=True, eq=False)
class StopTimes:
    """A robot's seconds. A place is where the arm stands while one head serves one cell: `cell * heads + head`.

    The first five arrays have a row for each place, and a last one for the rest pose. A move takes

        weights[0] + weights[1] T + weights[2] (sqrt(rise) + sqrt(descent))  [s]

    where T is the time of a trapezoidal profile within `speeds` and `accelerations`, of the six joints and the tool.

    Attributes:
        points: Where one fixed point of the tool is (m).
        lifts: How far the arm rises to leave the place (m), before the difference of the `levels` is added.
        penalties: Seconds that keep a search away from a place that is blocked or out of reach.
        same_place: Places no further apart than these metres and radians need no move between them.
        alone: For each head, the seconds of a release and of a grip, with its strokes.
        joined: What each of those adds to a stop in which another head does the same.
    """

    joints: NDArray[np.float64]
    points: NDArray[np.float64]
    lifts: NDArray[np.float64]
    levels: NDArray[np.float64]
    penalties: NDArray[np.float64]
    speeds: NDArray[np.float64]
    accelerations: NDArray[np.float64]
    weights: tuple[float, float, float]
    same_place: tuple[float, float]
    alone: NDArray[np.float64]
    joined: NDArray[np.float64]

    @property
    def rest(self) -> int:
        return len(self.lifts) - 1

    @property
    def heads(self) -> int:
        return len(self.alone)

    @cached_property
    def stands(self) -> NDArray[np.intp]:
        """(cells, heads): a number for each place. Those between which the arm need not move have the same."""
        from scipy.sparse import coo_matrix  # these would slow the start of every node
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import cKDTree

        reachable = np.flatnonzero(self.penalties[:-1] < NEVER)
        near = reachable[cKDTree(self.points[reachable]).query_pairs(self.same_place[0], output_type="ndarray")]
        one, other = near[self.moves(*near.T) == 0].T
        links = coo_matrix((np.ones(len(one)), (one, other)), shape=(self.rest, self.rest))
        numbers: NDArray[np.intp] = connected_components(links, directed=False)[1]
        return numbers.reshape(-1, self.heads)

    def moves(self, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.float64]:
        """The seconds of the arm's moves between places, which are broadcast. They are 0 where it need not move."""
        starts, ends = np.broadcast_arrays(starts, ends)
        return _heads.moves(self, starts, ends).reshape(starts.shape)


def quicker_order(times: StopTimes, handlings: ArrayLike, request: Request) -> list[int]:
    """An order of the handlings, which are rows (cell, grips, head) and leave the tool empty, that is no slower.

    Each object is still carried between the same cells, and the handlings in one cell keep their order.
    """
    rounds = min((request.iterations or 0) * _ROUNDS_PER_ITERATION, 2**62)
    settings = request.tool.buffers, request.seconds_left, rounds, request.seed, request.workers, request.cancel
    return _heads.reorder(times, handlings, *settings)[0]

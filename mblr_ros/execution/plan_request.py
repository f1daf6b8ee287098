"""The values that pass between the planner node and the executor node, in a form that needs no ROS."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mblr_ros.model.arrangement import OnHeads
from mblr_ros.model.labels import Labels
from mblr_ros.model.plan import Operation
from mblr_ros.model.problem import Problem
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.view import PendingChanges
from mblr_ros.runtime.faults import Fault


@dataclass(frozen=True)
class PlanRequest:
    """A plan to carry out. Without a `problem`, the arm only parks. A `supervised` request stops without heartbeats."""

    problem: Problem | None = None
    operations: Sequence[Operation] = ()
    dry_run: bool = False
    supervised: bool = False


class Progress(NamedTuple):
    """How far a plan has come, and whether it is `waiting` in a pause.

    `held` has a label for each head, which means nothing for the heads in `unknown`.
    """

    completed: int = 0
    total: int = 0
    held: Labels = ()
    unknown: tuple[int, ...] = ()
    waiting: bool = False


class PlanResult(NamedTuple):
    """How a request ended. It is `verified` if the camera has confirmed every cell."""

    fault: Fault | None
    progress: Progress
    verified: bool = False
    predicted_seconds: float = 0.0


class Inventory(NamedTuple):
    """What a planner must know of the executor before it plans. `origins` has the cell of each head's object."""

    held: OnHeads
    parked: bool
    speed_scale: float
    pending_changes: PendingChanges
    picture: Picture = Picture()
    origins: tuple[int | None, ...] = ()

"""What a planner is given, and what it gives back."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from mblr_ros.model.costs import Costs
from mblr_ros.model.plan import Operation
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import travel_and_cost
from mblr_ros.model.tool import Tool
from mblr_ros.planners.encoding import Encoded

# What the kernels' counted work is worth, so that iterations and seconds can be shared out alike.
SECONDS_PER_ITERATION = 1e-4


@dataclass(frozen=True)
class Request:
    """What a planner is given. The problem is known to be solvable with the tool.

    Attributes:
        deadline: When a search should return its best plan, on the `time.monotonic` clock.
        iterations: If not None, a search should end after this much work, so that a seed gives the same plan anywhere.
        workers: How many threads the planner may use.
        cancel: It is set when the caller wants an answer at once.
    """

    problem: Problem
    tool: Tool
    costs: Costs
    deadline: float
    seed: int
    iterations: int | None
    workers: int
    cancel: threading.Event

    @cached_property
    def encoded(self) -> Encoded:
        return Encoded(self.problem, self.tool, self.costs)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def share(self, fraction: float) -> "Request":
        """The same request, with only this fraction of the time that is left."""
        return self.changed(deadline=self.deadline - (1 - fraction) * self.seconds_left)

    def changed(self, **settings: Any) -> "Request":
        """The same problem, tool and costs under other settings of the search, without encoding them again."""
        request = replace(self, **settings)
        vars(request)["encoded"] = self.encoded
        return request

    def should_stop(self) -> bool:
        """Whether the deadline has passed or the caller has cancelled."""
        return self.cancel.is_set() or time.monotonic() >= self.deadline

    def best(self, plans: Sequence[Sequence[Operation]]) -> Sequence[Operation]:
        """The first of the plans that the objective ranks highest."""

        def rank(plan: Sequence[Operation]) -> tuple[int, float]:
            return 0 if self.costs.weighted else len(plan), travel_and_cost(self.problem, plan, self.costs)[1]

        return plans[0] if len(plans) == 1 else min(plans, key=rank)


@dataclass(frozen=True)
class Outcome:
    """A planner's answer, before `replay` has checked it.

    `lower_bound` and `optimal` state only what the planner itself has proven. `notes` are shown to the user.
    """

    operations: Sequence[Operation]
    lower_bound: float = 0.0
    optimal: bool = False
    notes: tuple[str, ...] = ()

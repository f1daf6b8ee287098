"""The goals that the journal keeps. docs/jobs.md says when a job takes one on and when it lets go of it."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.journal import Record
from mblr_ros.model.cell_map import CellMap
from mblr_ros.perception.view import View


class Step(str, Enum):
    """What the planner node tells the executor about a job. ACCEPTED to WITHDRAWN are also journal events."""

    BEGIN = "begin"
    ACCEPTED = "accepted"
    CHECKED = "checked"
    WITHDRAWN = "withdrawn"
    END = "end"
    ASK = "ask"  # changes nothing


class KeptGoal(NamedTuple):
    """The goal of an unfinished job, for the lattice or the deck with these `cells`.

    It is `checked` once it has fitted the lattice. An object that it names and that is absent after that has been
    removed, and is no mistake in the goal. It is `begun` once a plan for it has started.
    """

    job_goal: JobGoal
    cells: CellMap
    checked: bool = False
    begun: bool = False


@dataclass(frozen=True)
class KeptGoals:
    """The journal's goals, as an immutable state. Each method returns the state after one event.

    Attributes:
        stack: The unfinished goal comes last. The goals that it has displaced come back if it is refused.
        result: The arrangement that the last successful job left.
        short: That job's goal, if one of its objects was missing.
    """

    stack: tuple[KeptGoal, ...] = ()
    result: View | None = None
    short: JobGoal | None = None

    @property
    def unfinished(self) -> KeptGoal | None:
        return self.stack[-1] if self.stack else None

    @property
    def half_done(self) -> bool:
        return any(goal.begun for goal in self.stack)

    def accepted(self, job_goal: JobGoal, cells: CellMap) -> "KeptGoals":
        """Add a goal. One that is sent repeatedly is kept only once, so that one refusal removes it."""
        others = (goal for goal in self.stack if goal.checked or goal.job_goal != job_goal)
        return replace(self, stack=(*others, KeptGoal(job_goal, cells, checked=job_goal == self.short)))

    def checked(self, job_goal: JobGoal) -> "KeptGoals":
        return replace(self, stack=(*self.stack[:-1], self.stack[-1]._replace(job_goal=job_goal, checked=True)))

    def withdrawn(self) -> "KeptGoals":
        return replace(self, stack=self.stack[:-1])

    def object_lost(self) -> "KeptGoals":
        return replace(self, stack=tuple(goal._replace(checked=True) for goal in self.stack))

    @staticmethod
    def begun(job_goal: JobGoal, cells: CellMap) -> "KeptGoals":
        return KeptGoals((KeptGoal(job_goal, cells, checked=True, begun=True),))

    def succeeded(self, result: View | None) -> "KeptGoals":
        job_goal = self.stack[-1].job_goal
        return KeptGoals((), result, job_goal if result and job_goal.missing(result.labels) else None)

    def completed_by(self, view: View) -> JobGoal | None:
        """Return the `short` goal if the only change since is that objects which it lacked were put back."""
        assert self.short and self.result
        lacking = len(self.short.missing(self.result.labels)) - len(self.short.missing(view.labels))
        return self.short if 0 < lacking == len(view.changes_from(self.result)) else None

    def record(self) -> Record:
        """The form in which the executor's private service `_keep_goal` sends the goals."""
        stack = [
            {"wish": goal.job_goal.record(), **goal.cells.record(), "checked": goal.checked, "begun": goal.begun}
            for goal in self.stack
        ]
        result = self.result and {"labels": self.result.labels, "unread": sorted(self.result.unread)}
        return {"stack": stack, "result": result, "short": self.short and self.short.record()}

    @classmethod
    def from_record(cls, record: Record) -> "KeptGoals":
        stack = tuple(
            KeptGoal(JobGoal.from_record(goal["wish"]), CellMap.from_record(goal), goal["checked"], goal["begun"])
            for goal in record["stack"]
        )
        result = record["result"] and View(tuple(record["result"]["labels"]), frozenset(record["result"]["unread"]))
        return cls(stack, result, record["short"] and JobGoal.from_record(record["short"]))

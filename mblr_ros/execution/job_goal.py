"""The arrangement that a job is to reach."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mblr_ros.execution.journal import Record, recorded_label
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Arrangement
from mblr_ros.model.problem import Problem, changed
from mblr_ros.perception.view import View
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.problems import problem_on


@dataclass(frozen=True)
class JobGoal:
    """A job's goal, and how it was asked for. The journal keeps the first five attributes.

    Attributes:
        goal: The label wanted in each cell, or None for natural order.
        keep: The cells that must be left alone.
        free: The cells that may end up holding anything.
        request: A goal file and the flags for reading it, until it has been read against the lattice.
        skipped: The objects of that file that were in no rack, and that the job goes on without.
        resume: Whether the goal of an unfinished job, if there is one, takes this one's place.
        fresh: Whether it may displace the goal of a job that is half done.
        automatic: Whether `auto_execute` started the job, and not a user.
    """

    goal: Arrangement | None = None
    keep: frozenset[int] = frozenset()
    free: frozenset[int] = frozenset()
    request: Record | None = None
    skipped: tuple[str, ...] = ()
    dry_run: bool = False
    resume: bool = False
    fresh: bool = True
    automatic: bool = False

    @classmethod
    def from_problem(cls, problem: Problem) -> "JobGoal":
        """The problem's goal. Natural order is kept as such, so that it still applies after an object is lost."""
        natural = not problem.free and problem.goal == changed(problem, goal=None).goal
        return cls(None if natural else problem.goal, problem.keep, problem.free)

    @classmethod
    def from_record(cls, record: Record) -> "JobGoal":
        goal = None if record["goal"] is None else tuple(map(recorded_label, record["goal"]))
        skipped = tuple(record.get("skipped", ()))
        return cls(goal, frozenset(record["keep"]), frozenset(record["free"]), record.get("request"), skipped)

    def record(self) -> Record:
        optional = {key: value for key, value in (("request", self.request), ("skipped", self.skipped)) if value}
        return {"goal": self.goal, "keep": sorted(self.keep), "free": sorted(self.free), **optional}

    @property
    def natural(self) -> bool:
        asked = self.request and (self.request["file"] or self.request["flags"].get("consolidate"))
        return self.goal is None and not asked

    def problem(
        self, workcell: Workcell, view: View, held: Arrangement = (), origins: Sequence[int | None] = ()
    ) -> Problem:
        deck, goal = workcell.deck, self._wanted
        return problem_on(deck, view.labels, goal, held=held, origins=origins, keep=self.keep, free=self.free)

    @property
    def _wanted(self) -> Arrangement | None:
        """What the goal says of a cell that is left alone does not matter, and the camera may not even read it."""
        return self.goal and tuple(None if index in self.keep else label for index, label in enumerate(self.goal))

    def needed(self, workcell: Workcell) -> frozenset[int]:
        """The cells that the camera must have read before the job can start."""
        return frozenset(range(workcell.deck.size)) - self.keep

    def missing(self, labels: Arrangement, held: Arrangement = ()) -> dict[int, str]:
        """The goal cells, with their labels, for which there is no object in the lattice or on the tool."""
        present = Counter([*held, *(label for cell, label in enumerate(labels) if cell not in self.keep)])
        wanted = [(cell, label) for cell, label in enumerate(self.goal or ()) if label and cell not in self.keep]
        missing = {}
        # Among equal labels, an object that already stands in a goal cell stays there.
        for cell, label in sorted(wanted, key=lambda entry: labels[entry[0]] != entry[1]):
            present[label] -= 1
            if present[label] < 0:
                missing[cell] = label
        return missing

    def without(self, missing: dict[int, str]) -> "JobGoal":
        """The same goal, with these cells empty."""
        goal = self.goal and tuple(None if cell in missing else label for cell, label in enumerate(self.goal))
        return replace(self, goal=goal)

    def is_pursued_by(self, problem: Problem) -> bool:
        """Whether the problem's goal is this one, apart from objects that are missing."""
        try:
            rest = self.without(self.missing(problem.start, problem.held))
            own = changed(problem, goal=rest._wanted, keep=rest.keep, free=rest.free)
        except BadInput:
            return False
        return not self.request and (own.goal, own.keep, own.free) == (problem.goal, problem.keep, problem.free)

"""What a running job asks about its settled goal: which objects are missing, and whether a plan serves it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from mblr_ros.goals.types import Arrange, Goal, Sort, arranged_as, is_settled
from mblr_ros.model.arrangement import Arrangement, labels_of
from mblr_ros.model.errors import BadInput
from mblr_ros.model.problem import Problem, changed


def goal_of(problem: Problem) -> Sort | Arrange:
    """Natural order is kept as such, so that it still applies after an object is lost."""
    is_natural = not problem.free and problem.goal == changed(problem, goal=None).goal
    return Sort(keep=problem.keep) if is_natural else arranged_as(problem)


def missing(goal: Goal, arrangement: Arrangement) -> dict[int, str]:
    """The goal's cells, with their labels, for which there is no object in a rack or on the tool."""
    if not isinstance(goal, Arrange) or len(goal.labels) != len(labels := arrangement.labels):
        return {}
    standing = (label for cell, label in enumerate(labels) if cell not in goal.keep)
    present = Counter([*labels_of(arrangement.held), *standing])
    wanted = [(cell, label) for cell, label in enumerate(goal.labels) if label and cell not in goal.keep]
    absent = {}
    # Among equal labels, an object that already stands in a goal cell stays there.
    for cell, label in sorted(wanted, key=lambda entry: labels[entry[0]] != entry[1]):
        present[label] -= 1
        if present[label] < 0:
            absent[cell] = label
    return absent


def without(goal: Goal, cells: Collection[int]) -> Goal:
    """The same goal, with these cells empty."""
    if not isinstance(goal, Arrange):
        return goal
    return replace(goal, labels=tuple(None if cell in cells else label for cell, label in enumerate(goal.labels)))


def is_pursued_by(goal: Goal, problem: Problem) -> bool:
    """Whether the problem's goal is this one, apart from objects that are missing."""
    if not is_settled(goal):
        return False
    start = replace(Arrangement.of(problem), keep=frozenset())
    try:
        own = without(goal, missing(goal, start)).resolve(start)
    except BadInput:
        return False
    return (own.goal, own.keep, own.free) == (problem.goal, problem.keep, problem.free)

"""Reads the goal file of `mblr run` against the lattice, once the job has seen the lattice."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.orders import Inventory
from mblr_ros.files.goal_request import request_hints, requested_goal
from mblr_ros.model.errors import BadInput, some
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.problems import problem_on


def job_goal_from_file(goal: Any) -> JobGoal:
    """The goal in a RearrangeToFile goal message."""
    try:
        request = json.loads(goal.request)
        request_hints(request)
        request = {key: request[key] for key in ("file", "content", "flags")}
    except (ValueError, TypeError, KeyError, AttributeError):
        raise BadInput("the request is not one that `mblr run` of this release sends") from None
    return JobGoal(request=request, dry_run=goal.dry_run, fresh=goal.fresh)


def read_goal_file(
    workcell: Workcell, tell: Callable[[str], None], job_goal: JobGoal, view: View, inventory: Inventory
) -> JobGoal:
    """Turn the goal's file into labels, and `tell` how. A list has a meaning only beside the present lattice."""
    deck = workcell.deck
    assert job_goal.request
    if view.unread and request_hints(job_goal.request).unread != "keep":
        cells = some(map(deck.cell_name, sorted(view.unread)))
        # No BadInput, for nothing is wrong with the goal, and the job keeps it.
        raise Fault(Code.BAD_INPUT, f"the camera cannot read {cells}; pass --unread keep to leave such cells alone")
    if job_goal.natural:
        return replace(job_goal, request=None, keep=view.unread)
    start = problem_on(deck, view.labels, held=inventory.held, origins=inventory.origins, keep=view.unread)
    problem, remarks, skipped = requested_goal(start, deck.cells, workcell.tool.capacity, job_goal.request)
    for remark in remarks:
        tell(remark)
    return replace(job_goal, request=None, goal=problem.goal, keep=problem.keep, free=problem.free, skipped=skipped)

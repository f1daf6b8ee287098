"""Reads the goal file of `mblr run` against the lattice, once its job can see that."""

import json
from dataclasses import replace
from typing import Any

from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.perception import View
from mblr_ros.execution.wish import Wish
from mblr_ros.files.goal_request import request_hints, with_requested_goal
from mblr_ros.model.errors import BadInput, some
from mblr_ros.model.labels import Arrangement
from mblr_ros.model.lattice import Shape, cell_name
from mblr_ros.model.problem import Problem


def wish_from_file(goal: Any) -> Wish:
    """From a RearrangeToFile goal."""
    try:
        request = json.loads(goal.request)
        request_hints(request)
        request = {key: request[key] for key in ("file", "content", "flags")}
    except (ValueError, TypeError, KeyError, AttributeError):
        raise BadInput("the request is not one that `mblr run` of this release sends") from None
    return Wish(request=request, dry_run=goal.dry_run, fresh=goal.fresh)


def read_goal_file(shape: Shape, wish: Wish, view: View, held: Arrangement) -> Wish:
    """A pick list, or a goal that names only some cells, says what it wants only beside the lattice as it stands."""
    assert wish.request
    if view.unread and request_hints(wish.request).unread != "keep":
        cells = some(cell_name(shape, cell) for cell in sorted(view.unread))
        # No BadInput, for nothing is wrong with the goal, and the job keeps it.
        raise Fault(Code.BAD_INPUT, f"the camera cannot read {cells}; pass --unread keep to leave such cells alone")
    if wish.natural:
        return replace(wish, request=None, keep=view.unread)
    problem = with_requested_goal(Problem(view.labels, shape=shape, held=held, keep=view.unread), wish.request)
    return replace(wish, request=None, goal=problem.goal, keep=problem.keep, free=problem.free)

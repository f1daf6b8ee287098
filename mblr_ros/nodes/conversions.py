"""Converts between ROS messages and the model's types. Whatever comes in is checked here."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from mblr_ros.execution.job import Job
from mblr_ros.execution.plan_request import Inventory, PlanRequest
from mblr_ros.goals.types import Arrange, Goal, Sort, is_settled
from mblr_ros.model.arrangement import Arrangement, Held, OnHeads, labels_of
from mblr_ros.model.errors import BadInput, IllegalPlan, quoted
from mblr_ros.model.labels import Label, Labels, as_labels, sendable
from mblr_ros.model.lattice import Shape, as_shape, layers_rows_columns, shape_text
from mblr_ros.model.layout import Layout, Site
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.msg import Deck, LatticeArrangement, PickNSwap, PickNSwapPlan
from mblr_ros.perception.view import View
from mblr_ros.srv import GetAccount

LONGEST_LABEL = 1000
MOST_OPERATIONS_A_CELL = 50


def strings(labels: Iterable[Label]) -> list[str]:
    """The labels as a message's strings."""
    return [sendable(label or "") for label in labels]


def labels_from(name: str, texts: Sequence[str]) -> Labels:
    if any(len(text) > LONGEST_LABEL for text in texts):
        raise BadInput(f"{name} has a label longer than {LONGEST_LABEL} characters")
    return as_labels(name, texts)


def cells_from(name: str, cells: Sequence[int], size: int) -> frozenset[int]:
    if cells and max(cells) >= size:
        raise BadInput(f"{name} lists cell {max(cells)}, but the cells are numbered 0 to {size - 1}")
    return frozenset(cells)


def view_from(name: str, message: Any, shape: Shape) -> View:
    """The view in a LatticeArrangement, which may leave out its shape."""
    size = math.prod(shape)
    if message.shape and layers_rows_columns(given := as_shape(message.shape[:4])) != layers_rows_columns(shape):
        raise BadInput(f"{name} has shape {shape_text(given)}, but this workcell's lattice is {shape_text(shape)}")
    if len(message.labels) != size:
        raise BadInput(f"{name} has {len(message.labels)} labels, but shape {shape_text(shape)} has {size} cells")
    return _view(name, message)


def rack_view_from(message: Any, layout: Layout) -> tuple[int, View]:
    """The number of the site in a RackArrangement, and the view of its rack."""
    if message.rack not in layout.site_names:
        raise BadInput(f"there is no rack {quoted(message.rack)} in {layout}")
    site, name = layout.site_names.index(message.rack), f"the report of rack {quoted(message.rack)}"
    if len(message.labels) != len(layout.spans[site]):
        raise BadInput(f"{name} has {len(message.labels)} labels for {len(layout.spans[site])} cells")
    if not (view := _view(name, message)).stamp:
        raise BadInput(f"{name} has no stamp, so its age is unknown")
    return site, view


def _view(name: str, message: Any) -> View:
    unread = cells_from(f"{name}'s unread", message.unread, len(message.labels))
    labels = tuple(None if cell in unread else label for cell, label in enumerate(labels_from(name, message.labels)))
    return View(labels, unread, message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


def arrangement_message(shape: Sequence[int], labels: Iterable[Label], unread: Iterable[int] = ()) -> Any:
    return LatticeArrangement(shape=list(shape), labels=strings(labels), unread=sorted(unread))


def deck_message(layout: Layout) -> Any:
    sites = layout.sites if layout.is_deck else ()
    return Deck(racks=[s.name for s in sites], rows=[s.rows for s in sites], columns=[s.columns for s in sites])


def layout_from(deck: Any, status: Any) -> Layout:
    """The sites of the workcell that has published this Deck and this Status."""
    sites = [Site(*site) for site in zip(deck.racks, deck.rows, deck.columns, strict=True)]
    return Layout.deck(sites) if sites else Layout.lattice(tuple(status.shape))


def goal_from(request: Any, shape: Shape) -> Goal:
    """The goal in any message with `goal`, `keep` and `free`. The goal's unread cells are left alone."""
    size = math.prod(shape)
    keep, free = cells_from("keep", request.keep, size), cells_from("free", request.free, size)
    return _goal(
        "the goal", request.goal, shape, keep | cells_from("the goal's unread", request.goal.unread, size), free
    )


def _goal(name: str, message: Any, shape: Shape, keep: frozenset[int], free: frozenset[int]) -> Goal:
    labels = view_from(name, message, shape).labels if message.labels else ()
    return Arrange(labels, keep=keep, free=free) if labels or free else Sort(keep=keep)


def plan_message(plan: Plan) -> Any:
    problem = plan.problem
    return PickNSwapPlan(
        start=arrangement_message(problem.shape, problem.start, problem.keep),
        goal=arrangement_message(problem.shape, problem.goal, problem.keep),
        free=sorted(problem.free),
        held=strings(problem.held),
        operations=[PickNSwap(cell=cell, put=put or "", take=take or "") for cell, put, take in plan.operations],
        planner=plan.planner,
        travel=float(plan.travel),
        cost=float(plan.cost),
        lower_bound=float(plan.lower_bound),
        gap=float(plan.gap),
        optimal=bool(plan.optimal),
        notes=list(plan.notes),
    )


def request_from(goal: Any, layout: Layout, on_heads: OnHeads) -> PlanRequest:
    """The request in an ExecutePlan goal. `on_heads` tells the kinds of the objects that the plan starts with."""
    if goal.park:
        return PlanRequest(dry_run=goal.dry_run, supervised=goal.supervised)
    plan, shape, size = goal.plan, layout.shape, layout.size
    if len(plan.operations) > MOST_OPERATIONS_A_CELL * size:
        raise IllegalPlan(
            f"the plan has {len(plan.operations)} operations; the limit is {MOST_OPERATIONS_A_CELL} a cell"
        )
    start = view_from("the plan's start", plan.start, shape)
    wanted = _goal("the plan's goal", plan.goal, shape, start.unread, cells_from("free", plan.free, size))
    known = {one.label: one for one in on_heads if one}
    held = tuple(known.get(label, Held(label)) for label in labels_from("held", plan.held) if label)
    problem = wanted.resolve(Arrangement(layout, start.labels, start.unread, held))
    operations = [Operation(step.cell, step.put or None, step.take or None) for step in plan.operations]
    return PlanRequest(problem, operations, goal.dry_run, goal.supervised)


def account_message(inventory: Inventory, unfinished: Job | None, shape: Shape, seen: View | None, report: str) -> Any:
    pending_changes = inventory.pending_changes
    held = strings(labels_of(inventory.held))
    message = GetAccount.Response(held=held, parked=inventory.parked, report=report)
    message.speed_scale, message.seconds_since_touch = inventory.speed_scale, min(pending_changes.seconds_ago, 1e12)
    message.unseen = sorted(pending_changes.unseen)
    for name, view in (("lattice", pending_changes.lattice), ("seen", seen)):
        if view:
            setattr(message, name, arrangement_message(shape, view.labels, view.unread))
    if unfinished:
        goal = unfinished.goal
        labels, free = (goal.labels, goal.free) if isinstance(goal, Arrange) and is_settled(goal) else ((), ())
        message.unfinished, message.goal = True, arrangement_message(shape, labels)
        message.keep, message.free = sorted(goal.keep), sorted(free)
    return message

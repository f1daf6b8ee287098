"""Improves a plan for a tool with slides, in the seconds that know which head serves which cell."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from mblr_ros.model.labels import Label
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.model.replay import replay
from mblr_ros.motion.head_choice import Handling, choose_heads, handlings
from mblr_ros.motion.stops import Stops
from mblr_ros.planners.head_bound import least_seconds
from mblr_ros.planners.head_search import StopTimes, quicker_order
from mblr_ros.planners.request import Request


def reordered(stops: Stops, times: StopTimes, plan: Plan, request: Request) -> Plan:
    """The plan in its quickest order, by the request's deadline. Its cost and bound are in the seconds of `times`."""
    problem, rest, held = plan.problem, stops.joints(stops.rest), _held(plan)
    work = handlings(stops, problem.start, [], held, plan.operations)
    began = request.seconds_left
    heads = choose_heads(stops, work, held, rest, times).heads
    request = request.changed(deadline=request.deadline - (began - request.seconds_left))  # for the last choice
    order: list[int] = []
    for stretch, ends_empty in _stretches(stops, work, len(problem.held)):
        rows = [(work[index].cell, work[index].grips, heads[index]) for index in stretch]
        share = request.share(len(stretch) / (len(work) - len(order)))
        order += [stretch[index] for index in quicker_order(times, rows, share)] if ends_empty else stretch
    operations = _operations([work[index] for index in order], problem.held)
    travel = replay(problem, operations, plan.tool).travel
    return timed(stops, times, replace(plan, operations=operations, travel=travel))


def timed(stops: Stops, times: StopTimes, plan: Plan) -> Plan:
    """The same plan, with its cost and its bound in the seconds of `times`."""
    held = _held(plan)
    work = handlings(stops, plan.problem.start, [], held, plan.operations)
    seconds = choose_heads(stops, work, held, stops.joints(stops.rest), times).seconds if work else 0.0
    return replace(plan, cost=seconds, lower_bound=least_seconds(plan.problem, plan.tool, times), optimal=not work)


def _held(plan: Plan) -> list[Label]:
    return [*plan.problem.held, *[None] * plan.tool.heads][: plan.tool.heads]


def _stretches(stops: Stops, work: Sequence[Handling], load: int) -> Iterator[tuple[list[int], bool]]:
    """Each run of handlings of one size, and whether it leaves the tool empty.

    Sizes are not mixed, since a long object on an idle head could hit a low rack that another head serves.
    """
    sizes = stops.workcell.deck.cell_sizes
    for _, run in groupby(range(len(work)), key=lambda index: sizes[work[index].cell]):
        stretch = list(run)
        load += sum(1 if work[index].grips else -1 for index in stretch)
        yield stretch, load == 0


def _operations(work: Sequence[Handling], held: Sequence[str]) -> tuple[Operation, ...]:
    """A grip and the release that follows it in the same cell are one swap."""
    operations: list[Operation] = []
    carried = list(held)
    for _, cell, grips, label in work:
        if grips:
            operations.append(Operation(cell, None, label))
            carried.append(label)
            continue
        carried.remove(label)
        last = operations[-1] if operations else None
        if last and last.cell == cell and last.take in carried:
            operations[-1] = last._replace(put=label)
        else:
            operations.append(Operation(cell, label, None))
    return tuple(operations)

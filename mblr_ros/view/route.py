"""A plan as the legs that the arm travels, with what each head carries."""

from typing import NamedTuple

from mblr_ros.model.errors import counted
from mblr_ros.model.labels import Label
from mblr_ros.model.plan import Plan
from mblr_ros.view.text import figure, tool_text


class Segment(NamedTuple):
    start: int
    end: int
    held: tuple[Label, ...]


def legs(plan: Plan) -> list[Segment]:
    """One leg to each operation, and a last one to rest.

    A plan names no heads. Here the head that was used last is used again where it can be, and else the first that can.
    """
    held: list[Label] = [*plan.problem.held, *[None] * (plan.tool.heads - len(plan.problem.held))]
    here, front, route = plan.problem.arm, 0, []
    for cell, put, take in plan.operations:
        route.append(Segment(here, cell, tuple(held)))
        for before, after in ((None, take), (put, None)):
            if before != after:
                front = front if held[front] == before else held.index(before)
                held[front] = after
        here = cell
    return [*route, Segment(here, plan.problem.rest, tuple(held))]


def summary(plan: Plan) -> str:
    parts = [counted(len(plan.operations), "operation"), f"travel {figure(plan.travel)}", tool_text(plan.tool)]
    return "  \N{MIDDLE DOT}  ".join([*parts, plan.planner] if plan.planner else parts)

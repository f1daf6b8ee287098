"""The one judge of whether a plan is legal and what it costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import IllegalPlan, quoted, some
from mblr_ros.model.labels import Labels, label_text
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool


@dataclass(frozen=True)
class Replay:
    """What a legal plan comes to. `end` is the final arrangement, which the goal leaves open in free cells."""

    travel: float
    cost: float
    end: Labels


def replay(
    problem: Problem, operations: Plan | Iterable[Operation], tool: Tool | None = None, costs: Costs | None = None
) -> Replay:
    """Play the operations on the start arrangement, or raise IllegalPlan at the first broken rule.

    `tool` and `costs` default to a Plan's own, and otherwise to `Tool()` and `Costs()`.
    """
    if isinstance(operations, Plan):
        tool, costs, operations = tool or operations.tool, costs or operations.costs, operations.operations
    tool, costs, steps = tool or Tool(), costs or Costs(), list(operations)
    costs.check_fits(len(problem))
    end = _play(problem, steps, tool)
    return Replay(*travel_and_cost(problem, steps, costs), end)


def travel_and_cost(problem: Problem, steps: Sequence[Operation], costs: Costs) -> tuple[float, float]:
    """What the operations come to, legal or not."""
    route = np.array([problem.arm, *map(itemgetter(0), steps), problem.rest])
    travel = float(np.linalg.norm(np.diff(problem.positions[route], axis=0), axis=1).sum())
    legs = travel if costs.table is None else float(costs.table[route[:-1], route[1:]].sum())
    return travel, costs.travel * legs + _handling_cost(steps, costs)


def _play(problem: Problem, operations: Sequence[Operation], tool: Tool) -> Labels:
    cells, held, keep = list(problem.start), list(problem.held), problem.keep
    size, heads, buffers = len(cells), tool.heads, tool.buffers
    for number, (cell, put, take) in enumerate(operations, 1):
        if not (type(cell) is int or isinstance(cell, np.integer)) or not 0 <= cell < size:
            raise IllegalPlan(f"operation {number}: there is no cell {quoted(cell)}")
        if cell in keep:
            fault = "this cell must be left alone"
        elif put is None and take is None:
            fault = "it neither puts nor takes"
        elif take != cells[cell]:
            fault = f"the cell holds {label_text(cells[cell])}, but the plan takes {label_text(take)}"
        elif put is not None and put not in held:
            fault = f"{quoted(put)} is not on the tool"
        elif put is not None and problem.sizes and (misfit := problem.misfit(put, cell)):
            fault = misfit
        elif take is not None and len(held) >= heads:
            fault = f"no head is free to take {quoted(take)} (heads: {heads})"
        elif take is not None and len(held) + (put is None) > buffers:
            fault = f"the arm would leave with {len(held) + (put is None)} objects (buffers: {buffers})"
        else:
            if put is not None:
                held.remove(put)
            if take is not None:
                held.append(take)
            cells[cell] = put
            continue
        raise IllegalPlan(f"operation {number}, at {problem.cell_name(cell)}: {fault}")
    if held:
        raise IllegalPlan(f"the plan ends with {some(map(quoted, held))} still on the tool")
    end = tuple(cells)
    if end != problem.goal and (wrong := problem.wrong_cells(end)):
        raise IllegalPlan(f"the plan does not reach the goal in {some(map(problem.cell_name, wrong))}")
    return end


def _handling_cost(operations: Sequence[Operation], costs: Costs) -> float:
    total = costs.operation * len(operations)
    if costs.pick or costs.put:
        total += sum(costs.pick * (take is not None) + costs.put * (put is not None) for _, put, take in operations)
    if isinstance(costs.head_change, np.ndarray):
        return total + sum(float(costs.head_change[leg]) for leg in head_changes(operations))
    return total + costs.head_change * len(head_changes(operations)) if costs.head_change else total


def head_changes(operations: Sequence[Operation]) -> list[tuple[int, int]]:
    """The legs (from cell, to cell) on which another head must come to the front. A swap is one, on the spot."""
    legs = []
    for index, (cell, put, take) in enumerate(operations):
        if index:
            last_cell, last_put, last_take = operations[index - 1]
            # The front head is empty after a put, and holds the taken object otherwise.
            stays = take is not None if last_put is not None else take is None and put == last_take
            if not stays:
                legs.append((last_cell, cell))
        if put is not None and take is not None:
            legs.append((cell, cell))
    return legs

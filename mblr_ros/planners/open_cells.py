"""Lets the planner choose which object goes to which of some empty cells."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mblr_ros.model.labels import Label
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.planners.head_search import StopTimes
from mblr_ros.planners.shared_stops import under_the_heads
from mblr_ros.planners.solve import plan

# Work, and not time, ends the search, so that the same files give the same goal again.
_ITERATIONS = 50
_SECONDS = 5.0


class Carrier(NamedTuple):
    """The tool that cells are chosen for. If its heads are on slides, `stop_times` gives its robot's seconds."""

    tool: Tool
    stop_times: Callable[[], StopTimes | None] = lambda: None


def quickest_cells(
    start: Problem, sources: Sequence[int | None], cells: Sequence[int], required: int, carrier: Carrier
) -> list[int]:
    """One of the cells for each source, among them the first `required`. An object on the tool has no source."""
    placed = [cell for cell in sources if cell is not None]
    times = carrier.stop_times() if len(placed) == len(sources) else None
    shared = times and under_the_heads(times, carrier.tool.buffers, placed, cells, required)
    return shared or _by_travel(start, sources, cells[: len(sources)], carrier.tool)


def _by_travel(start: Problem, sources: Sequence[int | None], targets: Sequence[int], tool: Tool) -> list[int]:
    """The objects are planned as if they were all alike, and each then gets the cell in which that plan puts it."""
    placed = [index for index, cell in enumerate(sources) if cell is not None]
    on_tool = [index for index, cell in enumerate(sources) if cell is None]
    cells = [start.rest, *(cell for cell in sources if cell is not None), *targets]
    labels: list[Label] = [None, *["object"] * len(placed), *[None] * len(targets)]
    goal: list[Label] = [*[None] * (1 + len(placed)), *["object"] * len(targets)]
    alike = Problem(labels, goal, positions=start.positions[cells], held=["object"] * len(on_tool), keep=[0])
    standing = dict(enumerate(placed, 1))
    for cell, put, take in plan(alike, tool, time_limit=_SECONDS, iterations=_ITERATIONS, workers=1).operations:
        taken = [standing.pop(cell)] if take else []
        if put:
            standing[cell] = on_tool.pop(0)
        on_tool += taken
    return [cells[cell] for cell in sorted(standing, key=standing.__getitem__)]

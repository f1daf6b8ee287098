"""Saves a plan or a picture of it, and verifies a saved one."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.api.reading import File, Files, Tell, tell_nobody
from mblr_ros.api.tasks import read_task
from mblr_ros.files.goal_file import GoalOptions
from mblr_ros.files.opening import Document, Table, load
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.plan_file import SavedPlan, plan_json, saved_plan
from mblr_ros.files.problem_file import check_format, scan_document, with_weights
from mblr_ros.files.reading import check_read, document_on_deck
from mblr_ros.files.scan import Hints, ReadOptions, Scan
from mblr_ros.files.worklist import csv_bytes, read_worklist, worklist, xlsx_bytes
from mblr_ros.model.errors import BadInput, IllegalPlan, naming
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import Replay, replay
from mblr_ros.model.tool import MAX_BUFFERS, Tool
from mblr_ros.view.text import figure, plan_text

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell

_WRITERS: dict[str, Callable[[Plan], bytes]] = {
    ".json": lambda plan: f"{plan_json(plan)}\n".encode(),
    ".csv": lambda plan: csv_bytes(worklist(plan)),
    ".xlsx": lambda plan: xlsx_bytes(worklist(plan)),
    ".txt": lambda plan: f"{plan_text(plan)}\n".encode(),
}
PLAN_SUFFIXES = tuple(_WRITERS)
IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
PICTURE_SUFFIXES = (*IMAGE_SUFFIXES, ".html")
MAX_PICTURE_CELLS = 10_000


def write_plan(plan: Plan, file: File, barcodes: Mapping[str, str] | None = None) -> None:
    """Save the plan as .json, a .csv or .xlsx worklist, a .txt table, a .png, .svg or .pdf, or an .html player.

    A picture shows the racks' `barcodes`, as a `Layout` has them.
    """
    check_targets([path := Path(file)], (*PLAN_SUFFIXES, *PICTURE_SUFFIXES), ())
    if (suffix := path.suffix.lower()) in _WRITERS:
        return write_whole(path, _WRITERS[suffix](plan))
    check_drawable(plan.problem)
    if suffix == ".html":
        from mblr_ros.view.player import player_page

        write_whole(path, player_page(plan, barcodes).encode())
    else:
        from mblr_ros.view.picture import plan_picture

        write_whole(path, plan_picture(plan, suffix[1:], barcodes))


def check_drawable(problem: Problem) -> None:
    if len(problem) > MAX_PICTURE_CELLS:
        raise BadInput(f"a picture shows at most {MAX_PICTURE_CELLS:,} cells, and this lattice has {len(problem):,}")


def verify(
    file: File,
    start: Files | Scan | None = None,
    goal: File | None = None,
    workcell: "Workcell | None" = None,
    *,
    buffers: int | None = None,
    heads: int | None = None,
    weights: Mapping[str, float] | None = None,
    goal_options: GoalOptions | None = None,
    options: ReadOptions | None = None,
    tell: Tell = tell_nobody,
) -> Plan:
    """Replay a saved plan or a worklist. Raise IllegalPlan if it breaks a rule, or if its file states a wrong figure.

    Args:
        start, goal, workcell: As for `read_task`. Default: the plan's own problem.
        buffers, heads: Default: the workcell's, or the plan's own, or else the fewest that it needs.
        weights: Arguments of `Costs` that replace the plan's own.
    """
    path, goal_options = Path(file), goal_options or GoalOptions()
    with naming(path):
        loaded = load(path, Hints())
        own_start = start or _own_start(loaded, Hints.of(options).on(workcell.layout if workcell else None))
    tool = None
    if workcell:
        own = workcell.tool.capacity
        buffers, heads = own.buffers if buffers is None else buffers, own.heads if heads is None else heads
        tool = Tool(buffers, heads)
    elif goal or goal_options.consolidate:  # a goal that leaves cells open depends on the tool
        tool = Tool(buffers or 1, heads)
    task = read_task(own_start, goal, workcell, tool, goal_options=goal_options, options=options, tell=tell)
    problem, costs = task.problem, with_weights(task.costs, weights or {})
    with naming(path):
        saved = _saved(loaded, problem)
    tool = _tool(buffers, heads, saved, problem)
    played = replay(problem, saved.operations, tool, costs)
    if not start:
        _check_claims(saved, replay(problem, saved.operations, tool, task.costs))
    return Plan(problem, tool, costs, tuple(saved.operations), played.travel, played.cost, 0.0, False, "", 0.0)


def _own_start(loaded: Document | Table, hints: Hints) -> Scan:
    if not (isinstance(loaded, Document) and isinstance(loaded.value, dict) and "start" in loaded.value):
        raise BadInput("this file does not say what the cells hold at first; pass --start FILE")
    scan = document_on_deck(scan_document(loaded.value, hints), hints)
    check_read(scan, hints)
    return scan


def _saved(loaded: Document | Table, problem: Problem) -> SavedPlan:
    if not isinstance(loaded, Document):
        return SavedPlan(read_worklist(loaded.rows, problem))
    check_format(loaded.value)
    return saved_plan(loaded.value, problem)


def _tool(buffers: int | None, heads: int | None, saved: SavedPlan, problem: Problem) -> Tool:
    """A given value replaces the file's, and the other value gives way where the two would clash."""
    if buffers is not None:
        own_heads = saved.heads if saved.heads and saved.heads >= buffers else None
        return Tool(buffers, own_heads if heads is None else heads)
    least = _least_tool(problem, saved.operations)
    if heads is not None:
        return Tool(max(1, min(saved.buffers or least.buffers, heads)), heads)
    if saved.buffers is not None:
        return Tool(saved.buffers, saved.heads)
    return least if saved.heads is None else Tool(min(least.buffers, saved.heads), saved.heads)


def _least_tool(problem: Problem, operations: Sequence[Operation]) -> Tool:
    load = heads = len(problem.held)
    buffers = 1
    for _, put, take in operations:
        heads = max(heads, load + bool(take))
        load += bool(take) - bool(put)
        buffers = max(buffers, load if take else 0)
    return Tool(min(buffers, MAX_BUFFERS), min(max(heads, buffers), MAX_BUFFERS + 1))


def _check_claims(saved: SavedPlan, played: Replay) -> None:
    for name, claimed in saved.claims.items():
        actual = played.travel if name == "travel" else played.cost
        # Other programs round what they save.
        is_close = math.isclose(claimed, actual, rel_tol=1e-4, abs_tol=0.005)
        if not is_close and not (name == "lower_bound" and claimed < actual):
            found = f"its {'travel' if name == 'travel' else 'cost'} is {figure(actual)}"
            raise IllegalPlan(f"the operations are legal, but the file gives {name} as {figure(claimed)} and {found}")

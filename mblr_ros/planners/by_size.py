"""Plans for objects of several sizes, one size after the other, so that no planner need know where an object fits."""

from collections.abc import Callable
from dataclasses import replace

from mblr_ros.model.plan import Operation
from mblr_ros.model.problem import Problem, cells_by_size, changed
from mblr_ros.planners.request import Outcome, Request


def solve_by_size(request: Request, solve: Callable[[Request], Outcome]) -> Outcome:
    """Each size is a problem of its own, in which the other sizes' cells are left alone."""
    problem, operations = _with_one_size_held(request.problem)
    groups, wrong = cells_by_size(problem), set(problem.wrong_cells(problem.start))
    work = {size: len(wrong.intersection(cells)) + problem.held_sizes.count(size) for size, cells in groups.items()}
    notes: tuple[str, ...] = ()
    for size in sorted(filter(work.get, groups), key=lambda size: size not in problem.held_sizes):
        own, holds = set(groups[size]), size in problem.held_sizes
        part = changed(
            problem,
            goal=[label if cell in own else None for cell, label in enumerate(problem.goal)],
            keep=problem.keep | (set(range(len(problem))) - own),
            arm=operations[-1].cell if operations else problem.arm,
            held=problem.held if holds else (),
            held_sizes=(),
            sizes=None,
        )
        share = work[size] / sum(work.values())
        del work[size]
        outcome = solve(replace(request.share(share), problem=part))
        operations += outcome.operations
        notes += outcome.notes
    return Outcome(operations, notes=tuple(dict.fromkeys(notes)))


def _with_one_size_held(problem: Problem) -> tuple[Problem, list[Operation]]:
    """Put down each held object that is not of the first one's size. Return what is left to do, and those puts."""
    cells, puts, groups = list(problem.start), [], cells_by_size(problem)
    kept = [label for label in problem.held if problem.size_of[label] == problem.held_sizes[0]]
    for label in (label for label in problem.held if label not in kept):
        empty = [cell for cell in groups[problem.size_of[label]] if cells[cell] is None and cell not in problem.keep]
        cell = min(empty, key=lambda cell: problem.goal[cell] != label)
        cells[cell] = label
        puts.append(Operation(cell, label, None))
    return changed(problem, start=cells, held=kept, held_sizes=problem.held_sizes[:1] * len(kept)), puts

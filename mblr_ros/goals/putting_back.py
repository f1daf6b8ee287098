"""The problem of emptying the heads, and moving nothing else."""

from collections.abc import Collection, Sequence

import numpy as np

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.problem import Problem, changed

BY_HAND = "take it off by hand, and say so with `mblr declare`"


def put_back(start: Arrangement, origins: Sequence[int | None], keep: Collection[int]) -> Problem:
    """Each object goes to the cell that it came from. If that is taken, it goes to the nearest, best in that rack."""
    problem, layout = start.problem(keep=keep), start.layout
    goal = list(start.labels)
    held = [(one.label, origin) for one, origin in zip(start.held, origins, strict=True) if one]

    def room(label: str) -> list[int]:
        empty = (cell for cell, there in enumerate(goal) if not there and cell not in problem.keep)
        return [cell for cell in empty if not problem.misfit(label, cell)]

    for label, origin in sorted(held, key=lambda entry: entry[1] not in room(entry[0])):
        if not (cells := room(label)):
            raise BadInput(f"no cell is known to be free for {quoted(label)}: {BY_HAND}")
        home = layout.rest if origin is None else origin
        distances = np.linalg.norm(problem.positions - problem.positions[home], axis=1)
        own_rack = [cell for cell in cells if layout.site_of(cell) == layout.site_of(home)]
        goal[min(own_rack or cells, key=distances.__getitem__)] = label
    return changed(problem, goal=goal)

"""A problem taken apart into cycles and chains, and put together again as operations.

A buffer's plan is written as a tour: the cells at which it trades what it holds for what lies there.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from mblr_ros.model.cycles import Cycle, find_cycles
from mblr_ros.model.labels import Label
from mblr_ros.model.plan import Operation
from mblr_ros.model.problem import Problem
from mblr_ros.planners.encoding import NOTHING
from mblr_ros.planners.kernels._tours import Lattice
from mblr_ros.planners.parts.matching import match
from mblr_ros.planners.request import Request

Tour = list[int]


class Moves:
    """What is left to do after `opening`, the operations that leave at most one object on the tool.

    Attributes:
        hand: That object, which is in buffer 0.
        lead: The tour that delivers it, and so on until the buffer is empty.
        chains: Tours from a cell that ends up empty to one that is empty now. They need an empty buffer.
        cycles: Closed cycles. A loaded buffer may enter one: its object waits in the cell that is visited twice.
        is_plain_row: Only cycles are left, in a row, to the right of the arm and the rest cell: the paper's 1D case.
    """

    def __init__(self, request: Request) -> None:
        self.opening, problem = _park(request)
        self.encoded = (replace(request, problem=problem) if self.opening else request).encoded
        self.lattice = Lattice(self.encoded)
        self.cells, self.arm, self.rest = list(problem.start), problem.arm, problem.rest
        self.hand: Label = None
        self.lead: Tour = []
        self.chains: list[Tour] = []
        self.cycles: list[Cycle] = []
        leads = self._split(find_cycles(match(self.encoded, self.lattice)))
        for label, lead in zip(problem.held, leads, strict=True):
            for operation in self.trades(self.lead):
                self.opening.append(operation)
                self.arm, self.cells[operation.cell] = operation.cell, operation.put
            self.hand, self.lead = label, lead
        self.is_row = _is_row(request)
        starts_left = not self.cycles or max(self.arm, self.rest) <= self.cycles[0][0]
        self.is_plain_row = self.is_row and starts_left and not (self.lead or self.chains)

    def _split(self, cycles: list[Cycle]) -> list[Tour]:
        """File the cycles under `cycles` and `chains`, and return the tour of each held object."""
        size = len(self.cells)
        gaps = set(np.flatnonzero(self.encoded.start == NOTHING).tolist())
        leads = {}
        for cycle in cycles:
            if not gaps or gaps.isdisjoint(cycle):
                self.cycles.append(cycle)
                continue
            cut = next(index for index, cell in enumerate(cycle) if cell in gaps) + 1
            chain: Tour = []
            for cell in cycle[cut:] + cycle[:cut]:
                chain.append(cell)
                if cell in gaps:
                    if chain[0] >= size:
                        leads[chain[0]] = chain[1:]
                    else:
                        self.chains.append(chain)
                    chain = []
        self.chains.sort()
        return [leads[slot] for slot in sorted(leads)]

    def trades(self, tour: Sequence[int], buffers: Iterable[int] | None = None) -> list[Operation]:
        """The operations of a part of the plan. `buffers` says which buffer trades at each stop."""
        return self._trade({cell: self.cells[cell] for cell in tour}, tour, buffers)

    def operations(self, tour: Iterable[int], buffers: Iterable[int] | None = None) -> list[Operation]:
        """The whole plan."""
        return self.opening + self._trade(list(self.cells), tour, buffers)

    def _trade(
        self, cells: list[Label] | dict[int, Label], tour: Iterable[int], buffers: Iterable[int] | None
    ) -> list[Operation]:
        hands: list[Label] = [self.hand, *repeat(None, self.encoded.buffers)]
        operations, new = [], tuple.__new__  # twice as fast as Operation(...)
        for cell, buffer in zip(tour, buffers or repeat(0), strict=False):
            put, take = hands[buffer], cells[cell]
            cells[cell], hands[buffer] = put, take
            operations.append(new(Operation, (cell, put, take)))
        return operations

    def nearest(self, cell: int, candidates: Sequence[int]) -> int:
        return candidates[int(self.lattice.legs([cell] * len(candidates), candidates).argmin())]


def _is_row(request: Request) -> bool:
    """Whether the cells lie in their order along one axis, and distance is the cost of a leg."""
    axes = [steps for steps in np.diff(request.problem.positions, axis=0).T if steps.any()]
    return request.costs.table is None and len(axes) == 1 and bool((axes[0] >= 0).all() or (axes[0] <= 0).all())


def _park(request: Request) -> tuple[list[Operation], Problem]:
    """Set held objects down until the tool can swap, and return the problem that remains."""
    problem, tool = request.problem, request.tool
    most = min(tool.buffers, tool.heads - 1)
    if len(problem.held) <= most:
        return [], problem
    cells, held, arm, operations = list(problem.start), list(problem.held), problem.arm, []
    while len(held) > most:
        gaps = [cell for cell, label in enumerate(cells) if label is None and cell not in problem.keep]
        homes = [cell for cell in gaps if problem.goal[cell] in held]
        choices = homes or [cell for cell in gaps if problem.goal[cell] is None] or gaps
        distances = np.linalg.norm(problem.positions[choices] - problem.positions[arm], axis=1)
        arm = choices[int(distances.argmin())]
        unwanted = (label for label in held if label not in problem.goal)
        label = (problem.goal[arm] if homes else None) or next(unwanted, held[0])
        held.remove(label)
        cells[arm] = label
        operations.append(Operation(arm, label, None))
    return operations, Problem(
        cells,
        problem.goal,
        problem.shape,
        positions=problem.positions,
        rest=problem.rest,
        arm=arm,
        held=held,
        keep=problem.keep,
        free=problem.free,
    )

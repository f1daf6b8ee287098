"""The objective."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mblr_ros.model.checks import LARGEST, between
from mblr_ros.model.errors import BadInput


class Costs:
    """What a plan costs.

    `Costs()` asks for the fewest operations, then the least travel; the cost is the travel. With any weight given,

        cost = operation * operations + travel * distance + pick * takes + put * puts + head_change * changes

    where `travel` defaults to 1 and the other weights to 0.

    `table[a][b]` is the length of the leg from cell a to cell b, in place of their distance. The head changes
    between any two grips or releases, unless a take follows a put, or a put sets down the label just taken.
    `head_change` may be a table too: the extra cost of changing head on the way from cell a to cell b.
    """

    def __init__(
        self,
        operation: float | None = None,
        travel: float | None = None,
        *,
        pick: float | None = None,
        put: float | None = None,
        head_change: float | ArrayLike | None = None,
        table: ArrayLike | None = None,
    ) -> None:
        self.weighted = any(weight is not None for weight in (operation, travel, pick, put, head_change))
        self.operation = _weight("the operation cost", operation, 0.0)
        self.travel = _weight("the travel cost", travel, 1.0)
        self.pick = _weight("the pick cost", pick, 0.0)
        self.put = _weight("the put cost", put, 0.0)
        self.table = None if table is None else _table("the cost table", table)
        self.head_change: float | NDArray[np.float64] = (
            _table("the head change table", head_change)
            if isinstance(head_change, list | tuple | np.ndarray)
            else _weight("the head change cost", head_change, 0.0)
        )

    def check_fits(self, cells: int) -> None:
        for name, table in (("cost", self.table), ("head change", self.head_change)):
            if isinstance(table, np.ndarray) and len(table) != cells:
                raise BadInput(f"the {name} table is for {len(table)} cells, but the lattice has {cells}")

    def __repr__(self) -> str:
        weights = ("operation", "travel", "pick", "put", "head_change") if self.weighted else ()
        shown = ((name, getattr(self, name)) for name in (*weights, "table"))
        parts = [f"{n}={'[...]' if isinstance(v, np.ndarray) else v}" for n, v in shown if v is not None]
        return f"Costs({', '.join(parts)})"


def _weight(name: str, value: object, default: float) -> float:
    return default if value is None else between(name, value, 0, LARGEST)


def _table(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        table = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise BadInput(f"{name} must be a square table of numbers") from None
    if table.ndim != 2 or table.shape[0] != table.shape[1]:
        raise BadInput(f"{name} must be square, with a row and a column for each cell")
    if not np.isfinite(table).all() or (table < 0).any():
        raise BadInput(f"{name} must hold finite numbers of at least 0")
    if (table > LARGEST).any():
        raise BadInput(f"{name} must hold numbers of at most {LARGEST:g}")
    table.setflags(write=False)
    return table

"""How much the arm can hold."""

from dataclasses import dataclass

from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput

MAX_BUFFERS = 16


@dataclass(frozen=True, init=False)
class Tool:
    """The tool carries at most `buffers` objects between cells, and holds at most `heads` at any instant.

    A swap takes before it puts, so it needs a free head. `heads` defaults to `buffers + 1`, the paper's model.
    A dual gripper is `Tool(buffers=2, heads=2)`: it may travel full, but only to an empty cell.
    """

    buffers: int
    heads: int

    def __init__(self, buffers: int = 1, heads: int | None = None) -> None:
        buffers = whole_number("buffers", buffers, 1, MAX_BUFFERS)
        heads = buffers + 1 if heads is None else whole_number("heads", heads, 1, MAX_BUFFERS + 1)
        if buffers > heads:
            raise BadInput(f"buffers ({buffers}) cannot be above heads ({heads}): each carried object needs a head")
        object.__setattr__(self, "buffers", buffers)
        object.__setattr__(self, "heads", heads)

"""How far an order has come."""

from dataclasses import dataclass

from mblr_ros.orders.course import racks_of
from mblr_ros.orders.record import Finding, OrderRecord


@dataclass(frozen=True)
class Summary:
    """What an order's record says of its progress.

    Attributes:
        loads: How often one of its racks has been put on the deck.
        seconds_left, racks_to_fetch: By the present plan.
        findings: The `time` and the `text` of each thing that was not as the records or the plan had it.
    """

    name: str
    operator: str
    tubes: int
    tubes_done: int
    stages: int
    stages_done: int
    loads: int
    seconds_left: float
    racks_to_fetch: tuple[str, ...]
    findings: tuple[Finding, ...]


def summary_of(order: OrderRecord) -> Summary:
    options, progress, left = order.terms.options, order.progress, order.stages_left
    tubes = len(order.lines), sum(map(order.is_done, order.lines))
    stages = progress.stages_done + len(left), progress.stages_done
    to_fetch = tuple(rack for rack in racks_of(left) if not order.racks[rack].exposure.is_on_deck)
    seconds = sum(stage.seconds for stage in left)
    return Summary(
        options.name, options.operator, *tubes, *stages, progress.loads, seconds, to_fetch, tuple(order.findings)
    )

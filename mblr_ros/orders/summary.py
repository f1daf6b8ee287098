"""How far an order has come."""

from dataclasses import dataclass

from mblr_ros.orders.course import moves_left, racks_of
from mblr_ros.orders.planning.demand import Place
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


@dataclass(frozen=True)
class Outlook:
    """An order's work. A place is a rack's barcode and the number of a cell in it, row by row.

    Attributes:
        arrivals: The label that the next stage has yet to bring to each place.
        to_go, done: The places of the tubes that must still be moved, and of those that have arrived.
        stage_seconds, arm_seconds: How long the arm needs at its full speed, for that stage and for all.
    """

    arrivals: dict[Place, str]
    to_go: frozenset[Place]
    done: frozenset[Place]
    stage_seconds: float
    arm_seconds: float


def outlook_of(order: OrderRecord) -> Outlook:
    left, work = order.stages_left, order.terms.work_seconds
    moves = moves_left(order, left[0]) if left else ()
    arrivals = {place: move.label for move in moves if (place := order.place(move.destination))}
    lines = ((place, order.lines[number]) for place, number in order.line_at.items() if isinstance(place, Place))
    is_done = {place: order.is_done(line) for place, line in lines if not line.obstacle}
    done = frozenset(filter(is_done.get, is_done))
    later = sum(work(len(stage.moves)) for stage in left[1:])
    return Outlook(arrivals, frozenset(is_done) - done, done, work(len(moves)), work(len(moves)) + later)


def summary_of(order: OrderRecord) -> Summary:
    options, progress, left = order.terms.options, order.progress, order.stages_left
    tubes = len(order.lines), sum(map(order.is_done, order.lines))
    stages = progress.stages_done + len(left), progress.stages_done
    to_fetch = tuple(rack for rack in racks_of(left) if not order.racks[rack].exposure.is_on_deck)
    seconds = sum(stage.seconds for stage in left)
    if left and left[0].moves and not set(left[0].racks.values()).intersection(to_fetch):  # only its moves are left
        seconds += order.terms.work_seconds(len(moves_left(order, left[0]))) - left[0].seconds
    return Summary(
        options.name, options.operator, *tubes, *stages, progress.loads, seconds, to_fetch, tuple(order.findings)
    )

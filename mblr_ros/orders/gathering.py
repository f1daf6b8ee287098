"""Lets the heads choose which tube takes which cell, where a stage gathers tubes for which any cell will do."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

from mblr_ros.goals.lists import Move, Position
from mblr_ros.model.layout import Layout
from mblr_ros.orders.course import moves_left
from mblr_ros.orders.record import OrderRecord, Stage
from mblr_ros.planners.head_search import StopTimes
from mblr_ros.planners.shared_stops import under_the_heads


def gather(
    order: OrderRecord, deck: Mapping[str, str], layout: Layout, stop_times: Callable[[], StopTimes | None]
) -> Stage:
    """Change the next stage for the sites on which its racks really stand, and return what is left of it.

    It fills the same cells as before, and only with tubes that stay there, so the later stages hold as they are.
    """
    stage, spans = order.stages_left[0], dict(zip(layout.site_names, layout.spans, strict=True))
    cells_of = {rack: spans[site] for site, rack in deck.items()}

    def cell(position: Position | None) -> int:
        place = order.place(position)
        assert place
        return cells_of[place.rack][place.cell]

    chosen: dict[int, Position | None] = {}
    for moves in _open_moves(order, stage):
        targets = {cell(move.destination): move.destination for move in moves}
        sources, times = [cell(move.source) for move in moves], stop_times()
        if times and (cells := under_the_heads(times, times.heads, sources, sorted(targets), len(targets))):
            chosen |= {move.line: targets[target] for move, target in zip(moves, cells, strict=True)}
    if chosen:
        changed = tuple(move._replace(destination=chosen.get(move.line, move.destination)) for move in stage.moves)
        stages = list(order.outline.stages)
        stages[order.progress.stage] = stage = replace(stage, moves=changed)
        order.outline = replace(order.outline, stages=tuple(stages))
    return replace(stage, moves=moves_left(order, stage))


def _open_moves(order: OrderRecord, stage: Stage) -> list[list[Move]]:
    """For each rack, the last moves of the tubes that may end anywhere in it."""
    if order.request.is_ordered:
        return []
    later = {move.line for other in order.stages_left[1:] for move in other.moves}
    into: dict[str, list[Move]] = defaultdict(list)
    for move in moves_left(order, stage):
        is_open = order.lines[move.line].pool is not None and move.line not in later
        if is_open and move.source and move.destination and move.source.rack != move.destination.rack:
            into[move.destination.rack].append(move)
    return [moves for moves in into.values() if moves[1:]]

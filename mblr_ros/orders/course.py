"""An order's course: its plan, which stage comes next, and when the rest must be planned anew."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from mblr_ros.goals.lists import Move
from mblr_ros.model.errors import BadInput, counted, quoted
from mblr_ros.orders.allotting import Allotment, add_newcomers, choose_tubes
from mblr_ros.orders.planning.choice import Figures, least, schedule
from mblr_ros.orders.record import OrderRecord, Outline, Stage


@dataclass(frozen=True)
class OrderPlan:
    """The `stages` of an order, and its `loads`, `calls`, `moves` and `seconds` in `figures`.

    Attributes:
        bounds: The same figures, of which no plan has fewer.
        longest_stay: For how many seconds a rack stands on the deck before it has cooled again, at the most.
    """

    stages: tuple[Stage, ...]
    figures: Figures
    bounds: Figures
    longest_stay: float

    @property
    def racks_to_fetch(self) -> list[str]:
        """In the order in which they are first needed."""
        return racks_of(self.stages)

    def to_json(self) -> str:
        def plain(stage: Stage) -> dict[str, object]:
            moves = [
                {"label": move.label, "from": str(move.source), "to": str(move.destination)} for move in stage.moves
            ]
            return {
                "racks": stage.racks,
                "moves": moves,
                "wait": round(stage.wait, 1),
                "seconds": round(stage.seconds, 1),
            }

        figures, bounds = ({k: round(v, 1) for k, v in own._asdict().items()} for own in (self.figures, self.bounds))
        summary = {"lower_bounds": bounds, "longest_stay": round(self.longest_stay, 1), "fetch": self.racks_to_fetch}
        return json.dumps({"format": 1, **figures, **summary, "stages": list(map(plain, self.stages))})


def racks_of(stages: Iterable[Stage]) -> list[str]:
    return list(dict.fromkeys(rack for stage in stages for rack in stage.racks.values()))


def plan_anew(order: OrderRecord, deck: Mapping[str, str], now: float, must_fit: bool = False) -> OrderPlan:
    """Plan all that is left, from the racks on these sites. Unless it `must_fit`, lines may be left out."""
    spared = choose_tubes(order, deck.values())
    add_newcomers(order)
    allotment = Allotment(order)
    if must_fit and (stuck := [line for line in order.lines if line.tube and line.obstacle]):
        advice = "" if stuck[0].pool is None else "; give a further rack"
        raise BadInput(
            f"{counted(len(stuck), 'tube')} cannot be moved. Of {quoted(stuck[0].name)}, {stuck[0].obstacle}{advice}"
        )
    numbers, demand = list(allotment.wants), allotment.demand(deck, now)
    found, stages = schedule(demand, order.outline.routes), []
    for draft, shifts, seconds in zip(found.drafts, found.shifts, found.seconds, strict=True):
        ends = ((numbers[tube], order.position(source), order.position(target)) for tube, source, target in shifts)
        moves = tuple(Move(source, order.tube(number).label, target, number) for number, source, target in ends)
        stages.append(Stage(draft.deck, moves, draft.wait, seconds))
    order.outline = Outline(tuple(stages), found.routes)
    order.note_progress(stage=0, is_stale=False)
    return OrderPlan(tuple(stages), found.figures, least(demand, spared), found.longest)


def advance(order: OrderRecord) -> None:
    """Pass the stages that are done. One without moves or racks is there to clear the deck."""
    for stage in order.stages_left:
        _pair_up(order, stage)
        if moves_left(order, stage) or (not stage.racks and any(r.exposure.is_on_deck for r in order.racks.values())):
            return
        order.note_progress(stage=order.progress.stage + 1, stages_done=order.progress.stages_done + 1)


def next_stage(order: OrderRecord, deck: Mapping[str, str], now: float) -> Stage | None:
    """What is left of the next stage, or None if the order is complete."""
    advance(order)
    left = order.stages_left
    if order.progress.is_stale or not left or _grows_warm(order, left[0], deck, now):
        plan_anew(order, deck, now)
        advance(order)
    return replace(stage := order.stages_left[0], moves=moves_left(order, stage)) if order.stages_left else None


def moves_left(order: OrderRecord, stage: Stage) -> tuple[Move, ...]:
    """The moves that are not done, each from where its tube is now, if that is known."""
    places = ((move, order.tube(move.line).place) for move in stage.moves)
    undone = ((move, place) for move, place in places if place != order.place(move.destination))
    return tuple(move._replace(source=place and order.position(place)) for move, place in undone)


def _pair_up(order: OrderRecord, stage: Stage) -> None:
    """A job cannot tell two tubes of one label apart, so a line gets the one that stands at its destination."""
    movers = {move.line for move in stage.moves}
    for move in stage.moves:
        other = order.line_at.get(order.place(move.destination))
        if other in movers and order.tube(other).label == move.label:
            own, others = order.tube(move.line), order.tube(other)
            order.change_line(move.line, tube=others)
            order.change_line(other, tube=own)


def _grows_warm(order: OrderRecord, stage: Stage, deck: Mapping[str, str], now: float) -> bool:
    """The person or the arm may have been slower than the plan."""
    terms, loads = order.terms, len(set(stage.racks.values()).difference(deck.values()))
    if terms.options.cold_time is None:
        return False
    start = now + stage.wait + terms.exchange_seconds(loads) if loads else now
    after_start = terms.work_seconds(len(moves_left(order, stage))) + terms.exchange_seconds(0)
    warmth = (order.racks[rack].exposure.warm_at(start, terms.cooling) for rack in stage.racks.values())
    return any(warm + after_start > terms.options.cold_time for warm in warmth)

"""Follows the journal's events in the record of the racks."""

from dataclasses import replace

from mblr_ros.execution import events
from mblr_ros.model.layout import Layout
from mblr_ros.perception.deck_record import DeckRecord, SiteRecord, state_of
from mblr_ros.perception.view import View

_ASTRAY = "an object is not where the arm put it, and may have fallen into a rack; scan each rack again"


def deck_after(event: events.Event, deck: DeckRecord, plan: events.PlanBegan | None, at: float) -> DeckRecord:
    """`plan` is the last to have begun, with this event too."""
    if isinstance(event, events.RacksChanged):
        return event.deck
    if isinstance(event, events.PlanBegan):
        return event.deck or _of_a_release(event, at)
    if isinstance(event, events.Lost | events.Declared):
        return deck.doubted(_ASTRAY, at)
    # A grasp that another cell file's plan has begun says nothing of these sites.
    if plan is None or deck.of(layout := plan.job.layout) is not deck:
        return deck
    match event:
        case events.GraspBegan():
            deck = _scanned(deck, event.report) if event.report and not plan.deck else deck
            return deck.touched(layout, event.cell, at)
        case events.GraspEnded():
            is_there = event.grips != event.succeeded
            return deck.left(layout, event.cell, event.label if is_there else None, at)
        case events.Overtaken():
            deck = _scanned(deck, event.report)
            return deck if event.lattice_known else deck.doubted("a scan has contradicted the job; scan again", at)
    return deck


def _of_a_release(plan: events.PlanBegan, at: float) -> DeckRecord:
    """Earlier releases kept only the labels, and the key of the report that the arm had worked from."""
    layout: Layout = plan.job.layout
    views = map(View(plan.labels, plan.unread).part, layout.spans)
    deck = replace(
        DeckRecord().of(layout), sites=tuple(SiteRecord("", view, state_of(view), known_at=at) for view in views)
    )
    return _scanned(deck, plan.report) if plan.report else deck


def _scanned(deck: DeckRecord, report: str) -> DeckRecord:
    return replace(deck.with_heard(report), sites=tuple(replace(one, is_scanned=True) for one in deck.sites))

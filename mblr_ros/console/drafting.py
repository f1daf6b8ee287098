"""Reads and plans an order, and queues it. This runs in a process of its own."""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import mblr_ros as mblr
from mblr_ros.console.bodies import OrderSettings, answered
from mblr_ros.console.errors import Choice, Refusal
from mblr_ros.console.formats import KnownFormats
from mblr_ros.console.wording import counted, plain

_SKIP = Choice("missing", "skip", "Go on without them")
_CONFIRM = Choice("new_formats", "confirm", "It is read correctly; remember this format")


@dataclass(frozen=True)
class Table:
    """The first `lines` of a file, as they were understood. Nobody has confirmed a format that `is_new`."""

    file: str
    is_list: bool
    is_new: bool
    headings: tuple[str, ...]
    lines: tuple[dict[str, str], ...]


@dataclass(frozen=True)
class Missing:
    name: str
    reason: str


@dataclass(frozen=True)
class Draft:
    """An order as it would be queued. `notes` say how its files were read, and `calls` how often a person is needed."""

    name: str
    tables: tuple[Table, ...]
    notes: tuple[str, ...]
    tubes: int
    missing: tuple[Missing, ...]
    racks_to_fetch: tuple[str, ...]
    calls: int
    seconds: int


@dataclass(frozen=True)
class Papers:
    """An order's files and settings. The `digest` stands for both, wherever the files lie."""

    digest: str
    workcell: mblr.Workcell
    formats_folder: Path
    settings: OrderSettings = field(compare=False)
    list: Path | None = field(compare=False)
    records: tuple[Path, ...] = field(compare=False)


def draft(papers: Papers) -> Draft:
    (order, notes), known = _read(papers), KnownFormats(papers.formats_folder)
    tables = (
        Table(
            path.name,
            bool(papers.list) and not index,
            _is_new(own.format, known, papers),
            own.format.headings,
            own.lines,
        )
        for index, (path, own) in enumerate(order.previews.items())
    )
    missing = tuple(Missing(name, plain(reason)) for name, reason in order.missing)
    plan = order.plan
    figures = tuple(plan.racks_to_fetch), plan.figures.calls, round(plan.figures.seconds)
    return Draft(order.options.name, tuple(tables), notes, order.tubes, missing, *figures)


def queue(papers: Papers, journal: str, key: str | None) -> int:
    """Return the order's id."""
    (order, _), values = _read(papers), answered(papers.settings.answers)
    known = KnownFormats(papers.formats_folder)
    new = {path: own.format for path, own in order.previews.items() if _is_new(own.format, known, papers)}
    if new and "new_formats" not in values:
        message = f"Nobody has confirmed yet that files like {next(iter(new)).name} are read correctly."
        raise Refusal("NEW_FORMAT", message, choices=[_CONFIRM])
    if order.missing and "missing" not in values:
        message = f"{counted(len(order.missing), 'tube')} cannot be found, such as {order.missing[0][0]!r}."
        raise Refusal("TUBES_MISSING", message, choices=[_SKIP])
    if not order.plan.stages:
        raise Refusal("NOTHING_TO_DO", "The order would move no tube.")
    for form in new.values():
        known.add(form)
    return mblr.OrderQueue(journal).add(order, rush=papers.settings.rush, key=key)


def _is_new(form: mblr.TableFormat, known: KnownFormats, papers: Papers) -> bool:
    return form not in known and all(form.name != own.name for own in papers.workcell.formats)


@lru_cache(maxsize=1)  # an order is usually queued just after its draft has been shown
def _read(papers: Papers) -> tuple[mblr.Order, tuple[str, ...]]:
    if len({path.stem.casefold() for path in papers.records}) < len(papers.records):
        raise mblr.BadInput("two of the records' files have the same name, apart from its ending")
    known = KnownFormats(papers.formats_folder)
    return known.read(papers.settings.answers, papers.workcell, partial(_read_by, papers))


def _read_by(papers: Papers, options: mblr.ReadOptions) -> tuple[mblr.Order, tuple[str, ...]]:
    settings, values = papers.settings, answered(papers.settings.answers)
    racks: dict[str, Any] = {name: getattr(settings, name) for name in ("into", "categories", "exceptions", "reserve")}
    goal = mblr.GoalOptions(**racks, any_order=settings.any_order, consolidate=papers.list is None)
    terms: dict[str, Any] = {name: getattr(settings, name) for name in ("direct", "cold_time", "name", "operator")}
    order_options = mblr.OrderOptions(**terms, labware=values.get("labware", ()))
    if papers.list and not (goal.into or goal.categories or goal.exceptions):
        _require_destinations(papers.list, replace(options, formats=options.formats or papers.workcell.formats))
    read = partial(
        mblr.read_order, papers.records, papers.list, papers.workcell, options=options, order_options=order_options
    )
    told: list[str] = []
    try:
        order = read(goal_options=goal, tell=told.append)
    except mblr.BadInput as error:
        if papers.list is None:
            raise
        told.clear()
        order = read(goal_options=replace(goal, skip_missing=True), tell=told.append)
        told.append(f"note: {error}")  # it may name the cause, such as zeros that a spreadsheet has dropped
    paths = [*papers.records, *order.previews]
    folder, names = os.path.commonpath([path.parent for path in paths]) + os.sep, [path.name for path in paths]
    return order, tuple(plain(line.removeprefix("note: ").replace(folder, ""), names) for line in told)


def _require_destinations(path: Path, options: mblr.ReadOptions) -> None:
    with suppress(mblr.BadInput):  # beside the records, it may well be readable
        if not any(move.destination or move.category for move in mblr.read_list(path, options=options).moves):
            raise Refusal("NO_DESTINATION", "The list gives no destinations, so name the racks that its tubes go into.")

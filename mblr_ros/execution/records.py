"""Events as the journal's records, in both directions. docs/journal.md gives the format."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import Any, cast

from mblr_ros.execution import events
from mblr_ros.execution.events import Event, RawGoalFile
from mblr_ros.execution.job import Job
from mblr_ros.execution.journal import CHECKPOINT, Record
from mblr_ros.goals.types import Arrange, Goal, Sort, is_settled
from mblr_ros.model.json_form import from_plain, to_plain
from mblr_ros.model.labels import Label, Labels
from mblr_ros.model.layout import Layout, Rack, Site
from mblr_ros.perception.deck_record import DeckRecord
from mblr_ros.runtime.faults import Code

DAMAGE = (KeyError, TypeError, ValueError, IndexError, AttributeError)
"""What a record that makes no sense raises, as it is read or applied."""

_BEGAN = {"gripping": True, "releasing": False}
# Whether the head was to grip, and whether it succeeded.
_ENDED = {"gripped": (True, True), "missed": (True, False), "released": (False, True), "kept": (False, False)}
_PLAIN = {"lost": events.Lost, "doubted": events.Doubted, "declared": events.Declared, "overtaken": events.Overtaken}
_ABOUT_GOALS = ("accepted", "checked", "withdrawn")


def record_of(event: Event, layout: Layout) -> Record:
    """`layout` gives the cells' names."""
    match event:
        case events.Accepted() | events.Checked():
            return {"event": event.kind, **_job_keys(event.job)}
        case events.Withdrawn() | events.Abandoned():
            return {"event": event.kind}
        case events.Closed():
            return {"event": event.kind, **_ending_keys(event)}
        case events.RacksChanged():
            scans = {"scans": to_plain(event.scans)} if event.scans else {}
            return {"event": event.cause, **scans, "deck": to_plain(event.deck)}
        case events.PlanBegan():
            state = {"held": event.held, "labels": event.labels, "unread": sorted(event.unread), "report": event.report}
            state |= {"origins": event.origins, "deck": to_plain(event.deck)}
            order = {"order": event.order} if isinstance(event.job.goal, Sort) else {}
            return {"event": CHECKPOINT, **_job_keys(event.job), **state, **order}
        case events.GraspBegan():
            report = {"report": event.report} if event.report else {}
            return {"event": _name_of(event.grips, _BEGAN), **_grasp_keys(event, layout), **report}
        case events.GraspEnded():
            return {"event": _name_of((event.grips, event.succeeded), _ENDED), **_grasp_keys(event, layout)}
        case events.PlanEnded():
            return {"event": "ended", **_ending_keys(event), "unconfirmed": to_plain(event.unconfirmed)}
    return {"event": _name_of(type(event), _PLAIN), **asdict(event)}


def event_from(record: Record) -> Event:
    name = record["event"]
    if name in ("accepted", "checked"):
        job = _job_from(record)
        return events.Accepted(job) if name == "accepted" else events.Checked(job)
    if name in ("withdrawn", "abandoned"):
        return events.Withdrawn() if name == "withdrawn" else events.Abandoned()
    if name in events.RACK_CAUSES:
        return cast(Event, from_plain(events.RacksChanged, record | {"cause": name}))
    if name == CHECKPOINT:
        return events.PlanBegan(
            _job_from(record),
            from_plain(Labels, record["labels"]),
            from_plain(frozenset[int], record["unread"]),
            from_plain(dict[str, Label], record["held"]),
            from_plain(dict[str, int | None], record.get("origins", {})),
            from_plain(Labels, record.get("order", [])),
            record["report"],
            from_plain(DeckRecord | None, record.get("deck")),
        )
    if name in ("ended", "stopped"):
        ending = Code[record["code"]], record.get("message", "")
        contradicted = from_plain(frozenset[int], record.get("contradicted", []))
        if name == "stopped":
            return events.Closed(*ending, contradicted)
        unconfirmed = from_plain(frozenset[int] | None, record.get("unconfirmed"))
        return events.PlanEnded(*ending, unconfirmed, "unconfirmed" in record, contradicted)
    if name in _BEGAN:
        return cast(Event, from_plain(events.GraspBegan, record | {"grips": _BEGAN[name]}))
    if name in _ENDED:
        grips, succeeded = _ENDED[name]
        return cast(Event, from_plain(events.GraspEnded, record | {"grips": grips, "succeeded": succeeded}))
    return cast(Event, from_plain(_PLAIN[name], record))


def job_id(record: Record) -> str:
    """An earlier release gave its jobs no id, so the place of such a job's record in the file stands in."""
    return str(record.get("id", f"at-{record['offset']}"))


def by_job(records: Iterable[Record]) -> Iterator[list[Record]]:
    """The records of each job that got as far as a plan, until it ends or another begins, and the scans after."""
    job: list[Record] = []
    checkpoint: Record | None = None
    new_goals = 0
    for record in records:
        name = record["event"]
        if name == CHECKPOINT:
            if job and not (checkpoint and _continues(record, checkpoint, new_goals)):
                yield job
                job = []
            checkpoint, new_goals = record, 0
        new_goals = max(0, new_goals + (name == "accepted") - (name == "withdrawn"))
        is_own = checkpoint and name not in _ABOUT_GOALS and not (name == "stopped" and new_goals)
        if is_own or (job and name == "scanned"):
            job.append(record)
        if ends_a_job(record):
            checkpoint = None
    if job:
        yield job


def ends_a_job(record: Record) -> bool:
    return bool(record["event"] == "abandoned" or (record["event"], record.get("code")) == ("ended", Code.SUCCESS.name))


def _continues(checkpoint: Record, last: Record, new_goals: int) -> bool:
    if "id" in last:
        return bool(checkpoint.get("id") == last["id"])
    # Earlier releases gave a job no id. It went on for as long as its goal did.
    return not new_goals and all(checkpoint.get(key) == last.get(key) for key in ("shape", "racks", "goal"))


def _name_of(value: object, names: dict[str, Any]) -> str:
    return next(name for name, own in names.items() if own == value)


def _ending_keys(event: events.PlanEnded | events.Closed) -> Record:
    contradicted = {"contradicted": sorted(event.contradicted)} if event.contradicted else {}
    return {"code": event.code.name, "message": event.message, **contradicted}


def _grasp_keys(event: events.GraspBegan | events.GraspEnded, layout: Layout) -> Record:
    return {"head": event.head, "label": event.label, "cell": event.cell, "cell_name": layout.cell_name(event.cell)}


def _job_keys(job: Job) -> Record:
    layout, goal = job.layout, job.goal
    keys: Record = {"id": job.id, "shape": layout.shape, "goal": None, "keep": sorted(goal.keep), "free": []}
    if layout.is_deck:
        keys["racks"] = [[site.name, *site.shape] for site in layout.sites]
    if any(layout.racks):
        keys["loaded"] = to_plain(layout.racks)
    if not is_settled(goal):
        keys["asked"] = to_plain(goal)
    elif isinstance(goal, Arrange):
        keys |= {"goal": goal.labels, "free": sorted(goal.free)}
        keys |= {"skipped": goal.skipped, "skipped_for": goal.skipped_for} if goal.skipped else {}
    return keys


def _job_from(record: Record) -> Job:
    sites = from_plain(tuple[tuple[str, int, int], ...], record.get("racks", []))
    shape = from_plain(tuple[int, ...], record["shape"])
    layout = Layout.deck(Site(*site) for site in sites) if sites else Layout.lattice(shape)
    racks = from_plain(tuple[Rack | None, ...], record.get("loaded", []))
    return Job(record.get("id", ""), _goal_from(record), replace(layout, racks=racks))


def _goal_from(record: Record) -> Goal:
    if "asked" in record:
        asked: Goal = from_plain(Goal, record["asked"])
        return asked
    if request := record.get("request"):
        leave_unread = request["flags"].get("unread") == "keep"
        if request["file"] or request["flags"].get("consolidate"):
            return RawGoalFile(json.dumps(request), leave_unread=leave_unread)
        return Sort(leave_unread=leave_unread)
    keep, free = (from_plain(frozenset[int], record[key]) for key in ("keep", "free"))
    if record["goal"] is None and not free:
        return Sort(keep=keep)
    skipped, reasons = (from_plain(tuple[str, ...], record.get(key, [])) for key in ("skipped", "skipped_for"))
    return Arrange(from_plain(Labels, record["goal"] or []), keep=keep, free=free, skipped=skipped, skipped_for=reasons)

"""Plays a job's events through. The executor's inventory and a job's report both come from here."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from mblr_ros.execution import events
from mblr_ros.execution.events import Event, GraspBegan, PlanBegan, PlanEnded
from mblr_ros.execution.job_book import JobBook
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import quoted
from mblr_ros.perception.deck_record import is_same_rack
from mblr_ros.perception.rack_scan import shape_key
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code

ABANDONED = "it was abandoned"


@dataclass(eq=False)
class Outcome:
    """What has become of one object. docs/reports.md explains each `status`.

    Attributes:
        origin, cell: Where it stood when the job began, and where it stands now.
        taken_from: The cell in which the arm last gripped it, which tells its kind.
        time: When the arm last put it down.
        confirmed: Whether the camera or a scan has shown it in its cell at the end, or None if that is not recorded.
    """

    label: str
    origin: int | None = None
    cell: int | None = None
    goal: int | None = None
    taken_from: int | None = None
    time: str = ""
    status: str = ""
    confirmed: bool | None = False
    reason: str = ""


class Ledger:
    """The state after some events of one job. Heads go by their names.

    Attributes:
        outcomes: Each object that a plan of the job has begun with.
        plan, ending: The events with which the last plan began and ended, if it has.
        pending: Each grip or release that has begun and whose outcome is not known.
        report: The key of a scanner's report that the arm's work has outdated, if any.
        contradicted: For each cell in which something else has been seen than the record has, what has seen it.
        stop: Why the unfinished job last stopped, if that is recorded.
    """

    def __init__(self) -> None:
        self.jobs = JobBook()
        self.outcomes: list[Outcome] = []
        self.standing: dict[int, Outcome] = {}
        self.held: dict[str, Outcome] = {}
        self.pending: dict[str, GraspBegan] = {}
        self.doubted: set[str] = set()
        self.unread: set[int] = set()
        self.plan: PlanBegan | None = None
        self.ending: PlanEnded | None = None
        self.contradicted: dict[int, str] = {}
        self.stop: PlanEnded | events.Closed | None = None
        self.report = self.begun_at = self.ended_at = ""
        self._is_tracked = False
        self._confirmed_cells: set[int] = set()

    @property
    def unknown(self) -> set[str]:
        """The heads whose content is not known."""
        return self.doubted.union(self.pending.copy())  # another thread may ask

    @property
    def arrangement(self) -> Arrangement:
        """How the objects stand by the record. A plan must have begun."""
        assert self.plan
        layout = self.plan.job.layout
        labels = (one.label if (one := self.standing.get(cell)) else None for cell in range(layout.size))
        return Arrangement(layout, tuple(labels), frozenset(self.unread))

    @property
    def tracked(self) -> Arrangement | None:
        """The same, unless an object may be somewhere else than the arm's own moves have put it."""
        return self.arrangement if self._is_tracked and not self.unknown else None

    def apply(self, event: Event, time: str = "") -> None:
        match event:
            case events.Accepted():
                self.jobs, self.stop = self.jobs.accepted(event.job), None
            case events.Checked():
                self.jobs = self.jobs.checked(event.job)
            case events.Withdrawn():
                self.jobs = self.jobs.withdrawn()
                self.stop = self.ending if self.jobs.half_done else None
            case events.Closed():
                self.stop = event
                self._contradict(event.contradicted)
            case events.Abandoned():
                self.jobs, self.ended_at = JobBook(result=self.tracked), time
                self.ending = PlanEnded(Code.CANCELLED, ABANDONED, None)
            case events.RacksChanged():
                for sighting in event.scans if self.plan else ():
                    self._compare(sighting)
            case events.PlanBegan():
                self.begun_at = self.begun_at or time
                self._begin(event)
            case events.GraspBegan():
                self.pending[event.head], self.report = event, event.report or self.report
            case events.GraspEnded():
                self._end_grasp(event, time)
            case events.Doubted():
                self.doubted.add(event.head)
            case events.Lost():
                one = self.held.pop(event.head, None) or self._take(self.pending[event.head])
                one.status, one.reason = "lost", f"it came off head {quoted(event.head)} {event.where}"
                self._settle(event.head)
            case events.Declared():
                self._declare(event)
                self._settle(event.head)
            case events.Overtaken():
                self.report, self._is_tracked = event.report, self._is_tracked and event.lattice_known
            case events.PlanEnded():
                self.ending, self.stop, self.ended_at = event, event, time
                self._end(event)

    def _begin(self, plan: PlanBegan) -> None:
        """A plan begins from what the camera sees, and that may not be what the last plan left."""
        if len(plan.labels) != plan.job.layout.size:
            raise ValueError(plan.labels)
        added = "it was added during the job" if self.plan else ""
        self.jobs, self.plan, self.ending, self.report = JobBook.begun(plan.job), plan, None, plan.report
        self.pending, self.doubted, self.unread, self._is_tracked = {}, set(), set(plan.unread), True
        self.standing = {c: one for c, one in self.standing.items() if plan.labels[c] == one.label or c in self.unread}
        self.contradicted = {cell: witness for cell, witness in self.contradicted.items() if cell in self.unread}
        listed = set(self.outcomes)
        self.held = {head: one for head, one in self.held.items() if plan.held.get(head) == one.label and one in listed}
        loose = self._loose()

        def found(label: str, origin: int | None) -> Outcome:
            if not loose[label]:
                self.outcomes.append(Outcome(label, origin, reason=added))
                return self.outcomes[-1]
            one = loose[label].pop(0)
            one.status, one.reason = "", "the arm did not put it there"
            return one

        for cell, label in enumerate(plan.labels):
            if label and cell not in self.standing:
                self.standing[cell] = found(label, cell)
                self.standing[cell].cell = cell
        for head, label in plan.held.items():
            if label and head not in self.held:
                origin = plan.origins.get(head)
                self.held[head] = found(label, origin)
                self.held[head].taken_from = origin and self._checked(origin)

    def _loose(self) -> dict[str, list[Outcome]]:
        """By label, the objects that are neither in a cell nor on a head. They count as missing until found."""
        placed = {*self.standing.values(), *self.held.values()}
        loose: dict[str, list[Outcome]] = defaultdict(list)
        for one in self.outcomes:
            one.confirmed = False
            if one not in placed:
                loose[one.label].append(one)
                if not one.status:
                    one.cell, one.status, one.reason = None, "missing", "it was gone when the job went on"
        return loose

    def _end_grasp(self, grasp: events.GraspEnded, time: str) -> None:
        if grasp.succeeded and grasp.grips:
            self.held[grasp.head] = self._take(grasp)
        elif grasp.succeeded:
            one = self.standing[self._checked(grasp.cell)] = self.held.pop(grasp.head)
            one.cell, one.time, one.reason = grasp.cell, time, ""
        self.pending.pop(grasp.head, None)

    def _take(self, grasp: GraspBegan | events.GraspEnded) -> Outcome:
        one = self.standing.pop(self._checked(grasp.cell), None) or Outcome(grasp.label)
        one.cell, one.taken_from, one.confirmed = None, grasp.cell, False
        return one

    def _checked(self, cell: int) -> int:
        if self.plan and cell not in range(self.plan.job.layout.size):
            raise IndexError(cell)
        return cell

    def _declare(self, declared: events.Declared) -> None:
        """An operator has said what the head holds. Where anything else has gone, only the next look can tell."""
        head, label = declared.head, declared.label
        pending, one = self.pending.get(head), self.held.pop(head, None)
        if pending and pending.grips and pending.label == label:
            one = self._take(pending)
        if one and one.label != label:
            self.unread.update([pending.cell] if pending else [])
            one.status, one.reason = "unknown", f"an operator declared that it is no longer on head {quoted(head)}"
            one = None
        if label:
            self.held[head] = one or Outcome(label)

    def _settle(self, head: str) -> None:
        """The head's content is known again, but some object is not where the arm's own moves put it."""
        self.pending.pop(head, None)
        self.doubted.discard(head)
        self.jobs, self._is_tracked = self.jobs.object_lost(), False

    def _end(self, ending: PlanEnded) -> None:
        for cell, one in self.standing.items():
            is_shown = ending.unconfirmed is not None and cell not in ending.unconfirmed
            one.confirmed = is_shown if ending.tells_confirmed else None
        self._contradict(ending.contradicted)
        if ending.code == Code.SUCCESS:
            self.jobs = self.jobs.succeeded(self.tracked)

    def _contradict(self, cells: Iterable[int]) -> None:
        self.contradicted |= dict.fromkeys(map(self._checked, cells), "the camera")

    def _compare(self, scan: events.Sighting) -> None:
        """A scan of one of the job's racks confirms or contradicts each cell. What is confirmed at the end stays so."""
        is_over = not self.jobs.half_done
        if (is_over and not scan.is_valid) or not (found := _rack_shown(scan, self.arrangement, is_over)):
            return
        span, view = found
        for cell, label in view.read(first_cell=span.start):
            one = self.standing.get(cell)
            if cell in self.unread or cell in self._confirmed_cells:
                continue
            if label != (one and one.label):
                self.contradicted[cell] = "a scan"
            elif scan.is_valid:
                self.contradicted.pop(cell, None)
                self._confirmed_cells.update([cell] if is_over else [])
                if one:
                    one.confirmed = True


def _rack_shown(scan: events.Sighting, left: Arrangement, is_over: bool) -> tuple[range, View] | None:
    """The cells of the job's rack that the scan shows, and its view of them.

    After the job, a rack is soon exchanged, so a scan that does not name it must have one of its objects.
    """
    layout = left.layout
    barcodes = [rack.barcode if rack else "" for rack in layout.racks]
    site = next((site for site, barcode in enumerate(barcodes) if is_same_rack(barcode, scan.barcode)), None)
    is_named = site is not None
    if site is None and scan.site in layout.site_names:
        site = layout.site_names.index(scan.site)
    if site is None or not (view := scan.views.get(shape_key(layout.sites[site]))):
        return None
    span = layout.spans[site]
    has_its_objects = not set(filter(None, view.labels)).isdisjoint(left.labels[span.start : span.stop])
    if is_named or (not (scan.barcode and barcodes[site]) and (has_its_objects or not is_over)):
        return span, view
    return None

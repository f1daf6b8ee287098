"""The one owner of the record of the racks. Scans and a person's word come in here, and pictures go out."""

import uuid
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from mblr_ros.execution.events import RacksChanged, Sighting
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.watchers import Delivery, Watchers
from mblr_ros.model.errors import quoted
from mblr_ros.perception import scan_rule
from mblr_ros.perception.deck_record import DeckRecord, SiteRecord, Stray, rack_text, state_of
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.loading import loaded, unloaded
from mblr_ros.perception.picture import Picture, Sight
from mblr_ros.perception.rack_scan import RackScan
from mblr_ros.perception.scan_rule import Phase, Ruling, Verdict, stray_text
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault

_MOST_WAITING = 500
_APART = 1e-6  # seconds; files that a coarse clock gives the same time keep their order


class Receipt(NamedTuple):
    """A verdict on each scan of a delivery. There is none if the delivery was meant for another `executor`."""

    executor: str
    verdicts: tuple[Verdict, ...] = ()


class RackKeeper:
    """Any thread may call it. `arm_works` says that a plan is running, and has not been paused."""

    def __init__(self, tracker: InventoryTracker, perception: Perception) -> None:
        self._tracker, self._perception, self._layout = tracker, perception, perception.layout
        self._watchers, self._instance = Watchers(), uuid.uuid4().hex
        self._edition, self._last_change = 0, ""
        self.arm_works = False
        # A frame on a topic is a scan only if no stream comes of it.
        self._frames: deque[tuple[tuple[RackScan, ...], float]] = deque(maxlen=_MOST_WAITING)
        perception.on_frame = lambda scans: self._frames.append((scans, tracker.now()))

    def hear(self, delivery: Delivery) -> Receipt:
        if delivery.executor not in (None, self._instance):
            return Receipt(self._instance)
        with self._tracker.lock:
            if delivery.scans:
                self._perception.forget_an_ended_stream()
            self.hear_frames(at_once=bool(delivery.scans))
            now = self._tracker.now()
            watched = self._watchers.hear(delivery, self._tracker.deck.watched, now)
            verdicts = self._judge(replace(self._tracker.deck, watched=watched), delivery.scans, now)
            if delivery.executor is None:  # a watcher sends its scans again after a restart, and nobody else does
                self._tracker.flush()
        return Receipt(self._instance, verdicts)

    def hear_frames(self, at_once: bool = False) -> None:
        """Judge the single reports that have come on the topics, once it is clear that they begin no stream."""
        with self._tracker.lock:
            if self._perception.is_streaming:
                self._frames.clear()
            while self._frames and (at_once or not self._perception.is_undecided):
                self._judge(self._tracker.deck, *self._frames.popleft())

    def load(self, barcode: str, site_name: str) -> str:
        """Return what is now known of that rack, in words."""
        with self._tracker.lock:
            record, site = loaded(self._tracker.deck, self._layout, barcode, site_name, self._tracker.now())
            self._declare(RacksChanged("loaded", record))
        doubt = self.picture().sites[site].doubt
        return f"{rack_text(self._layout, site, barcode)} is loaded" + (doubt and f", but {doubt}")

    def unload(self, name: str) -> str:
        with self._tracker.lock:
            record, told = unloaded(self._tracker.deck, self._layout, name, self._tracker.now())
            self._declare(RacksChanged("unloaded", record))
        return told

    def picture(self) -> Picture:
        """The record as it is, with no regard to news that may be on its way."""
        with self._tracker.lock:
            self.hear_frames()
            record, now, is_streamed = self._tracker.deck, self._tracker.now(), self._perception.is_streaming
            is_scanned = not is_streamed and any(
                [*record.strays, *(one.is_scanned or one.doubt for one in record.sites)]
            )
            sites = tuple(
                replace(one, doubt=self._doubt(record, site, now) if is_scanned else "")
                for site, one in enumerate(record.sites)
            )
            is_refused = any(stray.scan.flaw for stray in _still_about(record))
            job = self._tracker.jobs.half_done
            return Picture(
                sites,
                is_streamed,
                is_scanned,
                is_refused,
                "",
                now,
                self._edition,
                job.id if job else None,
                self._tracker.left,
            )

    def picture_since(self, since: float | None) -> Picture:
        """The same, with what may still bring news from before that time. None is now."""
        since = self._tracker.now() if since is None else since
        # Asked first, or a scan could arrive between the picture and the word that nothing is awaited.
        awaited = self._watchers.awaited(self._tracker.deck.watched, since)
        picture = self.picture()
        if self._frames:
            awaited = awaited or self._perception.trouble() or "frames have come, but too few for a stream"
        elif not (picture.is_streamed or picture.is_scanned):
            awaited = awaited or ", and ".join(filter(None, [self._perception.trouble(), "no rack has been scanned"]))
        return replace(picture, awaited=awaited)

    def catch_up(self, watch: Watch) -> None:
        """Wait for the scans that have been written until now."""
        since, camera = self._tracker.now(), self._perception.camera

        def awaited() -> str:
            return "" if self._perception.is_streaming else self._watchers.awaited(self._tracker.deck.watched, since)

        if not self._perception.clock.until(lambda: not awaited(), camera.timeout + camera.report_seconds, watch):
            raise Fault(Code.CAMERA_FAULT, awaited())

    def check(self, picture: Picture, code: Code = Code.CAMERA_FAULT) -> None:
        """Raise a Fault if a scan or a person has changed the record since this picture."""
        self.hear_frames(at_once=picture.is_scanned)
        if self._edition != picture.edition:
            raise Fault(code, f"the racks have changed in mid-job: {self._last_change}")

    def at_start_of_plan(self, sight: Sight) -> DeckRecord:
        """The arm's work keeps the record fresh, so what is out of date as it begins must stay so."""
        record = self._tracker.deck
        sites = []
        for site, one in enumerate(record.sites):
            if sight.picture.is_scanned:
                one = replace(one, doubt=one.doubt or self._expiry(site, one, sight.picture.at))
            elif not (one.is_vacant or site in sight.doubts):
                one = _as_the_camera_sees(one, sight, site)
            sites.append(replace(one, shown=state_of(one.view)) if one.view else one)
        if sight.picture.is_streamed:
            return replace(record, sites=tuple(sites), strays=(), watched={})
        return replace(record, sites=tuple(sites), strays=tuple(_still_about(record)))

    def _judge(self, record: DeckRecord, scans: tuple[RackScan, ...], now: float) -> tuple[Verdict, ...]:
        heard, verdicts, sightings = set(record.heard), [], []
        phase = Phase.WORKING if self.arm_works else Phase.HALF_DONE if self._tracker.job_half_done else Phase.IDLE
        for later, scan in zip(range(len(scans) - 1, -1, -1), scans, strict=True):
            scan = replace(scan, age=scan.age + later * _APART)
            record, is_heard = record.with_heard(scan.id), scan.id in heard and not scan.is_repeatable
            if is_heard or self._perception.is_streaming:
                judge = scan_rule.repeated if is_heard else scan_rule.named_only
                record, verdict = judge(record, self._layout, scan, now)
                verdicts.append(verdict)
                continue
            record, verdict = scan_rule.judged(record, self._layout, scan, now, phase)
            verdicts.append(verdict)
            if not (scan.flaw or verdict.ruling in (Ruling.OLD, Ruling.SAME)):
                is_later = now - scan.age > record.last_work(scan.barcode)
                is_valid = verdict.ruling == Ruling.VALID or (verdict.ruling == Ruling.STRAY and is_later)
                sightings.append(Sighting(verdict.site, scan.barcode, scan.views, is_valid))
        event = RacksChanged("scanned" if scans else "watched", record, tuple(sightings))
        if record.gist == self._tracker.deck.gist:  # a scanner that repeats itself must not fill the disk
            self._tracker.remember(event)
        else:
            self._count_change(record)
            self._tracker.note(event)
        return tuple(verdicts)

    def _declare(self, event: RacksChanged) -> None:
        """A person's word holds even if the journal refuses it, and then the person hears of that."""
        self._count_change(event.deck)
        self._tracker.note(event)
        self._tracker.flush()

    def _count_change(self, new: DeckRecord) -> None:
        old, layout = self._tracker.deck, self._layout
        for site, (before, after) in enumerate(zip(old.sites, new.sites, strict=True)):
            doubt, change = _lasting_doubt(new, after), ""
            if (before.barcode, before.is_vacant) != (after.barcode, after.is_vacant):
                now = (
                    "no rack"
                    if after.is_vacant
                    else f"rack {quoted(after.barcode)}"
                    if after.barcode
                    else "another rack"
                )
                change = f"{now} stands on {layout.sites[site].name or 'the site'} now"
            elif doubt and not _lasting_doubt(old, before):
                change = doubt
            elif before.view and after.view and (cells := after.view.lacks_of(before.view)):
                names = self._perception.names([layout.spans[site][cell] for cell in cells])
                change = f"a new scan differs from the job's record in {names}"
            if change:
                self._edition, self._last_change = self._edition + 1, change
        self._perception.clock.wake()

    def _doubt(self, record: DeckRecord, site: int, now: float) -> str:
        one = record.sites[site]
        if one.is_vacant:
            return ""
        unscanned = "" if one.is_scanned else f"{rack_text(self._layout, site, one.barcode)} has not been scanned"
        return _lasting_doubt(record, one) or unscanned or self._expiry(site, one, now)

    def _expiry(self, site: int, one: SiteRecord, now: float) -> str:
        max_age = self._perception.camera.max_age
        if not one.is_scanned or now - one.known_at <= max_age:
            return ""
        name = rack_text(self._layout, site, one.barcode)
        return f"what is known of {name} is older than camera.max_age, which is {max_age:g} s; scan it again"


def _still_about(record: DeckRecord) -> Iterator[Stray]:
    return (stray for stray in record.strays if any(map(stray.may_stand_on, record.sites)))


def _lasting_doubt(record: DeckRecord, site: SiteRecord) -> str:
    return next((stray_text(one.scan) for one in reversed(record.strays) if one.may_stand_on(site)), site.doubt)


def _as_the_camera_sees(one: SiteRecord, sight: Sight, site: int) -> SiteRecord:
    """The view serves to recognise the rack, so only one with a barcode keeps it."""
    if site in sight.unknown_racks or not one.barcode:
        return SiteRecord(outdated_at=one.outdated_at)
    view = sight.seen.part(sight.layout.spans[site])
    return SiteRecord(
        one.barcode, view, is_declared=one.is_declared, placed_at=one.placed_at, outdated_at=one.outdated_at
    )

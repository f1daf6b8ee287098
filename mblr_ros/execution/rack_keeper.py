"""The one owner of the record of the racks. Scans and a person's word come in here, and pictures go out."""

import uuid
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mblr_ros.execution.events import RacksChanged, Sighting
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.watchers import Delivery, Watchers
from mblr_ros.model.table_format import TableFormat
from mblr_ros.perception import scan_rule
from mblr_ros.perception.deck_record import DeckRecord, rack_text
from mblr_ros.perception.doubts import Doubts, still_about
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.loading import loaded, unloaded
from mblr_ros.perception.picture import Picture, Sight
from mblr_ros.perception.rack_scan import RackScan
from mblr_ros.perception.scan_rule import Phase, Ruling, Verdict
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault

_MOST_WAITING = 500
_APART = 1e-6  # seconds; files that a coarse clock gives the same time keep their order


class Receipt(NamedTuple):
    """The executor's time, and a verdict on each scan. There is none if they were meant for another `executor`.

    `formats` are those of its cell file, by which the sender is to read its files.
    """

    executor: str
    at: float
    verdicts: tuple[Verdict, ...] = ()
    formats: tuple[TableFormat, ...] = ()


class RackKeeper:
    """Any thread may call it. `arm_works` says that a plan is running, and has not been paused."""

    def __init__(self, tracker: InventoryTracker, perception: Perception, formats: tuple[TableFormat, ...]) -> None:
        self._formats = formats
        self._tracker, self._perception, self._layout = tracker, perception, perception.layout
        self._watchers, self._instance = Watchers(), uuid.uuid4().hex
        self._doubts = Doubts(self._layout, perception.camera.max_age)
        self._edition, self._last_change = 0, ""
        self.arm_works = False
        # A frame on a topic is a scan only if no stream comes of it.
        self._frames: deque[tuple[tuple[RackScan, ...], float]] = deque(maxlen=_MOST_WAITING)
        perception.on_frame = lambda scans: self._frames.append((scans, tracker.now()))

    def hear(self, delivery: Delivery) -> Receipt:
        if delivery.executor not in (None, self._instance):
            return Receipt(self._instance, self._tracker.now(), formats=self._formats)
        with self._tracker.lock:
            if delivery.scans:
                self._perception.forget_an_ended_stream()
                self._hear_frames(at_once=True)
            now = self._tracker.now()
            watched = self._watchers.hear(delivery, self._tracker.deck.watched, now)
            # However long a scan has been on its way, it must not seem the newer for that.
            scans = [replace(scan, age=scan.age + max(0.0, now - delivery.aged_at)) for scan in delivery.scans]
            verdicts = self._judge(replace(self._tracker.deck, watched=watched), scans, now)
            if scans and delivery.executor is None:  # only a watcher sends its scans again after a restart
                self._tracker.flush()
        return Receipt(self._instance, self._tracker.now(), verdicts, self._formats)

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
            self._hear_frames()
            record, now, job = self._tracker.deck, self._tracker.now(), self._tracker.jobs.half_done
            is_streamed = self._perception.is_streaming
            has_scans = bool(record.strays) or any(one.is_scanned or one.doubt for one in record.sites)
            is_scanned = has_scans and not is_streamed
            doubts = (self._doubts.of(record, site, now) if is_scanned else "" for site in range(len(record.sites)))
            return Picture(
                sites=tuple(replace(one, doubt=doubt) for one, doubt in zip(record.sites, doubts, strict=True)),
                is_streamed=is_streamed,
                is_scanned=is_scanned,
                is_refused=any(stray.scan.flaw for stray in still_about(record)),
                at=now,
                edition=self._edition,
                job=job.id if job else None,
                left=self._tracker.left,
                strays=tuple(stray.scan.barcode for stray in record.strays if stray.scan.barcode),
            )

    def picture_since(self, since: float | None) -> Picture:
        """The same, with what may still bring news from before that time. None is now."""
        since = self._tracker.now() if since is None else since
        # Asked first, or a scan could arrive between the picture and the word that nothing is awaited.
        awaited = self._watchers.awaited(self._tracker.deck.watched, since)
        picture = self.picture()
        if not (picture.is_streamed or picture.is_scanned):
            awaited = ", and ".join(filter(None, [self._perception.trouble(), "no rack has been scanned"]))
        elif self._frames:
            awaited = "frames have come, but too few for a stream"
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
        self._hear_frames(at_once=picture.is_scanned)
        if self._edition != picture.edition:
            raise Fault(code, f"the racks have changed in mid-job: {self._last_change}")

    def at_start_of_plan(self, sight: Sight) -> DeckRecord:
        return self._doubts.at_start_of_plan(self._tracker.deck, sight)

    def _hear_frames(self, at_once: bool = False) -> None:
        """Judge the single reports that have come on the topics, once it is clear that they begin no stream."""
        with self._tracker.lock:
            if self._perception.is_streaming:
                self._frames.clear()
            while self._frames and (at_once or not self._perception.is_undecided):
                self._judge(self._tracker.deck, *self._frames.popleft())

    def _judge(self, record: DeckRecord, scans: Sequence[RackScan], now: float) -> tuple[Verdict, ...]:
        heard, verdicts, sightings = set(record.heard), [], []
        for later, scan in zip(reversed(range(len(scans))), scans, strict=True):
            scan, record = replace(scan, age=scan.age + later * _APART), record.with_heard(scan.id)
            if scan.id in heard and not scan.is_repeatable:
                record, verdict = scan_rule.repeated(record, self._layout, scan, now)
            elif self._perception.is_streaming:
                record, verdict = scan_rule.named_only(record, self._layout, scan, now)
            else:
                record, verdict = scan_rule.judged(record, self._layout, scan, now, self._phase)
            verdicts.append(verdict)
            if verdict.ruling in (Ruling.VALID, Ruling.DOUBTED, Ruling.STRAY):
                is_valid = verdict.ruling != Ruling.DOUBTED and now - scan.age > record.last_work(scan.barcode)
                sightings.append(Sighting(verdict.site, scan.barcode, scan.views, is_valid))
        if record.gist == self._tracker.deck.gist:  # a scanner that repeats itself must not fill the disk
            self._tracker.remember(record)
        else:
            self._note(RacksChanged("scanned" if scans else "watched", record, tuple(sightings)))
        return tuple(verdicts)

    @property
    def _phase(self) -> Phase:
        if self.arm_works:
            return Phase.WORKING
        return Phase.HALF_DONE if self._tracker.job_half_done else Phase.IDLE

    def _declare(self, event: RacksChanged) -> None:
        """A person's word holds even if the journal refuses it, and then the person hears of that."""
        self._note(event)
        self._tracker.flush()

    def _note(self, event: RacksChanged) -> None:
        if change := self._doubts.change(self._tracker.deck, event.deck):
            self._edition, self._last_change = self._edition + 1, change
        self._tracker.note(event)

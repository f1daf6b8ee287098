"""What a program can ask of a running workcell, whether it is real or simulated."""

import threading
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from mblr_ros.api.job import Job, NoReport
from mblr_ros.api.reading import File, Files, Tell, paths_of, tell_nobody
from mblr_ros.api.scan_feed import Publisher, ScanFeed, publish_scan
from mblr_ros.api.scan_images import PhotoReader
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult
from mblr_ros.execution.journal import Record
from mblr_ros.execution.status import Snapshot, Status
from mblr_ros.files.effects import check_effects
from mblr_ros.files.goal_file import GoalFile, GoalOptions
from mblr_ros.files.racks.names import named_by_flags, places
from mblr_ros.files.report import Report
from mblr_ros.files.scan import Hints, ReadOptions, Scan
from mblr_ros.goals.types import Arrange, Goal, Sort
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout, Rack
from mblr_ros.model.table_format import TableFormat
from mblr_ros.orders.calls import Attend
from mblr_ros.perception.picture import Picture
from mblr_ros.runtime.faults import Code, Fault

if TYPE_CHECKING:  # these would slow the start of `mblr cancel`
    from mblr_ros.api.order_queue import OrderQueue
    from mblr_ros.planners.head_search import StopTimes
    from mblr_ros.workcell.description import Workcell

_Self = TypeVar("_Self", bound="RunningWorkcell")


class RunningWorkcell(ABC):
    """What `connect` and `simulate` return. Use it in a `with` block. Closing it cancels a job that it has started."""

    _job: Job | None = None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._wind_down()

    def submit(
        self,
        goal: Goal,
        *,
        racks: Mapping[str, str] | None = None,
        dry_run: bool = False,
        fresh: bool = False,
        resume: bool = False,
    ) -> Job:
        """Start a job, and return once the journal has it. This raises if the workcell does not take the job on.

        Args:
            racks: The barcode on each site, by the site's name, where the workcell does not know it. The job is refused
                if the workcell knows otherwise.
            dry_run: Hover over the cells, without descending or gripping.
            fresh: Give up a job that is half done. Otherwise that keeps a new one from starting.
            resume: If a job is unfinished, finish that one in this one's place.
        """
        if not isinstance(goal, Goal):
            raise BadInput(f"a job needs a goal such as Sort() or Pull(labels, into=RACK), not {quoted(goal)}")
        known = {site: Rack(str(barcode)) for site, barcode in (racks or {}).items()}
        if twice := [rack.barcode for rack, sites in Counter(known.values()).items() if sites > 1]:
            raise BadInput(f"the rack {quoted(twice[0])} cannot stand on two sites")
        return self._start(JobRequest(goal, racks=known, dry_run=dry_run, fresh=fresh, resume=resume))

    def submit_file(
        self,
        file: File | None,
        goal_options: GoalOptions | None = None,
        options: ReadOptions | None = None,
        *,
        dry_run: bool = False,
        fresh: bool = False,
        resume: bool = False,
    ) -> Job:
        """Read a goal file beside what was last seen, and `submit` it. The options alone may be the goal."""
        hints = Hints.of(options)
        if hints.unread == "empty":
            raise BadInput("the arm does not take a cell that the camera cannot read for empty; use --unread keep")
        places(hints.places)
        hints = hints.with_formats(self._formats() if file else ())
        goal_file = GoalFile(Path(file) if file else None, goal_options or GoalOptions(), hints)
        seen = self._last_seen(wait=file is not None)
        layout = named_by_flags(seen.layout, hints)
        goal = goal_file.goal(replace(seen, layout=layout), is_start=False)
        check_effects(goal_file.used, options, goal_options)
        # An arrangement has been matched to the sites by now, and a list will be when the job sees the racks.
        named = layout if isinstance(goal, Arrange) else named_by_flags(replace(layout, racks=()), hints)
        return self.submit(goal, racks=named.barcodes, dry_run=dry_run, fresh=fresh, resume=resume)

    def finish(self, *, dry_run: bool = False, options: ReadOptions | None = None) -> Job:
        """Go on with the job that has stopped, from wherever the objects are now. It never begins another.

        It is refused if the `places` or `racks` of the options contradict the job's.
        """
        named = (
            options and (options.places or options.racks) and named_by_flags(replace(self.layout, racks=()), options)
        )
        racks = named.racks_by_site if named else {}
        return self._start(JobRequest(Sort(), racks=racks, dry_run=dry_run, resume=True, only_resume=True))

    def abandon(self) -> Job:
        """Put back what the heads hold, and end the unfinished job. It keeps its id and its report."""
        return self._start(JobRequest(Sort(), resume=True, only_resume=True, abandon=True))

    def report(self, job: str | None = None) -> Report:
        """The report of the job with this id, or of the last one. It raises MblrError if no plan of it has begun."""
        if not (records := self._records(job)):
            raise NoReport("no job has begun" if job is None else f"no plan of job {quoted(job)} has begun")
        return Report(records)

    @property
    @abstractmethod
    def workcell(self) -> "Workcell":
        """Its description. That of running nodes is read from their cell file, and so only on their machine."""

    @property
    def layout(self) -> Layout:
        return self._last_seen(wait=False).layout

    def last_seen(self) -> Arrangement:
        """The label that was last read in each cell, however long ago, and what the heads hold."""
        return self._last_seen(wait=True)

    def publish(self, scan: Scan | Arrangement) -> None:
        """Tell the workcell what a scanner has just read. Read it with this workcell's `layout`."""
        publish_scan(self._publisher(), scan if isinstance(scan, Scan) else Scan(scan, tuple(scan.layout.site_names)))

    def scan_feed(
        self,
        files: Files,
        options: ReadOptions | None = None,
        tell: Tell = tell_nobody,
        *,
        photos: PhotoReader | None = None,
    ) -> ScanFeed:
        """A feed of a scanner's files, or of the folder into which it writes. `tell` hears how each was read.

        Images count as scans if `photos` reads them: `functools.partial(read_photo, codes="qr", a1="top-right")`.
        """
        return ScanFeed(self._publisher(), paths_of(files), Hints.of(options), tell, photos)

    @property
    def orders(self) -> "OrderQueue":
        """Its orders, which are kept beside its journal. So this works only on the executor's machine."""
        from mblr_ros.api.order_queue import OrderQueue

        return OrderQueue(self.status().journal, _now=self._now)

    def run_orders(
        self,
        attend: Attend | None = None,
        tell: Tell = tell_nobody,
        on_progress: Callable[[JobProgress], None] = lambda progress: None,
    ) -> None:
        """Run the queued orders, and return once none is left and the deck is cleared. Only one process can at a time.

        Args:
            attend: Is shown the open `Call` about five times a second, and may return the person's `Answer`. They can
                also answer through `orders.go`. In a simulation with a freezer, the default is a simulated person.
            tell: Hears of each finding, and of the end of each order.
            on_progress: Hears all news of each stage's job.
        """
        from mblr_ros.api.order_runner import OrderRunner

        store = self.orders._store
        with store.database.claimed() as is_alone:
            if not is_alone:
                raise Fault(Code.BUSY, "another process is running the orders")
            OrderRunner(self, store, attend or self._attendant(), tell, on_progress).run()

    @abstractmethod
    def status(self) -> Status:
        """What the workcell is doing, and what each head holds."""

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """The status and the racks' contents, without waiting for anything. It may be asked ten times a second."""

    @abstractmethod
    def load(self, barcode: str, site: str = "") -> str:
        """Say that this rack has been put on this site. Return a sentence on what the workcell now knows of it."""

    @abstractmethod
    def unload(self, rack: str = "") -> str:
        """Say that the rack with this barcode, or on this site, is not on the deck. Return the same."""

    @abstractmethod
    def check_heads(self) -> None:
        """Check the record of what the heads hold against the grippers, and raise if it does not hold."""

    @abstractmethod
    def declare(self, head: str, label: Label) -> None:
        """Say what a head holds, or None for nothing. This raises BadInput if the head's sensor says otherwise."""

    @abstractmethod
    def pause(self) -> None:
        """Have the arm finish its present operation, and then wait. A pause also holds back the next job."""

    @abstractmethod
    def resume(self) -> None:
        """End a pause."""

    @abstractmethod
    def cancel(self) -> bool:
        """Stop the running job, whoever started it, and say whether there was one."""

    @abstractmethod
    def park(self) -> None:
        """Bring the arm to its rest pose."""

    @abstractmethod
    def inject_fault(self, fault: str, after: int = 0, seconds: float = 0.0) -> None:
        """Make simulated hardware fail, `after` so many grips and releases. `clear` ends all faults.

        A stop or a silence lasts `seconds`, where 0 means 5 and less than 0 means until `clear`.
        """

    def _start(self, request: JobRequest) -> Job:
        self._job = Job(request, self._run, self)
        return self._job

    def _wind_down(self) -> bool:
        """Cancel a job that it has started. Return whether `close` must wait for other threads that still use it."""
        if self._job:
            self._job.cancel()
        return False

    def _cancel_what_is_to_come(self) -> bool:
        """An order may be between the person's word and its job. Say whether a job had begun after all."""
        from mblr_ros.orders.store import Store, store_path

        with suppress(Fault):  # with no executor, nothing can begin
            if store_path(journal := Path(self.status().journal)).is_file():
                Store(journal, self._now).withdraw()
                return self.cancel()
        return False

    def _now(self) -> float:
        """The time by which the journal is dated."""
        return time.time()

    def _stop_times(self) -> "StopTimes | None":
        from mblr_ros.motion.pace import stop_times_of

        return stop_times_of(self.workcell)

    def _attendant(self) -> Attend:
        return lambda call: None

    def _starts_by_itself(self) -> bool:
        return False

    @abstractmethod
    def _glance(self, looks: bool) -> Picture: ...

    @abstractmethod
    def _run(self, request: JobRequest, hear: Callable[[JobProgress], None], cancel: threading.Event) -> JobResult: ...

    @abstractmethod
    def _records(self, job: str | None) -> list[Record]: ...

    @abstractmethod
    def _last_seen(self, wait: bool) -> Arrangement: ...

    @abstractmethod
    def _formats(self) -> tuple[TableFormat, ...]: ...

    @abstractmethod
    def _publisher(self) -> Publisher: ...

"""What a program can ask of a running workcell, whether it is real or simulated."""

import threading
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from mblr_ros.api.job import Job, NoReport
from mblr_ros.api.reading import File, Files, Tell, arrangement_of, paths_of, tell_nobody
from mblr_ros.api.scan_feed import Publisher, ScanFeed, publish_scan
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult
from mblr_ros.execution.journal import Record
from mblr_ros.execution.status import Status
from mblr_ros.files.goal_file import GoalFile, GoalOptions
from mblr_ros.files.report import Report
from mblr_ros.files.scan import Hints, ReadOptions, Scan
from mblr_ros.files.tables.rack_names import named_by_flags, places
from mblr_ros.goals.types import Goal, Sort
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.layout import Layout, Rack

_Self = TypeVar("_Self", bound="RunningWorkcell")


class RunningWorkcell(ABC):
    """What `connect` and `simulate` return. Use it in a `with` block. Closing it cancels a job that it has started."""

    _job: Job | None = None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._job:
            self._job.cancel()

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
            racks: The barcode on each site, by the site's name. The goal may use them, and the report does.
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
        goal_file = GoalFile(Path(file) if file else None, goal_options or GoalOptions(), hints)
        seen = self._last_seen(wait=file is not None)
        layout = named_by_flags(seen.layout, hints)
        goal = goal_file.goal(replace(seen, layout=layout), is_start=False)
        return self.submit(goal, racks=layout.barcodes, dry_run=dry_run, fresh=fresh, resume=resume)

    def finish(self, *, dry_run: bool = False) -> Job:
        """Go on with the job that has stopped, from wherever the objects are now. It never begins another."""
        return self._start(JobRequest(Sort(), dry_run=dry_run, resume=True, only_resume=True))

    def report(self, job: str | None = None) -> Report:
        """The report of the job with this id, or of the last one. It raises MblrError if no plan of it has begun."""
        if not (records := self._records(job)):
            raise NoReport("no job has begun" if job is None else f"no plan of job {quoted(job)} has begun")
        return Report(records)

    @property
    def layout(self) -> Layout:
        return self._last_seen(wait=False).layout

    def last_seen(self) -> Arrangement:
        """The label that was last read in each cell, however long ago, and what the heads hold."""
        return self._last_seen(wait=True)

    def publish(self, scan: Scan | Arrangement) -> None:
        """Tell the workcell what a scanner has just read. Read it with this workcell's `layout`."""
        described = scan.racks if isinstance(scan, Scan) else scan.layout.site_names
        publish_scan(self._publisher(), arrangement_of(scan), described)

    def scan_feed(self, files: Files, options: ReadOptions | None = None, tell: Tell = tell_nobody) -> ScanFeed:
        """A feed of a scanner's files, or of the folder into which it writes. `tell` hears how each was read."""
        return ScanFeed(self._publisher(), paths_of(files), Hints.of(options), tell)

    @abstractmethod
    def status(self) -> Status:
        """What the workcell is doing, and what each head holds."""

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

    @abstractmethod
    def _run(self, request: JobRequest, hear: Callable[[JobProgress], None], cancel: threading.Event) -> JobResult: ...

    @abstractmethod
    def _records(self, job: str | None) -> list[Record]: ...

    @abstractmethod
    def _last_seen(self, wait: bool) -> Arrangement: ...

    @abstractmethod
    def _publisher(self) -> Publisher: ...

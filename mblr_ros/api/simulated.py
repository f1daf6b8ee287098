"""A workcell that is simulated in this process, on its own clock and without ROS."""

import secrets
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from mblr_ros.api.attendant import Attendant
from mblr_ros.api.job import Job, error_of
from mblr_ros.api.reading import File
from mblr_ros.api.running import RunningWorkcell
from mblr_ros.api.scan_feed import Publisher
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult
from mblr_ros.execution.journal import Journal, Record
from mblr_ros.execution.outcomes import job_records
from mblr_ros.execution.status import Snapshot, Status
from mblr_ros.execution.watchers import Delivery
from mblr_ros.files.released_goal import settle_raw_file
from mblr_ros.files.scan import Scan
from mblr_ros.goals.types import new_racks
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import Label, Labels, as_labels
from mblr_ros.model.layout import Site
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.table_format import TableFormat
from mblr_ros.motion.robot import Robot
from mblr_ros.orders.calls import Attend, Call
from mblr_ros.orders.terms import OrderOptions
from mblr_ros.perception.last_seen import last_seen
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.rack_scan import RackScan, shape_key
from mblr_ros.perception.view import View
from mblr_ros.planners.solve import plan
from mblr_ros.runtime.faults import Code, Fault, as_fault
from mblr_ros.simulation.bench import Bench, Stock, shelved
from mblr_ros.simulation.direct_workcell import DirectPublisher, DirectWorkcell
from mblr_ros.simulation.faults import lasting_seconds
from mblr_ros.simulation.stepping import Simulation
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.stocking import stocked, vacant_sites, with_empty_racks


def simulate(
    workcell: Workcell,
    start: Scan | Arrangement,
    *,
    camera: bool = True,
    journal: File | None = None,
    seed: int = 0,
    freezer: bool = False,
    **search: Any,
) -> RunningWorkcell:
    """Simulate the workcell, stocked with these racks. It runs as fast as it can be computed.

    On a deck, the racks take the sites in order unless they name one, and the other sites have empty racks.

    Args:
        camera: Without one, the workcell knows only what `publish` tells it.
        journal: The journal's file, if it is to be kept.
        seed: Seeds the faults and the search.
        freezer: Whether the racks start in a freezer, and the deck is bare. A simulated person then serves its orders.
        search: Further settings for planning, as for `mblr_ros.plan`.
    """
    plan(Problem(["a"]), seed=seed, **search)  # refuses bad settings at once
    scan = start if isinstance(start, Scan) else Scan(start)
    kind = _WithFreezer if freezer else _Simulated
    return kind(workcell, scan, camera, journal, {"seed": seed, **search})


class _Simulated(RunningWorkcell):
    def __init__(self, workcell: Workcell, scan: Scan, camera: bool, journal: File | None, search: Any) -> None:
        workcell, start, _ = stocked(workcell, scan.arrangement)
        if start.held:
            raise BadInput("a simulation starts with empty heads, but the start has `held`")
        self._layout, self._keep = workcell.layout.with_racks_of(start.layout), start.keep
        self._vacant, self._search = vacant_sites(start, scan.racks), search
        simulation = Simulation(Robot(workcell), start.labels, search["seed"])
        simulation.camera.unreadable = sorted(start.unread)
        self._simulation, self._table_formats = simulation, workcell.formats
        self._busy = threading.Lock()
        with ExitStack() as resources:
            folder = resources.enter_context(tempfile.TemporaryDirectory(prefix="mblr-"))
            opened = Journal(Path(journal or Path(folder, "journal.jsonl")), self._now)
            resources.callback(opened.close)
            self._direct = DirectWorkcell(simulation, opened, self._plan, settle_raw_file)
            self._resources = resources.pop_all()
        if not camera:
            self._direct.streams = False
        elif self._direct.streams:
            for _ in range(workcell.camera.settle_frames + 1):  # fewer would pass for a scanner's single report
                self._direct.tick()
        else:
            self.publish(replace(start, layout=workcell.layout))

    def close(self) -> None:
        with self._resources:
            super().close()

    def _wind_down(self) -> bool:
        super()._wind_down()
        return True  # closing removes the journal's folder

    @property
    def workcell(self) -> Workcell:
        return self._direct.robot.workcell

    def status(self) -> Status:
        return self._direct.keeper.status()

    def snapshot(self) -> Snapshot:
        return self._direct.keeper.snapshot()

    def load(self, barcode: str, site: str = "") -> str:
        return self._direct.runner.racks.load(barcode, site)

    def unload(self, rack: str = "") -> str:
        return self._direct.runner.racks.unload(rack)

    def check_heads(self) -> None:
        with self._at_work():
            self._direct.inventory(dry_run=False)

    def declare(self, head: str, label: Label) -> None:
        with self._at_work():
            self._direct.runner.heads.declare(head, as_labels("the label", [label])[0], self._direct.control.check)

    def pause(self) -> None:
        self._direct.control.paused = True

    def resume(self) -> None:
        self._direct.control.paused = False

    def cancel(self) -> bool:
        was_running = self._busy.locked()
        self._direct.control.request_cancel()
        return was_running

    def park(self) -> None:
        with self._at_work():
            if fault := self._direct.park(dry_run=False).fault:
                raise fault

    def inject_fault(self, fault: str, after: int = 0, seconds: float = 0.0) -> None:
        with self._direct.ticking:
            self._direct.simulation.faults.inject(fault, whole_number("after", after, 0), lasting_seconds(seconds))

    def _start(self, request: JobRequest) -> Job:
        """The simulation knows its own racks, and has an empty one for each new barcode that is to be filled."""
        known = self._direct.runner.racks.picture().racks
        unnamed = tuple(None if told else own for own, told in zip(self._layout.racks, known, strict=True))
        layout = replace(self._layout, racks=unnamed).with_racks({site: r.barcode for site, r in request.racks.items()})
        new = new_racks(request.goal, replace(layout, racks=known))
        vacant = [
            name for name, told in zip(layout.site_names, known, strict=True) if name in self._vacant and not told
        ]
        layout = with_empty_racks(layout, [name for name in new if layout.find(name) is None], vacant)
        goal = replace(request.goal, keep=request.goal.keep | self._keep)
        job = super()._start(replace(request, goal=goal, racks=layout.racks_by_site))
        self._layout = layout
        return job

    def _run(self, request: JobRequest, hear: Callable[[JobProgress], None], cancel: threading.Event) -> JobResult:
        with self._at_work(cancel):
            self._direct.jobs.on_progress = hear
            return self._direct.jobs.run(request)

    def _glance(self, looks: bool) -> Picture:
        return self._direct.runner.glance(looks)

    def _records(self, job: str | None) -> list[Record]:
        return job_records(self._direct.journal.path, job)

    def _last_seen(self, wait: bool) -> Arrangement:
        seen = last_seen(self._direct.perception, self._direct.runner.racks.picture(), self._direct.tracker.on_heads)
        racks = (told or own for own, told in zip(self._layout.racks, seen.layout.racks, strict=True))
        return replace(seen, layout=replace(seen.layout, racks=tuple(racks)))

    def _formats(self) -> tuple[TableFormat, ...]:
        return self._table_formats

    def _publisher(self) -> Publisher:
        if self._direct.streams:
            raise BadInput("the simulated camera would overrule a scan at once; simulate with camera=False")
        return DirectPublisher(self._direct)

    def _plan(self, problem: Problem, speed_scale: float) -> Plan:
        robot, cancel = self._direct.robot, self._direct.control.cancel
        return robot.plan(problem, robot.workcell.tool.capacity, speed_scale, cancel=cancel, **self._search)

    @contextmanager
    def _at_work(self, cancel: threading.Event | None = None) -> Iterator[None]:
        if not self._busy.acquire(blocking=False):
            raise error_of(Fault(Code.BUSY, "the workcell is busy with another job"))
        control = self._direct.control
        control.cancel = cancel or threading.Event()
        try:
            yield
        except Exception as error:
            raise error_of(as_fault(error)) from error.__cause__
        finally:
            # As on the executor node, cancelling a paused plan ends the pause.
            control.paused = control.paused and not control.cancel.is_set()
            self._busy.release()


class _WithFreezer(_Simulated):
    """Its clock runs on while the arm and the person work, so that the racks' times on the deck are true."""

    def __init__(self, workcell: Workcell, scan: Scan, camera: bool, journal: File | None, search: Any) -> None:
        layout = workcell.layout
        super().__init__(workcell, Scan(Arrangement(layout, (None,) * layout.size)), camera, journal, search)
        self._bench = Bench(self._direct.world, Path(), [])
        self._bench.restock(Stock((), shelved(scan.arrangement)))

    def _now(self) -> float:
        return time.time() + self._simulation.wall_seconds

    def _start(self, request: JobRequest) -> Job:
        return RunningWorkcell._start(self, request)

    def _attendant(self) -> Attend:
        return Attendant(self, self._bench.do, self._scan, lambda: tuple(self._direct.world.held), self._attend_to)

    def _scan(self, name: str) -> None:
        site = self._layout.site_names.index(name)
        self._hear_scan(self._bench.barcodes[site], self._bench.labels(site), self._layout.sites[site])

    def _hear_scan(self, barcode: str, labels: Labels, like: Site) -> None:
        scan = RackScan(secrets.token_hex(8), {shape_key(like): View(labels)}, barcode)
        self._direct.runner.racks.hear(Delivery((scan,)))

    def _attend_to(self, call: Call) -> None:
        """The person takes as long as the order reckons with."""
        options = self.orders._store.options(call.order) if call.order else OrderOptions()
        loads = sum(bool(change.put_on) for change in call.changes)
        self._spend(call.wait + options.call_seconds + loads * options.load_seconds)

    def _spend(self, seconds: float) -> None:
        with self._direct.ticking:
            self._simulation.advance(seconds)
        for _ in range(self.workcell.camera.settle_frames + 1):
            self._direct.tick()

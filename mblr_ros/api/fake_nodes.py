"""Starts the real nodes on fake hardware, as `mblr up` and `mblr demo` do."""

import json
import math
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mblr_ros.api.connected import ConnectedWorkcell
from mblr_ros.api.job import Job
from mblr_ros.api.reading import File, Files, Tell, paths_of, tell_nobody
from mblr_ros.api.tasks import Task, read_task
from mblr_ros.bringup import loopback, processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.execution.job import JobRequest
from mblr_ros.files import reading
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.goal_file import GoalFile, GoalOptions, racks_to_fill
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.scan import Hints, ReadOptions, Scan
from mblr_ros.files.shipped import DECK_WORKCELL, DEFAULT_WORKCELL
from mblr_ros.goals.types import arranged_as
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.checks import LARGEST_SEED, whole_number
from mblr_ros.model.errors import BadInput, MblrError, some
from mblr_ros.model.labels import Labels, as_labels
from mblr_ros.perception.loading import site_called
from mblr_ros.ros.names import DEFAULT_NAMESPACE, checked_namespace
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.extras import require_ros
from mblr_ros.runtime.listing import listing
from mblr_ros.simulation.bench import Chore
from mblr_ros.simulation.scramble import made_up_job
from mblr_ros.workcell.description import Workcell

if TYPE_CHECKING:
    from mblr_ros.nodes.fake_client import FakeClient


class Rehearsal(NamedTuple):
    """A task for fake hardware, and the cell file or shipped workcell on which it stands."""

    config: str
    task: Task


class Truth(NamedTuple):
    """What the fake hardware knows: the labels, the robot's seconds, the faults that struck, and the harm done."""

    labels: Labels
    seconds: float
    faults: tuple[str, ...]
    violations: tuple[str, ...]


def read_rehearsal(
    config: str | None = None,
    start: Files | None = None,
    goal: File | None = None,
    *,
    seed: int = 0,
    goal_options: GoalOptions | None = None,
    options: ReadOptions | None = None,
    tell: Tell = tell_nobody,
) -> Rehearsal:
    """As `read_task`, for a simulation. With no `start`, a job is made up, and with no `config`, one is chosen."""
    hints, goal_options = replace(Hints.of(options), simulated=True), goal_options or GoalOptions()
    if config is None and start and _needs_deck(paths_of(start), goal, goal_options, hints):
        config = DECK_WORKCELL
        tell(f"note: {config} does this job, since its deck has such racks; --config chooses another workcell")
    workcell = load_workcell(config := DEFAULT_WORKCELL if config is None else config)
    if not start:
        workcell = workcell.with_shape(hints.shape) if hints.shape else workcell
        problem, layout = made_up_job(workcell, whole_number("the seed", seed, 0, LARGEST_SEED)), workcell.layout
        made_up = Scan(Arrangement(layout, problem.start), tuple(layout.site_names), arranged_as(problem))
    task = read_task(start or made_up, goal, workcell, goal_options=goal_options, options=hints, tell=tell)
    return Rehearsal(config, task)


def _needs_deck(paths: list[Path], goal: File | None, goal_options: GoalOptions, hints: Hints) -> bool:
    """At the pitch of the default workcell, a few racks of 96 are wider than the arm's reach."""
    if paths[1:] or racks_to_fill(goal_options):
        deck = load_workcell(DECK_WORKCELL).layout.sites
        with suppress(BadInput):  # the reading proper will say why
            file = GoalFile(Path(goal) if goal else None, goal_options, hints)
            racks = reading.read_scans(paths, file.hints_for_start()).layout.sites
            return len(racks) <= len(deck) and all(rack.shape == deck[0].shape for rack in racks)
    return False


class FakeNodes(ConnectedWorkcell):
    """A running workcell that also tells the simulation's truth. `view_url` is that of the live view, if any."""

    def __init__(self, task: Task, client: "FakeClient", supervisor: Supervisor, view_url: str) -> None:
        super().__init__(client, supervisor.check)
        assert task.workcell
        self.task, self.namespace, self.view_url = task, client.namespace, view_url
        self._client, self._workcell = client, task.workcell

    @property
    def workcell(self) -> Workcell:
        return self._workcell

    def submit_task(self) -> Job:
        """Start the job for which the simulation was stocked."""
        skipped: dict[str, Any] = {name: getattr(self.task.goal, name, ()) for name in ("skipped", "skipped_for")}
        racks = self.workcell.layout.with_racks_of(self.task.start.layout).racks_by_site
        return self._start(JobRequest(replace(arranged_as(self.task.problem), **skipped), racks=racks))

    def frame(self) -> Arrangement:
        """The camera's latest frame."""
        frame = self._client.arrangement(self._watch)
        return Arrangement(self.task.start.layout, frame.labels, frame.unread)

    def truth(self) -> Truth:
        self._watch()
        told = self._client.truth()
        labels = as_labels("labels", told.labels)
        return Truth(labels, told.working_seconds, tuple(told.faults), tuple(told.violations))

    def truly_held(self) -> Labels:
        return as_labels("held", self._client.truth().held)

    def do(self, chore: Chore) -> str:
        return self._client.do_chore(chore)

    def judge(self, job: Job, frame: Arrangement, truth: Truth) -> None:
        """Raise unless the task's job did no harm, and both the camera and the truth show its goal."""
        if truth.violations:
            raise MblrError(f"the fake hardware failed the run: {truth.violations[0]}")
        problem, result = self.task.problem, job.wait().result
        wrong = [*sorted(frame.unread), *problem.wrong_cells(frame.labels)]
        if not (result and result.verified):
            raise MblrError("the plan is done, but the camera has not seen the goal")
        if wrong:
            cells = some(map(problem.cell_name, wrong))
            raise MblrError(f"the plan is done, but the camera has not seen the goal in {cells}")
        if wrong := problem.wrong_cells(truth.labels):
            raise MblrError(f"the camera sees the goal, but {some(map(problem.cell_name, wrong))} hold something else")

    def serve_forever(self) -> None:
        """Leave the nodes to other programs, until one of them ends."""
        self.close()
        Clock().until(lambda: False, math.inf, self._watch)


@contextmanager
def fake_nodes(
    rehearsal: Rehearsal,
    *,
    namespace: str = DEFAULT_NAMESPACE,
    speed: float = 1.0,
    seed: int = 0,
    auto_execute: bool = False,
    planning: Mapping[str, Any] | None = None,
    journal: File | None = None,
    view: bool = False,
    scanner: File | None = None,
    bench: File | None = None,
    physics: bool = False,
    film: File | None = None,
    quiet: bool = True,
    tell: Tell = tell_nobody,
) -> Iterator[FakeNodes]:
    """Run the nodes for the length of a `with` block. From then on, this process's ROS traffic stays on loopback.

    Args:
        speed: How many times faster than real time the workcell moves.
        planning: Parameters of the planner node.
        view: Show the workcell in a browser.
        scanner: Have no camera, but a scanner that writes into this folder, and has scanned each rack once.
        bench: With a scanner, the racks are those of this file, which is kept up to date.
        physics: Simulate in MuJoCo. A `film` of that is saved as .gif or .mp4, of which `tell` hears.
        quiet: Whether the nodes' own output is hidden, and the markers node is left out.
    """
    require_ros()
    if film and not physics:
        raise BadInput("--record needs --physics")
    if scanner and physics:
        raise BadInput("--scanner does not go with --physics, which has its own camera")
    check_targets([Path(film)] if film else [], (".gif", ".mp4"), ())
    config, task = rehearsal
    assert task.workcell
    system = processes.System(
        config=config,
        namespace=checked_namespace(namespace),
        auto_execute=auto_execute,
        markers=not quiet,
        journal=str(journal or ""),
        planning=dict(planning or {}),
    )
    with ExitStack() as stack:
        if not stack.enter_context(loopback.claimed(f"cell {loopback.domain_id()} {system.namespace}")):
            raise BadInput(
                f"a fake workcell already runs in {system.namespace}; choose another --namespace or ROS_DOMAIN_ID"
            )
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mblr-")))
        os.environ.update(loopback.loopback_environment(), ROS_LOG_DIR=str(folder))
        if physics:
            log = folder / "motion.jsonl" if film else None
            nodes = processes.physics_processes(system, task.problem, folder, speed, seed, log)
            if log and film:  # once the nodes have ended, and after a failure too
                stack.callback(_save_film, task.workcell, log, Path(film), tell)
        else:
            nodes = processes.fake_processes(system, task.problem, folder, speed, seed)
        if scanner:
            nodes[-1].parameters.update(_scanner_parameters(task, Path(scanner)), bench=str(bench or ""))
        live = None
        if view:
            from mblr_ros.view.live import LiveView

            stack.callback((live := LiveView(task.workcell)).close)
        supervisor = stack.enter_context(Supervisor(nodes, folder, quiet))
        from mblr_ros.nodes.fake_client import FakeClient

        client = FakeClient(system.namespace)
        running = stack.enter_context(FakeNodes(task, client, supervisor, live.url if live else ""))
        if live:
            from mblr_ros.nodes.live_viewer import Viewer

            stack.enter_context(Viewer(system.namespace, task.workcell, nodes[-1].parameters["driver_namespace"], live))
        client.await_nodes(supervisor.check)
        yield running


def _scanner_parameters(task: Task, folder: Path) -> dict[str, Any]:
    assert task.workcell
    layout = task.workcell.layout.with_racks_of(task.start.layout)
    if len(layout.shape) == 3:
        raise BadInput("--scanner needs a tray or a deck, and not a lattice with layers")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"the folder {folder} cannot be made: {error.strerror}") from None
    if listing([folder]):
        raise BadInput(f"{folder} has scans already, which the simulated scanner might overwrite; give an empty folder")
    barcodes = [rack.barcode if rack else f"RACK{site + 1}" for site, rack in enumerate(layout.racks)]
    return {"camera": False, "scanner": str(folder.absolute()), "barcodes": json.dumps(barcodes)}


def rehearse(namespace: str, kind: str, site: str, barcode: str | None, contents: File | None) -> str:
    """Do a chore at the bench of `mblr up --scanner`, and return what has been done."""
    if (kind == "exchange") != bool(barcode) or (contents and not barcode):
        raise BadInput("an exchange needs --rack BARCODE, and nothing else takes --rack or --contents")
    require_ros()
    from mblr_ros.nodes.workcell_link import WorkcellLink

    with WorkcellLink(namespace) as link:
        labels: Labels = ()
        if contents:
            layout = link.last_seen(wait=False).layout
            shape = layout.sites[site_called(layout, site)].shape
            labels = reading.read_scan(Path(contents), Hints(shape=shape)).labels
        return link.do_chore(Chore(kind, site, barcode or "", labels))


def _save_film(workcell: Workcell, log: Path, target: Path, tell: Tell) -> None:
    if not log.exists():  # the hardware never started
        return
    from mblr_ros.simulation.physics.recording import film
    from mblr_ros.view.colours import object_colours

    tell(f"Rendering {target}; Ctrl-C gives it up.")
    data, speed = film(workcell, log, target.suffix.lower(), object_colours)
    write_whole(target, data)
    tell(f"Wrote {target}, at {'the' if speed == 1 else f'{speed} times the'} robot's speed.")

"""What `mblr up` and `mblr demo` share: their flags, and a simulation that runs for the length of a `with` block."""

import argparse
import os
import random
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.cli._inputs import add_further_scans, add_reading_options
from mblr_ros.cli._jobs import Job
from mblr_ros.cli._planning import PLANNER_HELP
from mblr_ros.cli._running import add_namespace_option, interrupt_once, require_ros
from mblr_ros.cli._simulated_job import add_config_option, simulated_job
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.checks import LARGEST_SEED, whole_number
from mblr_ros.model.errors import BadInput
from mblr_ros.ros.names import checked_namespace
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.bringup.supervisor import Supervisor
    from mblr_ros.nodes.fake_client import FakeClient
    from mblr_ros.workcell.description import Workcell


@dataclass
class FakeWorkcell:
    """A running simulation. `seed` is the seed of the made-up job, or None if the start came from a file."""

    workcell: "Workcell"
    job: Job
    seed: int | None
    client: "FakeClient"
    supervisor: "Supervisor"
    view_url: str

    @property
    def shown_cells(self) -> CellMap:
        """Several racks are shown under the user's names for them."""
        racks, own = self.job.racks.racks, self.workcell.deck.cells
        return racks if len(racks.racks) > 1 and racks.size == own.size and not own.racks else own


def add_fake_workcell_options(parser: argparse.ArgumentParser, speed: str) -> None:
    add = parser.add_argument
    add_config_option(parser)
    add("--start", type=Path, metavar="FILE", help="the objects in the lattice, and its shape (default: made up)")
    add_further_scans(parser)
    add("--speed", type=float, metavar="FACTOR", help=f"times faster than real time (default {speed})")
    add("--seed", type=int, metavar="N", help="seeds the made-up job and the faults (default: at random)")
    add("--planner", metavar="NAME", help=PLANNER_HELP)
    add("--buffers", type=int, metavar="K", help="the most objects carried between cells (default: the workcell's)")
    add("--time-limit", type=float, metavar="SECONDS", help="for planning (default 1)")
    add("--journal", metavar="FILE", help="keep the record of what went where in this file")
    add("--view", action="store_true", help="show the workcell live in a browser (needs the extra `view`)")
    add("--physics", action="store_true", help="simulate in MuJoCo, and see through images (needs the extra `physics`)")
    add("--record", type=Path, metavar="FILE", help="with --physics, write a film of the run: .gif or .mp4")
    add_namespace_option(parser)
    add_reading_options(parser)


@contextmanager
def fake_workcell(options: argparse.Namespace, speed: float, auto_execute: bool, quiet: bool) -> Iterator[FakeWorkcell]:
    interrupt_once()
    require_ros()
    from mblr_ros.bringup import loopback, processes
    from mblr_ros.bringup.supervisor import Supervisor

    if options.record and not options.physics:
        raise BadInput("--record needs --physics")
    check_targets(filter(None, [options.record]), (".gif", ".mp4"), ())
    seed = random.randrange(10_000) if options.seed is None else whole_number("the seed", options.seed, 0, LARGEST_SEED)
    config, workcell, job = simulated_job(options, seed)
    problem = job.problem
    planning = {
        name: value for name in ("planner", "buffers", "time_limit") if (value := getattr(options, name)) is not None
    }
    system = processes.System(
        config=config,
        namespace=checked_namespace(options.namespace),
        auto_execute=auto_execute,
        markers=not quiet,
        journal=options.journal or "",
        planning=planning,
    )
    with ExitStack() as stack:
        if not stack.enter_context(loopback.claimed(f"cell {loopback.domain_id()} {system.namespace}")):
            raise BadInput(
                f"a fake workcell already runs in {system.namespace}; choose another --namespace or ROS_DOMAIN_ID"
            )
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mblr-")))
        os.environ.update(loopback.loopback_environment(), ROS_LOG_DIR=str(folder))
        speed = speed if options.speed is None else options.speed
        if options.physics:
            log = folder / "motion.jsonl" if options.record else None
            nodes = processes.physics_processes(system, problem, folder, speed, seed, log)
            if log:  # once the nodes have ended, and after a failure too
                stack.callback(_save_film, workcell, log, options.record)
        else:
            nodes = processes.fake_processes(system, problem, folder, speed, seed)
        view = None
        if options.view:
            from mblr_ros.view.live import LiveView

            view = LiveView(workcell)
            stack.callback(view.close)
        supervisor = stack.enter_context(Supervisor(nodes, folder, quiet))
        from mblr_ros.nodes.fake_client import FakeClient

        client = stack.enter_context(FakeClient(system.namespace))
        if view:
            from mblr_ros.nodes.live_viewer import Viewer

            stack.enter_context(Viewer(system.namespace, workcell, nodes[-1].parameters["driver_namespace"], view))
        client.await_nodes(supervisor.check)
        yield FakeWorkcell(workcell, job, None if options.start else seed, client, supervisor, view.url if view else "")


def _save_film(workcell: "Workcell", log: Path, target: Path) -> None:
    if not log.exists():  # the hardware never started
        return
    from mblr_ros.simulation.physics.recording import film
    from mblr_ros.view.colours import object_colours

    print(f"Rendering {harmless(str(target))}; Ctrl-C gives it up.", flush=True)
    interrupt_once()
    data, speed = film(workcell, log, target.suffix.lower(), object_colours)
    write_whole(target, data)
    print(f"Wrote {harmless(str(target))}, at {'the' if speed == 1 else f'{speed} times the'} robot's speed.")

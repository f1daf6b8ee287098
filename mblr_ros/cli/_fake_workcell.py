"""What `mblr up` and `mblr demo` share: their flags, and the simulation that those describe."""

import argparse
import random
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mblr_ros.cli._inputs import add_further_scans, add_reading_options, reading, start_files
from mblr_ros.cli._planning import PLANNER_HELP
from mblr_ros.cli._running import add_namespace_option, interrupt_once
from mblr_ros.files.shipped import DEFAULT_WORKCELL
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.api.fake_nodes import FakeNodes


class _Unsaid(str):
    """The default workcell, in whose place the job's racks may call for another."""


def add_fake_workcell_options(parser: argparse.ArgumentParser, speed: str) -> None:
    add = parser.add_argument
    config = "a cell file, or a shipped workcell (default %(default)s)"
    add("--config", default=_Unsaid(DEFAULT_WORKCELL), metavar="CELL", help=config)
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


def chosen_seed(options: argparse.Namespace) -> int:
    return random.randrange(10_000) if options.seed is None else int(options.seed)


def fake_workcell(
    options: argparse.Namespace, seed: int, speed: float, **settings: Any
) -> AbstractContextManager["FakeNodes"]:
    from mblr_ros.api.fake_nodes import fake_nodes, read_rehearsal

    interrupt_once()
    config = None if isinstance(options.config, _Unsaid) else options.config
    planning = {name: getattr(options, name) for name in ("planner", "buffers", "time_limit")}
    return fake_nodes(
        read_rehearsal(config, start_files(options), options.goal, seed=seed, **reading(options)),
        namespace=options.namespace,
        speed=speed if options.speed is None else options.speed,
        seed=seed,
        planning={name: value for name, value in planning.items() if value is not None},
        journal=options.journal,
        view=options.view,
        physics=options.physics,
        film=options.record,
        tell=_tell_of_film,
        **settings,
    )


def _tell_of_film(line: str) -> None:
    print(harmless(line), flush=True)
    interrupt_once()  # the Ctrl-C that ended the nodes has been spent

"""The job that `mblr up` and `mblr demo` simulate, and the workcell that does it."""

import argparse
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from mblr_ros.cli._inputs import reading_hints
from mblr_ros.cli._jobs import Job, read_goal, read_job, tell
from mblr_ros.files import goals, reading
from mblr_ros.files.shipped import DECK_WORKCELL, DEFAULT_WORKCELL
from mblr_ros.model.errors import BadInput

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell


class _Chosen(argparse.Action):
    def __call__(self, parser: Any, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        options.config, options.config_is_chosen = value, True


def add_config_option(parser: argparse.ArgumentParser) -> None:
    what = "a cell file, or a shipped workcell (default %(default)s)"
    parser.add_argument("--config", action=_Chosen, default=DEFAULT_WORKCELL, metavar="CELL", help=what)
    parser.set_defaults(config_is_chosen=False)


def simulated_job(options: argparse.Namespace, seed: int) -> tuple[str, "Workcell", Job]:
    """Also returns what names the workcell's file. The workcell has the job's shape."""
    from mblr_ros.files.cell_file import load_workcell
    from mblr_ros.simulation.scramble import made_up_job

    config = options.config
    if not options.config_is_chosen and options.start and (options.more or options.into) and _needs_deck(options):
        config = DECK_WORKCELL
        tell([f"note: {config} does this job, since its deck has such racks; --config chooses another workcell"])
    workcell = load_workcell(config)
    if options.start:
        job = read_job(options, workcell, simulated=True)
    else:
        workcell = workcell.with_shape_text(options.shape)
        job = read_goal(options, made_up_job(workcell, seed), workcell.deck.cells, workcell.tool.capacity)
    return config, workcell.with_shape(job.problem.shape), job


def _needs_deck(options: argparse.Namespace) -> bool:
    """At the pitch of the default workcell, a few racks of 96 are wider than the arm's reach."""
    from mblr_ros.files.cell_file import load_workcell

    deck, hints = load_workcell(DECK_WORKCELL).deck.cells.racks, reading_hints(options)
    with suppress(BadInput):  # the reading proper will say why
        hints = goals.hints_for_start(goals.open_goal(options.goal, hints), hints)
        racks = reading.read_scans([options.start, *options.more], hints).rack_map.racks
        return len(racks) <= len(deck) and all(rack.shape == deck[0].shape for rack in racks)
    return False

"""Have a running cell finish its stopped job, or else rearrange its lattice. Ctrl-C cancels the job."""

import argparse
from typing import TYPE_CHECKING, Any

from mblr_ros.cli._inputs import add_reading_options, read_goal
from mblr_ros.cli._running import add_namespace_option, connect, failure, interrupt_once, progress_display
from mblr_ros.model.errors import BadInput, some
from mblr_ros.model.lattice import cell_name
from mblr_ros.model.problem import Problem
from mblr_ros.view.text import counted

if TYPE_CHECKING:
    from mblr_ros.nodes.client import Client


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="hover over the cells, without descending or gripping")
    parser.add_argument("--fresh", action="store_true", help="give up the goal of a job that is unfinished")
    add_namespace_option(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> int:
    interrupt_once()
    if options.unread == "empty":
        raise BadInput("the arm does not take a cell that the camera cannot read for empty; use --unread keep")
    with connect(options) as client:
        problem = _problem(client, options) if options.goal or options.unread else None
        with progress_display() as show:
            result = client.rearrange(
                problem.goal if problem and options.goal else None,
                keep=problem.keep if problem else (),
                free=problem.free if problem else (),
                dry_run=options.dry_run,
                resume=problem is None and not options.fresh,
                on_feedback=show,
            )
    if result.error_code:
        raise failure(result)
    verdict = "The camera sees the goal." if result.verified else "Unverified: no camera has seen the goal."
    print(
        f"{counted(result.completed, 'operation')}. {'A dry run: nothing was moved.' if options.dry_run else verdict}"
    )
    return 0


def _problem(client: "Client", options: argparse.Namespace) -> Problem:
    """A pick list, or a goal that names only some cells, is read against the lattice as it stands."""
    account = _sound(client.check_heads(look=True, dry_run=options.dry_run))
    if account.unfinished and not options.fresh:
        # A pick list read against a half-done lattice would name other objects.
        raise BadInput("the last job is unfinished: `mblr run` alone finishes it, and --fresh begins a new one")
    if account.seen.unread and not account.parked:
        _sound(client.park(dry_run=options.dry_run))
        account = _sound(client.check_heads(look=True, dry_run=options.dry_run))
    shape, unread = list(account.seen.shape), list(account.seen.unread)
    if unread and options.unread is None:
        cells = some(cell_name(shape, cell) for cell in unread)
        raise BadInput(f"the camera cannot read {cells}; pass --unread keep to leave such cells alone")
    return read_goal(options, Problem(account.seen.labels, shape=shape, held=account.held, keep=unread))


def _sound(answer: Any) -> Any:
    if answer.error_code:
        raise failure(answer)
    return answer

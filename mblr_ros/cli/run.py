"""Have a running workcell finish its stopped job, or else rearrange its lattice. Ctrl-C cancels the job."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

from mblr_ros.cli._inputs import add_reading_options, reading_hints
from mblr_ros.cli._jobs import racks_of, tell
from mblr_ros.cli._reporting import add_report_options, check_report_options, reporting
from mblr_ros.cli._running import add_namespace_option, connect, failure, interrupt_once, progress_display
from mblr_ros.files.goal_request import goal_request
from mblr_ros.files.tables.rack_names import places
from mblr_ros.model.errors import BadInput, counted
from mblr_ros.ros.names import REMARK
from mblr_ros.view.text import harmless


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="hover over the cells, without descending or gripping")
    parser.add_argument("--fresh", action="store_true", help="give up the goal of a job that is unfinished")
    add_report_options(parser)
    add_namespace_option(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> int:
    interrupt_once()
    if options.unread == "empty":
        raise BadInput("the arm does not take a cell that the camera cannot read for empty; use --unread keep")
    if options.dry_run and (options.report or options.final_scan):
        raise BadInput("a dry run moves nothing, so it has no report and no final scan")
    check_report_options(options, [options.goal])
    places(options.places or ())
    request = goal_request(options.goal, reading_hints(options))
    with connect(options) as client, reporting(client, options, lambda cells: racks_of(cells, options)):
        with progress_display() as show:
            if options.goal or options.unread or options.consolidate:
                result = client._rearrange_to_file(request, options.dry_run, options.fresh, partial(_hear, show))
            else:
                result = client.rearrange(dry_run=options.dry_run, resume=not options.fresh, on_feedback=show)
        if result.error_code:
            raise failure(result)
    verdict = "The camera sees the goal." if result.verified else "Unverified: no camera has seen the goal."
    print(
        f"{counted(result.completed, 'operation')}. {'A dry run: nothing was moved.' if options.dry_run else verdict}"
    )
    if result.error_message:
        print(f"Note: {harmless(result.error_message)}")
    return 0


def _hear(show: Callable[[Any], None], feedback: Any) -> None:
    if feedback.state.startswith(REMARK):
        tell([feedback.state.removeprefix(REMARK)])
    else:
        show(feedback)

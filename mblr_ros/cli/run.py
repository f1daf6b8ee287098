"""Have a running workcell finish its stopped job, or else rearrange its lattice. Ctrl-C cancels the job."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._inputs import add_reading_options, goal_options, read_options
from mblr_ros.cli._reporting import add_report_options, check_report_options, reporting
from mblr_ros.cli._running import add_namespace_option, interrupt_once, show_progress
from mblr_ros.model.errors import BadInput, counted
from mblr_ros.view.text import harmless


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="hover over the cells, without descending or gripping")
    parser.add_argument("--fresh", action="store_true", help="give up the goal of a job that is unfinished")
    add_report_options(parser)
    add_namespace_option(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> int:
    interrupt_once()
    if options.dry_run and (options.report or options.final_scan):
        raise BadInput("a dry run moves nothing, so it has no report and no final scan")
    check_report_options(options, [options.goal])
    has_goal = options.goal or options.unread or options.consolidate
    how = {"dry_run": options.dry_run, "fresh": options.fresh, "resume": not (has_goal or options.fresh)}
    with connect(options.namespace) as workcell:
        job = workcell.submit_file(options.goal, goal_options(options), read_options(options), **how)
        with reporting(job, options):
            show_progress(job)
            result = job.wait().result
    assert result
    verdict = "The camera sees the goal." if result.verified else "Unverified: no camera has seen the goal."
    print(
        f"{counted(result.completed, 'operation')}. {'A dry run: nothing was moved.' if options.dry_run else verdict}"
    )
    if result.note:
        print(f"Note: {harmless(result.note)}")
    return 0

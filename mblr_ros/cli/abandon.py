"""Put back what the heads hold, and end the unfinished job, so that another can follow. Ctrl-C stops the arm."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._reporting import add_report_options, check_report_options, reporting
from mblr_ros.cli._running import add_namespace_option, interrupt_once, show_progress
from mblr_ros.model.errors import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add_report_options(parser)
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    interrupt_once()
    check_report_options(options, [])
    with connect(options.namespace) as workcell, reporting(job := workcell.abandon(), options, renames=False):
        show_progress(job, quiet=True)
        result = job.wait().result
    assert result
    put_back = f", and {counted(result.completed, 'object')} put back" if result.completed else ""
    print(f"Job {job.id} is abandoned{put_back}.")
    return 0

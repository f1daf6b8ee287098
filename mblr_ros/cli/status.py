"""Say what a running workcell is doing, and what each head holds."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.api.job import error_of
from mblr_ros.cli._running import add_namespace_option, heads_text
from mblr_ros.execution.status import Status
from mblr_ros.model.errors import MblrError
from mblr_ros.runtime.faults import Code
from mblr_ros.view.text import aligned


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--check", action="store_true", help="first check the account against the arm and grippers")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        try:
            if options.check:
                workcell.check_heads()
        except MblrError as error:
            if getattr(error, "code", None) != Code.LINK_LOST:
                _show(workcell.status())
            raise
        _show(workcell.status())
    return 0


def _show(status: Status) -> None:
    pending = ", with a pause pending" if status.pause_requested and status.state != "paused" else ""
    rows = [
        ("state", status.state + pending),
        ("operations", f"{status.completed} of {status.total}"),
        *heads_text(status),
    ]
    print(aligned(rows + ([("cause", str(error_of(status.fault)))] if status.fault else [])))

"""Say what a running workcell is doing, what each head holds, and which rack stands where."""

import argparse
import json

from mblr_ros.api.connected import connect
from mblr_ros.api.job import error_of
from mblr_ros.cli._running import add_namespace_option, fault_fields, heads_text
from mblr_ros.execution.status import STOPPED, SiteStatus, Status
from mblr_ros.model.errors import MblrError
from mblr_ros.runtime.faults import Code
from mblr_ros.view.text import aligned


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--check", action="store_true", help="first check the account against the arm and grippers")
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the table")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    show = _show_json if options.json else _show
    with connect(options.namespace) as workcell:
        try:
            if options.check:
                workcell.check_heads()
        except MblrError as error:
            if getattr(error, "code", None) != Code.LINK_LOST:
                show(workcell.status())
            raise
        show(workcell.status())
    return 0


def _show(status: Status) -> None:
    pending = ", with a pause pending" if status.pause_requested and status.state != "paused" else ""
    rows = [
        ("state", status.state + pending),
        ("operations", f"{status.completed} of {status.total}"),
        *heads_text(status),
    ]
    rows += [(f"site {one.site}".strip(), _rack_text(one)) for one in status.racks if any(one)]
    if status.job:
        advice = "; `mblr run --resume` finishes it, and `mblr abandon` ends it" if status.state == STOPPED else ""
        rows.append(("job", f"{status.job} is unfinished{advice}"))
    if status.fault:
        rows.append(("cause", str(error_of(status.fault))))
    print(aligned(rows + [("doubt", doubt) for doubt in dict.fromkeys(one.doubt for one in status.racks) if doubt]))


def _rack_text(site: SiteStatus) -> str:
    rack = "no rack" if site.vacant else f"rack {site.barcode}" if site.barcode else "a rack with no known barcode"
    return f"{rack}, unread" if site.doubt else rack


def _show_json(status: Status) -> None:
    heads = [
        {"head": name, "holds": None if head in status.unknown else label, "unknown": head in status.unknown}
        for head, (name, label) in enumerate(zip(status.heads, status.held, strict=True))
    ]
    progress = {name: getattr(status, name) for name in ("state", "pause_requested", "completed", "total")}
    racks = [site._asdict() for site in status.racks]
    print(
        json.dumps(
            {
                **progress,
                "job": status.job or None,
                **fault_fields(status.fault),
                "heads": heads,
                "racks": racks,
                "journal": status.journal,
            }
        )
    )

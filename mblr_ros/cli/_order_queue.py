"""The actions of `mblr order` that need only the store beside the journal."""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path

from mblr_ros.api.connected import connect
from mblr_ros.api.order_queue import OrderQueue, OrderStatus
from mblr_ros.cli._outputs import add_final_scan_option
from mblr_ros.cli._reporting import REPORT_HELP, check_report_options, counts_text, write_files
from mblr_ros.cli._running import add_namespace_option
from mblr_ros.files.order_report import OrderReport
from mblr_ros.model.errors import BadInput, MblrError, counted, quoted
from mblr_ros.model.json_form import to_plain
from mblr_ros.view.order_text import call_text, duration, wrapped
from mblr_ros.view.text import aligned, harmless

_MOST_SHOWN = 20


def _add_store_options(parser: argparse.ArgumentParser) -> None:
    what = "the executor's journal, beside which the orders are kept (default: ask the running nodes)"
    parser.add_argument("--journal", type=Path, metavar="FILE", help=what)
    add_namespace_option(parser)


def _queue(options: argparse.Namespace) -> OrderQueue:
    if options.journal:
        return OrderQueue(options.journal)
    try:
        with connect(options.namespace) as robot:
            return robot.orders
    except MblrError as error:
        error._advice = "with --journal FILE, this needs no running node"
        raise


def pairs(words: Iterable[str], what: str, needs_both: bool) -> dict[str, str]:
    found = {}
    for word in words:
        rack, _, other = (part.strip() for part in (word.rpartition("=") if "=" in word else (word, "", "")))
        if not rack or (needs_both and not other):
            raise BadInput(
                f"{what} is written {'RACK=SITE' if needs_both else 'RACK or RACK=OTHER'}, not {quoted(word)}"
            )
        found[rack] = other
    return found


def add_order_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("order", type=int, nargs="?", metavar="ORDER", help="its id (default: the first in the queue)")
    _add_store_options(parser)


def add_status_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("order", type=int, nargs="?", metavar="ORDER", help="its id (default: list them all)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    _add_store_options(parser)


def status(options: argparse.Namespace) -> None:
    """List the orders, say how far one has come, and show what the person is asked to do."""
    queue = _queue(options)
    statuses, call = queue.status(options.order), queue.call
    if options.json:
        return print(json.dumps({"orders": to_plain(statuses), "call": to_plain(call), "is_run": queue.is_run}))
    rows = [["order", "name", "state", "tubes", "stages", "time left"], *map(_row, statuses)]
    parts = [aligned(rows, right=[0]) if statuses else "No order is stored."]
    if shown := next((one for one in statuses if options.order or not one.ended), None):
        if shown.racks_to_fetch and not shown.ended:
            parts.append(f"Order {shown.id} has yet to load, in this order:\n{wrapped(list(shown.racks_to_fetch))}")
        parts += [aligned(shown.findings)] if shown.findings else []
    if call:
        parts.append(f"{call_text(call)}\nThen keep clear of the deck, and say `mblr order go`.")
    elif not queue.is_run and any(one.state == "queued" for one in statuses):
        parts.append("Nothing is working through the queue: `mblr order run` does.")
    print("\n\n".join(parts))


def _row(one: OrderStatus) -> list[str]:
    counts = f"{one.tubes_done} of {one.tubes}", f"{one.stages_done} of {one.stages}"
    return [str(one.id), one.name, one.state, *counts, "" if one.ended else duration(one.seconds_left)]


def add_go_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--place",
        action="append",
        default=[],
        metavar="RACK=SITE",
        help="this rack stands there, whatever was asked or seems",
    )
    add(
        "--missing",
        action="append",
        default=[],
        metavar="RACK[=OTHER]",
        help="it cannot be found; a new one may stand in",
    )
    _add_store_options(parser)


def go(options: argparse.Namespace) -> None:
    """Say that you have done what was asked, and that no hand is in the deck. The arm then starts."""
    missing = pairs(options.missing, "--missing", needs_both=False)
    _queue(options).go(places=pairs(options.place, "--place", needs_both=True), not_found=missing)
    print(
        "The rest is planned anew, and a new call follows." if missing else "The arm starts if all is as it should be."
    )


def pause(options: argparse.Namespace) -> None:
    """Begin no further stage of an order. The next order goes on."""
    print(f"Order {_queue(options).pause(options.order)} is paused. A stage that has begun is finished first.")


def resume(options: argparse.Namespace) -> None:
    """End an order's pause."""
    queue = _queue(options)
    print(
        f"Order {queue.resume(options.order)} is queued{'' if queue.is_run else ': `mblr order run` goes on with it'}."
    )


def add_rush_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("order", type=int, metavar="ORDER", help="its id")
    _add_store_options(parser)


def rush(options: argparse.Namespace) -> None:
    """Put an order first in the queue."""
    print(f"Order {_queue(options).rush(options.order)} comes first. A stage that has begun is finished before it.")


def cancel(options: argparse.Namespace) -> None:
    """End an order once its running stage has ended. `mblr cancel` stops the arm at once."""
    order = _queue(options).cancel(options.order)
    print(f"Order {order} is cancelled. `mblr order report {order}` says where its tubes are.")


def add_report_options(parser: argparse.ArgumentParser) -> None:
    add_order_options(parser)
    parser.add_argument("-o", "--report", type=Path, action="append", default=[], metavar="FILE", help=REPORT_HELP)
    add_final_scan_option(parser)


def report(options: argparse.Namespace) -> None:
    """Write what has become of each tube of an order, and the contents of its racks."""
    check_report_options(options, [options.journal])
    write_files(found := _queue(options).report(options.order), options)
    show_outcome(found)


def show_outcome(found: OrderReport) -> None:
    confirmed = sum(line.confirmed for line in found.lines)
    print(f"Order {found.id} is {found.state}: {counts_text(found)}; {confirmed} confirmed.")
    troubled = [line for line in found.lines if line.reason and (found.state == "done" or line.status != "not done")]
    rows = [(line.requested, line.status, str(line.reason)) for line in troubled]
    for items, noun in ((rows, "further tube"), (found.findings, "further finding")):
        if items:
            more = f"\nand {counted(len(items) - _MOST_SHOWN, noun)}" if items[_MOST_SHOWN:] else ""
            print(f"\n{aligned(items[:_MOST_SHOWN])}{more}")


def add_locate_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("barcode", metavar="BARCODE", help="that of a tube or a rack")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    _add_store_options(parser)


def locate(options: argparse.Namespace) -> None:
    """Say where a tube or a rack is, and where it has been."""
    found = _queue(options).locate(options.barcode)
    if options.json:
        return print(json.dumps(to_plain(found)))
    if not found.history:
        raise MblrError(f"nothing is known of {quoted(options.barcode)}")
    place = " and ".join(found.places)
    nowhere = "is off the deck" if found.history[-1].event == "unloaded" else "is in no known place"
    where = f"is {'in' if ':' in place else 'on'} {place}" if place else nowhere
    print(f"{harmless(f'{quoted(options.barcode)} {where}')}.\n\n{aligned(found.history)}")

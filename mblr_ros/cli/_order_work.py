"""The actions of `mblr order` that take an order's files."""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from mblr_ros.api.connected import connect
from mblr_ros.api.order import Order, read_order
from mblr_ros.api.order_queue import OrderQueue
from mblr_ros.api.running import RunningWorkcell
from mblr_ros.cli._inputs import add_reading_options, given_fields, reading
from mblr_ros.cli._order_queue import show_outcome
from mblr_ros.cli._order_terminal import Terminal
from mblr_ros.cli._reporting import add_report_options, check_report_options, write_files
from mblr_ros.cli._running import add_namespace_option, interrupt_once, progress_display, require_ros
from mblr_ros.cli._terminal import tell
from mblr_ros.execution.job import JobProgress
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import DECK_WORKCELL
from mblr_ros.model.errors import BadInput
from mblr_ros.orders.calls import Answer, Attend, Call
from mblr_ros.orders.terms import OrderOptions
from mblr_ros.view.order_text import call_text, order_plan_text
from mblr_ros.workcell.description import Workcell

_DEMO_SPEED = 50.0


def _add_order_options(parser: argparse.ArgumentParser, records: str = "+") -> None:
    what = "the freezer's records: scans or lists of its racks, or a folder of them"
    parser.add_argument("more", type=Path, nargs=records, metavar="SCANS", help=what)
    add, default = parser.add_argument_group("order").add_argument, OrderOptions()
    add("--direct", action="store_true", default=None, help="move each tube only once, though that takes more loads")
    add(
        "--load-seconds", type=float, metavar="S", help=f"the cost of loading a rack (default {default.load_seconds:g})"
    )
    add(
        "--call-seconds",
        type=float,
        metavar="S",
        help=f"the cost of calling the person (default {default.call_seconds:g})",
    )
    add("--cold-time", type=float, metavar="S", help="the most seconds that a rack may stand on the deck")
    add("--cooling-time", type=float, metavar="S", help="the seconds that it must then cool (default: as many)")
    add("--labware", action="append", metavar="RACK=SITE", help="these racks are of that site's labware; * is any text")
    add("--name", metavar="TEXT", help="the order's name in its report (default: the list's)")
    add("--operator", metavar="NAME", help="who is responsible for it (default: your login name)")
    add("--sample-column", metavar="NAME", help="the records' column with the sample of which a tube is an aliquot")
    add_reading_options(parser)


def _add_config_option(parser: argparse.ArgumentParser) -> None:
    what = "a cell file with racks, or a shipped workcell (default %(default)s)"
    parser.add_argument("--config", default=DECK_WORKCELL, metavar="CELL", help=what)


def _order_options(options: argparse.Namespace) -> OrderOptions:
    return OrderOptions(**given_fields(OrderOptions, options))


def _read(options: argparse.Namespace, workcell: Workcell) -> Order:
    return read_order(options.more, options.goal, workcell, order_options=_order_options(options), **reading(options))


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    _add_config_option(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object, with every stage and move")
    _add_order_options(parser)


def plan(options: argparse.Namespace) -> None:
    """Say which racks to fetch, and how many loads and moves and how much time the order takes. Needs no ROS."""
    order = _read(options, load_workcell(options.config))
    print(order.plan.to_json() if options.json else order_plan_text(order.plan, order.options))


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--config", metavar="CELL", help="the cell file (default: that of the running nodes)")
    add("--rush", action="store_true", help="put the order first, as soon as the running stage has ended")
    add_report_options(parser)
    add_namespace_option(parser)
    _add_order_options(parser, records="*")


def run(options: argparse.Namespace) -> None:
    """Queue an order on a running workcell, if one is given, and work through the queue. Ctrl-C stops the arm."""
    interrupt_once()
    check_report_options(options, [*options.more, options.goal])
    given = reading(options)
    is_plain = all(own == type(own)() for own in (given["options"], given["goal_options"], _order_options(options)))
    if not options.more and (options.goal or options.rush or options.config or not is_plain):
        raise BadInput("an order needs the freezer's records; with no flags for one, the queued orders are run")
    with connect(options.namespace) as robot:
        queue, order_id = robot.orders, None
        if options.more:
            order = _read(options, load_workcell(options.config) if options.config else robot.workcell)
            order_id = _queued(queue, order, options.rush)
        if order_id and queue.is_run:
            later = ": `mblr order report` writes its report" if options.report or options.final_scan else ""
            print(f"Another `mblr order run` is working through the queue, and will do it{later}.")
        elif order_id or any(status.state == "queued" for status in queue.status()) or robot.status().job:
            _work(robot, order_id, Terminal(queue), options, shows_jobs=True)
        else:
            print("No order is queued.")


def add_demo_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _add_config_option(parser)
    add(
        "--speed",
        type=float,
        default=_DEMO_SPEED,
        metavar="FACTOR",
        help="times faster than real time (default %(default)g)",
    )
    add(
        "--journal",
        metavar="FILE",
        help="keep everything beside this file, so that the same command goes on after a kill",
    )
    add_report_options(parser)
    add_namespace_option(parser)
    _add_order_options(parser)


def demo(options: argparse.Namespace) -> None:
    """Do an order through the real nodes, on fake hardware, with a simulated person and scanner."""
    from mblr_ros.api.order_demo import order_demo
    from mblr_ros.bringup.loopback import private_domain

    require_ros()
    interrupt_once()
    check_report_options(options, [*options.more, options.goal])
    order = _read(options, load_workcell(options.config))
    with ExitStack() as stack:
        if not os.environ.get("ROS_DOMAIN_ID"):
            os.environ["ROS_DOMAIN_ID"] = str(stack.enter_context(private_domain()))
        settings = {"speed": options.speed, "namespace": options.namespace}
        bench = stack.enter_context(order_demo(options.config, order, options.journal, **settings))

        def attend(call: Call) -> Answer:
            print(call_text(call), flush=True)
            return bench.person(call)

        order_id = _queued(bench.nodes.orders, order, rush=False)
        _work(bench.nodes, order_id, attend, options, shows_jobs=False)
        bench.judge(bench.nodes.orders.report(order_id))
        print("In the simulation, every tube is where the report has it.")


def _queued(queue: OrderQueue, order: Order, rush: bool) -> int:
    known = {status.id for status in queue.status()}
    (status,) = queue.status(queue.add(order, rush=rush))
    if status.id not in known:
        print(f"{order_plan_text(order.plan, order.options)}\n\nThis is order {status.id}.\n", flush=True)
    elif status.ended:
        print(f"This order has been done, as order {status.id}. To do it again, give it another --name.")
    else:
        paused = f", and it is paused: `mblr order resume {status.id}` goes on" if status.state == "paused" else ""
        done = f"{status.tubes_done} of {status.tubes} tubes are done"
        print(f"This is order {status.id}, which keeps the options that it was queued with. {done}{paused}.\n")
    return status.id


def _work(
    robot: RunningWorkcell, order_id: int | None, attend: Attend, options: argparse.Namespace, shows_jobs: bool
) -> None:
    """The files are written however the run ends."""
    queue = robot.orders
    order_id = order_id or next((status.id for status in queue.status() if not status.ended), None)
    try:
        with _job_display(quiet=not shows_jobs) as (show, take_down):

            def attend_to(call: Call) -> Answer | None:
                take_down()
                return attend(call)

            robot.run_orders(attend_to, tell, show)
    finally:
        if order_id:
            write_files(report := queue.report(order_id), options)
    if order_id:
        show_outcome(report)


@contextmanager
def _job_display(quiet: bool) -> Iterator[tuple[Callable[[JobProgress], None], Callable[[], None]]]:
    """A bar for each job, which is taken down before the next call is shown."""
    with ExitStack() as stack:
        shows: list[Callable[[JobProgress], None]] = []

        def show(progress: JobProgress) -> None:
            if not shows:
                shows.append(stack.enter_context(progress_display(quiet)))
                stack.callback(shows.clear)
            shows[0](progress)

        yield show, stack.close

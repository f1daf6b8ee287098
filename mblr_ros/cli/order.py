"""Plan and run orders, which are goals over more racks than the deck has sites."""

import argparse

from mblr_ros.cli import _order_queue, _order_work

_ACTIONS = {
    "plan": (_order_work.plan, _order_work.add_plan_options),
    "run": (_order_work.run, _order_work.add_run_options),
    "demo": (_order_work.demo, _order_work.add_demo_options),
    "status": (_order_queue.status, _order_queue.add_status_options),
    "go": (_order_queue.go, _order_queue.add_go_options),
    "pause": (_order_queue.pause, _order_queue.add_order_options),
    "resume": (_order_queue.resume, _order_queue.add_order_options),
    "rush": (_order_queue.rush, _order_queue.add_rush_options),
    "cancel": (_order_queue.cancel, _order_queue.add_order_options),
    "report": (_order_queue.report, _order_queue.add_report_options),
    "locate": (_order_queue.locate, _order_queue.add_locate_options),
}


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    for name, (action, add_options) in _ACTIONS.items():
        add_options(subparser := actions.add_parser(name, help=action.__doc__, description=action.__doc__))
        subparser.set_defaults(action=action)


def run(options: argparse.Namespace) -> int:
    options.action(options)
    return 0

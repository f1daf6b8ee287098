"""Stop a running workcell's job at once. The heads keep what they hold."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option

configure = add_namespace_option


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        was_running = workcell.cancel() or workcell._cancel_what_is_to_come()
    print("Cancelled. `mblr run --resume` finishes the job from here." if was_running else "No job is running.")
    return 0

"""Run the nodes on fake hardware, until Ctrl-C."""

import argparse
import os
from contextlib import suppress
from functools import partial

from mblr_ros.cli._fake_workcell import add_fake_workcell_options, chosen_seed, fake_workcell
from mblr_ros.view.text import cells_text


def configure(parser: argparse.ArgumentParser) -> None:
    add_fake_workcell_options(parser, speed="1")
    parser.add_argument("--no-auto-execute", action="store_true", help="wait for a goal, even if the tray is unsorted")


def run(options: argparse.Namespace) -> int:
    from mblr_ros.bringup.loopback import domain_id

    nodes = partial(fake_workcell, auto_execute=not options.no_auto_execute, quiet=False)
    with suppress(KeyboardInterrupt), nodes(options, chosen_seed(options), 1.0) as fake:
        print(cells_text(fake.task.start.layout, fake.task.start.labels))
        print(f"{fake.workcell.name} is up in {fake.namespace}, on this machine only. Ctrl-C ends it.")
        humble = os.environ.get("ROS_DISTRO") == "humble"
        local = "ROS_LOCALHOST_ONLY=1" if humble else "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST"
        print(f"In another terminal: export ROS_DOMAIN_ID={domain_id()} {local}")
        if fake.view_url:
            print(f"Watch it at {fake.view_url}")
        print(end="", flush=True)
        fake.serve_forever()
    return 0

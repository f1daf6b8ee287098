"""Run the nodes on fake hardware, until Ctrl-C."""

import argparse
import os
import shlex
import tempfile
from contextlib import ExitStack, suppress

from mblr_ros.cli._fake_workcell import add_fake_workcell_options, chosen_seed, fake_workcell
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.view.text import cells_text


def configure(parser: argparse.ArgumentParser) -> None:
    add_fake_workcell_options(parser, speed="1")
    parser.add_argument("--no-auto-execute", action="store_true", help="wait for a goal, even if the tray is unsorted")
    what = "have no camera, but a scanner that writes into this folder (default: a temporary one)"
    parser.add_argument("--scanner", nargs="?", const="", metavar="FOLDER", help=what)


def run(options: argparse.Namespace) -> int:
    from mblr_ros.bringup.loopback import domain_id

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        scanner = options.scanner
        if scanner == "":
            scanner = stack.enter_context(tempfile.TemporaryDirectory(prefix="mblr-scans-"))
        # A person's hands are in the deck when a rack is scanned.
        settings = {"auto_execute": not (options.no_auto_execute or scanner), "scanner": scanner, "quiet": False}
        fake = stack.enter_context(fake_workcell(options, chosen_seed(options), 1.0, **settings))
        print(cells_text(fake.task.start.layout, fake.task.start.labels))
        print(f"{fake.workcell.name} is up in {fake.namespace}, on this machine only. Ctrl-C ends it.")
        humble = os.environ.get("ROS_DISTRO") == "humble"
        local = "ROS_LOCALHOST_ONLY=1" if humble else "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST"
        print(f"In another terminal: export ROS_DOMAIN_ID={domain_id()} {local}")
        if scanner:
            flag = "" if fake.namespace == DEFAULT_NAMESPACE else f" --namespace {fake.namespace}"
            print(f"Each rack has been scanned. To send the scans: mblr publish {shlex.quote(scanner)} --watch{flag}")
            print("`mblr rehearse` exchanges, turns and scans racks, as a person would.")
        if fake.view_url:
            print(f"Watch it at {fake.view_url}")
        print(end="", flush=True)
        fake.serve_forever()
    return 0

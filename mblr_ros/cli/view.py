"""Show a running workcell, real or simulated, in 3D in a browser, until Ctrl-C. Needs the extra `view`."""

import argparse
import math
from contextlib import suppress

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option, interrupt_once
from mblr_ros.runtime.clock import Clock


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=0, metavar="N", help="of 127.0.0.1 (default: any that is free)")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    interrupt_once()
    with suppress(KeyboardInterrupt), connect(options.namespace) as workcell, workcell.live_view(options.port) as url:
        print(f"Watch it at {url}", flush=True)
        Clock(1.0).until(lambda: False, math.inf)
    return 0

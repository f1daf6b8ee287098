"""Serve the operator's page and the HTTP API for a running workcell, or for a simulated one, until Ctrl-C."""

import argparse
import math
import os
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from mblr_ros.api.connected import connect
from mblr_ros.cli._inputs import given_fields
from mblr_ros.cli._running import add_namespace_option, interrupt_once
from mblr_ros.files.shipped import DECK_WORKCELL
from mblr_ros.model.errors import BadInput
from mblr_ros.ros.names import checked_namespace
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.extras import require_extra

_PORT, _DEMO_SPEED = 8780, 3.0
_SWITCH_SECONDS = 0.001  # a stop passes through several threads, and would wait 5 ms at each for a busy one


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, default=_PORT, metavar="N", help="0 lets the system choose (default %(default)s)")
    add("--orders", type=Path, metavar="FOLDER", help="queue the lists that are dropped here, and write their reports")
    add("--state", type=Path, metavar="FOLDER", help="for the tokens, the formats and the record of actions")
    add_namespace_option(parser)
    add = parser.add_argument_group("the demo").add_argument
    add("--demo", action="store_true", help="simulate a workcell with an example freezer; needs no ROS")
    add("--config", metavar="CELL", help=f"a cell file with racks (default {DECK_WORKCELL})")
    add("--speed", type=float, metavar="FACTOR", help=f"times faster than real time (default {_DEMO_SPEED:g})")
    add = parser.add_argument_group("other machines", "Whoever has the operator's token can move the arm.").add_argument
    add("--host", metavar="ADDRESS", help="listen on this address (default 127.0.0.1)")
    add("--allow-host", action="append", metavar="NAME", help="a name by which the console is opened; may be repeated")
    add("--tls-cert", type=Path, metavar="FILE", help="the certificate, in PEM")
    add("--tls-key", type=Path, metavar="FILE", help="its key")
    add("--without-tls", action="store_true", help="accept that the network can read the tokens and the barcodes")


def run(options: argparse.Namespace) -> int:
    require_extra("console")
    from mblr_ros.api.console_demo import ConsoleDemo
    from mblr_ros.console.server import Settings, serving
    from mblr_ros.files.cell_file import load_workcell

    if not options.demo and (options.config or options.speed is not None):
        raise BadInput("--config and --speed are for --demo; a running workcell has its own")
    options.state = options.state or _usual_state(options)
    settings = Settings(**given_fields(Settings, options))
    interrupt_once()
    sys.setswitchinterval(_SWITCH_SECONDS)
    speed = _DEMO_SPEED if options.speed is None else options.speed
    demo = ConsoleDemo(load_workcell(options.config or DECK_WORKCELL), speed) if options.demo else None
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        robot = stack.enter_context(demo or connect(options.namespace))
        served = stack.enter_context(serving(robot, settings, demo, robot._wind_down))
        # Output that is not a terminal may be a log, and the real arm's token is never printed.
        link = f"/#token={served.tokens.operator}" if demo and sys.stdout.isatty() else ""
        print(f"Open {served.url}{link}")
        print(
            f"The operator's token is in {settings.state / 'operator.token'}, and watcher.token beside it only watches."
        )
        print("Ctrl-C ends the console, and stops an order that it is running.", flush=True)
        Clock(1.0).until(lambda: False, math.inf)
    return 0


def _usual_state(options: argparse.Namespace) -> Path:
    name = checked_namespace(options.namespace).strip("/").replace("/", ".") or "root"
    folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "mblr")
    return folder / "console-demo" if options.demo else folder / "console" / name

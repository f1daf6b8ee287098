"""Tell a running workcell that a rack is not on the deck. Jobs then do without its site."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option, show_sentence


def configure(parser: argparse.ArgumentParser) -> None:
    what = "the rack's barcode or its site; a tray needs neither"
    parser.add_argument("rack", nargs="?", default="", metavar="RACK", help=what)
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        show_sentence(workcell.unload(options.rack))
    return 0

"""Tell a running workcell that a rack has been put on a site."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option, show_sentence


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("barcode", metavar="BARCODE", help="the rack's barcode")
    parser.add_argument("site", nargs="?", default="", metavar="SITE", help="its site; a tray needs none")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        show_sentence(workcell.load(options.barcode, options.site))
    return 0

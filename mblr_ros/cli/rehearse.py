"""Play the person at the bench of `mblr up --scanner`. The workcell learns of it only from scans and `mblr load`."""

import argparse
from pathlib import Path

from mblr_ros.cli._running import add_namespace_option, show_sentence


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("chore", choices=["scan", "turn", "exchange", "remove"], help="what to do with the rack on a site")
    add("site", nargs="?", default="", metavar="SITE", help="a tray needs none")
    add("--rack", metavar="BARCODE", help="the rack to put down in an exchange: a new one, or one that was there")
    add("--contents", type=Path, metavar="FILE", help="a scan of what a new rack holds (default: nothing)")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    from mblr_ros.api.fake_nodes import rehearse

    show_sentence(rehearse(options.namespace, options.chore, options.site, options.rack, options.contents))
    return 0

"""Tell a running workcell what a head holds, when its sensors cannot tell."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option
from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import label_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("head", metavar="HEAD", help="the head's name in the cell file")
    content = parser.add_mutually_exclusive_group(required=True)
    content.add_argument("--holds", metavar="LABEL", help="the object on it")
    content.add_argument("--empty", action="store_true", help="there is nothing on it")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        workcell.declare(options.head, options.holds)
    print(f"Head {quoted(options.head)} holds {label_text(options.holds or None)}.")
    return 0

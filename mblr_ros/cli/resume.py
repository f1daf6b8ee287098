"""Let a paused workcell go on."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option

configure = add_namespace_option


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        workcell.resume()
    print("Operations may go on.")
    return 0

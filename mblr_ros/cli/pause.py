"""Let a running workcell finish its operation, and then wait."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option

configure = add_namespace_option


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        workcell.pause()
    print("No further operation begins until `mblr resume`.")
    return 0

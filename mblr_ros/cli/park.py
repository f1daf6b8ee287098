"""Bring the arm of a running workcell to its rest pose, out of the camera's way."""

import argparse

from mblr_ros.api.connected import connect
from mblr_ros.cli._running import add_namespace_option, interrupt_once

configure = add_namespace_option


def run(options: argparse.Namespace) -> int:
    with connect(options.namespace) as workcell:
        interrupt_once()
        workcell.park()
    print("The arm is at rest.")
    return 0

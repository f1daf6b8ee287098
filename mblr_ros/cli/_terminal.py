"""Lines beside the result, and a standard output whose reader has gone away."""

import os
import sys

from mblr_ros.view.text import harmless


def tell(line: str) -> None:
    """Standard error takes it, so that standard output has the result alone."""
    print(harmless(f"mblr: {line}"), file=sys.stderr, flush=True)


def discard_output() -> None:
    """Send further output nowhere, once a reader such as `head` has left. Python would complain again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

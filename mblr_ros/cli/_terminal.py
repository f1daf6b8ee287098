"""Standard output that has gone away."""

import os
import sys


def discard_output() -> None:
    """Its reader, such as `head`, has had enough. Python would complain again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

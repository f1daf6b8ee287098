"""Feed a scanner's exports to a running workcell, in a camera's place."""

import argparse
import time
from contextlib import suppress
from pathlib import Path

from mblr_ros.cli._inputs import add_further_scans, add_reading_options
from mblr_ros.cli._jobs import tell
from mblr_ros.cli._running import add_namespace_option, interrupt_once, require_ros
from mblr_ros.cli._scan_feed import ScanFeed
from mblr_ros.model.errors import BadInput, MblrError
from mblr_ros.view.text import harmless

_DISCOVERY_SECONDS = 10.0
_POLL_SECONDS = 0.5


def configure(parser: argparse.ArgumentParser) -> None:
    what = "the arrangement, in any form that `mblr plan` reads, or the folder into which a scanner writes"
    parser.add_argument("file", type=Path, metavar="FILE", help=what)
    add_further_scans(parser)
    parser.add_argument("--watch", action="store_true", help="publish again whenever a file is written, until Ctrl-C")
    add_namespace_option(parser)
    add_reading_options(parser, goal=False)


def run(options: argparse.Namespace) -> int:
    interrupt_once()
    require_ros()
    paths = [options.file, *options.more]
    if options.more and any(path.is_dir() for path in paths):
        raise BadInput("give one folder, or files, but not both")
    if not options.watch and (absent := [path for path in paths if not path.exists()]):
        raise BadInput(f"{absent[0]}: there is no such file")
    from mblr_ros.nodes.arrangement_publisher import ArrangementPublisher

    with ArrangementPublisher(options.namespace) as publisher:
        feed = ScanFeed(publisher, paths, options)
        if options.watch:
            print(f"Watching {harmless(', '.join(map(str, paths)))}. Ctrl-C ends it.", flush=True)
            with suppress(KeyboardInterrupt):
                while True:
                    try:
                        feed.poll()
                    except BadInput as error:
                        tell([str(error)])
                    time.sleep(_POLL_SECONDS)
        elif publisher.await_listeners(_DISCOVERY_SECONDS):
            feed.publish_once()
        else:
            raise MblrError(f"no planner and executor listen in {publisher.namespace}; start them, or use --watch")
    return 0

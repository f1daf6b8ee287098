"""Feed a scanner's export to a running workcell, in a camera's place."""

import argparse
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.cli._inputs import add_reading_options, read_arrangement, reading_hints
from mblr_ros.cli._running import add_namespace_option, interrupt_once, require_ros
from mblr_ros.files.scan import Scan
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, MblrError
from mblr_ros.model.lattice import layers_rows_columns, shape_text
from mblr_ros.view.text import counted, harmless

if TYPE_CHECKING:
    from mblr_ros.nodes.arrangement_publisher import ArrangementPublisher

_DISCOVERY_SECONDS = 10.0
_SHAPE_SECONDS = 2.0
_POLL_SECONDS = 0.5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the arrangement, in any form that `mblr plan` reads")
    parser.add_argument("--watch", action="store_true", help="publish again whenever the file is written, until Ctrl-C")
    add_namespace_option(parser)
    add_reading_options(parser, goal=False)


def run(options: argparse.Namespace) -> int:
    interrupt_once()
    require_ros()
    if not options.watch and _version(options.file) is None:
        raise BadInput(f"{options.file}: there is no such file")
    from mblr_ros.nodes.arrangement_publisher import ArrangementPublisher

    with ArrangementPublisher(options.namespace) as publisher:
        if options.watch:
            with suppress(KeyboardInterrupt):
                _watch(publisher, options)
        elif publisher.await_listeners(_DISCOVERY_SECONDS):
            cells = publisher.cells(_SHAPE_SECONDS)
            _publish(publisher, cells, _read(cells, options), options.file)
        else:
            raise MblrError(f"no planner and executor listen in {publisher.namespace}; start them, or use --watch")
    return 0


def _read(cells: CellMap | None, options: argparse.Namespace) -> Scan:
    """A list that leaves out its empty cells takes its shape from the running workcell, which may refuse another."""
    scan = read_arrangement(options.file, reading_hints(options, cells))
    if cells and layers_rows_columns(scan.shape) != layers_rows_columns(cells.shape):
        lattice = shape_text(cells.shape)
        raise BadInput(f"{options.file} is {shape_text(scan.shape)}, but the workcell's lattice is {lattice}")
    return scan


def _publish(publisher: "ArrangementPublisher", cells: CellMap | None, scan: Scan, path: Path, stamp: int = 0) -> None:
    """A file that describes only some racks of a deck says nothing of the others."""
    if cells and len(scan.racks) < len(cells.racks):
        for rack in scan.racks:
            span = cells.spans[cells.rack_names.index(rack)]
            unread = [cell - span.start for cell in scan.unread if cell in span]
            publisher.publish_rack(rack, scan.labels[span.start : span.stop], unread, stamp)
    else:
        publisher.publish(scan.shape, scan.labels, scan.unread, stamp)
    where = ", ".join(scan.racks) if cells and cells.racks else f"{shape_text(scan.shape)} cells"
    objects = counted(sum(label is not None for label in scan.labels), "object")
    doubts = f", {len(scan.unread)} unread" if scan.unread else ""
    print(f"Published {harmless(path.name)}: {where}, {objects}{doubts}", flush=True)


def _watch(publisher: "ArrangementPublisher", options: argparse.Namespace) -> None:
    """A file is read only once it has stopped changing, since a scanner may still be writing it."""
    print(f"Watching {harmless(str(options.file))}. Ctrl-C ends it.", flush=True)
    published = previous = cells = None
    while True:
        version = _version(options.file)
        # A deck that has come up since gives the file another meaning.
        new_deck = (running := publisher.cells(0.0)) is not None and bool(running.racks) and running != cells
        if version is not None and version == previous and (version != published or new_deck):
            published, cells = version, publisher.cells(_SHAPE_SECONDS)
            try:
                scan = _read(cells, options)
                if _version(options.file) == version:
                    # Stamped as written, so that a file from before the last job is not taken for a new scan.
                    _publish(publisher, cells, scan, options.file, stamp=version[1])
            except BadInput as error:
                print(f"mblr: {error}", file=sys.stderr, flush=True)
                publisher.withdraw()
        previous = version
        time.sleep(_POLL_SECONDS)


def _version(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size

"""Decides which scans `mblr publish` sends, and with which stamps."""

import argparse
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mblr_ros.cli._inputs import reading_hints
from mblr_ros.cli._jobs import read_arrangement, tell
from mblr_ros.files.scan import Scan
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, counted
from mblr_ros.model.labels import natural_key
from mblr_ros.model.lattice import layers_rows_columns, shape_text
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.nodes.arrangement_publisher import ArrangementPublisher

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".xml", ".yaml", ".yml")
_SHAPE_SECONDS = 2.0


class _Version(NamedTuple):
    written: int
    inode: int
    size: int


class ScanFeed:
    """Publishes some files together, or the newest of a folder's files for each rack.

    A watched file is stamped as written, so that one from before the last job is not taken for a new scan.
    """

    def __init__(self, publisher: "ArrangementPublisher", paths: Sequence[Path], options: argparse.Namespace) -> None:
        self._publisher, self._paths, self._options = publisher, paths, options
        self._cells: CellMap | None = None
        self._previous: dict[Path, _Version] = {}
        self._done: dict[Path, _Version] = {}
        self._stamps: dict[str, int] = {}

    def publish_once(self) -> None:
        self._cells, versions = self._publisher.cells(_SHAPE_SECONDS), self._versions()
        if not versions:
            raise BadInput(f"{self._paths[0]} holds no scan, which is a file that ends in {', '.join(_SUFFIXES)}")
        if self._paths[0].is_dir():
            self._publish_news(versions)
        else:
            scan = self._read(self._paths)
            self._send(scan, dict.fromkeys(scan.racks or [""], 0), self._paths)

    def poll(self) -> None:
        """A file is read only once it has stopped changing, since a scanner may still be writing it.

        One that cannot be read withdraws what has been published.
        """
        versions = self._versions()
        is_still, self._previous = versions == self._previous, versions
        # A deck that has come up since gives the files another meaning.
        if (running := self._publisher.cells(0.0)) is not None and running != self._cells and _has_racks(running):
            self._done, self._stamps = {}, {}
        is_complete = self._paths[0].is_dir() or len(versions) == len(self._paths)
        if is_still and is_complete and any(self._done.get(path) != own for path, own in versions.items()):
            self._cells = self._publisher.cells(_SHAPE_SECONDS)
            try:
                self._publish_news(versions)
            except BadInput:
                self._stamps = {}
                self._publisher.withdraw()
                raise

    def _versions(self) -> dict[Path, _Version]:
        paths = self._paths
        if paths[0].is_dir():
            # Office programs keep locks and drafts under such names.
            listed = (path for path in paths[0].glob("*") if not path.name.startswith((".", "~")))
            paths = sorted((p for p in listed if p.suffix.lower() in _SUFFIXES), key=lambda p: natural_key(p.name))
        return {path: version for path in paths if (version := _version(path))}

    def _publish_news(self, versions: dict[Path, _Version]) -> None:
        new = [path for path, version in versions.items() if self._done.get(path) != version]
        self._done = versions
        is_block = self._cells is not None and len(self._cells.shape) == 3
        if self._paths[0].is_dir() and not is_block:
            return self._publish_newest({path: versions[path] for path in new})
        scan = self._read(list(versions))
        oldest = min(version.written for version in versions.values())
        stamps = {rack: versions[scan.files[rack]].written if rack in scan.files else oldest for rack in scan.racks}
        stamps = stamps if self._cells and self._cells.racks else {"": oldest}
        if self._versions() == versions:
            news = {
                rack: at
                for rack, at in stamps.items()
                if self._stamps.get(rack) != at or not rack or len(versions) == 1
            }
            self._send(scan, news, list(versions))

    def _publish_newest(self, versions: dict[Path, _Version]) -> None:
        """From the newest file back, until every rack has its scan. Those before an unreadable one may be outdated."""
        racks = self._cells.rack_names if self._cells else []
        if racks and self._options.empty_racks:
            raise BadInput("--empty-rack does not go with a folder, as it would empty the rack anew at every scan")
        found: list[tuple[Path, Scan]] = []
        covered: set[str] = set()
        for path in sorted(versions, key=versions.__getitem__, reverse=True):
            if found and covered >= set(racks):
                break
            try:
                found.append((path, self._read([path], by_name=True)))
            except BadInput as error:
                if not found:
                    raise
                tell([f"{error}; no older file is published"])
                self._stamps = {}
                self._publisher.withdraw()
                break
            covered.update(found[-1][1].racks)
        for path, scan in found:
            written = versions[path].written
            newer = {rack: written for rack in (scan.racks if racks else [""]) if written > self._stamps.get(rack, 0)}
            if _version(path) == versions[path]:
                self._send(scan, newer, [path])

    def _read(self, paths: Sequence[Path], by_name: bool = False) -> Scan:
        """A list that leaves out its empty cells takes its shape from the workcell, which may refuse another."""
        cells, hints = self._cells, reading_hints(self._options, self._cells)
        scan = read_arrangement(paths, replace(hints, by_file_name=by_name))
        if cells and layers_rows_columns(scan.shape) != layers_rows_columns(cells.shape):
            names, lattice = " + ".join(map(str, paths)), shape_text(cells.shape)
            raise BadInput(f"{names} is {shape_text(scan.shape)}, but the workcell's lattice is {lattice}")
        return scan

    def _send(self, scan: Scan, stamps: Mapping[str, int], paths: Collection[Path]) -> None:
        """`stamps` has the racks to publish. Of a deck's other racks, nothing is said."""
        if not stamps:
            return
        cells, sent = self._cells, list(range(len(scan.labels)))
        if cells and cells.racks and (len(stamps) < len(cells.racks) or len(set(stamps.values())) > 1):
            spans = {rack: cells.spans[cells.rack_names.index(rack)] for rack in stamps}
            sent = [cell for span in spans.values() for cell in span]
            for rack, span in spans.items():
                unread = [cell - span.start for cell in scan.unread if cell in span]
                self._publisher.publish_rack(rack, scan.labels[span.start : span.stop], unread, stamps[rack])
        else:
            self._publisher.publish(scan.shape, scan.labels, scan.unread, min(stamps.values()))
        self._stamps |= stamps
        where = ", ".join(stamps) if cells and cells.racks else f"{shape_text(scan.shape)} cells"
        objects = counted(sum(scan.labels[cell] is not None for cell in sent), "object")
        doubts = f", {unknown} unread" if (unknown := len(set(scan.unread).intersection(sent))) else ""
        print(harmless(f"Published {', '.join(path.name for path in paths)}: {where}, {objects}{doubts}"), flush=True)


def _has_racks(cells: CellMap) -> bool:
    return bool(cells.racks) or len(cells.shape) == 3


def _version(path: Path) -> _Version | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return _Version(status.st_mtime_ns, status.st_ino, status.st_size)

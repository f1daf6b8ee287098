"""Decides which of a scanner's files are published, and with which stamps."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Protocol

from mblr_ros.api.reading import Tell, told_scans
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, counted
from mblr_ros.model.labels import Label, natural_key
from mblr_ros.model.lattice import layers_rows_columns, shape_text
from mblr_ros.model.layout import Layout

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".xml", ".yaml", ".yml")
_LAYOUT_SECONDS = 2.0


class Publisher(Protocol):
    """The way by which scans reach a workcell. `nodes/arrangement_publisher.py` describes the methods."""

    def layout(self, timeout: float) -> Layout | None: ...

    def await_listeners(self) -> None: ...

    def publish(self, shape: Sequence[int], labels: Iterable[Label], unread: Iterable[int], stamp: int = 0) -> None: ...

    def publish_rack(self, rack: str, labels: Iterable[Label], unread: Iterable[int], stamp: int = 0) -> None: ...

    def withdraw(self) -> None: ...


class _Version(NamedTuple):
    written: int
    inode: int
    size: int


class ScanFeed:
    """Publishes some files together, or the newest of a folder's files for each rack.

    A watched file is stamped as written, so that one from before the last job is not taken for a new scan.
    """

    def __init__(self, publisher: Publisher, paths: Sequence[Path], hints: Hints, tell: Tell) -> None:
        if paths[1:] and any(path.is_dir() for path in paths):
            raise BadInput("give one folder, or files, but not both")
        self._publisher, self._paths, self._hints, self._tell = publisher, paths, hints, tell
        self._layout: Layout | None = None
        self._previous: dict[Path, _Version] = {}
        self._done: dict[Path, _Version] = {}
        self._stamps: dict[str, int] = {}

    def publish_once(self) -> list[str]:
        """Publish the files as they are now. Return a line on each scan that was sent."""
        if absent := [path for path in self._paths if not path.exists()]:
            raise BadInput(f"{absent[0]}: there is no such file")
        self._publisher.await_listeners()
        self._layout, versions = self._publisher.layout(_LAYOUT_SECONDS), self._versions()
        if not versions:
            raise BadInput(f"{self._paths[0]} holds no scan, which is a file that ends in {', '.join(_SUFFIXES)}")
        if self._paths[0].is_dir():
            return self._publish_news(versions)
        scan = self._read(self._paths)
        return self._send(scan, dict.fromkeys(scan.racks or [""], 0), self._paths)

    def poll(self) -> list[str]:
        """Publish what is new, and return a line on each scan that was sent. Call it about twice a second.

        A file is read only once it has stopped changing, since a scanner may still be writing it. One that cannot be
        read raises BadInput, and withdraws what has been published.
        """
        versions = self._versions()
        is_still, self._previous = versions == self._previous, versions
        # A deck that has come up since gives the files another meaning.
        running = self._publisher.layout(0.0)
        if running and running != self._layout and running.sites[0].name:
            self._done, self._stamps = {}, {}
        is_complete = self._paths[0].is_dir() or len(versions) == len(self._paths)
        if not (is_still and is_complete and any(self._done.get(path) != own for path, own in versions.items())):
            return []
        self._layout = self._publisher.layout(_LAYOUT_SECONDS)
        try:
            return self._publish_news(versions)
        except BadInput:
            self._stamps = {}
            self._publisher.withdraw()
            raise

    @property
    def _deck_sites(self) -> list[str]:
        return self._layout.site_names if self._layout and self._layout.is_deck else []

    def _versions(self) -> dict[Path, _Version]:
        paths = self._paths
        if paths[0].is_dir():
            # Office programs keep locks and drafts under such names.
            listed = (path for path in paths[0].glob("*") if not path.name.startswith((".", "~")))
            paths = sorted((p for p in listed if p.suffix.lower() in _SUFFIXES), key=lambda p: natural_key(p.name))
        return {path: version for path in paths if (version := _version(path))}

    def _publish_news(self, versions: dict[Path, _Version]) -> list[str]:
        new = [path for path, version in versions.items() if self._done.get(path) != version]
        self._done = versions
        is_block = self._layout is not None and len(self._layout.shape) == 3
        if self._paths[0].is_dir() and not is_block:
            return self._publish_newest({path: versions[path] for path in new})
        scan = self._read(list(versions))
        oldest = min(version.written for version in versions.values())
        stamps = {rack: versions[scan.files[rack]].written if rack in scan.files else oldest for rack in scan.racks}
        stamps = stamps if self._deck_sites else {"": oldest}
        if self._versions() != versions:
            return []
        news = {
            rack: at for rack, at in stamps.items() if self._stamps.get(rack) != at or not rack or len(versions) == 1
        }
        return self._send(scan, news, list(versions))

    def _publish_newest(self, versions: dict[Path, _Version]) -> list[str]:
        """From the newest file back, until every rack has its scan. Those before an unreadable one may be outdated."""
        racks = self._deck_sites
        if racks and self._hints.empty_racks:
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
                self._tell(f"{error}; no older file is published")
                self._stamps = {}
                self._publisher.withdraw()
                break
            covered.update(found[-1][1].racks)
        sent = []
        for path, scan in found:
            written = versions[path].written
            newer = {rack: written for rack in (scan.racks if racks else [""]) if written > self._stamps.get(rack, 0)}
            if _version(path) == versions[path]:
                sent += self._send(scan, newer, [path])
        return sent

    def _read(self, paths: Sequence[Path], by_name: bool = False) -> Scan:
        """A list that leaves out its empty cells takes its shape from the workcell, which may refuse another."""
        scan = told_scans(list(paths), replace(self._hints.on(self._layout), by_file_name=by_name), self._tell)
        _check_shape(" + ".join(map(str, paths)), scan.layout, self._layout)
        return scan

    def _send(self, scan: Scan, stamps: Mapping[str, int], paths: Collection[Path]) -> list[str]:
        if not stamps:
            return []
        sent = _send(self._publisher, scan.arrangement, stamps)
        self._stamps |= stamps
        where = ", ".join(stamps) if self._deck_sites else f"{shape_text(scan.layout.shape)} cells"
        objects = counted(sum(scan.labels[cell] is not None for cell in sent), "object")
        doubts = f", {unknown} unread" if (unknown := len(scan.unread.intersection(sent))) else ""
        return [f"{', '.join(path.name for path in paths)}: {where}, {objects}{doubts}"]


def publish_scan(publisher: Publisher, arrangement: Arrangement, racks: Sequence[str]) -> None:
    """Publish it as just taken. On a deck, only the `racks` on the sites of these names are known."""
    publisher.await_listeners()
    layout = publisher.layout(_LAYOUT_SECONDS)
    if layout and layout.is_deck and not (arrangement.layout.is_deck and arrangement.layout.has_cells_of(layout)):
        raise BadInput(f"the scan does not say where its racks stand on {layout}; read it with the workcell's layout")
    _check_shape("the scan", arrangement.layout, layout)
    _send(publisher, arrangement, dict.fromkeys(racks or [""], 0))


def _check_shape(name: str, own: Layout, layout: Layout | None) -> None:
    if layout and layers_rows_columns(own.shape) != layers_rows_columns(layout.shape):
        raise BadInput(f"{name} is {shape_text(own.shape)}, but the workcell's lattice is {shape_text(layout.shape)}")


def _send(publisher: Publisher, arrangement: Arrangement, stamps: Mapping[str, int]) -> list[int]:
    """`stamps` has the racks to publish, and nothing is said of a deck's others. Return the cells that were sent."""
    layout, labels = arrangement.layout, arrangement.labels
    if not layout.is_deck or (len(stamps) == len(layout.sites) and len(set(stamps.values())) == 1):
        publisher.publish(layout.shape, labels, arrangement.unread, min(stamps.values()))
        return list(range(layout.size))
    spans = {rack: layout.spans[layout.site_names.index(rack)] for rack in stamps}
    for rack, span in spans.items():
        unread = [cell - span.start for cell in arrangement.unread if cell in span]
        publisher.publish_rack(rack, labels[span.start : span.stop], unread, stamps[rack])
    return [cell for span in spans.values() for cell in span]


def _version(path: Path) -> _Version | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return _Version(status.st_mtime_ns, status.st_ino, status.st_size)

"""Takes a scanner's files to a workcell, which judges them, and tells the user what has come of each."""

import secrets
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from mblr_ros.api.reading import Tell, tell_how_read, told_scans
from mblr_ros.api.scan_files import ScanFiles
from mblr_ros.api.scan_images import PhotoReader, ScanImages
from mblr_ros.execution.rack_keeper import Receipt
from mblr_ros.execution.watchers import Delivery
from mblr_ros.files.rack_scans import check_shape, racks_of, read_racks
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.model.errors import BadInput, MblrError, counted, quoted, some
from mblr_ros.model.lattice import shape_text
from mblr_ros.model.layout import Layout
from mblr_ros.model.rack_names import find_rack
from mblr_ros.perception.rack_scan import RackScan, digest, shape_key
from mblr_ros.perception.scan_rule import Ruling, Verdict
from mblr_ros.perception.view import View, joined
from mblr_ros.runtime.listing import SCAN_SUFFIXES, is_image, listing
from mblr_ros.view.text import harmless

_TAKEN = (Ruling.VALID, Ruling.SAME)


class Publisher(Protocol):
    """The way by which scans reach a workcell. `nodes/arrangement_publisher.py` describes the methods."""

    def layout(self, wait: bool) -> Layout | None: ...

    def deliver(self, delivery: Delivery) -> Receipt | None: ...

    def echo(self, layout: Layout, site: str | None, view: View, age: float) -> None: ...

    def withdraw(self) -> None: ...


@dataclass
class _Export:
    """One file of a folder, or several files that are read together. `scans` say how they were read."""

    name: str
    racks: list[tuple[RackScan, Path]]
    scans: list[Scan]
    error: BadInput | None = None


class ScanFeed:
    """Publishes some files together, or each of a folder's files. The manual's page on racks says which are valid."""

    def __init__(
        self, publisher: Publisher, paths: Sequence[Path], hints: Hints, tell: Tell, photos: PhotoReader | None = None
    ) -> None:
        if paths[1:] and any(path.is_dir() for path in paths):
            raise BadInput("give one folder, or files, but not both")
        self._publisher, self._paths, self._hints, self._tell = publisher, paths, hints, tell
        self._own_hints = hints
        self._files, self._images = ScanFiles(paths, with_images=bool(photos)), ScanImages(photos, hints)
        if not self._files.is_folder:
            _check_flags(paths, hints, photos)
        elif not photos and not listing(paths) and listing(paths, with_images=True):
            tell(f"note: the images in {paths[0]} are read only with --codes and --a1")
        self._layout: Layout | None = None
        self._executor, self._is_known = "", False
        self._sent: set[str] = set()
        self._executors_lead = 0.0  # its clock is at least so far ahead of this process's steady one

    def publish_once(self, *, only_readable: bool = False) -> list[str]:
        """Publish the files as they are now, and return a line on each. Raise if the workcell does not take them.

        A file that cannot be read puts every rack in doubt, unless `only_readable` keeps it from the workcell.
        """
        if absent := [path for path in self._paths if not path.exists()]:
            raise BadInput(f"{absent[0]}: there is no such file")
        self._layout, self._files.done = self._publisher.layout(wait=True), {}
        self._files.list_again()
        if not self._files.latest:
            raise BadInput(f"{self._paths[0]} holds no scan, which is a file that ends in {', '.join(SCAN_SUFFIXES)}")
        self._send(Delivery())
        exports = self._exports(is_watching=False)
        if only_readable and (errors := [export.error for export in exports if export.error]):
            raise errors[0]
        receipt = self._send(self._delivery(exports, executor=None))
        assert receipt
        lines = self._conclude(exports, receipt.verdicts)
        lasts = {verdict.site: verdict for verdict in receipt.verdicts}.values()
        refused = [one for one in lasts if one.ruling not in (*_TAKEN, Ruling.STRAY)]
        if any(one.ruling != Ruling.OLD or not (self._files.is_folder and lines) for one in refused):
            for line in lines:
                self._tell(f"published {line}")
            raise MblrError("the workcell has not taken every scan")
        return lines

    def poll(self) -> list[str]:
        """Publish what is new, and return a line on each scan that was taken. Call it about three times a second.

        A file is read only once it has stopped changing, since a scanner may still be writing it. One that cannot be
        read raises BadInput, and puts every rack in doubt. From the first call on, a job waits for new files.
        """
        files = self._files
        is_ready = files.list_again() and (files.is_folder or len(files.latest) == len(self._paths))
        if (layout := self._publisher.layout(wait=False)) != self._layout:
            self._layout, files.done = layout, {}
        if layout is None:
            return self._echo_alone() if is_ready and files.news else []
        while True:
            exports = self._exports(is_watching=True) if is_ready and files.news else []
            if exports and files.have_changed:
                exports = []
            if not (receipt := self._send(self._delivery(exports, self._executor))):
                return []
            if receipt.executor == self._executor:
                self._is_known = True
                return self._conclude(exports, receipt.verdicts) if exports else []
            # A new executor may have lost what the last could not write down.
            self._executor, files.done, self._sent = receipt.executor, {}, set()

    def _send(self, delivery: Delivery) -> Receipt | None:
        if receipt := self._publisher.deliver(delivery):
            self._executors_lead = receipt.at - time.monotonic()
            self._hints = self._own_hints.with_formats(receipt.formats)
        return receipt

    def _exports(self, is_watching: bool) -> list[_Export]:
        layout, files = self._layout, self._files
        assert layout
        if not files.is_folder or len(layout.shape) == 3:
            return [self._read(list(files.latest), is_watching)]
        return [self._read([path], is_watching) for path in files.news]

    def _read(self, paths: list[Path], is_watching: bool) -> _Export:
        layout, versions, name = self._layout, self._files.latest, ", ".join(path.name for path in paths)
        assert layout
        site = find_rack(paths[0].stem, layout.site_names) if layout.is_deck and not paths[1:] else None
        hints = replace(self._hints, by_file_name=self._files.is_folder or site is not None)
        try:
            if layout.is_deck and hints.empty_racks and self._files.is_folder:
                raise BadInput("--empty-rack does not go with a folder, as it would empty the rack anew at every scan")
            trusts_flags = not (is_watching or self._files.is_folder)
            if any(map(is_image, paths)):
                racks, files, scans = self._images.read(paths, layout, trusts_flags)
            else:
                racks, files, scans = read_racks(paths, layout, hints, trusts_flags)
        except BadInput as error:
            newest = max(paths, key=versions.__getitem__)
            flawed = RackScan(digest(versions[newest].dated, str(error)), source=name, flaw=harmless(str(error)))
            if site is not None:
                flawed = replace(flawed, site=layout.site_names[site])
            self._sent.clear()
            return _Export(name, [(flawed, newest)], [], error)
        owners = [file or min(paths, key=versions.__getitem__) for file in files]
        pairs = list(zip(racks, owners, strict=True))
        ids = {path: _scan_id(versions[path].dated, [rack for rack, own in pairs if own == path]) for path in paths}
        new = [(replace(rack, id=ids[path], source=name), path) for rack, path in pairs]
        # Of a lattice, the topic can only tell the whole.
        is_new = [not (is_watching and layout.is_deck and rack.id in self._sent) for rack, _ in new]
        return _Export(name, [pair for pair, counts in zip(new, is_new, strict=True) if counts], scans)

    def _delivery(self, exports: Sequence[_Export], executor: str | None) -> Delivery:
        files = self._files
        by_hand = executor is None and not files.is_folder
        now = time.monotonic()
        scans = files.timed([pair for export in exports for pair in export.racks], by_hand, now)
        aged_at = now + self._executors_lead
        told = None if files.news and not exports else files.key
        return Delivery(tuple(scans), tuple(map(str, files.paths)), told, executor, not self._is_known, aged_at)

    def _conclude(self, exports: Sequence[_Export], verdicts: Iterable[Verdict]) -> list[str]:
        """Tell the user and the topics what has come of the scans. Raise if the last file could not be read."""
        layout, remaining, lines, old = self._layout, iter(verdicts), [], []
        assert layout
        self._files.done = self._files.latest
        latest: dict[str, tuple[RackScan, Path]] = {}
        for export in exports:
            judged = [(rack, path, next(remaining)) for rack, path in export.racks]
            self._sent.update(rack.id for rack, _ in export.racks)
            if judged and all(verdict.ruling == Ruling.OLD for *_, verdict in judged) and not export.error:
                old.append(export.name)
                continue
            for scan in export.scans:
                tell_how_read(scan, self._tell)
            if export.error:
                latest.clear()
                self._publisher.withdraw()
            for message in dict.fromkeys(verdict.message for *_, verdict in judged if verdict.message):
                if not (export.error and export is exports[-1]):
                    self._tell(f"{export.name}: {message}")
            taken = {v.site: (rack, path) for rack, path, v in judged if v.ruling in _TAKEN and v.site is not None}
            latest |= taken
            if taken:
                lines.append(f"{export.name}: {_racks_text(layout, {site: rack for site, (rack, _) in taken.items()})}")
        if old:
            self._tell(
                f"{some(old)}: no news, as the workcell has had the same before; scan again if a rack has changed"
            )
        by_hand = not (self._is_known or self._files.is_folder)
        timed = self._files.timed(list(latest.values()), by_hand, time.monotonic())
        echo(self._publisher, layout, dict(zip(latest, timed, strict=True)))
        if error := exports[-1].error:
            raise error
        return lines

    def _echo_alone(self) -> list[str]:
        """With no executor yet, a planner or a viewer may still listen on the topic."""
        files = self._files
        paths, files.done = files.news[-1:] if files.is_folder else self._paths, files.latest
        if any(map(is_image, paths)):  # only the executor knows the rack's shape
            self._publisher.withdraw()
            return []
        try:
            scan = told_scans(list(paths), self._hints, self._tell)
        except BadInput:
            self._publisher.withdraw()
            raise
        (timed,) = files.timed([(RackScan(""), paths[0])], by_hand=False, at=time.monotonic())
        view = View(scan.labels, scan.unread)
        self._publisher.echo(scan.layout, None, view, timed.expiry_age)
        return [f"{', '.join(path.name for path in paths)}: {shape_text(scan.layout.shape)} cells, {_counts([view])}"]


def _check_flags(paths: Sequence[Path], hints: Hints, photos: PhotoReader | None) -> None:
    if photos and not any(map(is_image, paths)):
        raise BadInput("the flags for images have no effect, as none of the files is an image")
    if all(map(is_image, paths)) and hints != Hints(places=hints.places):
        raise BadInput("of the flags for reading files, only --place applies to an image")


def publish_scan(publisher: Publisher, scan: Scan) -> None:
    """Publish it as just taken. On a deck, only the scan's `racks` are known."""
    layout, own = publisher.layout(wait=True), scan.layout
    assert layout
    if layout.is_deck and not (own.is_deck and own.has_cells_of(layout)):
        raise BadInput(f"the scan does not say where its racks stand on {layout}; read it with the workcell's layout")
    check_shape("the scan", own, layout)
    sites = [site for site, name in enumerate(layout.site_names) if name in scan.racks or not layout.is_deck]
    standing = layout.with_racks_of(own).racks
    barcodes = [rack.barcode if (rack := standing[site]) else "" for site in sites]
    scan_id = secrets.token_hex(8)
    racks = [replace(rack, id=scan_id, by_hand=True) for rack in racks_of(scan, layout, sites, barcodes)]
    receipt = publisher.deliver(Delivery(tuple(racks), takes_over=True))
    assert receipt
    if refusals := [verdict.message for verdict in receipt.verdicts if verdict.ruling not in _TAKEN]:
        raise BadInput(". Also, ".join(dict.fromkeys(refusals)))
    echo(publisher, layout, {layout.site_names[site]: rack for site, rack in zip(sites, racks, strict=True)})


def echo(publisher: Publisher, layout: Layout, racks: dict[str, RackScan]) -> None:
    """Repeat the scans on these sites on the topics, for `auto_execute`, the viewers and other programs."""
    views = {site.name: racks[site.name].views[shape_key(site)] for site in layout.sites if site.name in racks}
    is_one_frame = not layout.is_deck or len({rack.id for rack in racks.values()}) == 1
    if len(views) == len(layout.sites) and is_one_frame:
        publisher.echo(layout, None, joined(views.values()), max(rack.expiry_age for rack in racks.values()))
    elif layout.is_deck:
        for site, view in views.items():
            publisher.echo(layout, site, view, racks[site].expiry_age)


def _scan_id(date: int, racks: Sequence[RackScan]) -> str:
    """A file that is moved, or copied with its date, is the same scan."""
    return digest(date, [(r.barcode, r.site or r.usual_site, [view.key for view in r.views.values()]) for r in racks])


def _racks_text(layout: Layout, racks: dict[str, RackScan]) -> str:
    where = ", ".join(racks) if layout.is_deck else f"{shape_text(layout.shape)} cells"
    views = [racks[site.name].views[shape_key(site)] for site in layout.sites if site.name in racks]
    barcodes = some(quoted(rack.barcode) for rack in racks.values() if rack.barcode)
    return f"{where}, {_counts(views)}{barcodes and f' ({barcodes})'}"


def _counts(views: Sequence[View]) -> str:
    objects, unread = sum(bool(label) for view in views for label in view.labels), sum(len(v.unread) for v in views)
    return counted(objects, "object") + (f", {unread} unread" if unread else "")

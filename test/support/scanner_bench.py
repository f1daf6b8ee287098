"""A workcell without ROS on a bench with a scanner, its folder, and a watcher of that."""

import os
import time
from contextlib import suppress

from support.direct import DirectWorkcell, deck_robot

from mblr_ros import BadInput, ReadOptions, ScanFeed
from mblr_ros.files.scan import Hints
from mblr_ros.simulation.bench import Bench
from mblr_ros.simulation.direct_workcell import DirectPublisher

BARCODES = ["RK1", "RK2", "M9"]
STEP = 5_000_000  # nanoseconds


def export(layout, site, labels, barcode=""):
    """A scanner's file. Without a barcode, it does not name its rack."""
    cells = zip(map(layout.position, layout.spans[site]), labels, strict=True)
    lines = ["Position,Barcode", *(f"{at},{label or 'No Tube'}" for at, label in cells)]
    return "".join(f"{barcode and (f'{barcode},' if number else 'Rack,')}{line}\n" for number, line in enumerate(lines))


def await_the_folders_clock(folder):
    """A file system's clock moves in steps of some milliseconds, which is long on a simulation's clock."""
    probe, began = folder / ".probe", time.time_ns() + STEP
    while probe.touch() or probe.stat().st_ctime_ns <= began:
        pass


class ScannerWorkcell(DirectWorkcell):
    """The watcher polls as the simulated time passes. `clock_error` is that of the clock that dates the files."""

    def __init__(self, folder, labels, kind="three", seed=0, camera=False, barcodes=BARCODES):
        self.feed, self.told, self.ticks, self.clock_error = None, [], 0, 0.0
        super().__init__(folder, labels, deck_robot(kind), seed)
        self.streams, self.layout, self.scans = camera, self.robot.workcell.layout, folder / f"scans-{seed}"
        self.scans.mkdir()
        self.bench, self.files = Bench(self.world, self.scans, list(barcodes)), 0

    @property
    def racks(self):
        return self.runner.racks

    def feed_of(self, *paths, **flags):
        hints = Hints.of(ReadOptions(**flags))
        return ScanFeed(DirectPublisher(self), list(paths) or [self.scans], hints, self.told.append)

    def watch(self, **flags):
        """Start the watcher anew, and let it send what is there."""
        self.feed = self.feed_of(**flags)
        return self.catch_up()

    def catch_up(self):
        return [line for _ in range(2) for line in self.poll()]

    def poll(self):
        with suppress(BadInput):
            return self.feed.poll() if self.feed else []
        return []

    def advance(self):
        super().advance()
        self.ticks += 1
        if self.ticks % 3 == 0:
            self.poll()

    def write(self, content, name=None, date=None):
        self.files += 1
        await_the_folders_clock(self.scans)
        (path := self.scans / f"{name or f'scan-{self.files}'}.csv").write_text(content)
        os.utime(path, (date := date or time.time() + self.clock_error, date))
        await_the_folders_clock(self.scans)
        return path

    def export(self, site, barcode=True):
        return export(self.layout, site, self.bench.labels(site), self.bench.barcodes[site] if barcode else "")

    def scan(self, name, barcode=True, site=True):
        """Scan the rack on the site of this name. The file's name may say which site that is."""
        return self.write(self.export(self.layout.site_names.index(name), barcode), name if site else None)

    def scan_all(self, **how):
        return [self.scan(name, **how) for name in self.layout.site_names]

    def exchange(self, name, barcode, labels=()):
        self.bench.exchange(self.layout.site_names.index(name), barcode, tuple(labels))

    def turn(self, name):
        self.bench.turn(self.layout.site_names.index(name))

    def doubts(self):
        return {site.site: site.doubt for site in self.keeper.status().racks if site.doubt}

    def barcodes(self):
        return [site.barcode for site in self.keeper.status().racks]

    def pause_after(self, grasp_events, act):
        """Once the job is paused after so many more grips and releases, `act`, and resume at once."""
        due = self.world.grasp_events + grasp_events

        def on_tick():
            if self.keeper.status().state == "paused" if self.control.paused else False:
                self.on_tick = lambda: None
                act()
                self.control.paused = False
            elif self.world.grasp_events >= due:
                self.control.paused = True

        self.on_tick = on_tick

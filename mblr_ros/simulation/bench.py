"""What a person does at a simulated bench: exchanging and turning racks, and scanning them into a folder."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Labels
from mblr_ros.model.rack_names import find_rack

if TYPE_CHECKING:
    from mblr_ros.simulation.world import World


@dataclass(frozen=True)
class Chore:
    """At a site, `scan`, `turn`, `remove` or `exchange` the rack, for one that has the `labels` if it is new.

    To `tidy` is to put the objects that have been dropped into empty cells.
    """

    kind: str
    site: str
    barcode: str = ""
    labels: Labels = ()


@dataclass(frozen=True)
class Stock:
    """The barcode on each site, the labels in every rack wherever it is, and the objects that are in no rack."""

    barcodes: tuple[str, ...]
    racks: dict[str, Labels]
    loose: tuple[str, ...] = ()


def shelved(records: Arrangement) -> dict[str, Labels]:
    """The labels in each rack. An unread cell is empty."""
    racks = zip(records.layout.rack_names, records.layout.spans, strict=True)
    return {barcode: records.labels[span.start : span.stop] for barcode, span in racks}


class Bench:
    """The racks' true barcodes, and a scanner beside the deck, which does not know where a rack stands.

    A site with no rack has an empty barcode.

    Attributes:
        shelf: The labels in each rack that has been taken off, by its barcode.
    """

    def __init__(self, world: "World", folder: Path, barcodes: list[str]) -> None:
        self._world, self._layout, self.folder, self.barcodes = world, world.workcell.layout, folder, barcodes
        self.shelf: dict[str, Labels] = {}
        self._scans = 0

    def do(self, chore: Chore) -> str:
        """Return what has been done, in words."""
        if (site := find_rack(chore.site, self._layout.site_names)) is None:
            raise BadInput(f"there is no site {quoted(chore.site)} in {self._layout}")
        if self._world.arm_moves:
            raise BadInput("the arm is moving; pause the job first")
        barcode = self.barcodes[site]
        if chore.kind == "scan":
            return f"rack {quoted(barcode)} is scanned into {self.scan(site)}"
        if chore.kind == "turn":
            self.turn(site)
            return f"rack {quoted(barcode)} is turned round"
        if chore.kind == "remove":
            self.remove(site)
            return f"rack {quoted(barcode)} is taken off"
        if chore.kind == "tidy":
            return "what was dropped is put back" if self.tidy() else ""
        self.exchange(site, chore.barcode, chore.labels)
        return f"rack {quoted(chore.barcode)} has taken the place of {quoted(barcode)}"

    @property
    def stock(self) -> Stock:
        """What is left if the power fails now, and the heads let go."""
        standing = {barcode: self.labels(site) for site, barcode in enumerate(self.barcodes) if barcode}
        return Stock(
            tuple(self.barcodes), self.shelf | standing, (*self._world.dropped, *filter(None, self._world.held))
        )

    def restock(self, stock: Stock) -> None:
        self.barcodes, self.shelf = [""] * len(self._layout.sites), dict(stock.racks)
        self._world.restock([None] * self._layout.size)
        self._world.dropped += stock.loose
        for site, barcode in enumerate(stock.barcodes[: len(self.barcodes)]):
            if barcode:
                self.exchange(site, barcode)

    def remove(self, site: int) -> None:
        if barcode := self.barcodes[site]:
            self.shelf[barcode], self.barcodes[site] = self.labels(site), ""
            self._put(site, (None,) * len(self.shelf[barcode]))

    def tidy(self) -> bool:
        """Say whether anything was put back. Among racks for several sizes, the person does not know where to."""
        world, racks = self._world, zip(self.barcodes, self._layout.spans, strict=True)
        cells = (cell for barcode, span in racks if barcode for cell in span if cell not in self._layout.parking)
        dropped = len(world.dropped)
        for cell in cells if not self._layout.kinds else ():
            if world.dropped and world.labels[cell] is None:
                world.labels[cell] = world.dropped.pop()
        return len(world.dropped) < dropped

    def labels(self, site: int) -> Labels:
        return tuple(self._world.labels[cell] for cell in self._layout.spans[site])

    def turn(self, site: int) -> None:
        self._put(site, self.labels(site)[::-1])

    def exchange(self, site: int, barcode: str, labels: Labels = ()) -> None:
        """A rack from another site changes places with this one. One from the shelf has what it had."""
        other = self.barcodes.index(barcode) if barcode in self.barcodes else None
        taken, own = self.labels(site), self.barcodes[site]
        new = labels or self.shelf.get(barcode, (None,) * len(taken)) if other is None else self.labels(other)
        if len(new) != len(taken):
            raise BadInput(f"rack {quoted(barcode)} does not fit that site")
        if other is None:
            self.remove(site)
            self.shelf.pop(barcode, None)
        else:
            self._put(other, taken)
            self.barcodes[other] = own
        self._put(site, new)
        self.barcodes[site] = barcode

    def scan(self, site: int, name: str = "") -> Path:
        """Write the rack's scan into a file of this name, or else into the next of a series."""
        self._scans += 1
        path = self.folder / f"{name or f'scan-{self._scans:04}'}.csv"
        path.write_text(self.export(site), "utf-8")
        return path

    def export(self, site: int) -> str:
        text, span = io.StringIO(), self._layout.spans[site]
        cells = zip(map(self._layout.position, span), self.labels(site), strict=True)
        rows = ([self.barcodes[site], at, label or "", "OK" if label else "No Tube"] for at, label in cells)
        csv.writer(text, lineterminator="\n").writerows([["Rack", "Position", "Barcode", "Status"], *rows])
        return text.getvalue()

    def _put(self, site: int, labels: Labels) -> None:
        span = self._layout.spans[site]
        self._world.labels[span.start : span.stop] = labels

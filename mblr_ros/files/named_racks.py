"""What the user calls each cell of a job: by the rack's barcode, and not by its place in the workcell."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from mblr_ros.files.scan_file import write_scan
from mblr_ros.files.tables.rack_names import find_rack, places
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.labels import Label


@dataclass(frozen=True)
class NamedRacks:
    """`cells` gives the job's number for each cell of the `racks`. A job may have further cells, which no rack has."""

    racks: CellMap
    cells: Sequence[int]

    @classmethod
    def of(cls, racks: CellMap, place_flags: Sequence[str] = ()) -> "NamedRacks":
        barcodes = {find_rack(place, racks.rack_names): barcode for barcode, place in places(place_flags).items()}
        named = (rack._replace(name=barcodes.get(index, rack.name)) for index, rack in enumerate(racks.racks))
        return cls(CellMap.of_racks(named), range(racks.size))

    @property
    def names(self) -> list[str]:
        own = dict(zip(self.cells, self.racks.names or (), strict=True))
        return [own.get(cell, "") for cell in range(max(self.cells) + 1)]

    def write_scan(self, path: Path, labels: Sequence[Label], unread: Collection[int]) -> None:
        first = self.racks.racks[0]
        cells = self.racks if first.name else CellMap(first.shape)
        own_unread = [index for index, cell in enumerate(self.cells) if cell in unread]
        write_scan(path, cells, [None if cell in unread else labels[cell] for cell in self.cells], own_unread)

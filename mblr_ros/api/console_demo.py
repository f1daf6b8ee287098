"""A simulated workcell for trying the console: it has an example freezer, and a person who acts when told to."""

import random
import time
from itertools import product

from mblr_ros.api.attendant import Attendant
from mblr_ros.api.simulated import _WithFreezer
from mblr_ros.bringup.processes import FAKE_SPEEDS
from mblr_ros.files.scan import Scan
from mblr_ros.files.worklist import csv_text
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput
from mblr_ros.model.layout import Layout, Site
from mblr_ros.orders.calls import Attend, Call
from mblr_ros.orders.terms import labware_of
from mblr_ros.workcell.description import Workcell

_RACKS, _FULLNESS, _REQUESTED = 9, 0.8, 40
_STRANGER = "FZ99"


class ConsoleDemo(_WithFreezer):
    """It needs no ROS, and moves `speed` times faster than real time. `files` has an example list, and the records."""

    def __init__(self, workcell: Workcell, speed: float) -> None:
        between("the speed", speed, *FAKE_SPEEDS)
        shape, chance = labware_of(workcell.layout)[0].shape, random.Random(0)
        layout = Layout._of_racks(Site(f"FZ{number + 1:02}", *shape) for number in range(_RACKS))
        absent, *codes = (f"FR{code}" for code in chance.sample(range(10**7, 10**8), layout.size + 1))
        labels = tuple(code if chance.random() < _FULLNESS else None for code in codes)
        super().__init__(workcell, Scan(Arrangement(layout, labels)), False, None, {"seed": 0, "time_limit": 0.2})
        self._direct.speed = speed
        for site in workcell.layout.site_names:
            self.unload(site)
        tubes = {cell: label for cell, label in enumerate(labels) if label}
        records = ([layout.rack_names[layout.site_of(cell)], layout.position(cell), tubes[cell]] for cell in tubes)
        wanted = [*chance.sample(list(tubes.values()), min(_REQUESTED, shape[0] * shape[1] - 1)), absent]
        self.files = {
            "request.csv": csv_text([["Barcode", "Study"], *product(wanted, ["Example"])]),
            "freezer.csv": csv_text([["Rack", "Position", "Barcode"], *records]),
        }

    def attend(self, call: Call) -> None:
        """Do all that the call asks, and mend any fault, but do not give the word."""
        if call.problems:  # otherwise a fault may be armed, and is yet to strike
            self.inject_fault("clear")
        racks = self.orders._store.load(call.order).racks if call.order else {}
        for barcode in {change.put_on for change in call.changes}.intersection(racks).difference(self._bench.barcodes):
            self._bench.shelf.setdefault(barcode, racks[barcode].labels)  # so that a visitor's own records are true
        Attendant(self, self._bench.do, self._scan, lambda: tuple(self._direct.world.held), lambda _: None)(call)
        for site in self.status().racks if not call.changes else ():
            if site.barcode and site.doubt:  # with a dropped tube back in its cell, a first scan passes for an old one
                self._scan(site.site)

    def scan_wrong_rack(self, call: Call) -> None:
        if not call.changes:
            raise BadInput("no rack is being exchanged")
        site = self._layout.sites[0]
        self._hear_scan(_STRANGER, (None,) * (site.rows * site.columns), site)

    def _now(self) -> float:
        return time.time()

    def _attendant(self) -> Attend:
        return lambda call: None

"""A simulated bench with a freezer, whose processes can be killed, and a judge of its reports that knows the truth."""

import tempfile
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

from support.direct import Killed
from support.remembering import RememberingRobot
from support.workcells import ANGLED_RACKS, deck_workcell

from mblr_ros import Arrangement, Code, Fault, Job, JobResult, Layout, Order, OrderOptions, Scan, Site
from mblr_ros.api import order_runner, simulated
from mblr_ros.execution.journal import Journal
from mblr_ros.model.lattice import cell_name
from mblr_ros.orders.database import Database
from mblr_ros.perception.rack_scan import shape_key
from mblr_ros.simulation.bench import Chore

SITES = {"S1": [-0.36, 0.12], "S2": [-0.36, 0.02], "S3": [-0.44, 0.12], "D": [-0.44, 0.02]}


@cache
def robot_with(sites=3, shape=(2, 2), heads=4):
    """The tool of tube_picker, or some of its heads, over small racks."""
    names = [*list(SITES)[: sites - 1], "D"]
    racks = [ANGLED_RACKS[0] | {"name": name, "shape": list(shape), "origin": [*SITES[name], 0.0471]} for name in names]
    with tempfile.TemporaryDirectory() as folder:
        workcell = deck_workcell(Path(folder), racks)
    return RememberingRobot(
        replace(workcell, tool=replace(workcell.tool, heads=workcell.tool.heads[:heads], buffers=heads))
    )


def labels_of(text):
    """From such as `a b . ?`, in which a dot is an empty cell."""
    return [None if label == "." else label for label in text.split()] if isinstance(text, str) else list(text)


def freezer(racks, shape=(2, 2), shapes=()):
    labels = [label for own in racks.values() for label in labels_of(own)]
    layout = replace(Layout.deck(Site(name, *dict(shapes).get(name, shape)) for name in racks), is_deck=False)
    unread = frozenset(cell for cell, label in enumerate(labels) if label == "?")
    return Arrangement(layout, [None if label == "?" else label for label in labels], unread)


class _MortalJournal(Journal):
    def write(self, record):
        self.lab.instant("nodes")
        super().write(record)
        self.lab.instant("nodes")


class Lab(simulated._WithFreezer):
    """`kill_at` is the process to kill, which is `runner` or `nodes`, and after how many of its instants.

    Attributes:
        unreadable: The labels that no scanner or camera can read.
        shown: Where each tube was when a scanner or a camera last showed it, unless it has been moved since.
    """

    def __init__(self, truth, robot=None, camera=False, seed=0, journal=None):
        robot = robot or robot_with()
        self.shape, self.kill_at, self.dead = robot.workcell.layout.sites[0].shape, None, set()
        with patch.object(simulated, "Robot", lambda _: robot), patch.object(simulated, "Journal", self._journal):
            search = {"seed": seed, "iterations": 3, "workers": 1}
            super().__init__(robot.workcell, Scan(freezer(truth, self.shape)), camera, journal, search)
        self.bench, self.world, self.has_camera = self._bench, self._direct.world, camera
        self.unreadable, self.shown, self.puts, self.hand_in_deck = set(), {}, Counter(), False
        self.calls, self.told, self.careful = [], [], super()._attendant()
        self.careful.do = self.do
        self.first_places = self.places()
        for head in self.world.heads:
            head._surroundings.let_go = self._counting(head._surroundings.let_go)
        shadows = self._simulation.camera._shadows
        shadows.hidden, follow = robot.shadows.wrap(shadows.hidden), self._direct.arm.follow
        self._direct.arm.follow = lambda *given: (self._check_no_hand(), follow(*given))

    def _journal(self, path, now):
        journal = _MortalJournal(path, now)
        journal.lab = self
        return journal

    def _counting(self, let_go):
        def counted(label):
            self.puts[label] += 1
            self.shown.pop(label, None)
            let_go(label)

        return counted

    def _check_no_hand(self):
        if self.hand_in_deck:
            self.world.violate("the arm moved after a hand was in the deck, and before the person's word")

    # The bench.

    def order(self, records, goal, **options):
        return Order(freezer(records, self.shape), goal, self.workcell, OrderOptions(**options))

    def racks(self):
        return self.bench.stock.racks

    def places(self):
        cells = ((rack, cell, label) for rack, own in self.racks().items() for cell, label in enumerate(own) if label)
        return {label: (rack, cell_name(self.shape, cell)) for rack, cell, label in cells}

    def do(self, chore):
        self.hand_in_deck = True
        done = self.bench.do(chore)
        self._hide_unreadable()
        return done

    def put(self, site, barcode, scans=True):
        self.do(Chore("exchange", site, barcode))
        if scans:
            self._scan(site)

    def scan(self, site):
        self._scan(site)

    def _scan(self, name):
        if self.has_camera or not self.bench.barcodes[site := self._layout.site_names.index(name)]:
            return
        labels = self.bench.labels(site)
        view = simulated.View(labels).without(cell for cell, label in enumerate(labels) if label in self.unreadable)
        self.shown |= {label: self.places()[label] for label in view.labels if label}
        scan = simulated.RackScan(simulated.secrets.token_hex(8), {shape_key(self._layout.sites[site]): view})
        self._direct.runner.racks.hear(simulated.Delivery((replace(scan, barcode=self.bench.barcodes[site]),)))

    def _hide_unreadable(self):
        hidden = [cell for cell, label in enumerate(self.world.labels) if label in self.unreadable]
        self._simulation.camera.unreadable = hidden

    def spend(self, seconds):
        self._spend(seconds)

    # Running, and dying.

    def run(self, person=None):
        """Run the orders until none is left, or a process is killed. Return whether they have run to their end."""

        def attend(call):
            assert not self.world.arm_moves
            self.calls.append(call)
            assert len(self.calls) < 400, call
            answer = (person or self.careful)(call)
            self.hand_in_deck = self.hand_in_deck and (answer is None or bool(answer.not_found))
            return answer

        try:
            with self._mortal_runner():
                self.run_orders(attend, self.told.append, lambda progress: self.instant("runner"))
        except Killed:
            self._revive()
            return False
        return True

    def instant(self, process):
        if self.kill_at and self.kill_at[0] == process and not self.dead:
            self.kill_at = process, self.kill_at[1] - 1
            if self.kill_at[1] < 0:
                self.dead, self.kill_at = {"runner", process}, None
        if process in self.dead:
            raise Killed

    @contextmanager
    def _mortal_runner(self):
        """A dead runner writes nothing, and cancels no job."""
        transaction, cancel = Database._transaction, Job.cancel

        @contextmanager
        def mortal(database, begin):
            with transaction(database, begin) as connection:
                yield connection
                if begin != "BEGIN":
                    self.instant("runner")
            self.instant("runner")

        def unless_dead(job):
            job._set_follower(is_followed=False)
            return None if self.dead else cancel(job)

        naps = patch.object(order_runner, "_NAP", 0.001)
        with patch.object(Database, "_transaction", mortal), patch.object(Job, "cancel", unless_dead), naps:
            yield

    def load(self, barcode, site=""):
        self.instant("runner")
        return super().load(barcode, site)

    def unload(self, rack=""):
        self.instant("runner")
        return super().unload(rack)

    def _run(self, request, hear, cancel):
        try:
            return super()._run(request, hear, cancel)
        except Killed:
            return JobResult(Fault(Code.LINK_LOST, "killed"))

    def _revive(self):
        if self._job:
            self._job.wait(check=False)
        if "nodes" in self.dead:
            self._direct.journal.close()
            self._simulation.advance(3.0)
            self._direct.start(self._journal(self._direct.journal.path, self._now))
            self._resources.callback(self._direct.journal.close)
            self.spend(0)
        self.dead = set()

    # The judge.

    def judge(self, report):
        """Each line against the truth. Return how many there are."""
        assert self.world.violations == []
        places = self.places()
        for line in report.lines:
            assert not line.to_rack or places.get(line.barcode) == (line.to_rack, line.to_position), line
            assert line.status != "held" or line.barcode in self.world.held or line.barcode not in places, line
            assert line.status not in ("moved", "stayed") or line.to_rack or not line.moves, line
            assert (
                not (line.confirmed and not self.has_camera) or self.shown.get(line.barcode) == places[line.barcode]
            ), line
            assert line.moves <= self.puts[line.barcode], line
            assert bool(line.time) == bool(line.moves), line
            assert line.status in ("moved", "stayed") or line.reason, line
        return len(report.lines)

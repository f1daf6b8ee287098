"""Racks that a person exchanges and a scanner reports, through the real nodes and a real watcher."""

import csv
import json
import os
import pty
import resource
import shlex
import subprocess
import time
from contextlib import ExitStack
from itertools import count

import pytest
from mblr_ros.msg import RackArrangement, Racks
from mblr_ros.srv import LoadRack, ScanRack
from support.ros import MBLR, PATIENCE, Command, fake_workcell, fresh_namespace, mblr, until
from support.scanner_bench import export
from support.workcells import deck_file, three_racks

from mblr_ros import load_workcell
from mblr_ros.ros.qos import RELIABLE

pytestmark = pytest.mark.slow

SITES, EMPTY = ["S1", "S2", "D"], [None] * 8


class Lab:
    """Three racks of 2 x 4. Each test begins with new racks, new tubes and a new folder, and shares the nodes."""

    def __init__(self, workcell, layout, has_camera):
        self.workcell, self.layout, self.has_camera, self.numbers = workcell, layout, has_camera, count(1)
        self.where = "--namespace", workcell.namespace

    def begin(self, folder, stack):
        self.folder, self.scans, self.stack, self.watcher = folder, folder / "scans", stack, None
        self.scans.mkdir()
        self.workcell.resume()
        self.workcell.inject_fault("clear")
        if self.workcell.status().state == "stopped":
            assert self.mblr("abandon").returncode == 0
        for site in () if self.has_camera else SITES:
            self.workcell.load_rack(site, "", unload=True)
            self.workcell.call("scan_rack", ScanRack, ScanRack.Request(site=site, labels=self.new_tubes()))
        self.barcodes = [self.new_barcode() for _ in SITES]
        self.workcell.restock([*self.new_tubes(), *self.new_tubes(), *EMPTY])

    def new_barcode(self):
        return f"RK{next(self.numbers)}"

    def new_tubes(self):
        return [f"t{next(self.numbers)}" for _ in EMPTY]

    def mblr(self, *arguments):
        return mblr(*arguments, *self.where, cwd=self.folder)

    def labels(self, site):
        span = self.layout.spans[SITES.index(site)]
        return [label or None for label in self.workcell.truth().labels[span.start : span.stop]]

    def put(self, site, labels, barcode=None):
        """What a hand does. The workcell is not told."""
        everything, span = list(self.workcell.truth().labels), self.layout.spans[SITES.index(site)]
        everything[span.start : span.stop] = labels
        self.workcell.restock(everything)
        self.barcodes[SITES.index(site)] = barcode or self.barcodes[SITES.index(site)]

    def export(self, site, barcode=False):
        index = SITES.index(site)
        return export(self.layout, index, self.labels(site), self.barcodes[index] if barcode else site)

    def write(self, content, clock_error=0):
        (path := self.scans / f"scan-{next(self.numbers)}.csv").write_text(content)
        os.utime(path, (time.time() + clock_error,) * 2)
        return path

    def scan(self, site, barcode=False, clock_error=0):
        """The file names its site, or else only its rack's barcode."""
        return self.write(self.export(site, barcode), clock_error)

    def watch(self, *flags):
        if self.watcher:
            self.watcher.process.terminate()
            self.watcher.process.wait(PATIENCE)
        self.watcher = self.stack.enter_context(
            Command(self.folder, "publish", "scans", "--watch", *flags, *self.where)
        )

    def start(self, barcode=False, clock_error=0):
        """Scan each rack, and have the watcher publish them."""
        files = [self.scan(site, barcode, clock_error) for site in SITES]
        self.watch(*(self.places() if barcode else ()))
        self.watcher.await_output(files[-1].name + ":")
        return files

    def places(self, sites=SITES):
        return [part for pair in zip(self.barcodes, sites, strict=True) for part in ("--place", "=".join(pair))]

    def pull(self, site, tubes, into="D"):
        """The flags of a job that pulls some of this site's tubes."""
        (self.folder / "pull.csv").write_text("\n".join(["Barcode", *list(filter(None, self.labels(site)))[:tubes]]))
        return "run", "--goal", "pull.csv", "--into", into

    def paused_with_tubes_in_d(self, *flags):
        """Start a job of more tubes than the tool has heads, and pause it once D has one."""
        self.workcell.inject_fault("trajectory_abort", after=6)
        assert "[ARM_FAULT]" in self.mblr(*self.pull("S1", 6)).stderr
        assert any(self.labels("D"))
        self.workcell.pause()
        run = self.stack.enter_context(Command(self.folder, "run", *flags, *self.where))
        self.workcell.await_state("paused")
        return run

    def lines(self, name="report.csv"):
        return list(csv.DictReader((self.folder / name).read_text().splitlines()))

    def assert_nothing_was_hit(self):
        assert list(self.workcell.truth().violations) == []

    def assert_true(self, lines):
        for line in (line for line in lines if line["to_rack"]):
            site = line["to_rack"] if line["to_rack"] in SITES else SITES[self.barcodes.index(line["to_rack"])]
            cell = "AB".index(line["to_position"][0]) * 4 + int(line["to_position"][1]) - 1
            assert self.labels(site)[cell] == line["barcode"], line


def running_lab(folder, camera):
    def edit(processes):
        processes["fake_hardware"].parameters["camera"] = camera

    config = str(deck_file(folder, three_racks()))
    settings = {"start": [None] * 24, "shape": (24,), "speed": 50.0, "planning": {"time_limit": 0.05}}
    with fake_workcell(folder, config, edit=edit, **settings) as workcell:
        yield Lab(workcell, load_workcell(config).layout, camera)


@pytest.fixture
def lab(nodes, tmp_path):
    with ExitStack() as stack:
        nodes.begin(tmp_path, stack)
        yield nodes
        nodes.assert_nothing_was_hit()


class TestWithAScanner:
    @pytest.fixture(scope="class")
    @staticmethod
    def nodes(tmp_path_factory):
        yield from running_lab(tmp_path_factory.mktemp("scanner"), camera=False)

    def test_1_an_exchange_is_not_forgotten_over_later_scans_and_a_restart(self, lab):
        lab.start()
        assert lab.mblr(*lab.pull("S1", 2)).returncode == 0
        lab.put("D", [None, None, *lab.new_tubes()[:4], None, None])
        for site in ("D", "S1", "S2", "S1"):
            lab.watcher.await_output(lab.scan(site).name + ":")
        lab.workcell.restart("executor")
        lab.workcell.restart("planner")
        done = lab.mblr(*lab.pull("S2", 2), "--report", "report.csv")
        assert done.returncode == 0, done.stderr
        lab.assert_true(lab.lines())

    def test_2_a_job_does_not_go_on_into_a_rack_of_which_only_the_scanner_knows(self, lab):
        lab.start(barcode=True)
        run, was_there, barcode = lab.paused_with_tubes_in_d(), lab.labels("D"), lab.barcodes[2]
        lab.put("D", full := lab.new_tubes(), lab.new_barcode())
        lab.scan("D", barcode=True)
        lab.workcell.resume()
        assert run.process.wait(PATIENCE) == 1
        assert f"rack '{lab.barcodes[2]}' has been scanned, and it is not known where it stands" in run.output
        assert lab.mblr("load", lab.barcodes[2], "D").returncode == 0
        assert f"the job needs rack '{barcode}' on D" in lab.mblr("run", "--resume").stderr
        assert lab.labels("D") == full
        lab.put("D", was_there, barcode)
        lab.scan("D", barcode=True)
        assert lab.mblr("load", barcode, "D").returncode == 0
        assert lab.mblr("run", "--resume", "--report", "report.csv").returncode == 0
        lab.assert_true(lab.lines())

    def test_3_a_scan_is_not_ignored_because_the_scanners_clock_has_gone_back(self, lab):
        lab.start()
        assert lab.mblr(*lab.pull("S1", 1)).returncode == 0
        lab.put("D", [None, *lab.new_tubes()[:4], None, None, None])
        lab.scan("D", clock_error=-120)
        assert "the rack on D is older than the one before it" in lab.mblr(*lab.pull("S2", 2)).stderr
        lab.scan("D", clock_error=-120)
        assert lab.mblr("run", "--resume", "--report", "report.csv").returncode == 0
        lab.assert_true(lab.lines())

    def test_4_scans_that_are_dated_ahead_are_not_revived(self, lab):
        *_, scan_of_d = lab.start(clock_error=300)
        assert lab.mblr(*lab.pull("S1", 2)).returncode == 0
        lab.watch()
        lab.watcher.await_output(scan_of_d.name)
        revived = lab.mblr("publish", scan_of_d)
        done = lab.mblr(*lab.pull("S2", 2), "--report", "report.csv")
        assert done.returncode == 0, done.stderr
        lab.assert_true(lab.lines())
        assert revived.returncode == 1
        assert "no news" in revived.stderr

    def test_5_a_report_has_no_tubes_in_cells_that_a_scan_showed_empty(self, lab):
        lab.start()
        run, gone = lab.paused_with_tubes_in_d("--report", "report.csv"), set(filter(None, lab.labels("D")))
        lab.put("D", EMPTY)
        lab.scan("D")
        lab.workcell.resume()
        assert run.process.wait(PATIENCE) == 1
        lab.assert_true(lab.lines())
        assert {line["barcode"] for line in lab.lines() if "a scan shows something else" in line["reason"]} == gone

    def test_6_the_report_has_the_scanned_barcodes_with_no_flag_and_a_wrong_flag_is_refused(self, lab):
        lab.start(barcode=True)
        swapped = lab.mblr(*lab.pull("S1", 1), *lab.places(["S2", "S1", "D"]), "--report", "report.csv")
        assert swapped.returncode == 2
        assert f"rack '{lab.barcodes[0]}' stands there" in swapped.stderr
        done = lab.mblr(*lab.pull("S1", 1, into=lab.barcodes[2]), "--report", "report.csv")
        assert done.returncode == 0, done.stderr
        assert {line["to_rack"] for line in lab.lines()} == set(lab.barcodes)
        lab.assert_true(lab.lines())

        lab.watcher.await_output(lab.scan("D", barcode=True).name + ":")
        assert mblr(*shlex.split(done.stderr.split("run: mblr")[1]), cwd=lab.folder).returncode == 0
        confirmed = {line["to_rack"] for line in lab.lines() if line["confirmed"] == "yes"}
        assert confirmed == {lab.barcodes[2]}

    def test_9_a_job_that_is_started_at_once_has_every_new_rack(self, lab):
        lab.start()
        lab.workcell.restock(new := [*lab.new_tubes(), *lab.new_tubes(), *EMPTY[:5], *lab.new_tubes()[:3]])
        for content in [lab.export(site) for site in SITES]:
            lab.write(content)
        result = lab.workcell.rearrange([*new[:16], new[21], *EMPTY[:5], *new[22:]])
        assert (result.error_message, result.completed) == ("", 2)

    def test_the_scans_are_repeated_on_the_topics_for_the_planner_and_other_programs(self, lab):
        heard = lab.workcell.listen(RackArrangement, "rack_arrangement", RELIABLE)
        assert lab.mblr("publish", lab.scan("S2")).returncode == 0
        until(lambda: heard)
        assert (heard[0].rack, heard[0].labels) == ("S2", lab.labels("S2"))
        assert lab.workcell.plan().plan.start.labels[8:16] == lab.labels("S2")

    def test_10_resuming_once_too_often_or_after_a_full_disk_sorts_nothing(self, lab):
        lab.start()
        assert lab.mblr(*lab.pull("S1", 1)).returncode == 0
        left = list(lab.workcell.truth().labels)
        terminal, its_end = pty.openpty()
        os.write(terminal, b"\n")
        asked = subprocess.run([*MBLR, "run", *lab.where], stdin=its_end, capture_output=True, text=True)
        os.close(terminal), os.close(its_end)
        assert "sorts 16 objects across 3 racks. Go on?" in asked.stderr
        assert asked.returncode == 1

        executor, full = (
            lab.workcell.nodes.children["executor"].pid,
            (lab.workcell.folder / "journal.jsonl").stat().st_size,
        )
        before = resource.prlimit(executor, resource.RLIMIT_FSIZE, (full + 10, resource.RLIM_INFINITY))
        refused = lab.mblr(*lab.pull("S1", 1), "--json")
        resource.prlimit(executor, resource.RLIMIT_FSIZE, before)
        assert json.loads(refused.stdout)["code"] == "JOURNAL_FAULT"
        assert "the goal is refused" in refused.stderr
        assert "no job is unfinished" in lab.mblr("run", "--resume").stderr
        assert list(lab.workcell.truth().labels) == left

    def test_after_a_restart_the_status_names_the_stopped_job_which_is_then_abandoned(self, lab):
        lab.start(barcode=True)
        start = list(lab.workcell.truth().labels)
        lab.workcell.inject_fault("trajectory_abort", after=1)
        stopped = lab.mblr(*lab.pull("S1", 1), "--json")
        assert "`mblr run --resume` finishes it" in stopped.stderr
        lab.workcell.restart("executor")
        status, job = json.loads(lab.mblr("status", "--json").stdout), json.loads(stopped.stdout)["job"]
        assert (status["state"], status["job"], status["code"]) == ("stopped", job, "ARM_FAULT")
        assert [rack["barcode"] for rack in status["racks"]] == lab.barcodes
        assert f"{job} is unfinished" in lab.mblr("status").stdout
        assert "1 object put back" in lab.mblr("abandon", "--report", "report.csv").stdout
        assert list(lab.workcell.truth().labels) == start
        assert [line["reason"] for line in lab.lines() if line["reason"]] == ["the job stopped (it was abandoned)"]

    def test_another_program_scans_loads_and_hears_the_racks(self, lab):
        heard, (one, two, _) = lab.workcell.listen(Racks, "racks"), lab.barcodes

        def scan(**fields):
            return lab.workcell.call("scan_rack", ScanRack, ScanRack.Request(**fields))

        def load(**fields):
            return lab.workcell.call("load_rack", LoadRack, LoadRack.Request(**fields))

        assert scan(barcode=one, site="S1", labels=lab.labels("S1")).success
        assert "not known where it stands" in scan(barcode=two, labels=lab.labels("S2"), unread=[7]).message
        assert load(barcode=two, site="S2").success
        assert load(site="D", unload=True).success
        until(lambda: heard and heard[-1].vacant[2])
        assert (heard[-1].barcodes, heard[-1].doubts) == ([one, two, ""], [""] * 3)
        assert "cannot read S2:B4" in lab.workcell.plan().error_message
        assert "no site 'X'" in load(barcode=one, site="X").message
        assert "1 labels fit no rack" in scan(site="S1", labels=["a"]).message
        assert "the site is missing" in scan(labels=lab.labels("S1")).message


class TestWithACamera:
    @pytest.fixture(scope="class")
    @staticmethod
    def nodes(tmp_path_factory):
        yield from running_lab(tmp_path_factory.mktemp("camera"), camera=True)

    def stop_a_job(self, lab):
        lab.workcell.let_frames_pass(8)
        lab.workcell.inject_fault("trajectory_abort", after=1)
        assert "[ARM_FAULT]" in lab.mblr(*lab.pull("S1", 1)).stderr
        assert lab.mblr("park").returncode == 0

    def test_7_a_rack_that_is_turned_after_a_stop_is_named_and_left_alone(self, lab):
        self.stop_a_job(lab)
        lab.put("S2", turned := lab.labels("S2")[::-1])
        lab.workcell.let_frames_pass(8)
        refused = lab.mblr("run", "--report", "report.csv")
        assert lab.labels("S2") == turned
        assert "the rack on S2 is turned round" in refused.stderr
        assert not any(line["to_rack"] == "S2" for line in lab.lines())
        lab.put("S2", turned[::-1])
        lab.workcell.let_frames_pass(8)
        assert lab.mblr("run", "--resume", "--report", "report.csv").returncode == 0
        lab.assert_true(lab.lines())

    def test_8_the_final_scan_does_not_vouch_for_a_cell_that_the_camera_contradicts(self, lab):
        self.stop_a_job(lab)
        lab.put("S2", ["stranger", *lab.labels("S2")[1:]])
        lab.workcell.let_frames_pass(8)
        assert lab.mblr("run", "--final-scan", "after.csv").returncode != 0
        doubted = [(line["Rack"], line["Position"]) for line in lab.lines("after.csv") if line["Status"] == "No Read"]
        assert doubted == [("S2", "A1")]

    def test_a_scan_that_the_camera_overrules_is_not_called_published(self, lab):
        done = lab.mblr("publish", lab.scan("D"))
        assert (done.returncode, done.stdout) == (1, "")
        assert "mblr up --scanner" in done.stderr


def test_mblr_up_rehearses_a_bench_with_a_scanner(tmp_path):
    where, config = ("--namespace", fresh_namespace()), deck_file(tmp_path, three_racks((1, 2)))
    (tmp_path / "start.csv").write_text("Rack,Position,Barcode\nRK1,A1,a\nRK1,A2,b")
    (tmp_path / "pull.csv").write_text("Barcode\na")
    (tmp_path / "new.csv").write_text("x,-")
    flags = "--config", config, "--start", "start.csv", "--speed", 50, "--time-limit", 0.05

    def command(*arguments):
        done = mblr(*arguments, *where, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    with Command(tmp_path, "up", "--scanner", "scans", *flags, *where) as up:
        up.await_output("mblr publish scans --watch")
        command("rehearse", "exchange", "D", "--rack", "M9", "--contents", "new.csv")
        command("rehearse", "scan", "D")
        assert "Published S1.csv: S1, 2 objects ('RK1')" in command("publish", "scans")
        assert command("load", "M9", "D") == "Rack 'M9' on D is loaded.\n"
        command("run", "--goal", "pull.csv", "--into", "M9", "--report", "report.csv")
    assert "a,moved,RK1,A1,M9,A2" in (tmp_path / "report.csv").read_text()

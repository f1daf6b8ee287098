"""Seeded days at a bench with a careless person. RACK_CAMPAIGN_JOBS sets how many jobs; `-s` shows the tally.

The person tells the workcell of every change, by a scan or by `load`, but never waits for it to have heard. What no
workcell could tell from a true scan is left out, and docs/racks.md lists that.
"""

import os
import random
import shutil
import time
from collections import Counter
from itertools import count

import pytest
from support.campaign import Tally
from support.direct import Killed, kill
from support.scanner_bench import ScannerWorkcell

from mblr_ros import BadInput, MblrError, Pull
from mblr_ros.execution.outcomes import job_records
from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow

JOBS = int(os.environ.get("RACK_CAMPAIGN_JOBS", 60))
FIRST_SEED = int(os.environ.get("CAMPAIGN_SEED", 0))
JOBS_A_DAY, SITES, CELLS = 5, ["S1", "S2", "D"], 4
SENSORS = {"scanner with barcodes": 6, "scanner without barcodes": 2, "camera": 2}


class Day:
    def __init__(self, folder, seed, tally):
        self.draw, self.tally, self.numbers = random.Random(seed), tally, count(1)
        (sensor,) = self.draw.choices(list(SENSORS), list(SENSORS.values()))
        self.has_camera, self.reads_barcodes = sensor == "camera", sensor == "scanner with barcodes"
        labels = [*self.tubes(3), *self.tubes(3), *[None] * CELLS]
        cell = self.cell = ScannerWorkcell(folder, labels, "small", seed, self.has_camera)
        self.bench, self.world = cell.bench, cell.world
        self.turned, self.late, self.held_back, self.unscanned, self.removed = set(), {}, set(), set(), {}
        self.start = self.job_racks = self.job = self.last_scan = None
        self.has_exchanged = False
        self.log = [sensor]
        tally[f"days with a {sensor}"] += 1
        cell.wait(0.5)
        for site in range(len(SITES)):
            self.tell_of(site)
        self.restart_the_watcher()

    def tubes(self, most):
        labels = [f"t{next(self.numbers)}" for _ in range(self.draw.randint(0 if most == CELLS else 1, most))]
        return self.draw.sample(labels + [None] * (CELLS - len(labels)), CELLS)

    def note(self, what, *details):
        self.tally[what] += 1
        self.log.append(" ".join(map(str, (what, *details))))

    # What the person tells the workcell.

    def scan(self, site, names_site=True):
        if self.has_camera:
            return
        path = self.last_scan = self.cell.scan(SITES[site], self.reads_barcodes, names_site or not self.reads_barcodes)
        self.unscanned.discard(site)
        self.note("scans", SITES[site], path.name, self.bench.barcodes[site], self.bench.labels(site))
        if self.draw.random() < 0.15:
            self.cell.poll()

    def load(self, site):
        self.note("loads", self.bench.barcodes[site], SITES[site])
        self.cell.racks.load(self.bench.barcodes[site], SITES[site])

    def tell_of(self, site, has_moved=False):
        """A scan that names no site cannot tell that a rack has moved from one to another."""
        ways = ["scan", "scan and load", "load and scan", "load"] + ["scan by barcode"] * (not has_moved)
        way = "load" if self.has_camera else self.draw.choice(ways if self.reads_barcodes else ["scan", "scan", "load"])
        if way == "scan" and not self.reads_barcodes and self.cell.barcodes()[site]:
            # Without a barcode, a scan cannot show that an empty or an unscanned rack has been exchanged.
            is_blind = not (any(self.bench.labels(site)) and self.cell.tracker.deck.sites[site].view)
            way = "load and scan" if is_blind else way
        self.unscanned.add(site)
        self.has_exchanged = True
        if way.startswith("load"):
            self.load(site)
        if "scan" in way:
            self.scan(site, names_site=way == "scan")
        if way == "scan and load":
            self.load(site)

    # What the person does.

    def exchange(self):
        site, shelf = self.draw.randrange(len(SITES)), sorted(self.bench.shelf.keys() - self.turned)
        barcode = self.draw.choice(shelf) if shelf and self.draw.random() < 0.3 else f"R{next(self.numbers)}"
        self.note("exchanges", SITES[site], barcode)
        self.late.pop(self.bench.barcodes[site], None)
        self.bench.exchange(site, barcode, () if barcode in shelf else tuple(self.tubes(CELLS)))
        self.tell_of(site)

    def misplace(self):
        one, other = self.draw.sample(range(len(SITES)), 2)
        if self.turned & {self.bench.barcodes[one], self.bench.barcodes[other]}:
            return
        self.note("racks put on each other's site", SITES[one], SITES[other])
        self.late.clear()
        self.bench.exchange(one, self.bench.barcodes[other])
        is_plain = all(sum(map(bool, self.bench.labels(site))) > 0 for site in (one, other))
        if self.has_camera and is_plain and self.is_known(one) and self.is_known(other):
            return
        self.tell_of(one, has_moved=True)
        self.tell_of(other, has_moved=True)

    def is_known(self, site):
        """Whether the workcell has seen the rack as it is, and has cause to expect it so."""
        barcode, labels, cell = self.bench.barcodes[site], self.bench.labels(site), self.cell
        cell.catch_up()
        records = cell.tracker.deck.sites
        is_named = any(one.barcode == barcode and one.view and one.view.labels == labels for one in records)
        return is_named and not cell.doubts() and (self.has_camera or bool(cell.feed))

    def turn(self):
        site = self.draw.randrange(len(SITES))
        if any(self.bench.labels(site)) and self.is_known(site) and self.bench.barcodes[site] not in self.turned:
            self.note("racks turned round", SITES[site])
            self.late.pop(self.bench.barcodes[site], None)
            self.bench.turn(site)
            self.turned.add(self.bench.barcodes[site])
            self.scan(site, self.draw.random() < 0.5 or bool(self.unscanned))

    def take_a_tube(self):
        cell = self.draw.randrange(len(SITES) * CELLS)
        site, barcode = cell // CELLS, self.bench.barcodes[cell // CELLS]
        if self.world.labels[cell] and barcode not in self.turned:
            self.note("tubes taken by hand", self.world.labels[cell])
            label, self.world.labels[cell] = self.world.labels[cell], None
            self.late.pop(barcode, None)
            self.scan(site)
            self.removed[label] = barcode, self.last_scan

    def scan_twice(self):
        """The second export of a rack is held up, and comes after the arm's next work."""
        site = self.draw.randrange(len(SITES))
        self.scan(site)
        if self.reads_barcodes and (key := (self.bench.barcodes[site], self.bench.labels(site))) not in self.held_back:
            self.held_back.add(key)
            self.late[key[0]] = self.cell.export(site), time.time() + self.cell.clock_error

    def deliver_late(self):
        for barcode, (content, date) in list(self.late.items()):
            del self.late[barcode]
            self.note("scans that came late", barcode)
            self.cell.write(content, date=self.draw.choice([date, None]))

    def set_the_clock(self):
        self.cell.clock_error = self.draw.choice([-3600, -120, 0, 300, 86400])
        self.note("changes of the scanner's clock", self.cell.clock_error)

    def publish_an_old_file(self):
        if self.cell.feed and (files := sorted(self.cell.scans.glob("*.csv"))):
            self.cell.catch_up()
            self.note("old files published by hand", (path := self.draw.choice(files)).name)
            try:
                self.cell.feed_of(path).publish_once()
            except MblrError:
                self.tally["old files refused"] += 1

    def kill_the_watcher(self):
        self.note("kills of the watcher")
        self.cell.feed = None

    def restart_the_watcher(self):
        if not self.has_camera:
            self.note("starts of the watcher")
            self.cell.watch()

    def restart_the_nodes(self):
        self.note("restarts of the nodes")
        pending, self.cell.at_instant = self.cell.at_instant, {}
        self.cell.restart()
        self.cell.at_instant = pending

    def potter(self, in_pause=False):
        chores = [self.scan_twice, self.deliver_late, self.set_the_clock, self.publish_an_old_file]
        chores += [self.kill_the_watcher, self.restart_the_watcher] + [self.restart_the_nodes] * (not in_pause)
        if not any(self.world.strokes):
            chores += [self.exchange, self.exchange, self.exchange, self.misplace, self.turn, self.take_a_tube]
        for chore in self.draw.choices(chores, k=self.draw.choice([0, 1, 1, 2, 3])):
            chore()
        if self.has_camera:  # a hand takes longer than the camera's timeout
            self.cell.wait(3.5)

    def tidy_up(self, restores):
        """Do as the messages say."""
        cell, bench = self.cell, self.bench
        self.late.clear()
        self.restart_the_watcher()
        for site, barcode in enumerate(self.job_racks if restores and self.job_racks else ()):
            if bench.barcodes[site] != barcode and not any(self.world.strokes):
                moved_from = bench.barcodes.index(barcode) if barcode in bench.barcodes else site
                bench.exchange(site, barcode)
                self.unscanned |= {site, moved_from}
        for site, barcode in enumerate(bench.barcodes):
            if barcode in self.turned and not any(self.world.strokes):
                bench.turn(site)
                self.turned.remove(barcode)
                self.unscanned.add(site)
        cell.wait(1.0)
        for site in range(len(SITES)):
            if self.has_camera or self.reads_barcodes or cell.barcodes()[site]:
                self.load(site)
        for site, name in enumerate(SITES):
            for _ in range(4):
                if "`mblr load` that it is right" in cell.doubts().get(name, "") and site not in self.unscanned:
                    self.load(site)
                if site in self.unscanned or name in cell.doubts():
                    self.scan(site)
                    cell.catch_up()
        assert cell.doubts() == {}

    # The job, and its judge.

    def contents(self):
        """Each rack's labels, in its own order however it stands."""
        racks = self.bench.shelf | {name: self.bench.labels(site) for site, name in enumerate(self.bench.barcodes)}
        return {name: labels[::-1] if name in self.turned else labels for name, labels in racks.items()}

    def on_plan(self):
        if not (self.job and job_records(self.cell.path, self.job)):
            self.start, self.job_racks, self.decks = self.contents(), list(self.bench.barcodes), []
            self.has_exchanged = False
        self.decks.append([self.bench.labels(site) for site in range(len(SITES))])

    def went_unseen(self, label):
        """Whether no scan shows that this tube has been taken from a rack that is surely the job's."""
        barcode, scan = self.removed[label]
        if self.reads_barcodes:
            return f"{barcode}," not in scan.read_text()  # the next rack's scan has overwritten it
        return self.has_camera or self.has_exchanged

    def judge_the_report(self):
        self.restart_the_watcher() if not self.cell.feed else self.cell.catch_up()
        if not job_records(self.cell.path, self.job):
            return
        report, now, layout = self.cell.job_report(self.job), self.contents(), self.cell.layout
        positions, is_over = [layout.position(cell) for cell in range(CELLS)], not self.cell.tracker.jobs.unfinished

        def labels_at(name, position, racks):
            """A site's name means the job's rack there, or the one that has been scanned there since."""
            cell = positions.index(position)
            if name not in SITES:
                return [racks[name][cell]] if name in racks else []
            site = SITES.index(name)
            if racks is self.start:
                return [self.decks[0][site][cell]]
            is_left_unread = site * CELLS + cell in report.arrangement.unread
            may_be_away = site in self.unscanned or is_over or self.has_camera or is_left_unread
            return [self.bench.labels(site)[cell], *[racks[self.job_racks[site]][cell]] * may_be_away]

        def first_seen_at(line):
            """A later plan may find an object that the first did not."""
            if any(line.barcode in labels for labels in self.decks[0]):
                return labels_at(line.from_rack, line.from_position, self.start)
            site = report.arrangement.layout.rack_names.index(line.from_rack)
            return [deck[site][positions.index(line.from_position)] for deck in self.decks]

        for line in report.lines:
            self.tally["lines of reports checked"] += 1
            is_unseen = line.barcode in self.removed and (is_over or self.went_unseen(line.barcode))
            if line.to_rack and not is_unseen:
                assert line.barcode in labels_at(line.to_rack, line.to_position, now), line
            if line.from_rack and line.barcode not in self.carried:
                assert line.barcode in first_seen_at(line), line
            if line.status in ("moved", "stayed"):
                assert (line.to_rack, line.to_position) == (line.goal_rack, line.goal_position), line
            assert line.status != "held" or line.barcode in self.world.held, line
        left = report.arrangement
        for cell in set(range(layout.size)) - left.unread:
            self.tally["cells of final scans checked"] += 1
            there = labels_at(left.layout.rack_names[cell // CELLS], positions[cell % CELLS], now)
            assert left.labels[cell] in there or left.labels[cell] in self.removed, (
                layout.cell_name(cell),
                left.labels,
            )

    def attempt(self, **request):
        """Whether the job has ended."""
        cell, draw = self.cell, self.draw
        cell.on_tick, cell.at_instant, cell.control.paused = lambda: None, {}, False
        mishap = draw.choices([None, "pause", "cancel", "kill", "drop"], [5, 4, 2, 1.5, 0.5])[0]
        if mishap == "pause":
            cell.pause_after(draw.randrange(4), lambda: (self.note("pauses"), self.potter(in_pause=True)))
        elif mishap == "drop":
            cell.faults.inject("drop")
        elif mishap:
            act = kill if mishap == "kill" else lambda: cell.control.request_cancel()
            cell.at_instant[cell.instants + draw.randrange(1, 60)] = act
        before = Counter([*self.world.labels, *self.world.held])
        try:
            result = cell.rearrange(**request)
        except Killed:
            self.note("endings by a kill")
            cell.on_tick = lambda: None
            cell.wait(3.0)
            self.restart_the_nodes()
        else:
            self.note(f"endings with {result.fault.code.name if result.fault else 'SUCCESS'}", result.fault)
            assert not (result.fault and result.fault.code == Code.INTERNAL_ERROR), result.fault
            assert not (result.fault and result.fault.code == Code.GRASP_FAILED), "the arm gripped at an empty cell"
        cell.on_tick, cell.at_instant, cell.control.paused = lambda: None, {}, False
        cell.faults.inject("clear")
        assert self.world.violations == [], before
        assert all(
            head in cell.tracker.unknown or own == self.world.held[head] for head, own in enumerate(cell.tracker.held)
        )
        self.judge_the_report()
        return not cell.tracker.jobs.unfinished

    def do_a_job(self):
        cell, draw = self.cell, self.draw
        self.potter()
        site = draw.choice([2, 2, 2, 0, 1])
        others = [label for cell_, label in enumerate(self.world.labels) if label and cell_ // CELLS != site]
        wanted = draw.sample(others, min(len(others), self.bench.labels(site).count(None), draw.randint(1, 3)))
        by_barcode = self.reads_barcodes and draw.random() < 0.5
        goal = Pull(wanted, into=self.bench.barcodes[site] if by_barcode else SITES[site])
        self.job, cell.on_plan, self.carried = f"job{next(self.numbers)}", self.on_plan, set(self.world.held)
        self.job_racks = None
        self.note("jobs", wanted, goal.into)
        is_over, request = self.attempt(goal=goal, id=self.job, fresh=False), {"resume": True, "only_resume": True}
        for tries in range(15):
            if is_over:
                break
            if tries < 2 and draw.random() < 0.6:
                self.potter()
            else:
                self.tidy_up(restores=draw.random() < 0.8)
            abandons = tries > 4 or draw.random() < 0.1
            if abandons and tries > 8:
                self.empty_the_heads()
            self.tally["attempts to abandon"] += abandons
            is_over = self.attempt(**request, abandon=abandons)
        else:
            raise AssertionError("the job could be neither finished nor abandoned")
        assert not any(self.world.held)
        if job_records(cell.path, self.job) and cell.job_report(self.job).code == "SUCCESS":
            self.close(wanted, self.bench.barcodes.index(goal.into[0]) if goal.into[0] in self.bench.barcodes else site)
        elif draw.random() < 0.8:
            self.tidy_up(restores=False)

    def empty_the_heads(self):
        for head, name in enumerate(self.cell.keeper.status().heads):
            if self.world.held[head] or self.cell.tracker.held[head]:
                self.note("heads emptied by hand")
                self.world.heads[head].held = None
                try:
                    self.cell.runner.heads.declare(name, None, lambda: None)
                except BadInput as error:
                    raise AssertionError(error) from None
        self.tidy_up(restores=False)

    def close(self, wanted, site):
        """A closing scan of a rack that nobody has touched since confirms its lines."""
        self.tally["jobs that reached their goal"] += 1
        gone = {*self.removed, *self.world.dropped}
        lines = {line.barcode: line for line in self.cell.job_report(self.job).lines}
        for label in set(wanted) - gone if self.is_as_begun() else ():
            assert lines[label].to_rack == self.bench.barcodes[site], lines[label]
        if not self.has_camera and self.is_as_begun() and not self.cell.doubts() and self.draw.random() < 0.5:
            self.scan(site)
            self.judge_the_report()
            if not self.cell.doubts():
                confirmed = {line.barcode for line in self.cell.job_report(self.job).lines if line.confirmed}
                self.tally["closing scans"] += 1
                self.tally["closing scans that confirmed"] += confirmed >= set(filter(None, self.bench.labels(site)))

    def is_as_begun(self):
        return self.reads_barcodes and self.bench.barcodes == self.job_racks


def test_no_change_that_was_scanned_or_declared_does_harm_or_falsifies_a_report(tmp_path):
    tally, failures = Tally(), []
    for seed in range(FIRST_SEED, FIRST_SEED + JOBS // JOBS_A_DAY):
        day = Day(tmp_path, seed, tally)
        try:
            for _ in range(JOBS_A_DAY):
                day.do_a_job()
        except AssertionError as error:
            failures.append(f"CAMPAIGN_SEED={seed}: {error}")
            print(failures[-1], *day.log[-int(os.environ.get("CAMPAIGN_LOG", 25)) :], sep="\n  ", flush=True)
        day.cell.journal.close()
        day.cell.path.unlink()
        shutil.rmtree(day.cell.scans)
    tally.show(f"{JOBS} jobs at a bench with a person")
    assert failures == []
    assert tally["jobs that reached their goal"] > JOBS / 4
    assert tally["closing scans that confirmed"]

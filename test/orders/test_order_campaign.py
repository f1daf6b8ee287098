"""Seeded orders with wrong records, faults, kills and a careless person. ORDER_CAMPAIGN sets how many; `-s` tallies.

What no workcell could tell is left out, and docs/orders.md lists that.
"""

import os
import random
from collections import Counter
from itertools import count

import pytest
from support.campaign import Tally
from support.freezer import Lab, robot_with

from mblr_ros import Answer, BadInput, Categorize, Consolidate, Pick, Pull
from mblr_ros.model.lattice import cell_name
from mblr_ros.simulation.bench import Chore

pytestmark = pytest.mark.slow

ORDERS = int(os.environ.get("ORDER_CAMPAIGN", 12))
FIRST_SEED = int(os.environ.get("CAMPAIGN_SEED", 0))
SHAPE, CELLS = (2, 2), 4
POSITIONS = [cell_name(SHAPE, cell) for cell in range(CELLS)]
FAULTS = ["drop", "missed_grasp", "protective_stop", "trajectory_abort", "slide_stuck", "gripper_silent"]


class Day:
    def __init__(self, seed, tally):
        self.draw, self.tally, self.numbers, self.log = random.Random(seed), tally, count(1), []
        draw = self.draw
        self.records = {f"R{rack}": self.tubes() for rack in range(draw.randint(3, 7))}
        self.goal, self.wanted = draw.choice([self.pull, self.pull, self.pick, self.categorize, self.consolidate])()
        self.truth, self.absent, unreadable = {rack: list(own) for rack, own in self.records.items()}, set(), set()
        self.truth["STRANGE"] = self.tubes()
        for _ in range(draw.choice([0, 0, 1, 2, 3])):
            draw.choice([self.lose, self.add, self.shift, self.shift, self.hide, lambda: self.smudge(unreadable)])()
        self.lab = Lab(self.truth, robot_with(draw.choice([3, 3, 4])), draw.random() < 0.2, seed)
        self.lab.unreadable = unreadable
        self.note("orders with a camera" if self.lab.has_camera else "orders with a scanner")
        self.options = {"direct": draw.random() < 0.15, "cold_time": draw.choice([None, None, None, 150, 400])}
        self.mischief, self.rush, self.is_cancelled, self.complained_of = draw.choice([0, 3, 6, 10]), None, False, set()

    def note(self, what, *details):
        self.tally[what] += 1
        self.log.append(" ".join(map(str, (what, *details))))

    def tubes(self):
        labels = [f"t{next(self.numbers)}" for _ in range(self.draw.randint(1, CELLS))]
        return self.draw.sample(labels + [None] * (CELLS - len(labels)), CELLS)

    def labels(self):
        return [label for own in self.records.values() for label in own if label]

    # The goals, each with the places that would do for each tube.

    def pull(self):
        labels = self.draw.sample(self.labels(), self.draw.randint(2, len(self.labels())))
        into, any_order = [f"OUT{rack}" for rack in range(-(-len(labels) // CELLS))], self.draw.random() < 0.25
        self.note("pull lists")
        cells = [(rack, position) for rack in into for position in POSITIONS]
        return Pull(labels, into=into, any_order=any_order), {
            label: cells if any_order else [cell] for label, cell in zip(labels, cells, strict=False)
        }

    def pick(self):
        labels = self.draw.sample(self.labels(), self.draw.randint(2, len(self.labels())))
        cells = [
            (rack, at)
            for rack, own in self.records.items()
            for at, one in zip(POSITIONS, own, strict=True)
            if one in (None, *labels)
        ]
        wanted = dict(zip(labels, self.draw.sample(cells, len(labels)), strict=True))
        self.note("pick lists")
        return Pick({label: ":".join(cell) for label, cell in wanted.items()}), {k: [v] for k, v in wanted.items()}

    def categorize(self):
        table = {label: self.draw.choice("wxyz") for label in self.draw.sample(self.labels(), 3)}
        table |= {label: self.draw.choice("wxyz") for label in self.labels() if self.draw.random() < 0.6}
        racks = {
            name: [f"{name}{n}" for n in range(-(-size // CELLS))] for name, size in Counter(table.values()).items()
        }
        self.note("sorts by category")
        wanted = {label: [(rack, at) for rack in racks[name] for at in POSITIONS] for label, name in table.items()}
        return Categorize(table, racks=racks), wanted

    def consolidate(self):
        self.note("consolidations")
        return Consolidate(), {}

    # How the freezer differs from its records.

    def cell(self, filled):
        cells = [(own, cell) for own in self.truth.values() for cell in range(CELLS) if bool(own[cell]) == filled]
        return self.draw.choice(cells) if cells else ([None], 0)

    def lose(self):
        rack, cell = self.cell(filled=True)
        self.note("tubes that were missing", rack[cell])
        rack[cell] = None

    def add(self):
        if self.draw.random() < 0.4 and isinstance(self.goal, Pull):
            self.truth.setdefault(self.draw.choice(self.goal.into), [None] * CELLS)[0] = "stranger"
            self.add = self.lose
        else:
            rack, cell = self.cell(filled=False)
            rack[cell] = f"t{next(self.numbers)}"
        self.note("tubes that were extra")

    def shift(self):
        (rack, cell), (other, place) = self.cell(filled=True), self.cell(filled=False)
        self.note("tubes that were elsewhere", rack[cell])
        rack[cell], other[place] = None, rack[cell]

    def hide(self):
        self.absent.add(rack := self.draw.choice([*self.records, *getattr(self.goal, "into", ())]))
        self.note("racks that were not in the freezer", rack)

    def smudge(self, unreadable):
        rack, cell = self.cell(filled=True)
        self.note("tubes that could not be read", rack[cell])
        unreadable.add(rack[cell])

    # The person.

    def person(self, call):
        draw = self.draw
        self.log.append(str(call))
        self.note("calls")
        if missing := self.absent.intersection(change.put_on for change in call.changes):
            self.note("racks reported as not found")
            return Answer(not_found=dict.fromkeys(missing, ""))
        if self.mischief and not call.problems and draw.random() < 0.6:
            self.mischief -= 1
            mishaps = [self.fault, self.fault, self.kill, self.kill, self.kill, self.dawdle, self.interrupt]
            mishaps += [self.do_nothing, self.forget_scans, self.wrong_rack, self.turn, self.scan_ahead]
            if (answer := draw.choice(mishaps)(call)) is not NotImplemented:
                return answer
        return self.carefully(call)

    def carefully(self, call):
        """Asked twice about a rack that stands as it should, the person says that it does."""
        lab = self.lab
        lab.careful._tries = 0
        lab.careful(call)
        coming = {change.put_on: change.site for change in call.changes if change.put_on}
        self.complained_of |= {rack for rack in coming for problem in call.problems if f"should be {rack!r}" in problem}
        doubts = {site.site: site for site in lab.status().racks if "`mblr load` that it is right" in site.doubt}
        places = {site.barcode: name for name, site in doubts.items()}
        return Answer(places={rack: site for rack, site in coming.items() if rack in self.complained_of} | places)

    def fault(self, call):
        self.lab.inject_fault(name := self.draw.choice(FAULTS), self.draw.randrange(3))
        self.note("faults", name)
        return NotImplemented

    def kill(self, call):
        self.lab.kill_at = self.draw.choice(["runner", "nodes"]), self.draw.randrange(25)
        return NotImplemented

    def dawdle(self, call):
        self.note("calls that were answered late")
        self.lab.spend(self.draw.choice([100, 1000]))
        return NotImplemented

    def interrupt(self, call):
        """With the exchange half done."""
        lab, queue = self.lab, self.lab.orders
        if call.order != self.id:
            return NotImplemented
        for change in call.changes[: self.draw.randrange(3)]:
            lab.put(change.site, change.put_on) if change.put_on else lab.do(Chore("remove", change.site))
        way = self.draw.choice(["pauses", "pauses", "rush orders", "rush orders", "cancels"])
        if way == "rush orders" and not self.rush:
            labels = self.draw.sample(self.labels(), 2)
            self.rush = queue.add(lab.order(self.records, Pull(labels, into="RUSH")), rush=True), labels
        elif way == "cancels":
            self.is_cancelled = bool(queue.cancel(self.id))
        else:
            way = queue.pause(self.id) and "pauses"
        self.note(way)

    def do_nothing(self, call):
        """A camera cannot tell one empty rack from another, and a scanner not whether its rack was put down."""
        coming = {change.put_on for change in call.changes} - {""}
        if self.lab.has_camera or not coming or not coming.isdisjoint(self.lab._glance(looks=False).strays):
            return NotImplemented
        self.note("answers with nothing done")
        return Answer()

    def forget_scans(self, call):
        self.note("calls with scans forgotten")
        self.lab.careful.scan = lambda site: self.draw.random() < 0.5 and self.lab.scan(site)
        answer = self.carefully(call)
        self.lab.careful.scan = self.lab.scan
        return answer

    def wrong_rack(self, call):
        lab, asked = self.lab, {change.put_on for change in call.changes}
        others = [
            rack
            for rack, own in lab.bench.shelf.items()
            if rack not in asked | self.absent and set(own) - {None} - lab.unreadable
        ]
        others = [
            rack for rack in others if not (lab.has_camera and lab.racks()[rack] != tuple(self.records.get(rack, ())))
        ]
        if not (others and (change := next((change for change in call.changes if change.put_on), None))):
            return NotImplemented
        wrong = self.draw.choice(others)
        self.note("wrong racks", wrong, change.site)
        changes = tuple(one._replace(put_on=wrong) if one is change else one for one in call.changes)
        lab.careful(type(call)(call.id, call.order, "", changes, (*call.scan, wrong), wait=call.wait))
        return Answer(places={wrong: change.site} if self.draw.random() < 0.5 else {})

    def turn(self, call):
        """Only a rack whose tubes are where the order has them can be told to be turned."""
        lab = self.lab
        known = [one for one in call.changes if one.put_on in self.records and not lab.unreadable]
        known = [one for one in known if lab.racks()[one.put_on] == tuple(self.records[one.put_on]) and not lab.puts]
        if not known:
            return NotImplemented
        self.note("racks turned round", known[0].put_on)
        lab.careful.scan = lambda site: (
            None
            if site == known[0].site and lab.bench.barcodes[lab.layout.site_names.index(site)] == known[0].put_on
            else lab.scan(site)
        )
        lab.careful(call)
        lab.careful.scan = lab.scan
        lab.do(Chore("turn", known[0].site))
        lab.scan(known[0].site)
        lab.spend(10)
        self.turned = known[0]
        return Answer()

    def scan_ahead(self, call):
        lab = self.lab
        others = sorted(lab.bench.shelf.keys() - self.absent - {change.put_on for change in call.changes})
        free = [change.site for change in call.changes if change.put_on]
        if others and free and not lab.has_camera:
            self.note("racks scanned ahead")
            lab.put(free[0], self.draw.choice(others))
        return NotImplemented

    turned = None

    def attend(self, call):
        if self.turned:  # the person notices, on being called again
            self.lab.do(Chore("turn", self.turned.site))
            self.turned = None
        return self.person(call)

    # The day, and its judge.

    def run(self):
        lab = self.lab
        try:
            self.id = lab.orders.add(lab.order(self.records, self.goal, **self.options))
        except BadInput as error:
            assert self.options["direct"], error
            self.id = lab.orders.add(lab.order(self.records, self.goal, **self.options | {"direct": False}))
        while True:
            if not lab.run(self.attend):
                self.note("kills")
            for status in lab.orders.status() if not self.turned else ():
                if not status.ended or status.id == self.id:
                    self.tally["lines of reports checked"] += lab.judge(lab.orders.report(status.id))
            states = [status.state for status in lab.orders.status()]
            if "paused" in states:
                lab.spend(3600)
                lab.orders.resume()
            elif all(status.ended for status in lab.orders.status()) and not lab.status().job:
                return self.judge_the_end()

    def judge_the_end(self):
        lab = self.lab
        report, places, racks = lab.orders.report(self.id), lab.places(), lab.racks()
        taken = set(self.rush[1] if self.rush else ())
        assert not any(lab.world.held)
        assert set(lab.puts) <= taken | {line.barcode for line in report.lines}, "a tube was moved unasked"
        seen = report.arrangement
        for cell in set(range(seen.layout.size)) - seen.unread:
            self.tally["cells of final scans checked"] += 1
            rack = seen.layout.rack_names[seen.layout.site_of(cell)]
            assert seen.labels[cell] == racks[rack][cell % CELLS], seen.layout.cell_name(cell)
        is_plain = self.truth | {"STRANGE": 0} == self.records | {"STRANGE": 0} and not (
            self.absent or lab.unreadable or taken
        )
        for line in report.lines:
            self.tally[f"tubes that ended as {line.status}"] += 1
            place, label = places.get(line.barcode), line.barcode
            if line.status in ("moved", "stayed") and line.to_rack and label in self.wanted:
                pool = {rack for own in self.wanted.values() for rack, _ in own}
                assert place in self.wanted[label] or (
                    not is_plain and isinstance(self.goal, Pull) and place[0] in pool
                ), line
            if line.moves and label not in taken:
                assert (line.from_rack, line.from_position) == lab.first_places[label], line
                assert lab.orders.locate(label).places in ((":".join(place or ()),), ()) or not line.to_rack, line
            if line.status == "missing":
                assert not place or place[0] not in seen.layout.rack_names or label in lab.unreadable, line
            if not self.is_cancelled:
                assert line.status in ("moved", "stayed") or not is_plain or line.status == "lost", line
                assert line.reason != "the order has not ended", line
        if is_plain and not self.is_cancelled and isinstance(self.goal, Consolidate) and not lab.world.dropped:
            assert sum(any(racks[rack]) for rack in self.records) == -(-len(self.labels()) // CELLS)
        self.note("orders that were cancelled" if self.is_cancelled else "orders that were done")


def test_every_report_is_true():
    tally = Tally()
    for seed in range(FIRST_SEED, FIRST_SEED + ORDERS):
        day = Day(seed, tally)
        try:
            with day.lab:
                day.run()
        except BaseException:
            print(
                f"seed {seed}", day.records, day.truth, day.goal, day.options, *day.log[-40:], *day.lab.told, sep="\n"
            )
            raise
    tally.show(f"{ORDERS} orders from seed {FIRST_SEED}")
    assert tally["lines of reports checked"] > ORDERS

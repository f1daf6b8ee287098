"""Random orders on random decks, with two sizes of rack, parking spots, one head or several, and any limits."""

import random
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.freezer import freezer
from support.orders import replayed

from mblr_ros import BadInput, Categorize, Consolidate, Layout, Order, OrderOptions, Pick, Pull, Site
from mblr_ros.api import order as order_module
from mblr_ros.model.lattice import cell_name

PARKED = 3  # the cell of the first site that may be a parking spot


class Case:
    def __init__(self, seed):
        draw = self.draw = random.Random(seed)
        shapes = [(2, 2), (2, 3)][: draw.choice([1, 1, 2])]
        self.sites = {f"s{shape[1]}{number}": shape for shape in shapes for number in range(draw.randint(2, 4))}
        self.layout = Layout.deck(Site(name, *shape) for name, shape in self.sites.items())
        self.layout = replace(self.layout, parking=frozenset([PARKED] if draw.random() < 0.4 else []))
        self.shapes, share = (
            {f"R{rack}": draw.choice(shapes) for rack in range(draw.randint(2, 9))},
            draw.choice([0.6, 1, 1]),
        )
        self.racks = {
            rack: [f"{rack}-{cell}" if draw.random() < share or not cell else None for cell in range(rows * columns)]
            for rack, (rows, columns) in self.shapes.items()
        }
        labels = [label for own in self.racks.values() for label in own if label]
        self.listed = draw.sample(labels, max(1, round(len(labels) * draw.choice([0.5, 0.9]))))
        self.goal, self.is_reached = draw.choice([self.pick, self.pick, self.pull, self.categorize, self.consolidate])()
        limits = {"direct": draw.random() < 0.3, "cold_time": draw.choice([None, None, 50, 60, 150])}
        self.options = OrderOptions(labware="N*=s20", load_seconds=draw.choice([30, 30, 0]), **limits)

    def pick(self):
        places = ((rack, cell, label) for rack, own in self.racks.items() for cell, label in enumerate(own))
        cells = [
            f"{rack}:{cell_name(self.shapes[rack], cell)}"
            for rack, cell, label in places
            if label in (None, *self.listed) and cell != PARKED
        ]
        wanted = dict(zip(self.listed, self.draw.sample(cells, len(cells)), strict=False))
        return Pick(wanted, skip_missing=True), lambda end: all(
            end.get(place) == label for label, place in wanted.items()
        )

    def pull(self):
        into = [
            *self.draw.sample(list(self.racks), self.draw.randint(0, 2)),
            *(f"N{n}" for n in range(len(self.listed))),
        ]
        return self.into_racks(Pull(self.listed, into=into, any_order=self.draw.random() < 0.3), lambda label: into)

    def categorize(self):
        table = {label: self.draw.choice("wxyz") for label in self.listed}
        homes = {name: [*self.draw.sample(list(self.racks), 1), *(f"N{name}{n}" for n in range(6))] for name in "wxyz"}
        goal = Categorize(table, racks=homes, fill=self.draw.choice([None, None, "rows"]))
        return self.into_racks(goal, lambda label: homes[table[label]])

    def into_racks(self, goal, racks_for):
        return goal, lambda end: all(
            place.split(":")[0] in racks_for(label) for place, label in end.items() if label in self.listed
        )

    def consolidate(self):
        self.listed = [label for own in self.racks.values() for label in own]
        return Consolidate(fill=self.draw.choice([None, "rows"])), lambda end: True

    def check(self):
        workcell = SimpleNamespace(layout=self.layout, tool=SimpleNamespace(heads=range(self.draw.choice([1, 2, 4]))))
        order = Order(freezer(self.racks, shapes=self.shapes), self.goal, workcell, self.options)
        (end, _, moves), plan = replayed(order), order.plan
        assert self.is_reached(end)
        assert set(moves) <= set(self.listed)
        assert not self.options.direct or set(moves.values()) <= {1}
        assert plan.longest_stay <= (self.options.cold_time or plan.longest_stay)
        assert all(bound <= figure + 1e-6 for bound, figure in zip(plan.bounds, plan.figures, strict=True))
        assert all(
            self.shapes.get(rack, (2, 2)) == self.sites[site] for one in plan.stages for site, rack in one.racks.items()
        )


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.slow) for first in (200, 400))])
def test_a_plan_reaches_the_goal_within_the_limits_or_the_order_is_refused(first, monkeypatch):
    monkeypatch.setattr(order_module, "pace", lambda workcell: (1.0, 1.3))
    endings = Counter()
    for seed in range(first, first + 200):
        try:
            Case(seed).check()
            endings["planned"] += 1
        except BadInput as error:
            endings[str(error)[:20]] += 1
    assert endings["planned"] > 140, endings

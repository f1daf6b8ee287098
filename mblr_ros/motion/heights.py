"""How high a head must rise from a cell, in metres."""

import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.workcell.deck import StandingRack
from mblr_ros.workcell.description import Workcell

# Beyond the clearance, for a path that is not perfectly level.
SPARE = 0.002


def straight_length(workcell: Workcell, rack: StandingRack, size: int) -> float:
    """How far a head with an object of this size (0 for none) must rise before it may move sideways."""
    hanging = workcell.deck.sizes[size - 1].below_tip if size else 0.0
    return max(rack.top + hanging + workcell.limits.clearance + SPARE, rack.lattice.approach)


def hop_height(workcell: Workcell, rack: StandingRack) -> float:
    """How far the arm must rise before an empty head whose slide is down may move sideways."""
    return rack.top + workcell.limits.clearance + SPARE


def lifts(workcell: Workcell) -> Array:
    """(cells, heads): what the arm must add to the slide's stroke to lift an object out. Below 0, stroke is spare."""
    deck = workcell.deck
    needed = deck.per_cell(straight_length(workcell, rack, deck.cell_sizes[rack.cells[0]]) for rack in deck.racks)
    left: Array = needed[:, None] - [head.stroke for head in workcell.tool.heads]
    return left


def hover_heights(workcell: Workcell) -> Array:
    """(cells, heads): how far the arm is above its place for a grip when it hovers."""
    deck = workcell.deck
    heights: Array = np.maximum(lifts(workcell), 0) + deck.per_cell(rack.lattice.hover for rack in deck.racks)[:, None]
    return heights

"""The parts of a plan's picture: a tray, and a stretch of the route."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from numpy.typing import NDArray

from mblr_ros.model.labels import Label
from mblr_ros.view import colours
from mblr_ros.view.drawing import Page
from mblr_ros.view.page import PageLayout, in_lines
from mblr_ros.view.route import Segment
from mblr_ros.view.text import text_width

Points = NDArray[np.float64]

_POINTS_PER_INCH = 72
_SMALLEST_TEXT = 4.0
_LETTER_WIDTH = 0.64
_ARC = np.radians(np.add.outer([0, 90, 180, 270], [0, 30, 60, 90])).ravel()
_CORNERS = np.repeat([(1, 1), (-1, 1), (-1, -1), (1, -1)], 4, axis=0)
_TILE = 0.36 * _CORNERS + 0.1 * np.column_stack([np.cos(_ARC), np.sin(_ARC)])


@dataclass(frozen=True)
class Panel:
    """A layout on a page, with its corner at `left` and `top`, and `pitch` inches from cell to cell."""

    page: Page
    layout: PageLayout
    left: float
    top: float
    pitch: float

    @property
    def points(self) -> Points:
        return self.layout.points * self.pitch + (self.left, self.top)

    def title(self, text: str) -> None:
        self.page.write(
            self.points[:, 0].min() - 0.46 * self.pitch, self.top - 0.15, text, 11, ha="left", weight="bold"
        )

    def tiles(self, fills: Sequence[str], kept: Collection[int] = ()) -> None:
        shapes = self.points[:, None] + _TILE * self.pitch
        rim = min(0.6, 2 * self.pitch)
        self.page.axes.add_collection(PolyCollection(list(shapes), fc=fills, ec=colours.RULE, lw=rim))
        if kept:
            hatched = PolyCollection(list(shapes[sorted(kept)]), fc="none", ec=colours.UNKNOWN, lw=rim, hatch="////")
            self.page.axes.add_collection(hatched)
        size = min(9.0, max(6.0, 0.4 * self.pitch * _POINTS_PER_INCH))
        every = next(step for step in (1, 2, 5, 10, 50, 1000) if step * self.pitch >= 0.15)
        for x, y, text, kind, index in self.layout.headings:
            if not index or (index + 1) % every == 0:
                side = {"row": "right", "column": "center", "title": "left"}[kind]
                self.page.write(
                    self.left + x * self.pitch, self.top + y * self.pitch, text, size, colours.FAINT, ha=side
                )

    def tray(
        self, labels: Sequence[Label], fills: Mapping[str, str], texts: Mapping[str, str], kept: Collection[int]
    ) -> None:
        self.tiles([fills[label] if label else colours.EMPTY for label in labels], kept)
        self.inscribe({cell: in_lines(texts[label]) for cell, label in enumerate(labels) if label})

    def inscribe(self, lines: Mapping[int, Sequence[str]]) -> None:
        """Write in these cells, unless the text would be too small to read."""
        widest = max((text_width(line) for each in lines.values() for line in each), default=1)
        size = min(12.0, self.pitch * _POINTS_PER_INCH * min(0.42, 0.82 / _LETTER_WIDTH / max(widest, 1)))
        if size >= _SMALLEST_TEXT:
            for (x, y), own in zip(self.points[list(lines)], lines.values(), strict=True):
                self.page.write(x, y, "\n".join(own), size, va="center")

    def route(self, route: Sequence[Segment], first_step: int, steps: int) -> None:
        """Legs bend to their right, so that the ways there and back stay apart. `steps` of them end in an operation."""
        self.tiles([colours.EMPTY] * len(self.layout.points))
        points = self.points
        radius = min(0.1, max(0.085, 0.17 * self.pitch))
        visits = defaultdict(list)
        for index, leg in enumerate(route[:steps]):
            visits[leg.end].append(index)
        ends = np.array([points[leg.end] for leg in route])
        for indices in visits.values():
            turns = np.pi * (1.25 + 2 * np.arange(len(indices)) / len(indices))
            spread = 0 if len(indices) == 1 else 1.1 * radius / math.sin(math.pi / len(indices))
            ends[indices] += spread * np.column_stack([np.cos(turns), np.sin(turns)])
        starts = np.vstack([points[route[0].start], ends[:-1]])
        numbered = len(route) <= 45
        draw_legs(self.page, route, starts, ends, 1.7 if numbered else 0.5, bend=0.1)
        if numbered:
            draw_stops(self.page, ends[:steps], first_step, radius)


def draw_legs(page: Page, route: Sequence[Segment], starts: Points, ends: Points, width: float, bend: float) -> None:
    """A strand in its head's colour for each object carried, or a dashed line for none."""
    along = np.linspace(0, 1, 13 if bend else 3)[:, None]
    strands, tints, empty, tips = [], [], [], []
    for leg, start, end in zip(route, starts, ends, strict=True):
        length = math.dist(start, end)
        if leg.start == leg.end and length < 1e-9:
            continue
        forward = (end - start) / length
        right = np.array([-forward[1], forward[0]])
        curve = start + along * (end - start) + 2 * bend * length * along * (1 - along) * right
        loaded = [head for head, label in enumerate(leg.held) if label]
        if not loaded:
            empty.append(curve)
        for place, head in enumerate(loaded):
            strands.append(curve + (place - (len(loaded) - 1) / 2) * 1.1 * width / _POINTS_PER_INCH * right)
            tints.append(colours.head_colour(head))
        if bend and width > 1 and length > 0.3:
            half, middle = 0.022 + 0.012 * max(len(loaded), 1), curve[len(curve) // 2]
            tips.append(
                [
                    middle - 0.05 * forward + half * right,
                    middle + 0.02 * forward,
                    middle - 0.05 * forward - half * right,
                ]
            )
    page.axes.add_collection(LineCollection(empty, colors=colours.FAINT, lw=0.6 * width, ls=(0, (3, 2)), zorder=2))
    page.axes.add_collection(LineCollection(strands, colors=tints, lw=width, zorder=3))
    page.axes.add_collection(LineCollection(np.array(tips).tolist(), colors=colours.INK, lw=0.8, zorder=3))


def draw_stops(page: Page, points: Points, first_step: int, radius: float) -> None:
    diameter = 2 * radius * _POINTS_PER_INCH
    page.axes.scatter(points[:, 0], points[:, 1], s=diameter**2, fc="white", ec=colours.INK, lw=0.5, zorder=4)
    for step, (x, y) in enumerate(points, first_step):
        page.write(x, y, str(step), diameter * (0.56 if step < 100 else 0.47))

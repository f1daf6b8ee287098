"""A plan as a still picture: the tray before and after, and the route between."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.collections import LineCollection

from mblr_ros.model.plan import Plan
from mblr_ros.model.replay import replay
from mblr_ros.view import colours
from mblr_ros.view.drawing import Page, rendered
from mblr_ros.view.moves_picture import moves_page
from mblr_ros.view.page import LONGEST_LINE, PageLayout, lay_out, rack_titles, short_labels
from mblr_ros.view.panels import Panel, draw_legs, draw_stops
from mblr_ros.view.route import Segment, legs, summary

# Inches.
_MARGIN, _HEADER, _TITLE, _NARROWEST, _WIDEST, _TALLEST = 0.25, 0.85, 0.45, 7.5, 15.0, 9.0
_STEPS_A_PANEL, _MOST_PANELS = 24, 12


def plan_picture(plan: Plan, kind: str, barcodes: Mapping[str, str] | None = None) -> bytes:
    """Draw the plan, and return the bytes of a file of the `kind` png, svg or pdf."""
    problem, layout, route = plan.problem, lay_out(plan.problem, barcodes), legs(plan)
    if problem.names and len(titles := rack_titles(problem, barcodes)) > 1:
        return rendered(moves_page(plan, layout, titles).figure, kind)
    before, after = _row_page(plan, layout, route) if layout.is_row else _grid_page(layout, route)
    end = replay(problem, plan).end
    fills, (texts, shared) = colours.object_colours(end), short_labels(end)
    for panel, title, labels in ((before, "Before", problem.start), (after, "After", end)):
        panel.title(title)
        panel.tray(labels, fills, texts, problem.keep)
    _header(before.page, plan, route, shared)
    return rendered(before.page.figure, kind)


def _header(page: Page, plan: Plan, route: Sequence[Segment], shared: str) -> None:
    page.write(_MARGIN, 0.3, summary(plan), 12, ha="left")
    heads = sorted({head for leg in route for head, label in enumerate(leg.held) if label})
    keys = [
        (f"head {head + 1} loaded" if len(heads) < 4 else f"head {head + 1}", colours.head_colour(head))
        for head in heads
    ]
    x = _MARGIN
    for text, colour in [*keys[:6], ("empty", colours.FAINT)]:
        style = {"lw": 1.0, "ls": (0, (3, 2))} if text == "empty" else {"lw": 2.2}
        page.axes.add_collection(LineCollection([[(x, 0.6), (x + 0.25, 0.6)]], colors=colour, **style))
        page.write(x + 0.31, 0.6, text, 9, colours.FAINT, ha="left")
        x += 0.45 + 0.07 * len(text)
    if shared:
        page.write(_MARGIN, 0.83, f"Every label begins with {shared}, which is left out.", 9, colours.FAINT, ha="left")


def _pitch(layout: PageLayout, abreast: int, width: float, largest: float) -> float:
    return min(largest, ((width - _MARGIN) / abreast - _MARGIN) / layout.size[0], _TALLEST / layout.size[1])


def _grid_page(layout: PageLayout, route: Sequence[Segment]) -> tuple[Panel, Panel]:
    """A long route is cut into stretches, each on a panel of its own."""
    across, down = layout.size
    steps = len(route) - 1
    if steps <= _STEPS_A_PANEL and across <= 11:
        pitch = _pitch(layout, 3, _WIDEST, 0.7)
        span = across * pitch + _MARGIN
        page = Page(max(3 * span + _MARGIN, _NARROWEST), _HEADER + _TITLE + down * pitch + _MARGIN)
        before, way, after = (Panel(page, layout, _MARGIN / 2 + n * span, _HEADER + _TITLE, pitch) for n in range(3))
        way.title("Route")
        way.route(route, 1, steps)
        return before, after
    trays_abreast = 1 if across > 2.5 * down and across > 14 else 2
    pitch = _pitch(layout, trays_abreast, _WIDEST, 0.6)
    width = max(trays_abreast * (across * pitch + _MARGIN) + _MARGIN, _NARROWEST)
    count = max(1, min(math.ceil(steps / _STEPS_A_PANEL), _MOST_PANELS))
    abreast = min(count, trays_abreast + (count == 3 or count > 4))
    count = min(math.ceil(count / abreast) * abreast, _MOST_PANELS)
    small = _pitch(layout, abreast, width, pitch)
    tray_band, route_band = _TITLE + down * pitch, _TITLE + down * small
    routes_top = _HEADER + tray_band * (2 // trays_abreast)
    page = Page(width, routes_top + route_band * math.ceil(count / abreast) + _MARGIN)
    for index in range(count):
        first, last = steps * index // count, steps * (index + 1) // count
        left = _MARGIN / 2 + index % abreast * (width - _MARGIN) / abreast
        way = Panel(page, layout, left, routes_top + index // abreast * route_band + _TITLE, small)
        way.title(f"Route, steps {first + 1} to {last}" if count > 1 else "Route")
        way.route(route[first : last + (last == steps)], first + 1, last - first)
    before = Panel(page, layout, _MARGIN / 2, _HEADER + _TITLE, pitch)
    left, top = (width / 2, before.top) if trays_abreast == 2 else (before.left, before.top + tray_band)
    return before, Panel(page, layout, left, top, pitch)


def _row_page(plan: Plan, layout: PageLayout, route: Sequence[Segment]) -> tuple[Panel, Panel]:
    """In a row the legs would lie on each other, so the route runs down the page, step by step."""
    cells, pitch = len(plan.problem), _pitch(layout, 1, _WIDEST, 0.6)
    tray_band, drop = _TITLE + layout.size[1] * pitch, min(0.26, _TALLEST / len(route))
    top = _HEADER + tray_band + _TITLE + 0.15
    bottom = top + drop * len(route)
    page = Page(max(layout.size[0] * pitch + 2 * _MARGIN, _NARROWEST), bottom + tray_band + _MARGIN)
    before = Panel(page, layout, _MARGIN / 2, _HEADER + _TITLE, pitch)
    xs = np.linspace(before.points[:, 0].min(), before.points[:, 0].max(), cells)
    Panel(page, layout, before.left, top - 0.15, pitch).title("Route, from top to bottom")
    every = 1 if cells <= LONGEST_LINE else 10 ** math.floor(math.log10(cells / 3))
    marked = sorted({0, *range(every - 1, cells, every)})
    rules = [[(xs[cell], top), (xs[cell], bottom)] for cell in marked]
    page.axes.add_collection(LineCollection(rules, colors=colours.RULE, lw=0.5, zorder=1))
    for cell in marked:
        page.write(xs[cell], top - 0.1, str(cell + 1), 8, colours.FAINT)
    points = np.column_stack(
        [xs[[route[0].start, *(leg.end for leg in route)]], np.linspace(top, bottom, len(route) + 1)]
    )
    draw_legs(page, route, points[:-1], points[1:], min(1.7, max(0.4, 20 * drop)), bend=0)
    if drop >= 0.15:
        draw_stops(page, points[1:-1], 1, min(0.1, drop / 2))
    else:
        for step in range(0, len(route), 10 ** math.floor(math.log10(len(route) / 2)))[1:]:
            page.write(xs[0] - 0.1, points[step, 1], str(step), 8, colours.FAINT, ha="right")
    return before, Panel(page, layout, before.left, bottom + _TITLE, pitch)

"""A plan over several racks as a still picture. It shows what moves, since the routes between racks hide each other."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from matplotlib.patches import Rectangle

from mblr_ros.model.errors import counted
from mblr_ros.model.labels import Labels
from mblr_ros.model.layout import Layout
from mblr_ros.model.plan import Plan
from mblr_ros.model.replay import replay
from mblr_ros.view import colours
from mblr_ros.view.drawing import Page
from mblr_ros.view.page import PageLayout
from mblr_ros.view.panels import Panel
from mblr_ros.view.route import summary

# Inches.
_MARGIN, _TITLE, _LINE, _NARROWEST, _WIDEST, _TALLEST = 0.25, 0.55, 0.25, 8.5, 15.0, 7.0
_STAYS, _FROM_THE_TOOL = colours.RULE, colours.UNKNOWN


def moves_of(plan: Plan) -> list[tuple[int | None, int]]:
    """The first and the last cell of each object that ends elsewhere. One that starts on the tool has no first."""
    origins: dict[int, int | None] = {}
    on_tool = defaultdict[str, list[int | None]](list)
    for cell, put, take in plan.operations:
        taken = origins.pop(cell, cell)
        if put:
            origins[cell] = on_tool[put].pop(0) if on_tool[put] else None
        if take:
            on_tool[take].append(taken)
    return [(first, last) for last, first in origins.items() if first != last]


def moves_page(plan: Plan, layout: PageLayout, titles: Sequence[str]) -> Page:
    """An object that moves has the colour of the rack at its other end, and names its cell there."""
    problem, moves = plan.problem, moves_of(plan)
    racks, (across, down) = Layout.named(problem.shape, problem.names), layout.size
    pitch = min(0.4, (_WIDEST - 2 * _MARGIN) / across, _TALLEST / down)
    width, band = max(across * pitch + 2 * _MARGIN, _NARROWEST), _TITLE + down * pitch
    fills = list(colours.object_colours(map(str, range(len(titles)))).values())
    keys = _keys([*zip(titles, fills, strict=True), ("stays", _STAYS)], width)
    top = keys[-1][1] + _LINE
    page = Page(width, top + 2 * band + _MARGIN)
    page.write(_MARGIN, 0.3, f"{counted(len(moves), 'object')} moved  \N{MIDDLE DOT}  {summary(plan)}", 12, ha="left")
    for x, y, text, fill in keys:
        page.axes.add_patch(Rectangle((x, y - 0.07), 0.14, 0.14, color=fill))
        page.write(x + 0.2, y, text, 9, colours.FAINT, ha="left")

    def draw(panel: Panel, title: str, labels: Labels, other_ends: Mapping[int, int | None]) -> None:
        tiles, texts = [_STAYS if label else colours.EMPTY for label in labels], {}
        for cell, other in other_ends.items():
            tiles[cell] = _FROM_THE_TOOL if other is None else fills[racks.site_of(other)]
            texts[cell] = "tool" if other is None else racks.position(other)
        panel.title(title)
        panel.tiles(tiles, problem.keep)
        panel.inscribe({cell: [text] for cell, text in texts.items()})

    before, after = (Panel(page, layout, _MARGIN / 2, top + _TITLE + n * band, pitch) for n in range(2))
    draw(before, "Before: where each object goes", problem.start, {a: b for a, b in moves if a is not None})
    draw(after, "After: where each has come from", replay(problem, plan).end, {b: a for a, b in moves})
    return page


def _keys(entries: Sequence[tuple[str, str]], width: float) -> list[tuple[float, float, str, str]]:
    """The legend, in as many lines as it takes."""
    keys, x, y = [], _MARGIN, 0.6
    for text, fill in entries:
        if x + (length := 0.4 + 0.075 * len(text)) > width:
            x, y = _MARGIN, y + _LINE
        keys.append((x, y, text, fill))
        x += length
    return keys

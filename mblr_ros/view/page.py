"""Where a lattice's cells and headings go on a flat page, and what fits in a cell."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mblr_ros.model.labels import Label
from mblr_ros.model.lattice import grid_positions, layers_rows_columns, row_letters
from mblr_ros.model.layout import Layout, Site
from mblr_ros.model.problem import Problem
from mblr_ros.view.text import harmless

LONGEST_LINE = 30
_WRAP = 20
_SPARSEST = 30
_LONGEST_SHOWN = 14


class Heading(NamedTuple):
    """`kind` is `row`, `column` or `title`. `number` counts the rows or columns, for thinning them out."""

    x: float
    y: float
    text: str
    kind: str
    number: int = 0


@dataclass(frozen=True)
class PageLayout:
    """`points` are the cells' centres, x to the right and y down, at least one apart. All lies within `size`."""

    points: NDArray[np.float64]
    headings: list[Heading]
    size: tuple[float, float]
    is_row: bool


def lay_out(problem: Problem, barcodes: Mapping[str, str] | None = None) -> PageLayout:
    """`barcodes` are those of the racks, by their sites' names."""
    layers, rows, columns = layers_rows_columns(problem.shape)
    points = _measured(problem)
    deck = Layout.named(problem.shape, problem.names)
    is_row = points is None and len(problem) == columns and deck.is_lattice
    titles = rack_titles(problem, barcodes)
    if not deck.is_lattice:
        points = _racks_in_a_row(deck) if points is None else points
        headings = [
            heading
            for rack, span, title in zip(deck.sites, deck.spans, titles, strict=True)
            for heading in _around(rack, points[span], title)
        ]
    elif is_row and columns > LONGEST_LINE:
        down, across = np.divmod(np.arange(columns), _WRAP)
        points = np.column_stack([across, down]).astype(float)
        headings = [Heading(-0.65, line, f"A{line * _WRAP + 1}", "row", line) for line in range(down[-1] + 1)]
    else:
        points = _blocks(layers, rows, columns) if points is None else points
        headings = _headings(problem, points.reshape(layers, rows, columns, 2), titles)
    margin = 0.9 + 0.22 * max((len(heading.text) for heading in headings if heading.kind == "row"), default=0)
    top = min([points[:, 1].min() - 0.5, *(heading.y - 0.25 for heading in headings)])
    left = min([points[:, 0].min() - margin, *(heading.x - 0.4 for heading in headings)])
    shift = np.array([-left, -top])
    # The headings of a rack that is turned may stand to its right, or below it.
    width, height = (np.vstack([points, *(heading[:2] for heading in headings)]) + shift).max(axis=0) + 0.5
    moved = [heading._replace(x=heading.x + shift[0], y=heading.y + shift[1]) for heading in headings]
    return PageLayout(points + shift, moved, (width, height), is_row)


def rack_titles(problem: Problem, barcodes: Mapping[str, str] | None) -> list[str]:
    """Each site's name and its rack's barcode. The only site of a tray has no name."""
    names = Layout.named(problem.shape, problem.names).site_names
    places = names if problem.names else [name and f"layer {name}" for name in names]
    pairs = zip(places, map((barcodes or {}).get, names), strict=True)
    return [" \N{MIDDLE DOT} ".join(harmless(part)[:30] for part in dict.fromkeys(pair) if part) for pair in pairs]


def _blocks(layers: int, rows: int, columns: int) -> NDArray[np.float64]:
    """Layers side by side, in further bands once the page would grow too wide."""
    abreast = layers if layers * columns <= 26 else max(1, round(math.sqrt(1.6 * layers * (rows + 2) / (columns + 1))))
    layer, row, column = grid_positions((layers, rows, columns)).T
    return np.column_stack([layer % abreast * (columns + 1.2) + column, layer // abreast * (rows + 1.6) + row])


def _racks_in_a_row(deck: Layout) -> NDArray[np.float64]:
    lefts = accumulate((rack.columns + 1.5 for rack in deck.sites), initial=0.0)
    return np.vstack(
        [grid_positions(rack.shape)[:, ::-1] + (left, 0) for rack, left in zip(deck.sites, lefts, strict=False)]
    )


def _around(rack: Site, points: NDArray[np.float64], title: str) -> list[Heading]:
    """The headings of a rack that stands at any angle: before its first row and column, and its name above."""
    grid = points.reshape(*rack.shape, 2)
    across, down = grid[0, -1] - grid[0, 0], grid[-1, 0] - grid[0, 0]
    across = across if across.any() else np.array([down[1], -down[0]]) if down.any() else np.array([1.0, 0.0])
    down = down if down.any() else np.array([-across[1], across[0]])
    columns, rows = grid[0] - 0.85 * down / np.abs(down).max(), grid[:, 0] - 0.85 * across / np.abs(across).max()
    headings = [Heading(x, y, str(n + 1), "column", n) for n, (x, y) in enumerate(columns)]
    # Centred, as a column's heading is, since it may stand on any side.
    headings += [Heading(x, y, row_letters(n), "column", n) for n, (x, y) in enumerate(rows)]
    top = np.vstack([points - (0, 0.3), columns, rows])[:, 1].min()
    return [*headings, Heading(points[:, 0].min() - 0.45, top - 0.7, title, "title")]


def _measured(problem: Problem) -> NDArray[np.float64] | None:
    """The problem's own positions, if they are flat and no cell would hide another or be lost in the distance."""
    if len(problem) < 2 or np.array_equal(problem.positions, grid_positions(problem.shape)):
        return None
    from scipy.spatial import cKDTree

    varying = problem.positions[:, np.ptp(problem.positions, axis=0) > 1e-9]
    if varying.shape[1] != 2:
        return None
    # As with a shape, the first coordinate runs down the page.
    points: NDArray[np.float64] = varying[:, ::-1]
    nearest = cKDTree(points).query(points, 2, p=np.inf)[0][:, 1].min()
    if nearest <= 0 or np.ptp(points, axis=0).max() / nearest > _SPARSEST * math.sqrt(len(problem)) / 4 + _SPARSEST:
        return None
    return points / float(nearest)


def _headings(problem: Problem, points: NDArray[np.float64], titles: list[str]) -> list[Heading]:
    is_grid = np.allclose(points[..., 0], points[:, :1, :, 0]) and np.allclose(points[..., 1], points[:, :, :1, 1])
    if not is_grid or (problem.names and not all(re.search(r"(^|:)[A-Z]+[0-9]+$", name) for name in problem.names)):
        return []
    headings = []
    for block, title in zip(points, titles, strict=False):
        left, top = block.reshape(-1, 2).min(axis=0)
        headings += [Heading(x, top - 0.75, str(n + 1), "column", n) for n, x in enumerate(block[0, :, 0])]
        headings += [Heading(left - 0.65, y, row_letters(n), "row", n) for n, y in enumerate(block[:, 0, 1])]
        if title:
            headings.append(Heading(left - 0.45, top - 1.3, title, "title"))
    return headings


def short_labels(labels: Iterable[Label]) -> tuple[dict[str, str], str]:
    """What to write in a cell for each label, and the long start that all share, which is left out."""
    full = {label: harmless(label) for label in labels if label is not None}
    longest = max(map(len, full.values()), default=0)
    pairs = zip(min(full.values()), max(full.values()), strict=False) if len(full) > 1 and longest > 6 else ()
    shared = "".join(first for first, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
    shared = shared[: min(map(len, full.values()), default=1) - 1][: longest - 3]
    shared = shared if len(shared) > 2 else ""
    return {label: _clipped(text[len(shared) :]) for label, text in full.items()}, _clipped(shared)


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:6]}\N{HORIZONTAL ELLIPSIS}{text[-7:]}"


def in_lines(text: str) -> list[str]:
    """Long text on two lines, which suits a square."""
    half = (len(text) + 1) // 2
    return [text] if len(text) <= 6 else text.split() if text.count(" ") == 1 else [text[:half], text[half:]]

"""Lays out markers or codes on pages, at their true size."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from mblr_ros.model.errors import BadInput
from mblr_ros.perception.images.symbols import Image
from mblr_ros.view.text import harmless

PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
_MARGIN, _FOOT, _CAPTION, _RULER = 12.0, 12.0, 4.0, 100.0  # all lengths here are in millimetres
_INCH = 25.4


def marker_sheet(
    symbols: Sequence[tuple[str, Image]], side: float, quiet_modules: int, paper: str, title: str
) -> bytes:
    """A PDF with each symbol `side` millimetres wide, inside a cutting line that leaves its quiet zone."""
    width, height = PAPERS[paper]
    cut = side * (1 + 2 * quiet_modules / min(len(modules) for _, modules in symbols))
    step = np.array([max(cut + 2, 14), cut + _CAPTION])
    columns, rows = ((width - 2 * _MARGIN, height - 2 * _MARGIN - _FOOT) // step).astype(int)
    if not (columns and rows):
        raise BadInput(f"a marker of {side:g} mm and its white border do not fit on {paper} paper")
    data = io.BytesIO()
    with PdfPages(data) as pages:
        for first in range(0, len(symbols), rows * columns):
            figure = Figure(figsize=(width / _INCH, height / _INCH))
            axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
            axes.set_axis_off()
            for index, (text, modules) in enumerate(symbols[first : first + rows * columns]):
                x, y = _MARGIN + step * divmod(index, columns)[::-1]
                axes.add_patch(Rectangle((x, y), cut, cut, fill=False, edgecolor="0.8", linewidth=0.2))
                outline = _black_modules(modules, side, x + (cut - side) / 2, y + (cut - side) / 2)
                axes.add_patch(PathPatch(outline, facecolor="black", linewidth=0))
                caption = harmless(text if len(text) <= 14 else ".." + text[-12:]).replace("$", r"\$")
                axes.text(x + cut / 2, y + cut + 0.6, caption, size=5, ha="center", va="top")
            base = height - _MARGIN - 5
            axes.plot(_MARGIN + np.array([0, 0, _RULER, _RULER]), base - np.array([2, 0, 0, 2]), "k", linewidth=0.5)
            axes.text(_MARGIN, base + 4, f"{title}. Print at 100%: the line above must be {_RULER:g} mm long.", size=7)
            pages.savefig(figure)
    return data.getvalue()


def _black_modules(modules: Image, side: float, left: float, top: float) -> Path:
    """One path, so that no hairline shows between two modules."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = (np.argwhere(modules == 0)[:, None, ::-1] + square) * side / len(modules) + (left, top)
    return Path.make_compound_path_from_polys(corners)

"""Writes sheets of markers or codes, to print and stick on objects and racks."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.model.checks import between
from mblr_ros.model.errors import BadInput, counted, quoted
from mblr_ros.runtime.extras import require_extra
from mblr_ros.workcell.vision import DEFAULT_CODES, VisionSettings

MOST_MARKERS = 2500


def write_markers(
    path: str | Path, labels: Iterable[str | int], *, size: float, codes: str = DEFAULT_CODES, paper: str = "a4"
) -> None:
    """Write a PDF with a marker or code for each label, at its true size. Needs the extra `vision`.

    Args:
        labels: Each marker's number, or each code's text.
        size: The side of the black square, in metres.
        codes: "datamatrix", "qr", or a family of markers such as "apriltag_36h11".
        paper: "a4" or "letter".
    """
    require_extra("vision")
    from mblr_ros.perception.images.symbols import symbol
    from mblr_ros.view.marker_sheet import PAPERS, marker_sheet

    codes = VisionSettings(codes=codes).codes
    millimetres = round(1000 * between("size", size, 0.001, 0.2, "metres"), 9)
    if paper not in PAPERS:
        raise BadInput(f"paper must be one of {', '.join(PAPERS)}, not {quoted(paper)}")
    check_targets([Path(path)], (".pdf",), ())
    symbols = [(text, symbol(codes, text)) for text in _texts(labels)]
    title = f"{counted(len(symbols), 'marker')} of {codes}, {millimetres:g} mm"
    write_whole(Path(path), marker_sheet(symbols, millimetres, 4 if codes == "qr" else 1, paper, title))


def _texts(labels: Iterable[str | int]) -> list[str]:
    texts = [str(label) for label in islice(labels, MOST_MARKERS + 1)]
    if isinstance(labels, str) or not texts:
        raise BadInput(f"labels must be a list of at least one label, not {quoted(labels)}")
    if len(texts) > MOST_MARKERS:
        raise BadInput(f"one file takes at most {MOST_MARKERS:,} markers")
    return texts

"""Takes a titled legend out of a table, since its lines can look like a grid's rows or a list's."""

from collections.abc import Sequence

from mblr_ros.files.tables import words
from mblr_ros.files.tables.rows import Row

_TITLES = {"key", "legend", "legende", "légende", "leyenda", "abbreviations", "colorkey", "colourkey"}


def without_legends(rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    """The other rows, and a note on each legend. One ends at a blank line, or where a table begins."""
    if sum(len(row.filled) > 1 for row in rows[:1000]) < 2:  # in a single column, `key` is a label
        return list(rows), []
    kept, legends = [], list[list[Row]]()
    legend: list[Row] | None = None
    for row in rows:
        if len(row.filled) == 1 and len(row.text) < 20 and words.squashed(row.text) in _TITLES:
            legends.append(legend := [row])
        elif legend and not _ends(legend, row):
            legend.append(row)
        else:
            kept.append(row)
            legend = None
    return kept, [f"lines {own[0].line} to {own[-1].line} are taken as a legend" for own in legends if own[1:]]


def _ends(legend: Sequence[Row], row: Row) -> bool:
    if not row.filled:
        return any(other.filled for other in legend[1:])
    explains = any(len(text) > 2 and text[:3].isalpha() for text in row.filled[len(row.filled) > 1 :])
    is_heading = {"position", "row"} & {words.role(text) for text in row.filled if " " not in text}
    return not explains or bool(is_heading) or (len(row.filled) > 3 and not row.spaced)

"""Grids with column numbers above and row letters beside them. A file may hold several."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from mblr_ros.files.tables import words
from mblr_ros.files.tables.rows import TITLE_LINES, Contents, Entry, Row
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.rack_names import rack_title

_Reader = Callable[[str], int | None]
_WIDEST_PLATE = 48


@dataclass
class _Grid:
    """`columns` maps fields to the lattice's columns, and `side` is the field of the row headings."""

    columns: dict[int, int]
    side: int
    read_side: _Reader
    turned: bool
    corner: str
    title: str = ""
    rows: list[tuple[int, Row]] = field(default_factory=list)


def read_grids(rows: Sequence[Row]) -> Contents | None:
    filled = [row for row in rows if row.filled and not words.is_comment(row.filled[0])]
    grids: list[_Grid] = []
    current: list[_Grid] = []
    remarks: list[Row] = []
    notes: dict[str, str] = {}
    heading, in_legend = Row(0, []), False
    for index, row in enumerate(filled):
        if index > TITLE_LINES and not grids:
            return None
        is_body = any(_side(grid, row) is not None for grid in current)
        if is_body and (in_legend or _begins_legend(current, row, filled[index - 1], remarks)):
            if len(row.filled) > 2 and not row.spaced:
                raise _row_or_legend(row)
            in_legend = True
            notes.setdefault("legend", f"line {row.line}: {quoted(row.text)} is taken as a legend, and not as a row")
            continue
        if not is_body and (found := _headed(row, filled[index + 1 : index + 3])):
            current, heading, in_legend = found, row, False
            for grid in found:
                titles = [_title(remark, grid, len(found)) for remark in remarks[::-1]]
                grid.title = next(filter(None, map(rack_title, titles)), titles[0] if titles else "")
            grids += found
            remarks = []
        elif is_body:
            if stray := next((remark for remark in remarks if len(remark.filled) > 1), None):
                raise _no_letter(stray)
            remarks = []
            for name in _add_row(current, heading, row):
                aside = f"line {heading.line}: the column headed {quoted(name)} is not taken as part of the grid"
                notes.setdefault("aside", aside)
        elif any(_has_lost_its_letter(grid, row) for grid in current):
            raise _no_letter(row)
        else:
            remarks.append(row)
    return _contents(grids, list(notes.values())) if grids else None


def _no_letter(row: Row) -> BadInput:
    return BadInput(f"line {row.line}: {quoted(row.text)} lies in a grid, but has no row heading")


def _row_or_legend(row: Row) -> BadInput:
    return BadInput(
        f"line {row.line}: {quoted(row.text)} may be a row of the grid or a legend; "
        "begin a legend with a line that says Legend, or write the grid's empty rows too"
    )


def _begins_legend(grids: Sequence[_Grid], row: Row, above: Row, remarks: Sequence[Row]) -> bool:
    """Whether a line such as `P,positive control` explains the grid. It is refused if the signs are weak."""
    grid = next(grid for grid in grids if _side(grid, row) is not None)
    if not grid.rows:
        return False
    last, side = grid.rows[-1][0], _side(grid, row) or 0
    texts = [text for text in row.fields[grid.side + 1 :] if text]
    if not texts or (
        side == last + 1 and row.line == above.line + 1 and not remarks and len(texts) > 1 and not row.spaced
    ):
        return False
    labels = {own.at(column) for _, own in grid.rows[-30:] for column in grid.columns}
    signs = [
        row.line > above.line + 1 and grid.rows[-1][1].line - grid.rows[0][1].line < len(grid.rows),
        bool(remarks),
        side != last + 1,
        row.at(grid.side) in labels and len(texts) == 1,
        all(map(_is_words, texts)) and not any(map(_is_words, labels)),
    ]
    weight = sum(signs) - (len(texts) > 1 and not row.spaced)
    if weight == 2:
        raise _row_or_legend(row)
    return weight > 2


def _is_words(text: str) -> bool:
    return len(text) > 3 and text.replace(" ", "").isalpha() and words.meaning(text) == "label"


def _title(row: Row, grid: _Grid, side_by_side: int) -> str:
    return row.text if side_by_side == 1 else " ".join(filter(None, map(row.at, (grid.side, *grid.columns))))


def _from(first: int) -> _Reader:
    return lambda text: None if (number := words.count(text)) is None or number < first else number - first


def _headed(row: Row, below: Sequence[Row]) -> list[_Grid]:
    """The grids, side by side, of which this row holds the column headings."""
    if not below:
        return []
    if row.at(0) and words.count(row.at(0)) == 1 and (row.spaced or len(below[0].fields) > len(row.fields)):
        row = Row(row.line, ["", *row.fields])  # the corner is left out
    elif row.spaced:
        row = _with_one_corner(row)
    first = 0 if "0" in row.fields[:2] and not row.at(0) else 1
    # Letters may run along the top. A letter still names the row, so that B7 is the same cell either way.
    styles = ((_from(1), words.letters), (_from(first), _from(first)), (words.letters, _from(1)))
    for style, (read_top, read_side) in enumerate(styles):
        grids = []
        numbers = [read_top(text) for text in row.fields]
        for is_run, group in groupby(range(len(numbers)), lambda index: numbers[index] is not None):  # noqa: B023
            run = list(group)
            columns = {index: numbers[index] or 0 for index in run}
            is_part = sorted(columns.values()) != list(range(len(run)))
            if not is_run or (is_part and (style == 1 or not _is_part(row, run, list(columns.values())))):
                continue
            beside = (*range(run[0] - 1, max(run[0] - 4, -1), -1), run[-1] + 1)
            side = next(
                (i for i in beside if numbers[i : i + 1] in ([], [None]) and _starts(below, i, read_side, style)), None
            )
            if side is not None and is_part and not _counts_on(below, side, read_side):
                continue
            if side is not None and _is_believable(row, below, run, side, style):
                grids.append(_Grid(columns, side, read_side, style == 2, row.at(side)))
        if grids:
            return grids
    return []


def _with_one_corner(row: Row) -> Row:
    """Join again a corner field such as `rack 4`, which splitting at spaces has cut in two."""
    ones = [index for index, text in enumerate(row.fields) if words.count(text) == 1]
    start = ones[-1] if ones and words.count(row.at(0)) is None else 0
    if not start:
        return Row(row.line, ["", *row.fields]) if words.letters(row.at(0)) == 0 else row
    return Row(row.line, [" ".join(row.fields[:start]), *row.fields[start:]])


def _is_part(row: Row, run: Sequence[int], columns: list[int]) -> bool:
    """Whether these could head some columns of a plate, such as its inner ones."""
    corner = row.at(run[0] - 1)
    has_corner = run[0] > 0 and (not corner or words.role(corner) or rack_title(corner) or _is_words(corner))
    return bool(has_corner) and len(run) > 1 and columns == sorted(set(columns)) and columns[-1] < _WIDEST_PLATE


def _counts_on(below: Sequence[Row], side: int, read_side: _Reader) -> bool:
    first, *others = (read_side(row.at(side)) for row in below)
    return first is not None and all(other is None or first < other <= first + 2 for other in others)


def _starts(below: Sequence[Row], side: int, read_side: _Reader, style: int) -> bool:
    first = read_side(below[0].at(side))
    if read_side is not words.letters:
        return first == 0 or (style == 2 and first is not None and first < _WIDEST_PLATE)
    return read_side(below[-1].at(side)) == 1 if first is None else first < 26


def _is_believable(row: Row, below: Sequence[Row], run: list[int], side: int, style: int) -> bool:
    """Whether this is really a grid. Labels such as 1, 2 and A can fall into the pattern of headings by chance."""
    corner = row.at(side)
    if len(run) == 1:
        return not corner and len(row.filled) == 1 and style == 0
    if style == 0:
        if len(corner) == 1 and corner.isalpha():
            return corner not in "Aa" and [words.letters(row.at(side)) for row in below] == [0, 1]
        return words.count(corner) is None
    counts_on = len(below) < 2 or words.count(below[1].at(side)) == (words.count(below[0].at(side)) or 0) + 1
    return counts_on and (not corner or words.role(corner) is not None or rack_title(corner) is not None)


def _side(grid: _Grid, row: Row) -> int | None:
    index = grid.read_side(row.at(grid.side))
    # `ID` and `By` begin remarks. Row AA comes only after Z.
    is_word = grid.read_side is words.letters and (index or 0) > max(25, grid.rows[-1][0] + 1 if grid.rows else 0)
    return None if is_word else index


def _has_lost_its_letter(grid: _Grid, row: Row) -> bool:
    inside = [text for text in map(row.at, grid.columns) if text]
    is_heading = [words.count(text) for text in inside] == [column + 1 for column in grid.columns.values()]
    side = row.at(grid.side)
    return bool(inside) and not is_heading and (words.is_near_position(side) or not (side or rack_title(row.text)))


def _add_row(grids: Sequence[_Grid], heading: Row, row: Row) -> list[str]:
    """Returns the headings of unknown meaning under which this row holds something."""
    used = {index for grid in grids for index in (grid.side, *grid.columns)}
    sides = {row.at(grid.side) for grid in grids}
    outside = {index: text for index, text in enumerate(row.fields) if text and index not in used and text not in sides}
    for index, text in outside.items():
        is_aside = heading.at(index) and words.count(heading.at(index)) is None and not row.spaced
        if index > min(used) and not is_aside:
            raise BadInput(f"line {row.line}: {quoted(text)} stands outside the columns headed on line {heading.line}")
    for grid in grids:
        side = _side(grid, row)
        if side is None:
            if any(map(row.at, grid.columns)):
                raise _no_letter(row)
            continue
        if row.spaced and 1 < len(row.fields) <= max(grid.columns):
            raise BadInput(f"line {row.line} has fewer labels than the grid has columns; write - for an empty cell")
        grid.rows.append((side, row))
    return [name for name in map(heading.at, outside) if name and not words.role(name)]


def _contents(grids: Sequence[_Grid], notes: list[str]) -> Contents:
    corners = [rack_title(grid.corner) or grid.corner for grid in grids]
    titles = [grid.title for grid in grids]
    if len(grids) == 1:
        names = [rack_title(grids[0].corner) or (titles[0] if " " not in titles[0] else "")]
    else:
        ordinals = [str(number) for number in range(1, len(grids) + 1)]
        names = next(names for names in (corners, titles, ordinals) if len(set(names) - {""}) == len(grids))
    entries = []
    for name, grid in zip(names, grids, strict=True):
        for side, row in grid.rows:
            for index, top in grid.columns.items():
                down, across = (top, side) if grid.turned else (side, top)
                entries.append(Entry(name, down, across, row.at(index), row.line))
    for grid in grids:
        if len(grid.columns) <= max(grid.columns.values()) or min(side for side, _ in grid.rows):
            notes.append(
                f"line {grid.rows[0][1].line}: the grid shows a part of its rack, and the rest is taken as empty"
            )
            break
    return Contents(entries, "grids" if len(grids) > 1 else "a grid", frozenset(names), notes)

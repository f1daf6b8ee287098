"""Reads a table of labels with no headings. Nothing in it marks what is a label, so any doubt is refused."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import HalfAList
from mblr_ros.files.tables.rows import Contents, Entry, Row
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.lattice import MAX_CELLS
from mblr_ros.model.rack_names import rack_title

_AS_LABELS = "pass --layout bare if all of it is labels"


def read_bare(rows: Sequence[Row], hints: Hints) -> Contents:
    if sum(len(row.fields) for row in rows) > 2 * MAX_CELLS:
        raise BadInput(f"the table has no headings, and more fields than the limit of {MAX_CELLS:,} cells")
    body = [row for row in rows if not words.is_comment(row.text)]
    notes: list[str] = []
    if hints.layout != "bare":
        body = _without_headings(body if _has_heading(body) else _without_titles(body, notes), hints)
    filled = [row for row in body if row.filled]
    if not filled:
        raise BadInput("the file holds no labels")
    width = len(filled[0].fields)
    if uneven := next((row for row in filled if len(row.fields) != width), None):
        raise BadInput(
            f"line {uneven.line} has {len(uneven.fields)} fields, but line {filled[0].line} has {width}; "
            "write - for an empty cell, and begin a remark with '# '"
        )
    runs = [len(list(run)) for _, run in groupby(row.line - index for index, row in enumerate(filled))]
    if width > 1 and len(runs) > 1 and set(runs) == {runs[0]} != {1} and not (hints.shape or hints.default_shape):
        raise BadInput(
            f"line {filled[runs[0]].line} may begin a second rack; "
            f"pass --shape {len(runs)}x{runs[0]}x{width} or --shape {len(filled)}x{width}"
        )
    # A line without separators is no row, unless there is one label a line.
    body = [row for row in body if len(row.fields) == width or (width == 1 and row.line > filled[0].line)]
    body, columns = _settle_blanks(body, width, hints)
    if len(body) == 1 or len(columns) == 1:
        texts = [(row.at(column), row.line) for row in body for column in columns]
        entries = [Entry("", None, index, *text) for index, text in enumerate(texts)]
        return Contents(entries, "bare labels, one after the other", frozenset([""]), notes)
    entries = [
        Entry("", down, across, row.at(column), row.line)
        for down, row in enumerate(body)
        for across, column in enumerate(columns)
    ]
    return Contents(entries, "bare labels in rows", frozenset([""]), notes)


def _without_titles(rows: list[Row], notes: list[str]) -> list[Row]:
    """Drop the lines above and below that are words, where the labels are not."""
    filled = [row for row in rows if row.filled]
    body = [row for row in filled if not _is_prose(row)]
    if not body:
        return rows
    width = Counter(len(row.fields) for row in body).most_common(1)[0][0]
    if any(_is_wordy(text, row.spaced) for row in body for text in row.filled):
        body = [row for row in filled if not _is_prose(row) or len(row.fields) == width]
    dropped = [row for row in filled if not body[0].line <= row.line <= body[-1].line]
    for row in dropped:
        touches = row.line in (body[0].line - 1, body[-1].line + 1)
        if len(row.fields) == width and touches and not rack_title(row.text):
            raise BadInput(
                f"line {row.line}: {quoted(row.text)} may be a title or a label; begin it with '# ', or {_AS_LABELS}"
            )
        notes.append(f"line {row.line}: {quoted(row.text)} is taken as a remark")
    first = body[0].line if dropped and dropped[0].line < body[0].line else 0
    last = body[-1].line if dropped and dropped[-1].line > body[-1].line else math.inf
    return [row for row in rows if first <= row.line <= last]


def _is_wordy(text: str, spaced: bool) -> bool:
    is_word = len(text) > 2 and text.rstrip(":").isalpha()
    return (is_word or (" " in text and not spaced)) and words.meaning(text) == "label"


def _is_prose(row: Row) -> bool:
    return _is_wordy(row.at(0), row.spaced) and (row.spaced or len(row.filled) == 1)


def _has_heading(rows: list[Row]) -> bool:
    """Whether the table is one column of labels under a word such as `Barcode`."""
    filled = [row for row in rows if row.filled]
    is_column = len(filled) > 1 and all(len(row.filled) == 1 for row in filled)
    return is_column and not any(map(str.isdigit, filled[0].text)) and words.role(filled[0].text) in words.LABEL_ROLES


def _without_headings(rows: list[Row], hints: Hints) -> list[Row]:
    """Headings on one side only look just like labels, unless the other labels are of another sort."""
    filled = [row for row in rows if row.filled]
    if not filled:
        return rows
    top, rest = filled[0], [text for row in filled[1:] for text in row.filled if words.meaning(text) == "label"]
    if _has_heading(rows):
        return [row for row in rows if row.line > top.line]
    for row in filled[:10]:
        named = [words.role(text) for text in row.filled if not any(map(str.isdigit, text))]
        if "barcode" in named or len(set(named) - {None}) > 1:
            raise HalfAList(
                f"line {row.line} looks like headings, but no column below holds positions such as A1; {_AS_LABELS}"
            )
    if len(filled) < 2 or len(top.fields) < 2:
        return rows
    if (
        all(_is_wordy(text, False) and not re.search("[0-9]", text) for text in top.fields)
        and rest
        and all(re.search("[0-9]", text) for text in rest)
    ):
        raise BadInput(f"line {top.line} may be headings or labels; begin it with '# ', or {_AS_LABELS}")
    if (
        not top.at(0)
        and len(top.fields) > 2
        and _count_on(top.fields[1:])
        and _count_on([row.at(0) for row in filled[1:]])
    ):
        raise BadInput(f"line {top.line} may head a part of a grid; begin its rows and columns at 1, or {_AS_LABELS}")
    is_numbered = all(text.isdecimal() and text[0] != "0" and len(text) < 4 for text in rest)
    if [words.count(text) for text in top.fields] == list(range(1, len(top.fields) + 1)) and not is_numbered:
        if hints.layout != "grid":
            raise BadInput(f"line {top.line} may be column numbers or labels; pass --layout grid or --layout bare")
        return [row for row in rows if row.line > top.line]
    others = [text for row in filled for text in row.fields[1:] if words.meaning(text) == "label"]
    has_letter_labels = any(len(text) == 1 and text.isalpha() for text in others)
    sides = [words.letters(row.at(0)) for row in filled]
    if len(filled) > 2 and sides[1:] == list(range(len(filled) - 1)) and not (has_letter_labels and top.at(0)):
        raise BadInput(f"line {top.line}: a grid's columns must be headed 1, 2, 3 and so on, not {quoted(top.text)}")
    if sides == list(range(len(filled))) and (hints.layout == "grid" or not has_letter_labels):
        return [Row(row.line, row.fields[1:], row.spaced) for row in filled]
    if sum(bool(words.position(row.at(0))) for row in filled) * 2 > len(filled) and not any(
        map(words.position, others)
    ):
        raise BadInput(f"line {top.line}: the first column may be positions or labels; pass --layout list or bare")
    return rows


def _count_on(texts: Sequence[str]) -> bool:
    first = words.count(texts[0])
    return (
        first is not None and len(texts) > 1 and list(map(words.count, texts)) == list(range(first, first + len(texts)))
    )


def _settle_blanks(rows: list[Row], width: int, hints: Hints) -> tuple[list[Row], range]:
    """A row or column with nothing in it may be empty cells or mere spacing. The shape tells which."""
    filled = [row for row in rows if row.filled]
    used = [column for column in range(width) if any(row.at(column) for row in filled)]
    to_last = [row for row in rows if row.line <= filled[-1].line]
    inner = [row for row in to_last if row.line >= filled[0].line]
    if wanted := hints.shape or hints.default_shape:
        for kept in (rows, to_last, inner, filled):
            for columns in (range(width), range(used[-1] + 1), range(used[0], used[-1] + 1)):
                is_flat = 1 in (len(kept), len(columns))
                if len(kept) * len(columns) == math.prod(wanted) and (is_flat or len(columns) == wanted[-1]):
                    return kept, columns
    if hints.layout == "bare" or hints.shape:
        return (rows if width > 1 else to_last), range(width)
    advice = f"give the size, as in --shape {len(filled)}x{used[-1] + 1 - used[0]}, or write - in empty cells"
    if blank := next((row for row in to_last if not row.filled), None):
        raise BadInput(f"line {blank.line} may be empty cells or a blank line; {advice}")
    if len(filled) > 1 and (used[0] or used[-1] < width - 1):
        raise BadInput(f"the {'first' if used[0] else 'last'} column may be empty cells or a margin; {advice}")
    return filled, range(width)

"""Text into rows, at whichever separator it uses."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from mblr_ros.files.tables import words
from mblr_ros.files.tables.rows import MAX_FIELDS, MAX_LINES, TOO_MANY, Row
from mblr_ros.model.errors import BadInput

SEPARATORS = {"semicolon": ";", "tab": "\t", "comma": ",", "bar": "|", "space": " ", "none": "\x1f"}

_PADDING = " \t\n\f\v\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
_SPACED_FIELD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_EXCEL_TEXT = re.compile(r'="([^"]*)"')
_END = "\x1eend"
_SAMPLE_LINES = 200


def trimmed(text: str) -> str:
    return text.strip(_PADDING)


def split_rows(text: str, suffix: str, separator: str | None) -> list[Row]:
    if text.count("\n") > MAX_LINES or max(map(text.count, ";\t,|")) > MAX_FIELDS:
        raise BadInput(TOO_MANY)
    declared = re.match(r'"?sep=(.)"?[;,\t ]*\n', text, re.IGNORECASE)
    if declared:
        text = "#" + text[declared.end() - 1 :]
    mark = SEPARATORS[separator] if separator else declared[1] if declared else _detect(text, suffix)
    if mark == " " and len(text.split(maxsplit=MAX_FIELDS)) > MAX_FIELDS:
        raise BadInput(TOO_MANY)
    rows = list(_rows(text, mark))
    if mark != " " and rows.pop().fields != [_END]:
        opened = rows[-1].line + 1 if rows else 1
        raise BadInput(f"line {opened}: a quotation mark opens and never closes")
    return rows


def _rows(text: str, mark: str) -> Iterator[Row]:
    if mark == " ":
        for number, line in enumerate(text.split("\n"), 1):
            fields = [bare or quoted.replace('""', '"') for quoted, bare in _SPACED_FIELD.findall(trimmed(line))]
            yield Row(number, fields, spaced=True)
        return
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=mark, skipinitialspace=True)
    number = 1
    try:
        for fields in reader:
            yield Row(number, [_unwrapped(trimmed(text)) for text in fields])
            number = reader.line_num + 1
    except csv.Error:
        raise BadInput(f"line {number}: a field is too long; is a quotation mark left open?") from None


def _unwrapped(text: str) -> str:
    """Exports write `="007"` to keep a spreadsheet from dropping the zeros."""
    match = _EXCEL_TEXT.fullmatch(text) if text[:1] == "=" else None
    return match[1] if match else text


def _detect(text: str, suffix: str) -> str:
    """The separator that sets the most positions and row letters free, or else gives the most even rows."""
    sample = "\n".join(line[:5000] for line in islice(text.lstrip("\n").split("\n", _SAMPLE_LINES), _SAMPLE_LINES))
    scores = {name: _score(sample, mark) for name, mark in SEPARATORS.items() if mark in sample}
    spaced_score = scores.pop("space", (0, 0))
    name = max(scores, key=scores.__getitem__, default="none")
    anchors, even = scores.get(name, (0, 0))
    lines = [line for line in sample.split("\n") if line.strip() and not words.is_comment(line)]
    if spaced_score[0] > anchors and spaced_score[0] * 2 >= len(lines) - 2:
        return " "
    if anchors or even * 2 > len(lines):
        rivals = [other for other, score in scores.items() if score == (0, even) and other != "bar"]
        usual = {".tsv": "tab", ".tab": "tab"}.get(suffix)
        if len(rivals) > 1 and usual not in rivals and not re.search(r"[;,]\t", sample):
            raise BadInput(f"fields may be separated by {' or by '.join(rivals)}; say which with --separator")
        return SEPARATORS[usual if usual in rivals else name]
    if suffix in (".csv", ".tsv") and (even or len(lines) > 1):
        if even or spaced_score[1] < len(lines) or min(len(line.split()) for line in lines) < 3:
            return SEPARATORS[name]
        raise BadInput("each line may be one label or a row of them; pass --separator none or --separator space")
    if len(lines) > 2 and len({line.split()[0] for line in lines}) == 1 and all(len(x.split()) == 2 for x in lines):
        raise BadInput("each line may be one label or two; pass --separator none or --separator space")
    return " " if spaced_score[1] >= even else SEPARATORS[name]


def _score(sample: str, mark: str) -> tuple[int, int]:
    try:
        rows = [row for row in _rows(sample, mark) if len(row.fields) > 1 and not words.is_comment(row.text)]
    except BadInput:
        return 0, 0
    # A space also occurs inside labels such as `Tube A1`, so there only the first field counts.
    anchors = sum(
        any(words.letters(text) is not None or words.position(text) for text in row.fields[: 1 if mark == " " else 30])
        for row in rows
    )
    return anchors, max(Counter(len(row.fields) for row in rows).values(), default=0)

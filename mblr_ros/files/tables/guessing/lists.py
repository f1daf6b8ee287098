"""Proposes the format of a scan that has one line for each cell."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby

from mblr_ros.files.racks.names import rack_finder
from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import NONE, has_heading
from mblr_ros.files.tables.framing import list_table, turned
from mblr_ros.files.tables.guessing import headings, positions, racks
from mblr_ros.files.tables.guessing.survey import Survey, frame_of
from mblr_ros.files.tables.guessing.unheaded import unheaded_key
from mblr_ros.files.tables.keys import Key
from mblr_ros.files.tables.lists import placed_lines
from mblr_ros.files.tables.rows import TITLE_LINES, Row
from mblr_ros.goals.lists import Position
from mblr_ros.model.errors import BadInput, Doubt
from mblr_ros.model.labels import is_rounded
from mblr_ros.model.rack_names import rack_title
from mblr_ros.model.table_format import TableFormat

_DATE_OR_TIME = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}([ T].*)?|[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?")
_OF_THE_READ = re.compile(
    "(read|reading|scan|scanner|decode|decoding|barcode|code|2d|tube|vial|well|position)?"
    "(status|result|state|error|flag)+(code|text|message)?"
)
_OF_PLACES = re.compile("position|location|rack|plate|box|tray")
_OF_PRESENCE = re.compile("(is|has)?(tube|vial|sample|object)?(presen(t|ce)|occupied|filled|empty)|(tube|vial)detected")


class HalfAList(BadInput):
    """The table has only labels or only positions, as a pull list may."""


def guess_headed_list(rows: Sequence[Row], hints: Hints, notes: list[str]) -> TableFormat | None:
    filled, sideways = _upright(rows)
    for index, row in enumerate(filled[:-1][:TITLE_LINES]):
        if _heads_positions(row, filled[index + 1 : index + 7], hints.position_column):
            frame = frame_of("list", row, sideways=sideways)
            table = Survey.of(list_table(rows, frame))
            if flagged := positions.flagged_key(table, "position_column", hints.position_column):
                return _proposal(table, frame, flagged, [], hints, notes)
            if not (keys := positions.named_keys(table.roles, table.lines)):
                continue
            keys += _rivals(table, keys)
            key, places = positions.chosen_key(table, keys, "position_column", rack_finder(hints))
            return _proposal(table, frame, key, places, hints, notes)
    return None


def guess_unheaded_list(rows: Sequence[Row], hints: Hints, notes: list[str]) -> TableFormat | None:
    filled, sideways = _upright(rows)
    key = positions.flagged_key(Survey(None, filled), "position_column", hints.position_column) if filled else None
    if not (key := key or unheaded_key(filled, hints)):
        return None
    first = next(index for index, row in enumerate(filled) if key.read(row))
    has_headings = first and _may_be_headings(filled[first - 1], filled[first], key)
    frame = frame_of("list", filled[first - 1] if has_headings else None, sideways=sideways)
    table = Survey.of(list_table(rows, frame))
    return _proposal(table, frame, positions.key_in(key.columns, table.lines) or key, [], hints, notes)


def _upright(rows: Sequence[Row]) -> tuple[list[Row], bool]:
    """Turn a list that runs sideways: a line of positions from A1, over a line of labels."""
    filled = [row for row in rows if row.filled]
    if len(filled) != 2 or len(filled[0].filled) < 3 or any(map(words.position, filled[1].fields)):
        return filled, False
    places = [words.position(text) for text in filled[0].filled]
    return (turned(filled), True) if all(places[1:]) and Position("", 0, 0) in places[:2] else (filled, False)


def _heads_positions(row: Row, below: Sequence[Row], flagged: str | None) -> bool:
    if len(row.filled) < 2:
        return False
    if flagged and has_heading(row, flagged):
        return True
    keys = positions.named_keys(Survey(row, below).roles, below)
    # A title such as `Location,B2` has the headings below it.
    return any(not any(headings.role(below[0].at(c)) for c in key.columns) for key in keys)


def _may_be_headings(row: Row, below: Row, key: Key) -> bool:
    is_words = not (row.spaced or re.search("[0-9]{2}", row.text) or rack_title(row.text))
    is_whole = len(row.filled) > 1 and len(row.fields) >= len(below.filled) and all(map(row.at, key.columns))
    return is_words and is_whole and (key.numbered or not words.is_near_position(row.at(key.columns[0])))


def _rivals(table: Survey, keys: Sequence[Key]) -> list[Key]:
    """Cells under a heading such as `Found`, or under any unknown one beside numbers or a qualified heading."""
    has_labels = not set(table.roles.values()).isdisjoint(headings.LABEL_ROLES)
    is_weak = any(key.is_running for key in keys) or not any(headings.is_plain(table.title(k.columns[0])) for k in keys)
    unknown = [column for column in table.all if not table.roles[column]] if has_labels else []
    found = [Key((c,)) for c in unknown if is_weak or headings.says(table.title(c), headings.AS_FOUND)]
    most = max(len(set(map(key.read, table.lines)) - {None}) for key in keys)
    return [key for key in found if len(set(filter(words.is_usual, map(key.read, table.lines)))) >= most]


def _proposal(
    whole: Survey, frame: TableFormat, key: Key, places: Sequence[int], hints: Hints, notes: list[str]
) -> TableFormat:
    table, is_known = Survey.of(placed_lines(whole, key)), rack_finder(hints)
    others = [column for column in table.all if column not in key.columns]
    if hints.rack_column is None:
        of_racks = racks.rack_columns(table, key, places, is_known)
    else:
        of_racks = list(table.flagged("rack_column", hints.rack_column))
    label = _label_column(table, [column for column in others if column not in of_racks] or others, hints)
    of_racks = [column for column in of_racks if column != label]
    rack = racks.fewest(table, key, of_racks, is_known, are_given=bool(hints.rack_column))
    spare = [column for column in others if column not in (label, *of_racks)]
    roles = {"rack": rack, "position": key.columns, "label": [label]} | _status_roles(table, label, spare, hints)
    notes += positions.notes_on(table, key)
    no_status = {"status": (NONE,)} if (hints.status_column or "").casefold() == NONE else {}
    return table.proposal(frame, roles, notation=key.notation, **no_status)


def _label_column(table: Survey, columns: Sequence[int], hints: Hints) -> int:
    if hints.label_column is not None:
        return table.flagged("label_column", hints.label_column)[0]
    if table.heading:  # a spreadsheet's blank margin would pass for the labels of an empty rack
        columns = [column for column in columns if table.title(column) or table.distinct(column)]
    roles = {column: table.roles[column] for column in columns}
    for column in columns:  # a container that has not been taken for the rack is the tube
        if headings.noun(title := table.title(column)) in headings.OF_A_TUBE_TOO:
            roles[column] = "barcode" if "barcode" in headings.words_of(title) else "identifier"
    barcodes, names, identifiers = ([c for c in columns if roles[c] == role] for role in headings.LABEL_ROLES)
    unknown = [column for column in columns if roles[column] is None and table.distinct(column)]
    filled = [tier for tier in (barcodes, names, identifiers) if any(map(table.distinct, tier))]
    if filled == [identifiers] and len(set(table.values(identifiers[0]))) == 1:  # one ID on every line is the rack's
        filled = []
    last_resorts = ([c for c in columns if roles[c] == role][:1] for role in ("kind", "position", None))
    candidates = next(filter(None, [*filled, barcodes, names, unknown + identifiers, *last_resorts]), [])
    if all(not roles[column] and racks.looks_like_racks(table, column) for column in candidates):
        line = table.lines[0].line
        raise HalfAList(f"line {line}: no column of labels stands beside the positions; name it with --label-column")
    candidates = [c for c in candidates if not _OF_PLACES.search(words.squashed(table.title(c)))] or candidates
    for is_other in _NO_LABELS:
        candidates = [column for column in candidates if not is_other(table.values(column))] or candidates
    label = table.only_one("label_column", candidates)
    _check_not_shared(table, label, [*barcodes, *names, *identifiers])
    return label


def _check_not_shared(table: Survey, label: int, others: Sequence[int]) -> None:
    """A barcode that runs of different samples share may be that of their rack."""
    texts = [text for text in table.values(label) if words.meaning(text) == "label" and not is_rounded(text)]
    in_runs = 1 < len(list(groupby(texts))) == len(set(texts)) <= len(texts) * 2 / 3
    has_more = any(len(table.distinct(other)) > len(table.distinct(label)) for other in others)
    if "barcode" in words.squashed(table.title(label)) and in_runs and has_more:
        choices = table.choice("label_column", [label]), table.choice("rack_column", [label])
        raise Doubt(f"line {table.line}: {table.name(label)} may hold the labels of equal objects, or racks", *choices)


def _status_roles(table: Survey, label: int, spare: Sequence[int], hints: Hints) -> dict[str, list[int]]:
    titles = {column: words.squashed(table.title(column)) for column in table.all}
    if hints.status_column is None:
        own = [c for c in spare if _OF_PRESENCE.fullmatch(titles[c]) or _is_of_the_read(table, c, label)]
        samples = [column for column in spare if table.roles[column] in ("barcode", "name")]
    else:
        own, samples = list(table.flagged("status_column", hints.status_column)), []
    if hints.sample_column is not None:
        samples = list(table.flagged("sample_column", hints.sample_column))
    presence = [column for column in own if _OF_PRESENCE.fullmatch(titles[column])]
    return {
        "status": [column for column in own if column not in presence],
        "present": [column for column in presence if "empty" not in titles[column]],
        "absent": [column for column in presence if "empty" in titles[column]],
        "sample": samples,
    }


def _is_of_the_read(table: Survey, column: int, label: int) -> bool:
    """A verdict on the sample, such as a failed quality check, says nothing of the read."""
    title, texts = words.squashed(table.title(column)), set(map(words.squashed, table.distinct(column)))
    if any(words.meaning(text) == "unread" for text in texts - {""}):
        return table.roles[column] not in headings.LABEL_ROLES
    # A scanner that fails gives no label, so tubes that pass and fail by name have been through another test.
    is_test = texts & {"fail", "failed"} and (texts & {"pass", "passed"} or table.roles[label] == "name")
    if is_test and title in ("", "status", "result", "state", "flag"):
        return False
    return bool(_OF_THE_READ.fullmatch(title)) if title else _holds_statuses(table.values(column))


def _holds_statuses(texts: Sequence[str]) -> bool:
    kinds = {words.status_meaning(text) for text in set(texts) if text}
    return bool(kinds) and ("good" in kinds or "unknown" not in kinds)


def _is_counter(texts: Sequence[str]) -> bool:
    return len(texts) > 2 and any(all(text == str(n) for n, text in enumerate(texts, first)) for first in (0, 1))


# In this order, these rule a column out for the labels, as long as another remains.
_NO_LABELS: tuple[Callable[[Sequence[str]], bool], ...] = (
    lambda texts: not any(texts),
    _holds_statuses,
    lambda texts: all(map(_DATE_OR_TIME.fullmatch, texts)),
    _is_counter,
    lambda texts: len(set(texts)) == 1,
)

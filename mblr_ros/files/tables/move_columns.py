"""Which columns of a pick list or a pull list give the object, its source and its destination.

Headings alone do not tell, since `Source` may be a rack, a position or a barcode. What the start holds decides.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import permutations
from typing import NamedTuple

from mblr_ros.files.scan import Hints
from mblr_ros.files.source import checked_text, western
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import Columns
from mblr_ros.files.tables.key_choice import chosen_key
from mblr_ros.files.tables.keys import Key, flagged_key, key_in, named_keys
from mblr_ros.files.tables.rack_columns import JOINT, is_proper, looks_like_racks
from mblr_ros.files.tables.rows import Damaged, Row
from mblr_ros.goals.lists import Move, Position
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label

Side = dict[int, str]
"""The columns of one end of a move, each with what is left of its heading: `rack` of `Source rack`."""


class Known(NamedTuple):
    """What the racks hold, as far as that is known. It is `certain` if it is the very start of the job."""

    arrangement: Arrangement | None
    labels: Collection[str]
    is_rack: Callable[[str], bool]
    certain: bool

    def labels_at(self, position: Position) -> list[Label]:
        """What stands at the position, in each rack that has it."""
        if self.arrangement is None:
            return []
        layout, row, column = self.arrangement.layout, position.row or 0, position.column
        sites = zip(layout.sites, layout.spans, strict=True)
        cells = (span[row * site.columns + column] for site, span in sites if row < site.rows and column < site.columns)
        return [self.arrangement.labels[cell] for cell in cells]


class ListTable(NamedTuple):
    """A list's lines, and how its table was read."""

    moves: list[Move]
    layout: str
    notes: list[str]


class End(NamedTuple):
    """The columns that name the racks at one end of a move. Each of the `aspects` says something of a rack."""

    racks: tuple[int, ...]
    aspects: Side

    def rack_names(self, table: Columns) -> list[str]:
        return _joined(table, self.racks) or [""] * len(table.lines)


def sides(table: Columns) -> tuple[Side, Side, Side]:
    """The columns of the source, those of the destination, and the others."""
    found: dict[str, Side] = {"source": {}, "destination": {}, "": {}}
    for column in table.all:
        side, rest = words.side(table.title(column), loosely=table.roles.count("position") > 1)
        found[side][column] = rest
    return found["source"], found["destination"], found[""]


def keys_of(table: Columns, side: Side) -> list[Key]:
    """A heading that is only `From` or `To`, or that goes on with an unknown word, may stand over positions too."""
    roles = [_role(table, side, column) if column in side else None for column in table.all]
    if keys := named_keys(["position" if role == "bare" else role for role in roles], table.lines):
        return keys
    unknown = (key_in((c,), table.lines) for c in side if roles[c] is None and words.is_sided(table.title(c)))
    return [key for key in unknown if key and not key.numbered]


def _role(table: Columns, side: Side, column: int) -> str | None:
    role, title = words.role(side[column]), table.title(column)
    is_place = role in words.LABEL_ROLES and words.squashed(title).endswith("destination")  # `Sample destination`
    return "bare" if is_place or (not side[column] and words.is_sided(title)) else role


def key_of(table: Columns, side: Side, flag: str, flagged: str | None, known: Known) -> tuple[Key | None, list[int]]:
    """The key, and the side's columns that read like positions and are places of racks."""
    if flagged is not None:
        return flagged_key(table, flag, flagged), []
    return chosen_key(table, keys, flag, known.is_rack) if (keys := keys_of(table, side)) else (None, [])


def holds_labels(table: Columns, key: Key, known: Known) -> bool:
    """Whether a column that reads like positions holds the start's labels. It is refused if it could be either."""
    column, *more = key.columns
    if more or not (labels := {text for text in table.distinct(column) if text in known.labels}):
        return False
    if all(words.is_usual(key.read(row)) for row in table.lines):
        raise BadInput(
            f"line {table.line}: {quoted(min(labels))} may be a label or a position; "
            f"pass --goal-label-column {column + 1} or --source-column {column + 1}"
        )
    return True


def label_column(table: Columns, side: Side, has_key: bool, known: Known, hints: Hints) -> int | None:
    """Of the columns that could hold labels, the one that holds the start's. `side` lacks those of positions."""
    if hints.goal_label_column is not None:
        return table.flagged_one("--goal-label-column", hints.goal_label_column)
    filled = [column for column in side if table.distinct(column)]
    found = {column: sum(western(text) in known.labels for text in table.values(column)) for column in filled}
    roles = {column: _role(table, side, column) for column in filled}
    order = ["barcode", "name", "bare", "rack", *([] if has_key else ["identifier", None, "kind"])]
    for role in order:
        tier = [column for column in filled if roles[column] == role and found[column]]
        tier = [c for c in tier if role not in ("bare", "rack") or not all(map(known.is_rack, table.distinct(c)))]
        tier = [c for c in tier if role != "rack" or "container" in side[c]]
        # Where labels are small numbers, some may turn up in any column of numbers.
        sure = [c for c in tier if all(text in known.labels and not text.isdecimal() for text in table.distinct(c))]
        if rivals := [c for c in tier if c in sure or found[c] * 2 > max(found[other] for other in tier)]:
            return _only_one(table, rivals)
    wanted = ["barcode"] if has_key else ["barcode", "name", "identifier", "bare", None]
    strangers = [column for column in filled if not any(map(known.is_rack, table.distinct(column)))]
    for role in wanted:
        if rivals := [column for column in strangers if roles[column] == role]:
            # No label of these is in a certain start, so the choice moves nothing.
            return rivals[0] if known.certain else _only_one(table, rivals)
    return None


def _only_one(table: Columns, rivals: Sequence[int]) -> int:
    if len({tuple(table.values(column)) for column in rivals}) > 1:
        names = " or ".join(map(table.name, rivals[:5]))
        raise BadInput(f"line {table.line}: the labels may be in {names}; say which with --goal-label-column")
    return rivals[0]


def end_of(
    table: Columns,
    side: Side,
    keys: Collection[int],
    places: Sequence[int],
    into: Side,
    known: Known,
    flag: str,
    decides: bool = True,
) -> End:
    """Of the side's columns that could name racks, the one that names the start's. `keys` are those of positions.

    The rack `decides` which object is meant, unless a label does.
    """
    columns = [column for column in side if table.distinct(column) and column not in keys]
    strong = [column for column in columns if column in places or _names_racks(table, side, column)]
    weak = [column for column in columns if column not in strong and _may_name_racks(table, side, column, into, known)]
    readings: list[tuple[int, ...]] = [(column,) for column in (*strong, *weak)]
    readings += [joined for count in (2, 3) for joined in permutations(strong[:4], count)]

    def rank(reading: tuple[int, ...]) -> tuple[float, bool, bool]:
        names = set(_joined(table, reading))
        return sum(map(known.is_rack, names)) / len(names), reading[0] in strong, len(reading) == 1

    if not readings:
        return End((), {})
    ranks = {reading: rank(reading) for reading in readings}
    best = sorted((r for r in readings if ranks[r] == max(ranks.values())), key=lambda r: not is_proper(table, r[0]))
    matters = ranks[best[0]][0] or (decides and known.arrangement is None)
    if matters and len({tuple(map(str.casefold, _joined(table, reading))) for reading in best}) > 1:
        names = " or ".join(table.name(*reading) for reading in best[:5])
        raise BadInput(f"line {table.line}: the racks may be in {names}; say which with {flag}")
    return End(best[0], {column: side[column] for column in strong})


def _joined(table: Columns, columns: Sequence[int]) -> list[str]:
    return [JOINT.join(parts) for parts in zip(*map(table.filled_down, columns), strict=True)]


def _names_racks(table: Columns, side: Side, column: int) -> bool:
    role = _role(table, side, column)
    return role in ("rack", "store") or (role in ("bare", "position") and not key_in((column,), table.lines))


def _may_name_racks(table: Columns, side: Side, column: int, into: Side, known: Known) -> bool:
    """Any doubt counts at the destination, where an overlooked rack does most harm, and in its like at the source."""
    role, names, title = _role(table, side, column), table.distinct(column), table.title(column)
    if role not in (None, *words.LABEL_ROLES):
        return False
    repeats = len(names) < len(table.lines) or len(names) == 1
    if not words.is_sided(title):
        has_known = all(map(known.is_rack, names)) or any(known.is_rack(n) for n in names if not n.isdecimal())
        return has_known or looks_like_racks(table, column) or (not title and len(names) > 1)
    is_paired = side[column] in into.values()
    return any(map(known.is_rack, names)) or (is_paired and (repeats or role == "barcode"))


def check_racks_apart(table: Columns, ends: Sequence[End]) -> None:
    """Refuse a reading that takes for one rack what another column of racks tells apart."""
    seen: dict[tuple[str, str], str] = {}
    for end in ends:
        for column, aspect in end.aspects.items():
            for row, rack, text in zip(table.lines, end.rack_names(table), table.filled_down(column), strict=True):
                if text and (first := seen.setdefault((aspect, rack.casefold()), text)).casefold() != text.casefold():
                    raise BadInput(
                        f"line {row.line}: {table.name(*end.racks)} says that the rack is {quoted(rack)} again, but "
                        f"{table.name(column)} has {quoted(text)} for {quoted(first)}; "
                        "say which names the racks with --source-rack-column and --destination-rack-column"
                    )


def object_of(row: Row, key: Key | None, rack: str, label: int | None) -> tuple[Position | None, str]:
    """The source and the label on a line."""
    if isinstance(text := row.at(label), Damaged):
        raise BadInput(f"this cannot be a label: {text.reason}")
    source = key.read(row) if key else None
    if source is None and key and any(map(row.at, key.columns)):
        raise BadInput("the source is not a position such as A1")
    if source is None and not text:
        raise BadInput("it gives neither a source nor a label")
    return source and source._replace(rack=source.rack or rack), checked_text(western(text))

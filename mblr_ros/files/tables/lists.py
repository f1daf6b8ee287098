"""Reads a scan that has one line for each cell."""

from collections.abc import Sequence
from dataclasses import replace

from mblr_ros.files.tables.columns import JOINT, Columns, Title
from mblr_ros.files.tables.framing import check_width, list_table, role_columns
from mblr_ros.files.tables.keys import Key, check_unplaced
from mblr_ros.files.tables.rows import Contents, Entry, Row
from mblr_ros.files.tables.statuses import Statuses
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.rack_names import rack_title
from mblr_ros.model.table_format import TableFormat

_RACK = "Rack"


def read_list(rows: Sequence[Row], form: TableFormat) -> Contents:
    whole, notes = list_table(rows, form), list[str]()
    roles = role_columns(whole, replace(form, rack=()))
    if not (roles["position"] and roles["label"]):
        raise BadInput("a scan needs a column of positions and one of labels")
    table = placed_lines(whole, key := Key(roles["position"], form.notation))
    roles["rack"] = table.named("rack", form.rack)
    [label], titled = roles["label"], {title.line for title in table.titles}
    untitled = [row for row in whole.lines if key.read(row) or row.line not in titled]
    check_unplaced(table, untitled, key, [*roles["rack"], label, *roles["sample"]], notes)
    check_width(table, form)
    _check_shifts(table, label)
    statuses, spellings, entries = Statuses(table, roles, form), dict[str, str](), []
    for row, rack in zip(table.lines, _rack_names(table, roles["rack"]), strict=True):
        cell = key.read(row)
        assert cell
        rack = JOINT.join(dict.fromkeys(filter(None, (cell.rack, rack))))
        rack = spellings.setdefault(rack.casefold(), rack)
        samples = tuple(map(row.at, roles["sample"]))
        entries.append(Entry(rack, cell.row, cell.column, row.at(label), row.line, form, statuses.of(row), "", samples))
    racks = table.name(*(column for column in roles["rack"] if column in table.all))
    return Contents(entries, table.described("a list", roles), notes=notes, rack_columns=racks)


def placed_lines(table: Columns, key: Key) -> Columns:
    """The lines that have a position, and the titles such as `Rack: K8` among the others."""
    titles = list(table.titles)
    for row in (*table.above, *table.lines):
        is_short = len(row.filled) <= (4 if row.spaced else 2)
        if is_short and not key.read(row) and (rack := rack_title(row.text)):
            titles.append(Title(row.line, _RACK, rack))
    if not (lines := [row for row in table.lines if key.read(row)]):
        raise BadInput(f"{table.name(*key.columns)} holds no positions such as A1")
    return replace(table, lines=lines, titles=sorted(titles))


def _rack_names(table: Columns, columns: Sequence[int]) -> list[str]:
    """Titles name the racks if no column does. Racks that they tell apart are never taken as one."""
    titles = table.rack_names([column for column, heading in table.titled.items() if heading == _RACK])
    names, first_titles = table.rack_names(columns) if columns else titles, dict[str, str]()
    for row, name, title in zip(table.lines, names, titles, strict=True):
        if first_titles.setdefault(name.casefold(), title).casefold() != title.casefold():
            raise BadInput(f"line {row.line}: the rack {quoted(name)} stands under a second title, {quoted(title)}")
    return names


def _check_shifts(table: Columns, label: int) -> None:
    """Refuse a line whose fields have shifted, as a separator inside a label or a gap between spaces does to them."""
    widths = sorted(len(row.fields) for row in table.lines if row.at(label)) or [0]
    usual = widths[(len(widths) - 1) // 2]
    allowed = len(table.heading.fields) if table.heading and not table.heading.spaced else usual
    for row in table.lines:
        if any(row.fields[max(allowed, label + 1) :]):
            raise BadInput(f"line {row.line} has more fields than the others; put a label with a separator in quotes")
        if row.spaced and label < len(row.fields) < usual:
            raise BadInput(f"line {row.line} has fewer fields than the others; write - for an empty one")

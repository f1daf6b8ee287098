"""Reads a table by the named format that fits it, or else by a guessed one."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from mblr_ros.files.opening import Document, Table, load_input
from mblr_ros.files.scan import Hints
from mblr_ros.files.source import read_bytes
from mblr_ros.files.tables.bare import read_bare
from mblr_ros.files.tables.framing import check_width, list_table, role_columns, without_remarks
from mblr_ros.files.tables.grids import read_grids
from mblr_ros.files.tables.guessing.scans import guess_scan
from mblr_ros.files.tables.lists import read_list
from mblr_ros.files.tables.rows import Contents
from mblr_ros.model.errors import BadInput, Choice, Doubt, counted, quoted, some
from mblr_ros.model.table_format import GUESS, TableFormat

SCANS, MOVES = ("list", "grid", "bare"), ("moves",)
_OPTIONS_OF_ROLES = {
    "list": {role: f"{role}_column" for role in ("label", "position", "rack", "status", "sample")},
    "moves": {
        **{role: f"{role}_column" for role in ("source", "source_rack", "destination", "destination_rack", "select")},
        "label": "goal_label_column",
        "order": "order_by",
    },
}


def open_input(path: Path, hints: Hints, layouts: Collection[str], content: bytes | None = None) -> Document | Table:
    """Of the formats, those with these `layouts` are tried. A goal must fit one only if some are of lists of moves."""
    content = content or read_bytes(path)  # once, for it may be a pipe
    named = [form for form in hints.formats if isinstance(form, TableFormat) and form.layout in layouts]
    fitting, misfits = dict[TableFormat, Table](), []
    for form in named:
        try:
            opened = _fitted(path, content, form, hints)
        except BadInput as error:
            if isinstance(error, Doubt) and len(named) == 1:
                raise
            separator = f"with the separator {form.separator}: " if form.separator else ""
            misfits.append(f"{quoted(form.name)} ({separator}{error})")
        else:
            if isinstance(opened, Document):
                return opened
            fitting.setdefault(replace(form, name=""), opened)
    if len(fitting) > 1:
        choices = (Choice("formats", table.form.name) for table in fitting.values() if table.form)
        raise Doubt("the table fits more than one format", *choices)
    must_fit = GUESS not in hints.formats and any(form.layout in MOVES or layouts == SCANS for form in named)
    if must_fit and not fitting:
        raise Doubt(f"the table does not fit the format {some(misfits, 3)}", Choice("formats", GUESS, "without one"))
    return next(iter(fitting.values()), None) or load_input(path, hints, content)


def _fitted(path: Path, content: bytes, form: TableFormat, hints: Hints) -> Document | Table:
    """A flag overrules what the format says."""
    own: dict[str, Any] = {key: getattr(hints, key) or getattr(form, key) for key in ("separator", "encoding", "sheet")}
    opened = load_input(path, replace(hints, **own), content, may_guess=False)
    if isinstance(opened, Document):
        return opened
    flags = {role: getattr(hints, option) for role, option in _OPTIONS_OF_ROLES.get(form.layout, {}).items()}
    form = completed(replace(form, **{role: text for role, text in flags.items() if text is not None}), opened, hints)
    if form.layout in MOVES:
        table = list_table(without_remarks(opened.rows, form, []), form)
        role_columns(table, form)
        check_width(table, form)
    else:
        _read(opened, form, hints, [])
    return replace(opened, form=form, used=opened.used | {"formats"})


def completed(form: TableFormat, table: Table, hints: Hints) -> TableFormat:
    """The format with all else that it takes to read this table again without flags."""
    if form.layout in MOVES:
        form = replace(form, order=(hints.order_by,) if hints.order_by else form.order)
    elif hints.shape and len(hints.shape) < 3:
        form = replace(form, shape=hints.shape)
    return replace(
        form,
        separator=table.separator or form.separator,
        sheet=table.sheet or form.sheet,
        encoding=hints.encoding or form.encoding,
        numbering=hints.numbering or form.numbering,
        empty=tuple(dict.fromkeys((*form.empty, *hints.empty))),
        literal=tuple(dict.fromkeys((*form.literal, *hints.literal))),
    )


def options_used(table: Table, form: TableFormat) -> frozenset[str]:
    """The options that could make a difference to a table of this format."""
    used = {*table.used, *_OPTIONS_OF_ROLES.get(form.layout, {}).values()}
    ends = ((form.position or form.source, form.notation), (form.destination, form.destination_notation))
    if any(len(columns) == 1 and notation.startswith("numbers") for columns, notation in ends):
        used.add("numbering")
    if not form.source:
        used.discard("source_rack_column")
    return frozenset(used)


def described(layout: str, form: TableFormat) -> str:
    return f"{layout} in the format {quoted(form.name)}" if form.name else layout


def scan_contents(table: Table, hints: Hints) -> Contents:
    """Read a scan, or a goal that is an arrangement."""
    if table.form:
        return _read(table, table.form, hints, [])
    try:
        notes: list[str] = []
        return _read(table, completed(guess_scan(table.rows, hints, notes), table, hints), hints, notes)
    except BadInput:
        if hints.layout != "bare":
            raise
        return _read(table, completed(TableFormat(layout="bare"), table, hints), hints, [])


def _read(table: Table, form: TableFormat, hints: Hints, notes: list[str]) -> Contents:
    rows = without_remarks(table.rows, form, notes)
    if form.layout == "bare":
        contents = read_bare(rows, list({row.line for row in table.rows} - {row.line for row in rows}), form, hints)
    else:
        contents = read_list(rows, form) if form.layout == "list" else read_grids(rows, form)
    if hidden := [row.line for row in rows if row.hidden and row.filled]:
        notes.append(f"the spreadsheet hides {counted(len(hidden), 'line')} from line {hidden[0]} on; all are read")
    used = set(options_used(table, form))
    if not table.form and form.layout in (hints.layout, "bare"):
        used.add("layout")
    if contents.is_flat and contents.laid_out:
        used |= {"fill", "numbering"}
    notes = [*table.notes, *notes, *contents.notes]
    return replace(contents, layout=described(contents.layout, form), notes=notes, used=frozenset(used))

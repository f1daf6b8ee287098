"""Reads a goal from a file: an arrangement, a pick list, a pull list or a table of categories."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mblr_ros.files.goal_arrangement import TO_PULL, arrangement_contents, goal_scan, place_names
from mblr_ros.files.known import Known
from mblr_ros.files.opening import Document, Table
from mblr_ros.files.racks.names import placed_name
from mblr_ros.files.racks.skipped_rows import closed_up
from mblr_ros.files.scan import Hints
from mblr_ros.files.summary import racks_text
from mblr_ros.files.table_files import MOVES, SCANS, completed, described, open_input, options_used
from mblr_ros.files.tables.columns import NONE
from mblr_ros.files.tables.framing import without_remarks
from mblr_ros.files.tables.guessing.lists import HalfAList
from mblr_ros.files.tables.guessing.move_frames import names_racks, pick_table
from mblr_ros.files.tables.guessing.moves import guess_pick_list, guess_pull_list
from mblr_ros.files.tables.moves import ListTable, read_moves
from mblr_ros.files.tables.rows import Contents, Entry, Row
from mblr_ros.goals.lists import FurtherColumns, Move, MoveList, Origin, Position
from mblr_ros.goals.types import Arrange, Categorize, Consolidate, Goal, Pick, Pull, Sort, Writing
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, counted, naming, quoted
from mblr_ros.model.layout import Layout
from mblr_ros.model.rack_names import find_rack
from mblr_ros.model.table_format import TableFormat


@dataclass(frozen=True, kw_only=True)
class GoalOptions:
    """What is to be done with a goal file, or without one. Each is the command's flag of that name."""

    into: Sequence[str] = ()
    any_order: bool = False
    skip_missing: bool = False
    consolidate: bool = False
    others: str | None = None
    categories: Sequence[str] = ()
    exceptions: Sequence[str] = ()
    reserve: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name in ("into", "categories", "exceptions", "reserve"):
            value = getattr(self, name)
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))


def racks_to_fill(options: GoalOptions) -> tuple[str, ...]:
    return (*options.into, *(rack for _, rack in _category_racks(options)), *options.exceptions)


def _category_racks(options: GoalOptions) -> list[tuple[str, str]]:
    pairs = []
    for flag in options.categories:
        category, _, racks = flag.rpartition("=")
        if not all(map(str.strip, (category, *racks.split(",")))):
            raise BadInput(f"--category is written NAME=RACK or NAME=RACK,RACK, not {quoted(flag)}")
        pairs += [(category.strip(), rack.strip()) for rack in racks.split(",")]
    return pairs


class GoalFile:
    """A goal file, or none, with the options for it. It is opened first, as a list affects how the start is read.

    Attributes:
        form, used: Once the goal is read, the format of its list, and the options that could make a difference to it.
        listed, columns: The list's lines, and its further columns.
    """

    def __init__(
        self, path: Path | None, options: GoalOptions, hints: Hints, content: bytes | None = None, is_list: bool = False
    ) -> None:
        if options.consolidate and (path or options.others):
            flag = "--goal" if path else "--others"
            raise BadInput(f"--consolidate is a goal of its own, and does not go with {flag}")
        if options.into and not (path or options.consolidate):
            raise BadInput("--into needs a list of objects in --goal, or --consolidate")
        by_category = bool(options.categories or options.exceptions)
        has_column = hints.destination_rack_column not in (None, NONE)
        self._path, self._options = path, options
        self._hints = replace(hints, into=racks_to_fill(options), by_category=by_category)
        self.form: TableFormat | None = None
        self.listed: MoveList | None = None
        self.used, self.columns = set[str](), FurtherColumns()
        with naming(path):
            own = replace(self._hints, sheet=hints.goal_sheet, sheet_option="goal_sheet")
            is_list = is_list or bool(self._hints.into or hints.order_by or has_column)
            layouts = MOVES if is_list else (*MOVES, *SCANS)
            self._opened = open_input(path, own, layouts, content) if path else Table([], used=frozenset())
            table = self._opened if isinstance(self._opened, Table) else Table([])
            self._picks = None if table.form else pick_table(table.rows, self._hints)
            self._is_picks = bool(self._picks or (table.form and table.form.destination))
            if self._is_picks and (options.any_order or hints.fill):
                flag = "--fill" if hints.fill else "--any-order"
                raise BadInput(f"the list gives its own destinations, so {flag} does not apply")
        has_column = has_column or bool(table.form and table.form.destination_rack)
        self._is_categories = bool(path and not self._is_picks and (by_category or has_column))
        if options.any_order and not (options.into or options.consolidate or self._is_categories):
            raise BadInput("--any-order needs --into RACK")

    @property
    def is_given(self) -> bool:
        return bool(self._path or self._options.consolidate)

    def hints_for_start(self) -> Hints:
        """A goal that works across racks leaves no doubt that all racks of a scan are meant."""
        hints = self._hints
        picks_across = names_racks(self._picks, hints) if self._picks else self._is_picks
        across = hints.into or self._options.consolidate or self._is_categories or picks_across
        rows = self._opened.rows if across and isinstance(self._opened, Table) else []
        texts = {part for row in rows for text in row.filled for part in (text, text.rpartition(":")[0])}
        racks = hints.racks or (("all",) if across else ())
        # `--fill` is about the goal, if there is one.
        return replace(
            hints, racks=racks, known_racks=(*texts, *hints.into), fill=None if self.is_given else hints.fill
        )

    def goal(self, beside: Arrangement, is_start: bool = True) -> Goal:
        """`beside` tells which columns name objects and racks. It may be outdated, unless it `is_start`."""
        options = self._options
        into = tuple(self._as_known(name, beside.layout) for name in options.into)
        common: dict[str, Any] = {"leave_unread": self._hints.unread == "keep", "reserve": options.reserve}
        if options.consolidate:
            self.used.add("fill")
            return Consolidate(into=into, fill=self._hints.fill, any_order=options.any_order, **common)
        if self._is_picks or self._is_categories or into:
            return replace(self._listed(self.moves(beside, is_start), into, beside.layout), **common)
        if self._path:
            with naming(self._path):
                return replace(self._arranged(beside, is_start), **common)
        return Sort(**common)

    def _listed(self, listed: MoveList, into: tuple[str, ...], layout: Layout) -> Goal:
        options, skip_missing = self._options, self._options.skip_missing
        self.used.add("skip_missing")
        if self._is_picks or options.any_order:
            self.used -= {"order_by", "descending"}
        if self._is_picks:
            self.used.add("others")
            return Pick(listed, others=options.others, skip_missing=skip_missing)
        self.used.add("fill")
        fill = self._hints.fill
        all_into_one = len(into) == 1 and all(find_rack(move.category, options.into) == 0 for move in listed.moves)
        if not self._is_categories or (all_into_one and not self._hints.by_category):
            self.used.add("others")
            pull = Pull(listed, into=into, fill=fill, any_order=options.any_order)
            return replace(pull, others=options.others, skip_missing=skip_missing)
        self.used |= {"categories", "exceptions"}
        pairs = [*_category_racks(options), *((name, name) for name in options.into)]
        if not options.categories:
            names = dict.fromkeys(
                move.category for move in listed.moves if find_rack(move.category, options.into) is None
            )
            pairs += [(name, name) for name in names if layout.find(self._as_known(name, layout)) is not None]
        return Categorize(
            listed,
            racks=tuple((category, self._as_known(rack, layout)) for category, rack in pairs),
            exceptions=tuple(self._as_known(name, layout) for name in options.exceptions),
            fill=fill or ("rows" if self.form and self.form.order else None),
            any_order=options.any_order,
            skip_missing=skip_missing,
        )

    def moves(self, beside: Arrangement | None, is_start: bool = True) -> MoveList:
        with naming(self._path):
            table = self._list(beside, is_start)
            moves = [self._settled(move, beside.layout if beside else None) for move in table.moves]
        assert self.form
        origin = self._origin(f"{table.layout}, {counted(len(moves), 'object')}", table.notes)
        self.listed = MoveList(tuple(moves), self.form.numbering, origin)
        return self.listed

    def _list(self, beside: Arrangement | None, is_start: bool) -> ListTable:
        table, hints = self._table(), self._hints.on(beside.layout if beside else None)
        notes, known = list(table.notes), self._known(beside, is_start)
        if table.form:
            form = table.form
        elif self._picks:
            form = completed(guess_pick_list(table.rows, self._picks, hints, known, notes), table, hints)
        else:
            form = completed(guess_pull_list(table.rows, hints, known, notes), table, hints)
        listed = read_moves(without_remarks(table.rows, form, notes), form, hints)
        self.form = form
        self.used |= {*options_used(table, form), "hidden_rows", *(["descending"] if form.order else [])}
        self.columns = listed.columns
        return listed._replace(layout=described(listed.layout, form), notes=notes + listed.notes)

    def _settled(self, move: Move, layout: Layout | None) -> Move:
        """With the racks as the layout calls them, and the rows that they really have."""

        def settled(position: Position | None) -> Position | None:
            if position is None:
                return None
            rack = self._as_known(position.rack, layout) if layout else position.rack
            return Position(rack, closed_up(position.row, self._hints), position.column)

        into, destination = self._options.into, move.destination
        with naming(f"line {move.line}"):
            if destination and into:
                if destination.rack or into[1:]:
                    raise BadInput(
                        "the list gives its own destinations, so --into can only name a rack that it leaves out"
                    )
                destination = destination._replace(rack=into[0])
            return move._replace(source=settled(move.source), destination=settled(destination))

    def _known(self, beside: Arrangement | None, is_start: bool) -> Known:
        if beside is None:
            return Known()
        return Known(beside, lambda name: beside.layout.find(self._as_known(name, beside.layout)), is_start)

    def _as_known(self, name: str, layout: Layout) -> str:
        """A list may call a rack by the name that a flag gave it, where the layout knows it by its barcode."""
        if name and layout.find(name) is None:
            site = find_rack(placed_name(name, self._hints), place_names(layout, self._hints))
            return name if site is None else layout.rack_names[site]
        return name

    def _origin(self, reading: str, notes: Sequence[str]) -> Origin:
        path = self._path
        return Origin(str(path), (f"read {path}: {reading}", *(f"note: {path}: {note}" for note in notes)))

    def _table(self) -> Table:
        if not isinstance(self._opened, Document):
            return self._opened
        labels = self._opened.value
        if not (isinstance(labels, list) and all(isinstance(label, str) for label in labels)):
            raise BadInput('with --into, a JSON or YAML goal is a list of labels, such as ["a", "b"]')
        return Table([Row(number, [label]) for number, label in enumerate(labels, 1)], notes=self._opened.notes)

    def _arranged(self, beside: Arrangement, is_start: bool) -> Arrange:
        layout, source = beside.layout, self._opened
        if isinstance(source, Document):
            scan, reading, is_flat = goal_scan(source, layout, self._hints), "a problem file", False
        else:
            contents = self._contents(source, beside, is_start)
            scan, reading = goal_scan(contents, layout, self._hints), contents.layout
            is_flat = bool(contents.laid_out) and contents.is_flat
        self.used |= {*scan.used, "others"}
        names = place_names(layout, self._hints)
        racks = racks_text(names, replace(scan.arrangement, layout=layout), range(len(names)))
        writing = Writing(
            origin=self._origin(f"{reading}, {racks}", scan.notes),
            lines=tuple(scan.lines.items()),
            advice=TO_PULL if is_flat else "",
        )
        keep = scan.arrangement.keep | (scan.unread if self._hints.unread == "keep" else frozenset())
        free = scan.goal.free if scan.goal else frozenset()
        return Arrange(scan.labels, keep=keep, free=free, others=self._options.others, writing=writing)

    def _contents(self, table: Table, beside: Arrangement, is_start: bool) -> Contents:
        """A list of labels without positions fills the rack from A1."""
        if not (self._hints.order_by or (table.form and table.form.layout in MOVES)):
            try:
                return arrangement_contents(table, beside.layout, self._hints)
            except HalfAList:
                pass
        listed = self._list(beside, is_start)
        if any(move.source for move in listed.moves):
            raise BadInput(f"this list gives sources and no destinations{TO_PULL}")
        if not listed.moves:
            raise BadInput("the list names no object")
        assert self.form
        entries = [Entry("", None, index, move.label, move.line, self.form) for index, move in enumerate(listed.moves)]
        reading = listed.layout.replace("a pull list", "a list without positions", 1)
        return Contents(entries, reading, frozenset([""]), listed.notes, used=frozenset({"fill", "numbering"}))

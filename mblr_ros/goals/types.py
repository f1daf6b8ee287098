"""What a user can ask for."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

from mblr_ros.goals.categories import Rules, by_category
from mblr_ros.goals.completion import completed
from mblr_ros.goals.lists import MoveList, Origin
from mblr_ros.goals.locator import Locator, Start
from mblr_ros.goals.missing import Missing, missing_text
from mblr_ros.goals.packing import Packing, after_pull, consolidated, packed
from mblr_ros.goals.picking import after_picks
from mblr_ros.goals.reserving import corners, reserved_cells
from mblr_ros.goals.sources import Sources, find_sources
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.checks import whole_number
from mblr_ros.model.errors import BadInput, counted, naming, quoted, some
from mblr_ros.model.json_form import Tagged, from_plain, to_plain
from mblr_ros.model.labels import Labels, as_labels
from mblr_ros.model.layout import Layout
from mblr_ros.model.problem import Problem, changed
from mblr_ros.model.tool import Tool
from mblr_ros.planners.open_cells import Carrier

_CHOICES = {"fill": ("rows", "columns"), "others": ("stay", "anywhere")}


class Settled(NamedTuple):
    """A goal in the form that stays true while the arm works, and what to tell the user about it."""

    goal: "Sort | Arrange"
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Goal(Tagged, ABC):
    """The base of `Sort`, `Arrange`, `Pick`, `Pull`, `Categorize` and `Consolidate`.

    Attributes:
        keep: The cells that must be left alone.
        leave_unread: Whether cells that could not be read are left alone too. Otherwise they are refused.
        reserve: More cells to leave alone, such as `H12` or `OUT:A1-H1`. Without a rack, they are those of the racks
            that the goal fills, or of all racks if it names none.
    """

    keep: frozenset[int] = frozenset()
    leave_unread: bool = False
    reserve: tuple[str, ...] | str | Sequence[str] = ()

    def __post_init__(self) -> None:
        self._set(keep=frozenset(self.keep), reserve=_names(self.reserve))
        for text in self.reserve:
            corners(text)
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name, None)) not in (None, *choices):
                raise BadInput(f"{name} must be {' or '.join(map(quoted, choices))}, not {quoted(value)}")

    def resolve(self, arrangement: Arrangement, tool: Tool | None = None) -> Problem:
        """The problem of reaching this goal from the arrangement. The tool matters only where cells are left open."""
        return settle(self, arrangement, Carrier(tool or Tool())).goal._problem(arrangement)

    def to_json(self) -> str:
        return json.dumps(to_plain(self))

    @staticmethod
    def from_json(text: str) -> "Goal":
        try:
            goal: Goal = from_plain(Goal, json.loads(text))
        except (TypeError, ValueError, RecursionError) as error:
            raise BadInput(f"this is not a stored goal: {error}") from None
        return goal

    @property
    def _is_settled(self) -> bool:
        return False

    @property
    def _filled_racks(self) -> Sequence[str]:
        """The racks that the goal names, and puts objects into."""
        return getattr(self, "into", ())

    def _locator(self, layout: Layout, listed: MoveList) -> Locator:
        return Locator(layout, listed, reserved(self, layout))

    @abstractmethod
    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        """`start` has the arrangement, and the cells that must be left alone."""

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True)
class Sort(Goal):
    """Natural order, row by row, with empty cells last."""

    kind = "sort"

    @property
    def _is_settled(self) -> bool:
        return not self.leave_unread

    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        return Settled(Sort(keep=start.keep))

    def _problem(self, arrangement: Arrangement) -> Problem:
        return arrangement.problem(keep=self.keep)


@dataclass(frozen=True, kw_only=True)
class Writing:
    """How a goal's arrangement stood in its file: on which of the `lines` each cell is, and `advice` for a misfit."""

    origin: Origin
    lines: tuple[tuple[int, str], ...] = ()
    advice: str = ""


@dataclass(frozen=True, kw_only=True)
class Arrange(Goal):
    """The label wanted in each cell.

    Attributes:
        free: The cells that may end up holding anything.
        others: Where the objects end up that `labels` does not name: they `stay`, or go `anywhere`.
        skipped, skipped_for: The objects that a list goes on without, if this is what it has come to, and why.
    """

    kind = "arrange"
    labels: Labels = field(kw_only=False)
    free: frozenset[int] = frozenset()
    others: str | None = None
    skipped: tuple[str, ...] = ()
    skipped_for: tuple[str, ...] = ()
    writing: Writing | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(labels=as_labels("the goal", self.labels), free=frozenset(self.free))

    @property
    def _is_settled(self) -> bool:
        return not (self.leave_unread or self.others or self.writing)

    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        writing = self.writing or Writing(origin=Origin())
        with naming(writing.origin.file):
            if len(self.labels) != len(start):
                raise BadInput(f"the goal has {len(self.labels)} cells, but the start has {len(start)}")
            try:
                labels, free = completed(start, self.labels, self.free, self.others, dict(writing.lines))
            except BadInput as error:
                raise BadInput(f"{error}{writing.advice}") from None
            return Settled(arranged_as(changed(start, goal=labels, free=free)), writing.origin.remarks)

    def _problem(self, arrangement: Arrangement) -> Problem:
        # What the goal says of a cell that is left alone does not matter, and the camera may not even read it.
        wanted = [None if cell in self.keep else label for cell, label in enumerate(self.labels)]
        return arrangement.problem(wanted if wanted or not self.free else None, self.keep, self.free)


@dataclass(frozen=True, kw_only=True)
class Pick(Goal):
    """Move the listed objects to their destinations. `moves` comes from `read_list`, or is like `{"a": "D:B7"}`.

    Attributes:
        others: With `anywhere`, objects that are not listed may be moved out of the way.
        skip_missing: Whether to go on without listed objects that are in no rack.
    """

    kind = "pick"
    moves: MoveList | Mapping[str, str] = field(kw_only=False)
    others: str | None = None
    skip_missing: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        listed = self.moves if isinstance(self.moves, MoveList) else MoveList.of_destinations(self.moves)
        if not all(move.destination for move in listed.moves):
            raise BadInput("the list gives no destinations, so it is one to pull")
        self._set(moves=listed)

    @property
    def _filled_racks(self) -> Sequence[str]:
        racks = (move.destination.rack for move in cast(MoveList, self.moves).moves if move.destination)
        return list(filter(None, dict.fromkeys(racks)))

    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        listed = cast(MoveList, self.moves)
        locator = self._locator(layout, listed)
        with naming(listed.origin.file):
            sources = find_sources(start, listed.moves, locator, self.skip_missing)
            return _listed(after_picks(start, sources, locator, self.others), listed, sources)


@dataclass(frozen=True, kw_only=True)
class Pull(Goal):
    """Pack the listed objects into racks, in the list's order. `objects` comes from `read_list`, or is some labels.

    Attributes:
        into: The barcode or the site of one rack, or of several, which are filled in turn.
        fill: Whether a rack is filled by `rows` or by `columns`.
        any_order: Whether the planner chooses the cells.
        others, skip_missing: As for `Pick`.
    """

    kind = "pull"
    objects: MoveList | Iterable[str] = field(kw_only=False)
    into: tuple[str, ...] | str | Sequence[str]
    fill: str | None = None
    any_order: bool = False
    others: str | None = None
    skip_missing: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        listed = self.objects if isinstance(self.objects, MoveList) else MoveList.of_labels(self.objects)
        if any(move.destination for move in listed.moves):
            raise BadInput("the list gives its own destinations, so it is one to pick")
        self._set(objects=listed, into=_names(self.into))
        if not self.into:
            raise BadInput("a pull needs a rack to go into")

    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        listed = cast(MoveList, self.objects)
        locator = self._locator(layout, listed)
        packing = Packing(self.into, self.fill, self.any_order, self.others, carrier)
        with naming(listed.origin.file):
            sources = find_sources(start, listed.moves, locator, self.skip_missing)
            return _listed(after_pull(start, sources, locator, packing), listed, sources)


@dataclass(frozen=True, kw_only=True)
class Categorize(Goal):
    """Put each object into a rack of its category. `table` comes from `read_list`, or is like `{"a": "urgent"}`.

    Attributes:
        racks: The rack of each category, or several that are filled in turn. By default a category is a rack's name.
        exceptions: The racks for objects whose category is missing or has no rack. Without any, those in none stay.
        fill: With `rows` or `columns`, the racks are filled in the table's order. Otherwise the planner chooses.
        any_order: With `fill`, whether the planner still chooses which object takes which cell.
        skip_missing: Whether to pass over a label that a spreadsheet seems to have changed.
    """

    kind = "categorize"
    table: MoveList | Mapping[str, str] = field(kw_only=False)
    racks: tuple[tuple[str, str], ...] | Mapping[str, str | Sequence[str]] = ()
    exceptions: tuple[str, ...] | str | Sequence[str] = ()
    fill: str | None = None
    any_order: bool = False
    skip_missing: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        listed = self.table if isinstance(self.table, MoveList) else MoveList.of_categories(self.table)
        pairs = self.racks.items() if isinstance(self.racks, Mapping) else self.racks
        racks = tuple((category, rack) for category, own in pairs for rack in _names(own))
        self._set(table=listed, racks=racks, exceptions=_names(self.exceptions))

    @property
    def _rules(self) -> Rules:
        return Rules(cast(Sequence[tuple[str, str]], self.racks), self.exceptions, self.skip_missing)

    @property
    def _filled_racks(self) -> Sequence[str]:
        return [*(rack for _, rack in self._rules.racks), *self.exceptions]

    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        listed = cast(MoveList, self.table)
        packing = Packing((), self.fill, self.any_order or not self.fill, None, carrier, "--category or --exceptions")
        with naming(listed.origin.file):
            locator = self._locator(layout, listed)
            batches, _, told = by_category(start, listed.moves, locator, self._rules)
            problem = packed(start, batches, locator, packing)
        return Settled(arranged_as(problem), (*listed.origin.remarks, *told))


@dataclass(frozen=True, kw_only=True)
class Consolidate(Goal):
    """Gather the objects in the fewest racks, or in those of `into`. `fill` and `any_order` are as for `Pull`."""

    kind = "consolidate"
    into: tuple[str, ...] | str | Sequence[str] = ()
    fill: str | None = None
    any_order: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(into=_names(self.into))

    def _settled(self, start: Problem, layout: Layout, carrier: Carrier) -> Settled:
        packing = Packing(self.into, self.fill, self.any_order or not self.fill, None, carrier)
        problem, told = consolidated(start, Locator(layout), packing)
        return Settled(arranged_as(problem), (f"consolidating: {told}",))


def is_settled(goal: Goal) -> bool:
    """Whether the goal means the same whatever the arm has moved. A list speaks of where things stand at first."""
    return goal._is_settled and not goal.reserve


def reserved(goal: Goal, layout: Layout) -> frozenset[int]:
    return reserved_cells(goal.reserve, layout, goal._filled_racks)


def settle(goal: Goal, arrangement: Arrangement, carrier: Carrier) -> Settled:
    goal = replace(goal, keep=goal.keep | arrangement.layout.outside | reserved(goal, arrangement.layout))
    if not goal.leave_unread and (unread := sorted(arrangement.unread - goal.keep - arrangement.keep)):
        cells = some(map(arrangement.layout.cell_name, unread))
        raise BadInput(f"{cells} could not be read, and an object may stand there; read again, or leave them alone")
    if isinstance(goal, Sort | Arrange) and is_settled(goal):
        return Settled(goal)
    return goal._settled(arrangement.problem(keep=goal.keep), arrangement.layout, carrier)


def arranged_as(problem: Problem) -> Arrange:
    return Arrange(problem.goal, keep=problem.keep, free=problem.free)


def new_racks(goal: Goal, layout: Layout) -> list[str]:
    """The racks that the goal is to fill, and that the layout lacks."""
    return [name for name in dict.fromkeys(goal._filled_racks) if layout.find(name) is None]


def renumbered(goal: Goal, cells: Sequence[int], size: int) -> Goal:
    """The same goal in a layout of `size` cells, in which `cells` has the number of each of its own."""
    if list(cells) == list(range(size)):
        return goal
    goal = replace(goal, keep=frozenset(cells[whole_number("a cell", cell, 0, len(cells) - 1)] for cell in goal.keep))
    if not isinstance(goal, Arrange):
        return goal
    if len(goal.labels) != len(cells):
        raise BadInput(f"the goal has {len(goal.labels)} cells, but the start has {len(cells)}")
    labels = dict(zip(cells, goal.labels, strict=True))
    writing = goal.writing and replace(goal.writing, lines=tuple((cells[c], line) for c, line in goal.writing.lines))
    free = frozenset(cells[cell] for cell in goal.free)
    return replace(goal, labels=tuple(map(labels.get, range(size))), free=free, writing=writing)


def remarks_on(
    start: Start, listed: MoveList, missing: Sequence[Missing], twins: Sequence[str] = ()
) -> tuple[str, ...]:
    remarks, note = listed.origin.remarks, f"note: {listed.origin.file}: " if listed.origin.file else "note: "
    if missing:
        lacking = missing_text(missing, len(listed.moves), {*filter(None, start.start), *start.held})
        remarks += (f"{note}going on without {counted(len(missing), 'object')}: {lacking}",)
    if twins:
        remarks += (f"{note}more than one cell holds {some(map(quoted, twins))}, and the first is taken",)
    return remarks


def _listed(problem: Problem, listed: MoveList, sources: Sources) -> Settled:
    remarks = remarks_on(problem, listed, sources.missing, sources.twins)
    names, reasons = (one.name for one in sources.missing), (one.reason for one in sources.missing)
    return Settled(replace(arranged_as(problem), skipped=tuple(names), skipped_for=tuple(reasons)), remarks)


def _names(racks: str | Sequence[str]) -> tuple[str, ...]:
    return (racks,) if isinstance(racks, str) else tuple(racks)

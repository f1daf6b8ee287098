"""A goal over any number of racks, ready to be planned or queued."""

import getpass
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mblr_ros.api.formats import Preview, list_preview, scan_lines
from mblr_ros.api.reading import File, Files, Tell, paths_of, tell_how_read, tell_nobody
from mblr_ros.files import freezer
from mblr_ros.files.effects import check_effects
from mblr_ros.files.goal_file import GoalFile, GoalOptions
from mblr_ros.files.scan import Hints, ReadOptions, Scan
from mblr_ros.goals.lists import FurtherColumns
from mblr_ros.goals.types import Goal
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, quoted, some
from mblr_ros.model.json_form import to_plain
from mblr_ros.motion.pace import pace
from mblr_ros.orders.course import OrderPlan, plan_anew
from mblr_ros.orders.requesting import Requester
from mblr_ros.orders.terms import OrderOptions, Terms, labware_of
from mblr_ros.perception.rack_scan import digest
from mblr_ros.workcell.description import Workcell

_NO_COLUMNS = FurtherColumns()


class Order:
    """A `Pull`, a `Pick`, a `Categorize` or a `Consolidate` of the racks in a freezer's `records`, and its `plan`.

    It raises BadInput if the goal does not fit the records, or if no plan keeps the limits.

    Attributes:
        remarks: Lines for the user on how the goal was understood.
        tubes, missing: How many tubes it asks for, and the name of each that is not to be had, with the reason.
        previews: From `read_order`, how the list was read, and the first of the records' files in each format.
    """

    def __init__(
        self,
        records: Scan | Arrangement,
        goal: Goal,
        workcell: Workcell,
        options: OrderOptions | None = None,
        *,
        _columns: FurtherColumns = _NO_COLUMNS,
    ) -> None:
        self.records = records if isinstance(records, Scan) else Scan(records)
        options = options or OrderOptions()
        self.options = replace(options, operator=options.operator or _user())
        terms = Terms(labware_of(workcell.layout), len(workcell.tool.heads), *pace(workcell), self.options)
        requester = Requester(self.records.arrangement, self.records.samples, goal, terms, _columns)
        self._record, self.remarks = requester.order, tuple(requester.remarks)
        request, lines = self._record.request, self._record.lines
        self._key = digest(to_plain([options.name, request.pools, request.fill, lines]), self.records.labels)
        self.plan: OrderPlan = plan_anew(self._record, {}, 0.0, must_fit=True)
        self.tubes, self.missing = len(lines), tuple((line.name, line.obstacle) for line in lines if not line.tube)
        self.previews: dict[Path, Preview] = {}


def read_freezer(
    files: Files, workcell: Workcell, options: ReadOptions | None = None, order_options: OrderOptions | None = None
) -> Scan:
    """Read the records of up to 2,000 racks, from files or folders. The workcell's labware says how large each is."""
    hints = Hints.of(options).with_formats(workcell.formats)
    return freezer.read_freezer(paths_of(files), hints, labware_of(workcell.layout), order_options or OrderOptions())


def read_order(
    records: Files,
    goal: File | None,
    workcell: Workcell,
    *,
    goal_options: GoalOptions | None = None,
    options: ReadOptions | None = None,
    order_options: OrderOptions | None = None,
    tell: Tell = tell_nobody,
) -> Order:
    """Read an order as the command does. Its report then has the list's further columns, and it is named after that."""
    hints, goal_options = Hints.of(options).with_formats(workcell.formats), goal_options or GoalOptions()
    order_options, file = order_options or OrderOptions(), GoalFile(Path(goal) if goal else None, goal_options, hints)
    if not file.is_given:
        raise BadInput("an order needs a list in --goal, or --consolidate")
    scan = tell_how_read(read_freezer(records, workcell, file.hints_for_start(), order_options), tell)
    wanted = file.goal(scan.arrangement)
    check_effects(file.used | (scan.used - {"fill"}), options, goal_options)
    named = replace(order_options, name=order_options.name or (Path(goal).stem if goal else "consolidation"))
    order = Order(scan, wanted, workcell, named, _columns=file.columns)
    order.previews = ({Path(goal): list_preview(file)} if goal else {}) | _previews_of(scan)
    for remark in order.remarks:
        tell(remark)
    if file.columns.headings:
        tell(f"note: the report repeats the list's further columns, {some(map(quoted, file.columns.headings), 20)}")
    return order


def _previews_of(records: Scan) -> dict[Path, Preview]:
    layout, previews = records.layout, dict[Path, Preview]()
    files = [records.files.get(rack) for rack in layout.rack_names]
    for path, form in records.formats.items():
        if all(form != other.format for other in previews.values()):
            cells = (cell for cell in records.lines if files[layout.site_of(cell)] == path)
            previews[path] = Preview(form, (), scan_lines(records, cells))
    return previews


def _user() -> str:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""

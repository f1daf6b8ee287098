"""Trays and plans as plain text."""

import unicodedata
from collections.abc import Collection, Iterable, Sequence

from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import counted
from mblr_ros.model.labels import Label
from mblr_ros.model.lattice import layers_rows_columns, row_letters
from mblr_ros.model.layout import Layout
from mblr_ros.model.plan import Plan
from mblr_ros.model.replay import replay
from mblr_ros.model.tool import Tool

_MOST_CELLS_SHOWN = 400
_WIDEST_TRAY_SHOWN = 200


def harmless(text: str) -> str:
    """Spell out whatever could steer a terminal or hide in a picture, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def text_width(text: str) -> int:
    """How many columns the text takes on a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def aligned(rows: Iterable[Sequence[str]], right: Collection[int] = ()) -> str:
    """Rows of equal length as columns. Those numbered in `right` are set flush right."""
    table = [[harmless(text) for text in row] for row in rows]
    widths = [max(map(text_width, column)) for column in zip(*table, strict=True)]

    def padded(column: int, text: str) -> str:
        gap = " " * (widths[column] - text_width(text))
        return gap + text if column in right else text + gap

    return "\n".join("  ".join(padded(*entry) for entry in enumerate(row)).rstrip() for row in table)


def tray_text(
    shape: Sequence[int], labels: Sequence[Label], unread: Iterable[int] = (), racks: Sequence[str] = ()
) -> str:
    """Row letters and column numbers around the labels. An empty cell is `.` and an unread one `?`."""
    unknown = set(unread)
    texts = ["?" if cell in unknown else label or "." for cell, label in enumerate(labels)]
    layers, rows, columns = layers_rows_columns(shape)
    table = [["", *map(str, range(1, columns + 1))]]
    for index in range(layers * rows):
        layer = f"{racks[index // rows] if racks else index // rows + 1}:" if len(shape) > 2 else ""
        if index and not index % rows:
            table.append([""] * (columns + 1))
        table.append([layer + row_letters(index % rows), *texts[index * columns : (index + 1) * columns]])
    return aligned(table, right=range(1, columns + 1))


def cells_text(layout: Layout, labels: Sequence[Label], unread: Collection[int] = ()) -> str:
    """The same for any layout. The racks of a deck come one below the other."""
    if layout.is_lattice:
        return tray_text(layout.shape, labels, unread, layout.rack_names)
    trays = (
        tray_text((1, *site.shape), labels[span.start : span.stop], [cell - span.start for cell in unread], [site.name])
        for site, span in zip(layout.sites, layout.spans, strict=True)
    )
    return "\n\n".join(trays)


def figure(value: float) -> str:
    """Two decimals, or four digits for a small value."""
    return f"{value:.4g}" if abs(value) < 10 else f"{value:.2f}".rstrip("0").rstrip(".")


def tool_text(tool: Tool) -> str:
    return f"{counted(tool.buffers, 'buffer')}, {counted(tool.heads, 'head')}"


def objective_text(costs: Costs) -> str:
    distance = "travel" if costs.table is None else "travel by the cost table"
    if not costs.weighted:
        return f"{distance}, with the fewest operations"
    weights = ((costs.operation, "operations"), (costs.travel, distance), (costs.pick, "picks"), (costs.put, "puts"))
    terms = [f"{weight:g} x {name}" for weight, name in weights if weight]
    if not isinstance(costs.head_change, float):
        terms.append("head changes by their table")
    elif costs.head_change:
        terms.append(f"{costs.head_change:g} x head changes")
    return " + ".join(terms) or "every weight is 0"


def plan_text(plan: Plan) -> str:
    """The trays, the operations and then the figures, which so stay on the screen."""
    return "\n\n".join([*_trays(plan), _operations(plan), _figures(plan)])


def _trays(plan: Plan) -> list[str]:
    problem = plan.problem
    if len(problem) > _MOST_CELLS_SHOWN:
        return []
    unknown = [cell for cell in problem.keep if problem.start[cell] is None]
    layout = Layout.named(problem.shape, problem.names)
    before, after = (cells_text(layout, labels, unknown) for labels in (problem.start, replay(problem, plan).end))
    return [f"Before\n{before}", f"After\n{after}"] if before.index("\n") <= _WIDEST_TRAY_SHOWN else []


def _operations(plan: Plan) -> str:
    if not plan.operations:
        return "Every object is already in place."
    rows = [["step", "cell", "take", "put", "then holding"]]
    held = list(plan.problem.held)
    for step, (cell, put, take) in enumerate(plan.operations, 1):
        held += [take] if take else []
        if put:
            held.remove(put)
        rows.append([str(step), plan.problem.cell_name(cell), take or "", put or "", ", ".join(held)])
    return aligned(rows, right=[0])


def _figures(plan: Plan) -> str:
    """A plan for a robot's seconds has its travel as its cost only so that a saved one can be verified."""
    rows = [("operations", str(len(plan.operations)))]
    if timed := plan._timed:
        plan = timed.plan
        rows.insert(0, ("robot seconds", f"{timed.seconds:.1f} (predicted for {timed.workcell})"))
        rows.append(("cost", f"{figure(plan.cost)} (the planner's estimate of the seconds)"))
    else:
        rows += [("travel", figure(plan.travel)), ("cost", f"{figure(plan.cost)} ({objective_text(plan.costs)})")]
    verdict = "proven optimal" if plan.optimal else f"gap {plan.gap:.1%}"
    rows.append(("lower bound", f"{figure(plan.lower_bound)} ({verdict})"))
    rows.append(("planner", f"{plan.planner}, {tool_text(plan.tool)}, {plan.seconds:.2f} s"))
    return "\n".join([aligned(rows), *(f"note: {harmless(note)}" for note in plan.notes)])

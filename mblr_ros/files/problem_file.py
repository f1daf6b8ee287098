"""The JSON and YAML form of a problem, in both directions."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from mblr_ros.files.documents import listed, numbers, whole, with_keys
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.source import checked_text
from mblr_ros.goals.types import Arrange
from mblr_ros.model import lattice
from mblr_ros.model.arrangement import Arrangement, Held
from mblr_ros.model.checks import whole_number
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Labels, as_labels
from mblr_ros.model.layout import Layout
from mblr_ros.model.problem import Problem

FORMAT = 1
PROBLEM_KEYS = (
    *("start", "goal", "shape", "positions", "names", "rest", "arm"),
    *("held", "keep", "free", "unread", "costs", "format"),
    *("parking", "sizes", "held_sizes"),
)
RESULT_KEYS = (
    *("operations", "buffers", "heads", "travel", "cost", "lower_bound"),
    *("gap", "optimal", "planner", "seconds", "notes"),
)
_CELL_SETS = ("keep", "free", "parking", "unread")
WEIGHTS = ("operation", "travel", "pick", "put", "head_change")


def scan_document(document: Any, hints: Hints, main_key: str = "start") -> Scan:
    """`main_key` names the list that becomes the labels. A bare list stands for it."""
    if document is None:
        raise BadInput("the file is empty")
    document = {main_key: document} if isinstance(document, list) else document
    check_format(document)
    is_plan = isinstance(document, dict) and "operations" in document
    fields = with_keys("the file", document, PROBLEM_KEYS + RESULT_KEYS * is_plan)
    if main_key not in fields and "start" not in fields:
        raise BadInput(f"the key {main_key!r} is missing")
    main_key = main_key if main_key in fields else "start"
    labels, nested_shape = _labels(main_key, fields[main_key])
    shape = _shape(len(labels), _given_shape(fields.get("shape")), nested_shape, hints)
    layout = _layout(fields, shape)
    cell = cell_finder(shape, layout.names)
    rest, arm = (cell(key, fields[key]) if key in fields else None for key in ("rest", "arm"))
    keep, free, parking, unread = (
        frozenset(cell(key, item) for item in listed(key, fields.get(key, []))) for key in _CELL_SETS
    )
    goal, goal_shape = _labels("goal", fields["goal"]) if "goal" in fields else (None, None)
    if goal_shape and goal_shape != shape:
        raise BadInput(f"the goal is {lattice.shape_text(goal_shape)}, but the start is {lattice.shape_text(shape)}")
    known = tuple(None if index in unread else label for index, label in enumerate(labels)) if unread else labels
    layout = replace(layout, rest=rest or 0, parking=parking)
    own_goal = Arrange(goal or (), free=free) if goal is not None or free else None
    arrangement = Arrangement(layout, known, unread, _held(fields), keep, arm)
    return Scan(arrangement, goal=own_goal, costs=_costs(fields.get("costs", {})))


def _layout(fields: dict[str, Any], shape: lattice.Shape) -> Layout:
    cells = math.prod(shape)

    def texts(key: str, what: str) -> tuple[str, ...] | None:
        if key not in fields:
            return None
        given = _labels(key, fields[key])[0]
        if len(given) != cells or None in given:
            raise BadInput(f"{key} must {what} each of the {cells} cells")
        return tuple(map(str, given))

    layout = replace(Layout.named(shape, texts("names", "give a name to")), kinds=texts("sizes", "name a size for"))
    if "positions" not in fields:
        return layout
    points = lattice.as_positions(numbers("each of the positions", fields["positions"]), cells)
    return replace(layout, positions=tuple(map(tuple, points.tolist())))


def _held(fields: dict[str, Any]) -> tuple[Held, ...]:
    labels, sizes = (_labels(key, fields[key])[0] if key in fields else () for key in ("held", "held_sizes"))
    held = list(filter(None, labels))
    kinds = sizes if len(sizes) == len(held) else [None] * len(held)
    return tuple(Held(label, kind or "") for label, kind in zip(held, kinds, strict=True))


def check_format(document: Any) -> None:
    if isinstance(document, dict) and document.get("format") not in (None, str(FORMAT), f"{FORMAT}.0"):
        raise BadInput(f"this version reads format {FORMAT}, not {quoted(document['format'])}")


def _labels(name: str, value: Any) -> tuple[Labels, lattice.Shape | None]:
    """A flat list, or a list of rows together with their shape."""
    items = listed(name, value)
    sides = [len(items)]
    while items and all(isinstance(item, list) for item in items):
        if len({len(item) for item in items}) > 1:
            raise BadInput(f"the rows of {name} differ in length; write null for an empty cell")
        sides.append(len(items[0]))
        items = [inner for item in items for inner in item]
    labels = tuple(label and checked_text(label) for label in as_labels(name, items))
    return labels, tuple(sides) if len(sides) > 1 else None


def _given_shape(value: Any) -> lattice.Shape | None:
    if value is None:
        return None
    if isinstance(value, str):
        return lattice.parse_shape(value)
    return lattice.as_shape([whole("each side of the shape", side) for side in listed("shape", value)])


def _shape(cells: int, given: lattice.Shape | None, nested: lattice.Shape | None, hints: Hints) -> lattice.Shape:
    if not 1 <= cells <= lattice.MAX_CELLS:
        raise BadInput(f"the file has {cells:,} cells; the limits are 1 and {lattice.MAX_CELLS:,}")
    claims = [
        (name, shape) for name, shape in (("shape", given), ("the rows", nested), ("--shape", hints.shape)) if shape
    ]
    if len({shape for _, shape in claims}) > 1:
        raise BadInput("the shapes differ: " + ", ".join(f"{lattice.shape_text(s)} by {name}" for name, s in claims))
    if not claims:
        return hints.default_shape if hints.default_shape and math.prod(hints.default_shape) == cells else (cells,)
    shape = lattice.as_shape(claims[0][1])
    if math.prod(shape) != cells:
        raise BadInput(f"shape {lattice.shape_text(shape)} has {math.prod(shape)} cells, but the file lists {cells}")
    return shape


def cell_finder(shape: lattice.Shape, names: Any = None) -> Callable[[str, Any], int]:
    """A function from a cell's number, or its name such as B7, to its number."""
    cells = math.prod(shape)

    @cache
    def by_name() -> dict[str, int]:
        usual = {lattice.cell_name(shape, cell).casefold(): cell for cell in range(cells)}
        return usual | {name.casefold(): cell for cell, name in enumerate(names or ())}

    def find(key: str, value: Any) -> int:
        if isinstance(value, str) and any(character.isalpha() for character in value):
            if value.strip().casefold() not in by_name():
                raise BadInput(f"{key}: there is no cell {quoted(value)} in shape {lattice.shape_text(shape)}")
            return by_name()[value.strip().casefold()]
        return whole_number(f"a cell in {key}", whole(f"a cell in {key}", value), 0, cells - 1)

    return find


def _costs(value: Any) -> Costs:
    fields = with_keys("costs", value, (*WEIGHTS, "table"))
    return Costs(**{key: numbers(f"costs: {key}", item) for key, item in fields.items()})


def cost_fields(costs: Costs) -> dict[str, Any]:
    """The keyword arguments that make these costs."""
    names = (*WEIGHTS, "table") if costs.weighted else ("table",)
    return {name: getattr(costs, name) for name in names if getattr(costs, name) is not None}


def with_weights(costs: Costs, weights: Mapping[str, float]) -> Costs:
    return Costs(**cost_fields(costs) | dict(weights)) if weights else costs


def problem_document(problem: Problem, costs: Costs) -> dict[str, Any]:
    """What `scan_document` reads, without the keys that are at their defaults."""
    usual_positions = np.array_equal(problem.positions, lattice.grid_positions(problem.shape))
    optional = {
        "positions": None if usual_positions else problem.positions.tolist(),
        "names": problem.names,
        "rest": problem.rest,
        "held": problem.held,
        "keep": sorted(problem.keep),
        "free": sorted(problem.free),
        "parking": sorted(problem.parking),
        "sizes": problem.sizes,
        "held_sizes": problem.held_sizes,
        "costs": {name: np.asarray(value).tolist() for name, value in cost_fields(costs).items()},
    }
    arm = {} if problem.arm == problem.rest else {"arm": problem.arm}
    basics = {"shape": problem.shape, "start": problem.start, "goal": problem.goal}
    return basics | {key: value for key, value in optional.items() if value} | arm

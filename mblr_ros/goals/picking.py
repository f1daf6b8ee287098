"""The goal that a pick list leads to."""

from collections.abc import Collection, Mapping

from mblr_ros.goals.locator import Locator, Start
from mblr_ros.goals.sources import Sources
from mblr_ros.model.errors import BadInput, naming, quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.problem import Problem, changed


def after_picks(start: Problem, sources: Sources, locator: Locator, others: str | None) -> Problem:
    arrivals = picked(start, sources, locator, others)
    return after_moves(start, {cell for _, cell, _ in sources.found}, arrivals, others)


def picked(start: Start, sources: Sources, locator: Locator, others: str | None) -> dict[int, str]:
    """The label that arrives in each destination, in the order of the sources."""
    arrivals: dict[int, str] = {}
    lines: dict[int, int] = {}
    for move, _, label in sources.found:
        assert move.destination
        with naming(f"line {move.line}"):
            target = locator.cell(move.destination)
            if target in start.keep:
                raise BadInput(f"{start.cell_name(target)} must be left alone")
            if target in arrivals:
                raise BadInput(
                    f"the destination {start.cell_name(target)} is given twice, first on line {lines[target]}"
                )
            arrivals[target], lines[target] = label, move.line
    left = {cell for _, cell, _ in sources.found}
    for target in arrivals if others != "anywhere" else ():
        if (label_there := start.start[target]) and target not in left:
            raise BadInput(
                f"line {lines[target]}: the destination {start.cell_name(target)} holds {quoted(label_there)}, "
                "which the list does not move; move it too, or pass --others anywhere"
            )
    return arrivals


def after_moves(
    start: Problem, left: Collection[int | None], arrivals: Mapping[int, str], others: str | None
) -> Problem:
    """The goal in which objects have `left` some cells and arrived in others."""
    anywhere = others == "anywhere"
    goal: list[Label] = [
        arrivals.get(cell, None if anywhere or cell in left else label) for cell, label in enumerate(start.start)
    ]
    return changed(start, goal=goal, free=set(range(len(start))) - set(arrivals) if anywhere else ())

"""The goal that sorts objects into racks by their category."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mblr_ros.goals.lists import Move
from mblr_ros.goals.locator import Locator, Start
from mblr_ros.goals.missing import loosely
from mblr_ros.goals.packing import Batch, Object
from mblr_ros.model.errors import BadInput, counted, naming, quoted, some
from mblr_ros.model.labels import is_rounded
from mblr_ros.model.rack_names import find_rack


class Rules(NamedTuple):
    """The fields of `Categorize`."""

    racks: Sequence[tuple[str, str]]
    exceptions: Sequence[str]
    skip_missing: bool


class Categorized(NamedTuple):
    """Where the objects go, the line that says so for each that has one, and what to tell the user."""

    batches: list[Batch]
    lines: dict[Object, Move]
    remarks: list[str]


def by_category(start: Start, moves: Sequence[Move], locator: Locator, rules: Rules) -> Categorized:
    objects = [Object(None, label) for label in start.held]
    objects += [Object(cell, label) for cell, label in enumerate(start.start) if label and cell not in start.keep]
    lines, remarks = _lines_of(objects, moves, start, locator, rules.skip_missing)
    groups: dict[tuple[int, ...], list[Object]] = defaultdict(list)
    exceptions, counts, homeless = _sites(rules.exceptions, locator), Counter[str](), dict[str, None]()
    for one, move in lines.items():
        with naming(f"line {move.line}"):
            sites = sites_of(move.category, rules, locator)
            if not (sites or exceptions):
                advice = f"pass --category {quoted(move.category + '=RACK')}, or --exceptions RACK"
                raise BadInput(f"the category {quoted(move.category)} has no rack; {advice}")
        groups[sites or exceptions].append(one)
        counts[move.category] += 1
        homeless |= {} if sites else {move.category: None}
    others = [one for one in objects if one not in lines]
    if exceptions:
        groups[exceptions] += others
    elif held := [one.label for one in others if one.cell is None]:
        raise BadInput(f"{quoted(held[0])} is on the tool and in no category; give it a place with --exceptions RACK")
    told = some((f"{count} {quoted(category)}" for category, count in counts.items()), 20)
    fate = "go to the exceptions" if exceptions else "stay"
    remarks.insert(0, f"sorting by category: {told}" + (f"; {len(others)} in no category {fate}" if others else ""))
    if homeless:
        remarks.append(f"note: {some(map(quoted, homeless))} has no rack, and so goes to the exceptions")
    return Categorized([Batch(own, sites) for sites, own in groups.items()], lines, remarks)


def sites_of(category: str, rules: Rules, locator: Locator) -> tuple[int, ...]:
    return _sites(_racks_of(category, rules, locator), locator)


def _sites(racks: Sequence[str], locator: Locator) -> tuple[int, ...]:
    return tuple(dict.fromkeys(map(locator.site, racks)))


def _racks_of(category: str, rules: Rules, locator: Locator) -> list[str]:
    if not rules.racks:
        return [] if locator.find(category) is None else [category]
    names = list(dict.fromkeys(name for name, _ in rules.racks))
    found = find_rack(category, names)
    return [] if found is None else [rack for name, rack in rules.racks if name == names[found]]


def _lines_of(
    objects: Sequence[Object], moves: Sequence[Move], start: Start, locator: Locator, skip_missing: bool
) -> tuple[dict[Object, Move], list[str]]:
    """The line that gives each object its category, in the table's order. The table may know many more objects."""
    with_label, in_cell = defaultdict(list), {one.cell: one for one in objects}
    for one in objects:
        with_label[one.label].append(one)
    lines, absent, only = dict[Object, Move](), [], locator.only_filled(start)
    for move in moves:
        with naming(f"line {move.line}"):
            own = with_label[move.label]
            if move.source and not move.label:
                cell = locator.cell(move.source, None if move.source.rack else only)
                own = [in_cell[cell]] if cell in in_cell else []
            absent += [] if own else [move]
            for one in own if move.category else ():
                if (first := lines.setdefault(one, move)).category.casefold() != move.category.casefold():
                    categories = f"{quoted(move.category)} here, and {quoted(first.category)} on line {first.line}"
                    raise BadInput(f"{quoted(one.label)} has the category {categories}")
    if not skip_missing:
        _check_not_changed(absent, [one.label for one in objects if one not in lines])
    if not lines:
        raise BadInput("the table gives a category to no object in the racks; is it the right table, and column?")
    names = some((quoted(move.label or str(move.source)) for move in absent), 3)
    return lines, [f"note: no rack has the object of {counted(len(absent), 'line')}: {names}"] if absent else []


def _check_not_changed(absent: Sequence[Move], unlisted: Sequence[str]) -> None:
    """An object must not count as an exception because a spreadsheet has changed its label."""
    alike = {loosely(label): label for label in unlisted}
    for move in absent if unlisted else ():
        other = alike.get(loosely(move.label))
        if other or is_rounded(move.label):
            cause = f"may be {quoted(other)}" if other else "looks rounded by a spreadsheet"
            raise BadInput(
                f"line {move.line}: {quoted(move.label)} is in no rack, and {cause}; "
                "export the labels as text, or pass --skip-missing if it is another object"
            )

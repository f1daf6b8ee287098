"""Recognises racks by the objects in them: one that is turned round, stands on another's site, or is another rack."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import quoted, some
from mblr_ros.perception.view import View

# A hand that exchanges two objects must not pass for a rack that has been turned or moved.
WITNESSES_WITHOUT_BARCODE = 3


def is_turned(known: View, now: View, witnesses: int) -> bool:
    """Whether most of the objects, and at least so many, stand where half a turn would have put them."""
    before, after, last = _places(known), _places(now), len(known.labels) - 1
    moves = [(before[label], after[label]) for label in before.keys() & after.keys() if 2 * before[label] != last]
    turned = sum(old + new == last for old, new in moves)
    return turned >= witnesses and 2 * turned > len(moves)


def home_of(now: View, others: Mapping[int, View], witnesses: int) -> int | None:
    """The one among the other sites whose objects these mostly are, if it has thereby lost most of its own."""
    seen = _places(now).keys()
    for site, known in others.items():
        own = _places(known).keys()
        if (shared := len(seen & own)) >= witnesses and 2 * shared > max(len(seen), len(own)):
            return site
    return None


def is_another_rack(known: View, now: View) -> bool:
    """Whether the rack has changed, and has none of the objects that it had."""
    return bool(now.changes_from(known)) and set(filter(None, known.labels)).isdisjoint(now.labels)


def repeated_barcodes(arrangement: Arrangement) -> str:
    """Name the labels that stand in several cells. Where most labels do, they are kinds of object, and no barcodes."""
    cells = defaultdict(list)
    for cell, label in enumerate(arrangement.labels):
        if label:
            cells[label].append(cell)
    repeated = {label: map(arrangement.layout.cell_name, own[:3]) for label, own in cells.items() if own[1:]}
    if 2 * len(repeated) > len(cells):
        return ""
    return some((f"{quoted(label)} stands in {' and '.join(names)}" for label, names in repeated.items()), 10)


def _places(view: View) -> dict[str, int]:
    """The cell of each label that the rack has only once."""
    counts = Counter(view.labels)
    return {label: cell for cell, label in enumerate(view.labels) if label and counts[label] == 1}

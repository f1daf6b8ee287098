"""What the two fault campaigns share: trays, goals, and a judge of goals that knows nothing of the product's."""

from collections import Counter
from dataclasses import dataclass

from mblr_ros.simulation.scramble import scrambled


def random_tray(random, cells, equals=True):
    labels = scrambled(cells, random.randrange(2**32), gaps=random.choice([0, 0, 1, 2]))
    return [label and str(int(label) // 2) for label in labels] if equals and random.random() < 0.25 else labels


def in_natural_order(labels):
    objects = sorted(filter(None, labels), key=int)
    return objects + [None] * (len(labels) - len(objects))


@dataclass
class Errand:
    """What a user asks for. `wanted` is None for natural order. A `pick_list` says the same as `wanted` does."""

    kind: str
    wanted: list | None = None
    keep: frozenset = frozenset()
    free: frozenset = frozenset()
    pick_list: str = ""

    def assert_reached(self, labels, gone, note):
        """Of the objects that are `gone`, the goal cells stay empty, and the note names those."""
        if self.wanted is None:
            assert labels == in_natural_order(labels), "not in natural order"
            return
        gaps = [cell for cell, label in enumerate(self.wanted) if labels[cell] != label and cell not in self.free]
        lacking = Counter(self.wanted[cell] for cell in gaps)
        assert not any(labels[cell] for cell in gaps), f"{labels} is not the goal {self.wanted}"
        assert not lacking - Counter(gone), f"{labels} is not the goal {self.wanted}"
        assert not any(labels[cell] in lacking for cell in self.free), "an object that the goal wants was left out"
        assert bool(note) == bool(gaps)
        assert all(repr(label) in note for label in lacking)


def random_errand(random, labels, columns, rows="ABCD"):
    """`rows` has what stands before the column's number in the name of a cell."""
    cells, kind = range(len(labels)), random.choice(["natural", "arrangement", "arrangement", "keep", "free", "picks"])
    shuffled = random.sample(labels, len(labels))
    if kind == "natural":
        return Errand(kind)
    if kind == "keep":
        kept = random.choice(cells)
        shuffled.remove(labels[kept])
        shuffled.insert(kept, labels[kept])
        return Errand(kind, shuffled, keep=frozenset({kept}))
    if kind == "free":
        free = frozenset(random.sample(cells, len(labels) // 2))
        return Errand(kind, [None if cell in free else label for cell, label in enumerate(shuffled)], free=free)
    if kind == "picks":
        sources = random.sample([cell for cell in cells if labels[cell]], 2)
        targets = random.sample([cell for cell in cells if cell in sources or not labels[cell]], 2)
        wanted = [None if cell in sources else label for cell, label in enumerate(labels)]
        lines = ["source,destination"]
        for source, target in zip(sources, targets, strict=True):
            wanted[target] = labels[source]
            lines.append(",".join(f"{rows[cell // columns]}{cell % columns + 1}" for cell in (source, target)))
        return Errand(kind, wanted, pick_list="\n".join(lines))
    return Errand(kind, shuffled)


def random_errand_by_rack(random, labels, spans):
    return Errand("arrangement", [labels[cell] for span in spans for cell in random.sample(span, len(span))])


class Tally(Counter):
    def show(self, title):
        print(f"\n{title}")
        for name, count in sorted(self.items()):
            print(f"  {name:40} {count}")

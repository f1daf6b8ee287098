"""A known deck is written in many layouts. Each must be read as that deck or be refused, and never as another."""

import json
import random
from xml.sax.saxutils import quoteattr

import pytest
from support.files import read

from mblr_ros import BadInput, Layout
from mblr_ros.model.lattice import row_letters

pytestmark = pytest.mark.slow

LABELS = [
    lambda n: f"{n * 7919 + 1300:010}",
    lambda n: f"LIC-{n + 1}",
    lambda n: f"{'CPS'[n % 3]}{n // 3 + 1}",
    lambda n: str(n + 1),
    lambda n: f"mouse {n} liver",
    lambda n: "PN"[n] if n < 2 else f"oak-{n}",
]
TITLES = [[], [["Freezer inventory"]], [["Scanned", "2031-02-03"], ["Operator", "night shift"], []], [["# v2"]]]
LEGEND = [["P", "positive control"], ["N", "negative control"]]
ENDINGS = [[], [], [[], ["Key"], *LEGEND], [["Legend:"], *LEGEND], [[], *LEGEND], LEGEND, [[], ["End of report"]]]


class Deck:
    def __init__(self, rng):
        self.rows, self.columns = rng.randint(2, 6), rng.randint(2, 8)
        self.racks = rng.choice([["RK17", "RK4", "RK250"], ["Q71", "Q72", "Q9"], ["left", "mid", "right"]])[
            : rng.choice([1, 1, 2, 3])
        ]
        self.cells = [
            (rack, row, column) for rack in self.racks for row in range(self.rows) for column in range(self.columns)
        ]
        labels = list(map(rng.choice(LABELS), range(len(self.cells))))
        rng.shuffle(labels)
        corners = {(0, 0), (self.rows - 1, self.columns - 1)}
        self.objects = {
            c: label for c, label in zip(self.cells, labels, strict=True) if c[1:] in corners or rng.random() < 0.75
        }


def well(cell, pattern="{}{}"):
    return pattern.format(row_letters(cell[1]), cell[2] + 1)


def further_columns(deck, rng):
    """Those that say nothing of the deck, or that say the same again."""
    has = deck.objects.__contains__
    columns = {
        "Date": lambda cell: "2031-02-03",
        "Volume (uL)": lambda cell: rng.choice(["50", "12.5", "200"]) * has(cell),
        "QC Result": lambda cell: rng.choice(["Pass", "Fail"]) * has(cell),
        "Status": lambda cell: "OK" if has(cell) else "No Tube",
        "Tube present": lambda cell: "yes" if has(cell) else "no",
        "Freezer": lambda cell: "north",
        "Rack type": lambda cell: "SBS",
        "Rack position": lambda cell: f"C{deck.racks.index(cell[0]) + 1}",
        "Well number": lambda cell: str(cell[1] * deck.columns + cell[2] + 1),
        "Project": lambda cell: rng.choice(["oak", "elm"]) * has(cell),
        "Index": lambda cell: str(deck.cells.index(cell) + 1),
        "Expected position": lambda cell: well(rng.choice(deck.cells)),
        "Source plate": lambda cell: rng.choice(["OLD1", "OLD2"]) * has(cell),
    }
    return dict(rng.sample(sorted(columns.items()), rng.randint(0, 4)))


def as_list(deck, rng):
    pattern, blank = rng.choice(["{}{}", "{}{:02}", "{}-{}"]), rng.choice(["", "", "No Tube", "-"])
    columns = {
        rng.choice(["Barcode", "Tube ID", "Sample", "Sample name", "Inhalt"]): lambda c: deck.objects.get(c, blank)
    }
    if rng.random() < 0.25:
        letter = rng.choice([row_letters, lambda row: str(row + 1)])
        columns |= {"Row": lambda cell: letter(cell[1]), "Column": lambda cell: str(cell[2] + 1)}
    else:
        columns[rng.choice(["Position", "Well", "Coord", "Tube position", "Ort"])] = lambda cell: well(cell, pattern)
    if len(deck.racks) > 1 or rng.random() < 0.5:
        columns[rng.choice(["Rack ID", "Plate", "Box", "Container Barcode", "Carrier"])] = lambda cell: cell[0]
    headings = list(columns := columns | further_columns(deck, rng))
    rng.shuffle(headings)
    cells = deck.cells if rng.random() < 0.6 else list(deck.objects)
    cells = sorted(cells, key=lambda cell: (deck.racks.index(cell[0]), cell[2])) if rng.random() < 0.3 else cells
    return [headings, *([columns[heading](cell) for heading in headings] for cell in cells)]


def as_grids(deck, rng):
    lines, in_corner, turned = [], rng.random() < 0.5, rng.random() < 0.2
    for rack in deck.racks:
        grid = [
            [rack if in_corner and len(deck.racks) > 1 and not turned else "", *map(str, range(1, deck.columns + 1))]
        ]
        grid += [
            [row_letters(row), *(deck.objects.get((rack, row, c), "") for c in range(deck.columns))]
            for row in range(deck.rows)
        ]
        lines += (
            [[f"Rack: {rack}"]] * (not grid[0][0])
            + (list(map(list, zip(*grid, strict=True))) if turned else grid)
            + [[]]
        )
    return lines[:-1]


def as_text(lines, rng):
    lines, separator = [*rng.choice(TITLES), *lines, *rng.choice(ENDINGS)], rng.choice(",;\t")
    width = max(map(len, lines)) * (rng.random() < 0.4)  # a spreadsheet pads its lines
    return "\n".join(separator.join([*line, *[""] * (width - len(line))]) for line in lines)


def as_records(deck, rng):
    headings, *lines = as_list(deck, rng)
    records = [
        dict(zip((heading.split("(")[0].replace(" ", "") for heading in headings), line, strict=True)) for line in lines
    ]
    if rng.random() < 0.5:
        return json.dumps({"scanned": "today", "tubes": records})
    tubes = (" ".join(f"{key}={quoteattr(value)}" for key, value in record.items()) for record in records)
    return "<scan>" + "".join(f"<tube {tube}/>" for tube in tubes) + "</scan>"


WRITERS = {
    "list": lambda deck, rng: as_text(as_list(deck, rng), rng),
    "grids": lambda deck, rng: as_text(as_grids(deck, rng), rng),
    "records": as_records,
}


def objects_of(problem, deck):
    cells = Layout.named(problem.shape, problem.names)
    assert [site.shape for site in cells.sites] == [(deck.rows, deck.columns)] * len(deck.racks)
    assert len(deck.racks) == 1 or cells.site_names == deck.racks
    return [
        {cell: label for cell, label in zip(deck.cells, labels, strict=True) if label}
        for labels in (problem.start, problem.goal)
    ]


@pytest.mark.parametrize(("layout", "least"), [("list", 0.4), ("grids", 0.8), ("records", 0.6)])
def test_a_deck_is_read_as_itself_or_refused(tmp_path, layout, least, seeds=range(600)):
    accepted = 0
    for seed in seeds:
        deck = Deck(rng := random.Random(f"{layout} {seed}"))
        content = WRITERS[layout](deck, rng)
        try:
            problem = read(tmp_path, content, "--rack all")
        except BadInput:
            continue
        accepted += 1
        try:
            assert objects_of(problem, deck)[0] == deck.objects
        except AssertionError:
            pytest.fail(f"seed {seed} is misread:\n{content}")
    assert accepted >= least * len(seeds)


def as_picks(deck, moves, rng):
    out_of, into = rng.choice([("Source ", "Destination "), ("From ", "To "), ("Src", "Dst"), ("Source", "Target")])
    rack = rng.choice(["rack", "plate barcode", "container", "", "position", "slot", "labware", "Gestell"])
    place = rng.choice(["well", "coord", "well"])
    columns = {into + rack: lambda move: move[1][0], into + place: lambda move: well(move[1])}
    if (way := rng.randrange(3)) < 2:
        columns |= {out_of + rack: lambda move: move[0][0], out_of + place: lambda move: well(move[0])}
    if way:
        columns[rng.choice(["Barcode", "Sample", "Tube ID"])] = lambda move: deck.objects[move[0]]
    further = {
        out_of + "plate type": lambda move: "SBS",
        into + "plate name": lambda move: f"batch {deck.racks.index(move[1][0])}",
        "Volume": lambda move: str(rng.randint(1, 9)),
        "Priority": lambda move: str(rng.randint(1, 3)),
    }
    headings = list(columns := columns | dict(rng.sample(sorted(further.items()), rng.randint(0, 3))))
    rng.shuffle(headings)
    in_titles = [heading for heading in headings if heading.endswith(("rack", "barcode")) and rng.random() < 0.4]
    headings = [heading for heading in headings if heading not in in_titles]
    lines = [*rng.choice(TITLES)]
    for index, move in enumerate(moves):
        lines += [[f"{heading}: {columns[heading](move)}"] for heading in in_titles]
        lines += [headings] * (index == 0) + [[columns[heading](move) for heading in headings]]
    return "\n".join(map(",".join, lines))


def test_a_pick_list_gives_its_own_moves_or_is_refused(tmp_path, seeds=range(600)):
    accepted = 0
    for seed in seeds:
        deck = Deck(rng := random.Random(seed))
        sources = rng.sample(sorted(deck.objects), rng.randint(1, min(6, len(deck.objects))))
        spare = [cell for cell in deck.cells if cell in sources or cell not in deck.objects]
        moves = list(zip(sources, rng.sample(spare, len(sources)), strict=True))
        scan = "Rack,Well,Code\n" + "".join(f"{c[0]},{well(c)},{deck.objects.get(c, '')}\n" for c in deck.cells)
        try:
            problem = read(tmp_path, scan, goal=(content := as_picks(deck, moves, rng)))
        except BadInput:
            continue
        accepted += 1
        staying = {cell: label for cell, label in deck.objects.items() if cell not in sources}
        assert objects_of(problem, deck)[1] == staying | {to: deck.objects[cell] for cell, to in moves}, content
    assert accepted >= 0.8 * len(seeds)

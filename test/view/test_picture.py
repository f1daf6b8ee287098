import io
import math
from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from support.files import MARKUP, shuffled

from mblr_ros import Operation, Problem, Tool, plan
from mblr_ros.view import colours
from mblr_ros.view.moves_picture import moves_of
from mblr_ros.view.page import lay_out, short_labels
from mblr_ros.view.picture import plan_picture
from mblr_ros.view.route import legs


def planned(shape, **details):
    problem = Problem(shuffled(math.prod(shape)), shape=shape, **details)
    return plan(problem, Tool(2), iterations=10, workers=1)


def svg_texts(result, barcodes=None):
    root = ElementTree.fromstring(plan_picture(result, "svg", barcodes))
    assert not {element.tag.rpartition("}")[2] for element in root.iter()} & {"script", "img", "b", "image", "a"}
    return Counter(element.text for element in root.iter("{http://www.w3.org/2000/svg}text"))


@pytest.mark.parametrize("shape", [(1,), (9,), (40,), (5, 1), (3, 3), (8, 12), (2, 3, 4)])
def test_every_label_is_drawn_before_and_after(shape):
    result = plan(Problem([f"x{label}" for label in shuffled(math.prod(shape))], shape=shape), iterations=10)
    texts = svg_texts(result)
    assert {texts[label] for label in result.problem.start} == {2}


def test_markup_stays_text():
    assert svg_texts(plan(Problem(["<b>&", "$x^$", "\x00"], keep=[2]))).keys() >= {"<b>&", "$x^$", r"\x00"}
    assert svg_texts(plan(Problem(MARKUP), iterations=10))["Before"] == 1


def test_the_route_has_each_heads_colour():
    result = planned((3, 4))
    pixels = (imread(io.BytesIO(plan_picture(result, "png")))[130:, :, :3] * 255).round()  # below the legend
    drawn = [(pixels == list(bytes.fromhex(colours.head_colour(head)[1:]))).all(axis=2).sum() > 50 for head in range(4)]
    assert drawn == [True, True, True, False]


def test_an_object_stays_on_one_head():
    result = planned((5, 5))
    route = legs(result)
    for (_, put, take), before, after in zip(result.operations, route, route[1:], strict=False):
        changes = {pair for pair in zip(before.held, after.held, strict=True) if pair[0] != pair[1]}
        assert changes == {(None, take), (put, None)} - {(None, None)}


@pytest.mark.parametrize(
    ("shape", "positions"),
    [
        ((400,), None),
        ((20, 20), None),
        ((9, 4, 6), None),
        ((2, 2), [(0, 0), (0, 9), (30, 0), (30, 9)]),
        ((3,), [(0, 0, 1), (0.1, 0.3, 1), (-0.2, 0.1, 1)]),
        ((3,), [(0, 0), (0, 0), (1, 1)]),
        ((3,), [(0, 0), (0, 1), (1e9, 1)]),
    ],
)
def test_cells_lie_apart_and_on_the_page(shape, positions):
    layout = lay_out(Problem(shuffled(math.prod(shape)), shape=shape, positions=positions))
    apart = np.abs(layout.points[:, None] - layout.points).max(axis=2) + np.eye(len(layout.points))
    assert apart.min() > 0.999
    assert (layout.points > 0.499).all() and (layout.points + 0.499 < layout.size).all() and max(layout.size) < 50


def test_long_labels_lose_only_what_all_share():
    assert short_labels(["FR00123", "FR00456", None]) == ({"FR00123": "123", "FR00456": "456"}, "FR00")
    assert short_labels(["S001", "S002"]) == ({"S001": "S001", "S002": "S002"}, "")


def on_two_racks(start, goal, **details):
    names = [f"{site}:A{column}" for site in ("S1", "D") for column in (1, 2, 3)]
    return plan(Problem(start, goal, names=names, **details), Tool(2), iterations=10, workers=1)


def test_a_plan_over_several_racks_shows_what_moves_and_the_racks_barcodes():
    result = on_two_racks(["a", "b", "c", None, None, None], [None, "b", "a", None, None, "c"])
    assert sorted(moves_of(result)) == [(0, 2), (2, 5)]
    texts = svg_texts(result, {"S1": "<b>RK1"})
    assert (texts["S1 \N{MIDDLE DOT} <b>RK1"], texts["D"]) == (3, 3)
    assert (texts["A1"], texts["A2"], texts["A3"]) == (1, 0, 3)
    assert not [text for text in texts if text.startswith("Route")]


def test_an_object_that_comes_back_has_not_moved_and_one_from_the_tool_has():
    result = on_two_racks(["a", None, None, None, None, None], ["a", None, None, "h", None, None], held=["h"])
    there_and_back = [(0, None, "a"), (1, "a", None), (1, None, "a"), (0, "a", None), (3, "h", None)]
    result = replace(result, operations=tuple(map(Operation._make, there_and_back)))
    assert moves_of(result) == [(None, 3)]
    assert svg_texts(result)["tool"] == 1


def test_a_tray_bears_its_barcode_too():
    assert svg_texts(planned((3, 3)), {"": "RK1"})["RK1"] == 3

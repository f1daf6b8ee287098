import ast
import re
from pathlib import Path
from typing import get_args

import pytest

import mblr_ros
from mblr_ros import Code, Doubt
from mblr_ros.console.bodies import Option
from mblr_ros.console.errors import refusal_of
from mblr_ros.console.stops import STOPS
from mblr_ros.console.wording import choice_text, code_of, plain
from mblr_ros.model.errors import Choice

PACKAGE = Path(mblr_ros.__file__).parent
OURS = re.compile(r"\b(lattice|buffer|gap|flag|workcell)s?\b|`mblr|(?<!\S)--[a-z]", re.IGNORECASE)


def messages(*patterns):
    """The sentences in some source files, with a quoted X for whatever is put into them."""
    for path in (path for pattern in patterns for path in PACKAGE.glob(pattern)):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        inner = {id(part) for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
        inner |= {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.JoinedStr):
                yield "".join(part.value if isinstance(part, ast.Constant) else "'X'" for part in node.values)
            elif isinstance(node, ast.Constant) and id(node) not in inner and " " in str(node.value):
                yield str(node.value)


def test_every_code_has_a_text():
    assert set(STOPS) == set(Code) - {Code.SUCCESS}


def test_no_message_of_the_package_keeps_our_words_or_advice_for_a_terminal():
    folders = ("execution", "perception", "orders", "goals", "files", "files/tables", "files/racks", "devices/*")
    told = list(messages(*(f"{folder}/*.py" for folder in folders), "files/tables/guessing/*.py", "api/order*.py"))
    assert sum(bool(OURS.search(text)) for text in told) > 60
    assert [plain(text) for text in told if OURS.search(re.sub(r"`(?!mblr)[^`]*`|\S*[.:]\w+", "", plain(text)))] == []


def test_the_page_and_its_texts_have_none_of_our_words():
    assert not OURS.search(" ".join(text for pair in STOPS.values() for text in pair))
    for path in (PACKAGE / "console" / "page").glob("*.[hj]*"):
        assert not OURS.search(path.read_text()), path.name


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("head 'one' lost an object [OBJECT_DROPPED]", "Gripper 'one' lost a tube."),
        ("it is turned; put it right, or say with `mblr load` that it is right", "It is turned; put it right."),
        ("it is unknown: look, then say so with `mblr declare`", "It is unknown: look."),
        ("line 2: no 'x'; pass --skip-missing. Most likely zeros", "Line 2: no 'x'. Most likely zeros."),
        ("--label-column has no effect", "“barcode column” has no effect."),
        ("nearest to S2:G2, at (-0.410, 0.092, 0.107) m", "Nearest to S2:G2."),
        (
            "'cell; --gap' and \"head's flag\" are in the cells",
            "'cell; --gap' and \"head's flag\" are in the positions.",
        ),
        ("the rack's cell isn't in cell:A1 or head-2", "The rack's position isn't in cell:A1 or head-2."),
        ("my cell list.csv: \ue0000\ue000 is a label", "my cell list.csv: \ue0000\ue000 is a barcode."),
        ("It is so.", "It is so."),
        ("", ""),
    ],
)
def test_a_message_is_reworded_and_users_text_is_not(message, expected):
    assert plain(message, ["my cell list.csv"]) == expected


def test_a_code_is_taken_only_from_a_messages_end():
    assert [code_of(text) for text in ("x [BUSY]", "x [BUSY] y", "x [OTHER]")] == [Code.BUSY, None, None]


def test_every_option_that_a_doubt_offers_can_be_answered():
    source = "".join(path.read_text() for path in PACKAGE.glob("[fmo]*/**/*.py"))
    offered = set(re.findall(r'Choice\("(\w+)"', source)) | set(re.findall(r'"(\w+_column)"', source))
    assert offered - set(get_args(Option)) <= {"unread"}  # an order scans each rack, and refuses that option
    assert len(offered) > 15


def test_a_choice_is_a_line_for_a_menu():
    assert choice_text("label_column", "{a}", "") == "The records' barcodes are in the column {a}"
    assert choice_text("rack_column", "none", "") == "The records' racks are in no column"
    assert choice_text("layout", "bare", "all are labels") == "Layout: bare (all are barcodes)"


def test_a_doubts_message_is_its_question_alone():
    error = refusal_of(Doubt("which is it", Choice("sheet", "1", "no. 1"))).error
    assert (error.message, error.choices[0].meaning) == ("Which is it.", "Sheet: 1 (no. 1)")

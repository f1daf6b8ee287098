"""What is typed at the terminal of `mblr order run`, and what of it counts as the person's word."""

import os
import pty
import select
import sys
from types import SimpleNamespace

import pytest

from mblr_ros import Call
from mblr_ros.cli._order_terminal import Terminal

CALL = Call("one", 1, "stage 1 of 2 moves 3 tubes")


@pytest.fixture
def desk(monkeypatch):
    keyboard, line = pty.openpty()
    with os.fdopen(line) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        answers = []
        terminal = Terminal(SimpleNamespace(go=lambda call, **answer: answers.append(answer)))

        def type_(keys, looks=4):
            """Return the answers so far, once the terminal has been looked at so often."""
            os.write(keyboard, keys.encode())
            select.select([stdin], [], [], 10 if keys else 0)
            for _ in range(looks):
                terminal(CALL)
            return answers

        yield type_
    os.close(keyboard)


@pytest.mark.parametrize(
    ("keys", "answer"),
    [
        ("\r", {"places": {}}),
        ("R1=S2 'R 2=D'\r", {"places": {"R1": "S2", "R 2": "D"}}),
        ("missing R1 OUT=NEW\r", {"not_found": {"R1": "", "OUT": "NEW"}}),
    ],
)
def test_an_answer(desk, capsys, keys, answer):
    desk("")
    assert desk(keys) == [answer]
    assert (
        capsys.readouterr().out.count("Order 1: stage 1 of 2 moves 3 tubes.\nThen keep clear of the deck, and press")
        == 1
    )


@pytest.mark.parametrize("keys", ["FZ01\r", "FZ01\r\n", "=A9999141234\r\n", "missing\r", "it's\r", "go\x04", "\x04"])
def test_a_hand_held_scanner_or_a_stray_key_starts_nothing(desk, keys):
    desk("")
    assert desk(keys) == []


def test_enter_counts_again_after_a_code_but_not_if_it_was_pressed_before_the_call(desk):
    assert desk("\r") == []
    assert desk("FZ01\r") == []
    assert desk("\r") == [{"places": {}}]


def test_without_a_keyboard_the_call_names_the_command(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", None)
    terminal = Terminal(None)
    terminal(CALL)
    terminal(CALL)
    assert capsys.readouterr().out.endswith("say `mblr order go`.\n")

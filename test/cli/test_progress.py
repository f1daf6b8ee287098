import io
import sys

import pytest
import rich.progress

from mblr_ros import JobProgress, JobState
from mblr_ros.cli.__main__ import main
from mblr_ros.cli._running import progress_display

FEEDBACK = [
    JobProgress(state=JobState.PLANNING, held=(None, None)),
    JobProgress(state=JobState.EXECUTING, completed=3, total=12, held=("[b]", None)),
]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_pipe_gets_one_line_for_each_change(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    with progress_display() as show:
        for feedback in [*FEEDBACK, FEEDBACK[-1]]:
            show(feedback)
    assert capsys.readouterr().out == "planning\n3/12 operations  holding [b]\n"


def test_a_terminal_gets_a_bar_that_pulses_until_the_count_is_known(monkeypatch):
    monkeypatch.setattr(sys, "stdout", screen := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    drawn, render = [], rich.progress.BarColumn.render
    monkeypatch.setattr(rich.progress.BarColumn, "render", lambda *args: drawn.append(render(*args)) or drawn[-1])
    with progress_display() as show:
        for feedback in FEEDBACK:
            show(feedback)
    assert all(text in screen.getvalue() for text in ("starting", "0/?", "executing", " 3/12", "holding [b]"))
    assert drawn[0].pulse
    assert (drawn[-1].pulse, drawn[-1].completed, drawn[-1].total) == (False, 3, 12)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_check_shows_a_bar_on_a_terminal_and_ends_it_before_its_results(monkeypatch, is_terminal):
    screen = Terminal() if is_terminal else io.StringIO()
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    assert main(["check", "triple_vacuum", "--shape", "1x2"]) == 0
    before, after = screen.getvalue().split("Reach and clearance")
    assert ("Trying moves" in before) == is_terminal
    assert "\x1b" not in after

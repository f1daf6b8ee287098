"""A prefix that fitted only one of a release's flags stands for that flag for good. Nothing else is abbreviated."""

import argparse
import json
import sys
from types import ModuleType

import pytest
from released.facts import by_release, said
from released.parsers import handed_to_argparse, parser_of
from support.files import mblr

from mblr_ros import cli

RELEASED = by_release("command.yaml")
COMMANDS = sorted({command for commands in RELEASED.values() for command in commands})


def abbreviations(command):
    """Pairs of a prefix and its flag, from every release."""
    pairs = set()
    for commands in RELEASED.values():
        flags = ["--help", *commands[command]["flags"]] if command in commands else []
        for flag in flags:
            prefixes = (flag[:length] for length in range(len("--x"), len(flag)))
            pairs |= {(prefix, flag) for prefix in prefixes if sum(other.startswith(prefix) for other in flags) == 1}
    return sorted(pairs)


def actions_of(command):
    return {flag: action for action in parser_of(command)._actions for flag in action.option_strings}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_released_abbreviation_keeps_its_meaning(command, capsys):
    """Each is given a value too few or too many, so that the error names the flag that was understood."""
    actions, pairs = actions_of(command), abbreviations(command)
    misused = [f"{prefix}=x" if actions[flag].nargs == 0 else prefix for prefix, flag in pairs]
    parser, (_, *words) = handed_to_argparse([command, *misused])
    for word, (prefix, flag) in zip(words, pairs, strict=True):
        with pytest.raises(SystemExit):
            parser.parse_args([command, word])
        assert f"argument {'/'.join(actions[flag].option_strings)}:" in capsys.readouterr().err, prefix


@pytest.mark.parametrize("command", COMMANDS)
def test_no_flag_is_hidden_by_an_abbreviation_of_another(command):
    flags = actions_of(command)
    assert [(prefix, flag) for prefix, flag in abbreviations(command) if prefix in flags] == []


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "start.json").write_text('{"start": ["2", "1"]}')
    return "start.json"


@pytest.mark.parametrize("words", [["--pla", "dp"], ["--pla=dp"]])
def test_an_abbreviation_takes_its_value(words, start, capsys):
    assert json.loads(said(capsys, "plan", start, *words, "--j"))["planner"] == "dp"


def test_help_may_be_abbreviated_before_any_command(capsys):
    assert said(capsys, "--h") == said(capsys, "--help")


def test_a_file_after_two_dashes_is_no_abbreviation(start, tmp_path, capsys):
    (tmp_path / start).rename(tmp_path / "--pla=.json")
    assert json.loads(said(capsys, "plan", "--json", "--", "--pla=.json"))["start"] == ["2", "1"]


@pytest.mark.parametrize("word", ["--p", "--=dp"])
def test_a_prefix_that_was_ambiguous_is_refused(word, start, capsys):
    status, _, errors = mblr(capsys, "plan", start, word)
    assert status == 2
    assert f"unrecognized arguments: {word}" in errors


class TestWhatIsAddedLater:
    @pytest.fixture
    def _plan_has_a_new_flag(self, monkeypatch):
        add_argument = argparse.ArgumentParser.add_argument

        def add_with_another(parser, *names, **settings):
            if names == ("--planner",):
                add_argument(parser, "--planner-hint")
            return add_argument(parser, *names, **settings)

        monkeypatch.setattr(argparse.ArgumentParser, "add_argument", add_with_another)

    @pytest.mark.usefixtures("_plan_has_a_new_flag")
    def test_a_new_flag_leaves_the_abbreviations_as_they_are(self, start, capsys):
        printed = said(capsys, "plan", start, "--plann", "dp", "--planner-hint", "x", "--json")
        assert json.loads(printed)["planner"] == "dp"

    @pytest.mark.usefixtures("_plan_has_a_new_flag")
    def test_a_new_flag_takes_no_abbreviation(self, start, capsys):
        assert "unrecognized arguments: --planner-h" in mblr(capsys, "plan", start, "--planner-h", "x")[2]

    def test_a_new_command_takes_no_abbreviation(self, tmp_path, monkeypatch, capsys):
        command = ModuleType("mblr_ros.cli.later")
        command.configure, command.run = lambda parser: parser.add_argument("--namespace"), lambda options: 0
        (tmp_path / "later.py").touch()
        monkeypatch.setattr(cli, "__path__", [*cli.__path__, str(tmp_path)])
        monkeypatch.setitem(sys.modules, command.__name__, command)
        said(capsys, "later", "--namespace", "x")
        assert "unrecognized arguments: --names" in mblr(capsys, "later", "--names", "x")[2]
        assert "unrecognized arguments: --hel" in mblr(capsys, "later", "--hel")[2]

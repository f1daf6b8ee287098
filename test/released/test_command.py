"""The arguments of `mblr`."""

import argparse
import itertools
import json

from released.facts import each_entry
from released.parsers import parser_of

VALUES = {
    "text": "some text",
    "number": "0.5",
    "numbers": "2,3",
    "planners": "dp,auto",
    "planner": "dp",
    "mounts": "wrist,slides",
    "whole": "3",
}


def takes(action, kind):
    try:
        (action.type or str)(VALUES[kind])
    except (ValueError, argparse.ArgumentTypeError):
        return False
    return True


def described(action):
    """A fact that command.yaml leaves out is None or false."""
    return {
        "nargs": action.nargs,
        "default": json.loads(json.dumps(action.default, default=str)),
        "const": action.const,
        "repeats": isinstance(action, argparse._AppendAction) or None,
    }


def assert_kept(name, action, then):
    now = described(action)
    assert now == {fact: then.get(fact) for fact in now}, name
    assert then.get("required") or not action.required, f"{name} is now required"
    if action.choices is not None:
        assert "choices" in then, f"{name} took any value"
        assert set(then["choices"]) <= set(action.choices), name
    if "takes" in then:
        assert takes(action, then["takes"]), name


@each_entry("command.yaml")
def test_the_positionals_keep_their_places(name, then, folder):
    then = then["positionals"]
    now = [action for action in parser_of(name)._actions if not action.option_strings]
    assert len(now) >= len(then)
    for action, (metavar, facts) in zip(now, then.items(), strict=False):
        assert_kept(metavar, action, facts)
    assert [action.dest for action in now[len(then) :] if action.nargs not in ("?", "*")] == []


@each_entry("command.yaml")
def test_the_flags_are_kept_and_no_new_one_is_required(name, then, folder):
    then, parser = then["flags"], parser_of(name)
    now = {flag: action for action in parser._actions for flag in action.option_strings}
    assert [flag for flag in then if flag not in now] == []
    for flag, facts in then.items():
        assert_kept(flag, now[flag], facts)
    assert [flag for flag, action in now.items() if action.required and flag not in then] == []


@each_entry("command.yaml")
def test_flags_that_went_together_still_do(name, then, folder):
    for group in parser_of(name)._mutually_exclusive_groups:
        flags = [set(action.option_strings) & set(then["flags"]) for action in group._group_actions]
        for one, other in itertools.combinations(filter(None, flags), 2):
            assert one | other <= set(then.get("exclusive", ()))
        if group.required:
            assert then.get("one_is_required")
            assert set(then["exclusive"]) <= set().union(*flags)

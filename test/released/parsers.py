"""Gets the parser that the command's entry point builds, and runs no command."""

import argparse

import pytest

from mblr_ros.cli.__main__ import main


class Built(BaseException):
    """Carries the parser and its words out of `main`."""


def handed_to_argparse(arguments):
    """The parser, and the words that it is asked to parse."""

    def hand_over(parser, args=None, namespace=None):
        raise Built(parser, args)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Built) as built:
        patch.setattr(argparse.ArgumentParser, "parse_known_args", hand_over)
        main(arguments)
    return built.value.args


def parser_of(command):
    parser, _ = handed_to_argparse([command])
    (commands,) = (action for action in parser._actions if action.nargs == argparse.PARSER)
    assert command in commands.choices
    return commands.choices[command]

"""Finds the subcommand, runs it, and turns errors into a line and an exit status."""

import argparse
import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from mblr_ros import cli
from mblr_ros.cli._abbreviations import written_out
from mblr_ros.cli._terminal import discard_output
from mblr_ros.model.errors import BadInput, MblrError

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}\nSee `{self.prog} --help`.\n")


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(prog="mblr", description="Sort objects in a lattice with an arm that carries several at once.")
    subcommands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [module.name for module in pkgutil.iter_modules(cli.__path__) if not module.name.startswith("_")]
    # Importing only the subcommand that was asked for keeps the start quick.
    for name in [name for name in names if name in arguments[:1]] or names:
        module = importlib.import_module(f"{cli.__name__}.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        subparser = subcommands.add_parser(name, help=summary, description=module.__doc__)
        module.configure(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def _parsed(arguments: Sequence[str]) -> argparse.Namespace:
    """Further scans may stand anywhere among the flags, where argparse wants them all in one place."""
    parser = _parser(arguments)
    options, rest = parser.parse_known_args(arguments or ["--help"])
    if hasattr(options, "more") and not any(word.startswith("-") for word in rest):
        options.more, rest = [*options.more, *map(Path, rest)], []
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if getattr(options, "more", None) and getattr(options, "start", True) is None:
        parser.error(f"{options.more[0]}: the files of the start go after --start")
    if arguments.count("--start") > 1:
        print("mblr: note: only the last --start counts; give several files after one --start", file=sys.stderr)
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label must not crash an ASCII terminal
    options = _parsed(written_out(arguments))
    try:
        status: int = options.run(options)
        sys.stdout.flush()
        return status
    except MblrError as error:
        for line in filter(None, (str(error), error._advice)):
            print(f"mblr: {line}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, BadInput) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        discard_output()
        return DONE


if __name__ == "__main__":
    sys.exit(main())

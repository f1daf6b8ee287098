"""Running the command in this process, on files written for a test."""

import argparse
import random
from pathlib import Path

from mblr_ros.cli.__main__ import main
from mblr_ros.cli._inputs import add_reading_options
from mblr_ros.cli._jobs import read_job

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
MARKUP = ['<img src=x onerror="document.title=1">', "</script><b>x", "$a_{1$ & *b*", "[l](http://a.invalid)"]


def options(flags=""):
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    return parser.parse_args(flags.split() if isinstance(flags, str) else map(str, flags))


def written(folder, content, name="rack.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, flags="", name="rack.csv", goal=None, goal_name="goal.csv", workcell=None):
    """`content` is that of one file, or of several by their names."""
    goal_flag = [] if goal is None else ["--goal", written(folder, goal, goal_name)]
    given = options([*flags.split(), *goal_flag])
    files = content if isinstance(content, dict) else {name: content}
    given.start, *given.more = (written(folder, text, name) for name, text in files.items())
    return read_job(given, workcell).problem


def mblr(capsys, *arguments):
    """The exit status, standard output and standard error."""
    try:
        status = main([str(argument) for argument in arguments])
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


def shuffled(count, seed=0, empty=0):
    labels = [str(number + 1) for number in range(count - empty)] + [None] * empty
    random.Random(seed).shuffle(labels)
    return labels

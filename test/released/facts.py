"""Reads the data in this folder. Each release has a folder named after its commit, which must not be regenerated."""

from pathlib import Path

import pytest
import yaml
from support.files import mblr

HERE = Path(__file__).parent
RELEASES = ("8b2c5f4", "720d21e")


def read(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def by_release(name):
    """The content of the file of this name, for each release that has one."""
    return {release: read(HERE / release / name) for release in RELEASES if (HERE / release / name).exists()}


def each_release(name):
    """Runs a test for each release, with the content of its file as `then`."""
    contents = by_release(name)
    assert contents, name
    return pytest.mark.parametrize("then", contents.values(), ids=list(contents))


def each_entry(name, section=None, having=None):
    """Runs a test for each `name: then` in each release's file, or in one section of it.

    `folder` is the one that holds the file. With `having`, an entry without that key is left out.
    """
    entries = []
    for release, content in by_release(name).items():
        folder = (HERE / release / name).parent
        for key, then in (content[section] if section else content).items():
            if having is None or having in then:
                entries.append(pytest.param(key, then, folder, id=f"{release}-{key}"))
    assert entries, name
    return pytest.mark.parametrize(("name", "then", "folder"), entries)


def only(names, among):
    """Those of `names` that are `among` the released ones, in their present order."""
    return [name for name in names if name in among]


def assert_kept(now, then, where="the output"):
    """A JSON value is as it was, except that an object may have gained keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{where} lacks {key}"
            assert_kept(now[key], value, f"{where}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for place, value in enumerate(then):
            assert_kept(now[place], value, f"{where}[{place}]")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-3), where
    else:
        assert now == then, where


def said(capsys, *arguments):
    status, output, errors = mblr(capsys, *arguments)
    assert status == 0, errors
    return output

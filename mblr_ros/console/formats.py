"""The formats of tables that a person has confirmed."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import mblr_ros as mblr
from mblr_ros.console.bodies import Answer, answered, read_options

_Read = TypeVar("_Read")
Formats = tuple[mblr.TableFormat, ...]


class KnownFormats:
    """Each is a numbered file in the folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        numbers = sorted((int(path.stem) for path in folder.glob("*.yaml") if path.stem.isdecimal()), reverse=True)
        self._last = max(numbers, default=0)
        self._known = [replace(mblr.load_format(folder / f"{own}.yaml"), name=f"no. {own}") for own in numbers]

    def __contains__(self, form: mblr.TableFormat) -> bool:
        return any(replace(form, name=known.name) == known for known in self._known)

    def add(self, form: mblr.TableFormat) -> None:
        if form not in self:
            self._folder.mkdir(exist_ok=True)
            self._last += 1
            mblr.save_format(form, self._folder / f"{self._last}.yaml")
            self._known.insert(0, replace(form, name=f"no. {self._last}"))

    def read(self, answers: list[Answer], workcell: mblr.Workcell, read: Callable[[mblr.ReadOptions], _Read]) -> _Read:
        """A cell file that lists its formats allows no others, and a guess only if an answer does."""
        options = read_options(answered(answers), workcell.formats)
        if workcell.formats:
            return read(options)
        return self._by_any(lambda formats: read(replace(options, formats=(*formats, "guess"))))

    def _by_any(self, read: Callable[[Formats], _Read]) -> _Read:
        """A format without headings fits many a table that it would misread, so it serves only to settle a doubt."""
        headed = tuple(form for form in self._known if form.headings)
        try:
            return _by_the_closest(headed, read)
        except mblr.Doubt as doubt:
            try:
                return _by_the_closest(tuple(form for form in self._known if form.layout != "bare"), read)
            except mblr.BadInput:
                raise doubt from None


def _by_the_closest(formats: Formats, read: Callable[[Formats], _Read]) -> _Read:
    """Of several formats that fit a table, that with the fewest headings counts, and of those the newest."""
    try:
        return read(formats)
    except mblr.Doubt as doubt:
        names = {choice.value for choice in doubt.choices if choice.option == "formats"}
        fitting = sorted((own for own in formats if own.name in names), key=lambda own: len(own.headings))
        if not fitting[1:]:
            raise
        return _by_the_closest(tuple(form for form in formats if form not in fitting[1:]), read)

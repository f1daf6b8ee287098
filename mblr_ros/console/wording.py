"""Puts the package's messages, which are written for an integrator at a terminal, into a laboratory's words."""

import re
from collections.abc import Iterable

import mblr_ros as mblr

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)"""
_MASK = "\ue000"
_CODE = re.compile(r" \[([A-Z_]+)\]$")
_COORDINATES = re.compile(r", at \([-0-9., ]+\) m")
_FOR_A_TERMINAL = re.compile(r"`mblr |(?<!\S)--[a-z]")
_WORDS = {
    "an object": "a tube",
    "object": "tube",
    "label": "barcode",
    "cell file": "set-up file",
    "cell": "position",
    "head": "gripper",
    "workcell": "robot",
    "lattice": "tray",
    "buffer": "carried tube",
    "gap": "space",
    "flag": "setting",
    "the start has": "the records have",
}
_WORD = re.compile(rf"(?<![\w:/.-])({'|'.join(_WORDS)})(?=s?(?![\w/-]|[.:]\w))")
_OPTIONS = {
    "label_column": "The records' barcodes are in the column {}",
    "position_column": "The records' positions are in the column {}",
    "rack_column": "The records' racks are in the column {}",
    "status_column": "Whether a position is empty is in the column {}",
    "goal_label_column": "The list's barcodes are in the column {}",
    "source_column": "The positions to take from are in the column {}",
    "source_rack_column": "The racks to take from are in the column {}",
    "destination_column": "The positions to fill are in the column {}",
    "destination_rack_column": "The racks to fill are in the column {}",
    "select_column": "The lines to carry out are marked in the column {}",
    "numbering": "The numbers run along the {}",
    "repeated": "Use the {} of these lines",
    "hidden_rows": "Hidden lines: {} them",
    "literal": "{} is a barcode",
}


def plain(message: str, names: Iterable[str] = ()) -> str:
    """A sentence without advice for a terminal. What is in quotes, and these names of files, stay as they are."""
    theirs = re.compile("|".join([*map(re.escape, sorted(filter(None, names), key=len, reverse=True)), _QUOTED, _MASK]))
    kept: list[str] = []

    def mask(found: re.Match[str]) -> str:
        kept.append(found[0])
        return f"{_MASK}{len(kept) - 1}{_MASK}"

    masked = _COORDINATES.sub("", theirs.sub(mask, _CODE.sub("", message)))
    text = ". ".join(map(_without_advice, masked.split(". ")))
    text = _WORD.sub(lambda word: _WORDS[word[1]], text)
    text = text[:1].upper() + text[1:] + ("" if text.endswith(".") or not text else ".")
    return re.sub(rf"{_MASK}(\d+){_MASK}", lambda found: kept[int(found[1])], text)


def _without_advice(sentence: str) -> str:
    """A flag in the first clause is the cause, so it stays as the name of a setting."""
    cause, *others = sentence.split("; ")
    cause = re.sub(r"(?<!\S)--([a-z-]+)", lambda flag: f"“{flag[1].replace('-', ' ')}”", cause)
    return "; ".join(filter(None, map(_before_advice, [cause, *others])))


def _before_advice(clause: str) -> str:
    advice = _FOR_A_TERMINAL.search(clause)
    return re.sub(r"(^|[,:] )((?![,:] ).)*$", "", clause[: advice.start()]) if advice else clause


def code_of(message: str) -> mblr.Code | None:
    """The message of a job's error ends in the code's name."""
    found = _CODE.search(message)
    return mblr.Code.__members__.get(found[1]) if found else None


def choice_text(option: str, value: str, meaning: str) -> str:
    """A line for the menu that settles a doubt."""
    line = _OPTIONS.get(option, f"{option.replace('_', ' ').capitalize()}: {{}}")
    text = line.format(value).replace("the column none", "no column")
    return f"{text} ({_WORD.sub(lambda word: _WORDS[word[1]], meaning)})" if meaning else text


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"

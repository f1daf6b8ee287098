"""JSON and YAML as lists, mappings and text. Nothing becomes a number or a boolean, so labels stay as typed."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mblr_ros.model.errors import BadInput, quoted

MAX_DEPTH = 8
MAX_VALUES = 5_000_000

TOO_DEEP = f"the file nests deeper than the limit of {MAX_DEPTH} levels"
_YAML_NULLS = ("", "~", "null", "Null", "NULL")
_ODD_BLANK = "[\xa0\u2000-\u200b\u202f\u3000]"
# Where such a blank stands in place of one that YAML needs, or would become part of a key or a label unseen.
_BLANK_OUT_OF_PLACE = re.compile(f"(^-?|:){_ODD_BLANK}|{_ODD_BLANK}$")
_JSON_BRACKETS = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[][{}]', re.DOTALL)


class Located(dict[str, Any]):
    """A mapping that knows the line on which it begins."""

    line = 0


def parse_json(text: str) -> Any:
    opened: list[int] = []
    closed: list[int] = []
    line, counted_to = 1, 0
    for token in _JSON_BRACKETS.finditer(text):
        if token[0] in "[{":
            line, counted_to = line + text.count("\n", counted_to, token.start()), token.start()
            opened.append(line)
        elif token[0] in "]}" and opened:
            begun = opened.pop()
            closed += [begun] if token[0] == "}" else []
        if len(opened) > MAX_DEPTH:
            raise BadInput(TOO_DEEP)
    lines = iter(closed)  # mappings are built in the order in which they close

    def located(pairs: Sequence[tuple[Any, Any]]) -> Located:
        mapping = Located(_mapping(pairs))
        mapping.line = next(lines)
        return mapping

    try:
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=located)
    except json.JSONDecodeError as error:
        cause = _odd_blank(text[error.pos :][:1]) or error.msg
        raise BadInput(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None


def _odd_blank(line: str) -> str:
    """Says so if the line has a character that looks like a space, and that YAML does not take for one."""
    name = "a tab" if "\t" in line else "a no-break space" if "\xa0" in line else ""
    if not name and (blank := re.search(_ODD_BLANK, line)):
        name = f"the special space U+{ord(blank[0]):04X}"
    return name and f"this line has {name}; use plain spaces"


def yaml_cause(text: str, error: Any) -> str:
    """The odd blank at which a MarkedYAMLError arose, or an empty string."""
    lines = text.split("\n")
    marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark]
    for number in (*marks, *(line - 1 for line in marks if line)):
        if cause := _odd_blank("".join(lines[number : number + 1])):
            return cause if number == marks[0] else cause.replace("this line", f"line {number + 1}")
    return ""


def parse_yaml(text: str) -> Any:
    import yaml

    try:
        # Bytes of an unknown code page may stand in a comment. In a value they are refused.
        cleaned = re.sub("[\udc80-\udcff]", "\ufffd", text)
        return _build(yaml.parse(cleaned, getattr(yaml, "CSafeLoader", yaml.SafeLoader)), cleaned != text)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise BadInput(f"{line}not valid YAML: {yaml_cause(text, error) or error.problem}") from None
    except yaml.YAMLError as error:
        raise BadInput(f"not valid YAML: {str(error).splitlines()[0]}") from None


def _build(events: Iterable[Any], undecoded: bool) -> Any:
    """Work from the parser's events, so that the limits hold before anything large is built."""
    import yaml

    documents: list[Any] = []
    items, count = documents, 0
    parents: list[tuple[list[Any], str | None, int]] = []
    anchors: dict[str | None, tuple[Any, int]] = {}
    for event in events:
        line = f"line {event.start_mark.line + 1}"
        if isinstance(event, yaml.ScalarEvent):
            if undecoded and "\ufffd" in event.value:
                raise BadInput(f"{line}: this is not UTF-8; name the file's encoding, as in --encoding cp1252")
            if not event.style and (blank := _BLANK_OUT_OF_PLACE.search(event.value)):
                raise BadInput(f"{line}: {_odd_blank(blank[0])}")
            items.append(None if event.implicit[0] and event.value in _YAML_NULLS else event.value)
            anchors[event.anchor] = items[-1], 1
            count += 1
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise BadInput(f"{line}: *{event.anchor} refers to nothing; put a label with * in quotes")
            if any(anchor for _, anchor, _ in parents):
                raise BadInput(f"{line}: an alias inside an anchor passes the limit on nesting")
            items.append(anchors[event.anchor][0])
            count += anchors[event.anchor][1]
        elif isinstance(event, yaml.CollectionStartEvent):
            parents.append((items, event.anchor, count))
            items, count = [], count + 1
            if len(parents) > MAX_DEPTH:
                raise BadInput(f"{line}: {TOO_DEEP}")
        elif isinstance(event, yaml.CollectionEndEvent):
            is_list = isinstance(event, yaml.SequenceEndEvent)
            value = items if is_list else _mapping(list(zip(items[::2], items[1::2], strict=True)))
            items, anchor, count_before = parents.pop()
            items.append(value)
            anchors[anchor] = value, count - count_before
        if count > MAX_VALUES:
            raise BadInput(f"{line}: the file holds more than the limit of {MAX_VALUES:,} values")
    filled = [document for document in documents if document is not None]
    if len(filled) > 1:
        raise BadInput(f"the file holds {len(filled)} YAML documents; keep one")
    return filled[0] if filled else None


def _mapping(pairs: Sequence[tuple[Any, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if not isinstance(key, str):
            raise BadInput(f"a key must be a name, not {quoted(key)}")
        if key in mapping:
            raise BadInput(f"the key {quoted(key)} is given twice")
        mapping[key] = value
    return mapping


def with_keys(name: str, value: Any, known: Sequence[str]) -> dict[str, Any]:
    """The mapping without its null entries. Any other key is refused by name."""
    if not isinstance(value, Mapping):
        raise BadInput(f"{name} must be a mapping with keys such as {', '.join(known[:3])}, not {quoted(value)}")
    for key in value:
        if key not in known:
            from difflib import get_close_matches  # only an error needs it, and it would slow the start

            close = get_close_matches(key.strip().lower()[:40], known, 1)
            advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
            raise BadInput(f"unknown key {quoted(key)} in {name}; {advice}")
    return {key: item for key, item in value.items() if item is not None}


def number(name: str, value: Any) -> float:
    try:
        if isinstance(value, str):
            return float(value)
    except ValueError:
        pass
    raise BadInput(f"{name} must be a number, not {quoted(value)}")


def whole(name: str, value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[0-9]{1,18}(\.0*)?\s*", value):
        return int(value.partition(".")[0])
    raise BadInput(f"{name} must be a whole number, not {quoted(value)}")


def numbers(name: str, value: Any) -> Any:
    """A number, or lists of numbers."""
    return [numbers(name, item) for item in value] if isinstance(value, list) else number(name, value)


def listed(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise BadInput(f"{name} must be a list, not {quoted(value)}")
    return value

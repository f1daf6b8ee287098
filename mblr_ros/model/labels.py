"""Labels: text that names an object, or None for nothing."""

import re
from collections.abc import Iterable, Mapping
from numbers import Integral

from mblr_ros.model.errors import BadInput, quoted

Label = str | None
Labels = tuple[Label, ...]

MAX_LABEL = 1000
_DIGIT_RUNS = re.compile(r"([0-9]+)")
_ROUNDED = re.compile(r"[0-9]([.,][0-9]+[Ee]\+?|[Ee]\+)[0-9]{1,2}|[1-9][0-9]{5}0{6,}")


def as_labels(name: str, values: Iterable[object]) -> Labels:
    """Read a flat list of labels. A whole number becomes its digits; None and "" are nothing."""
    if isinstance(values, str | bytes | Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise BadInput(f"{name} must be a list of labels, not {quoted(values)}")
    return tuple(
        (value or None) if type(value) is str else _as_label(name, index, value) for index, value in enumerate(values)
    )


def _as_label(name: str, index: int, value: object) -> Label:
    if value is None:
        return None
    if isinstance(value, str | Integral) and not isinstance(value, bool):
        return str(value) or None
    raise BadInput(f"{name}[{index}] must be text or nothing, not {quoted(value)}")


def sendable(label: str) -> str:
    """Refuse a label that is not UTF-8 or has a NUL, as a ROS message would change it."""
    if "\0" in label or label.encode(errors="replace").decode() != label:
        raise BadInput(f"the label {label[:40]!a} cannot be sent in a ROS message")
    return label


def label_text(label: Label) -> str:
    """A label as a message shows it: in quotes, or the word nothing."""
    return "nothing" if label is None else quoted(label)


def is_rounded(label: str) -> bool:
    """Whether this is a long number as a spreadsheet shows it, such as `4.7E+09`, or that written out again."""
    return bool(_ROUNDED.fullmatch(label))


def natural_key(label: str) -> tuple[list[tuple[int, str]], str]:
    """Sort key under which 2 comes before 10, and `a2` before `B1`."""
    parts = _DIGIT_RUNS.split(label.casefold())
    # Odd parts are digits. Length, then text, orders them as numbers of any size.
    numbers = [part.lstrip("0") if index % 2 else part for index, part in enumerate(parts)]
    return [(len(part) * (index % 2), part) for index, part in enumerate(numbers)], label

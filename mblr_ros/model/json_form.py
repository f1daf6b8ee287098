"""Turns typed values into what JSON can hold, and back. Their annotations say how."""

import dataclasses
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, ClassVar, Union, get_args, get_origin, get_type_hints


class Tagged:
    """The base of a family of dataclasses. Each member's JSON form says under the key `kind` which one it is."""

    kind: ClassVar[str] = ""


def to_plain(value: Any) -> Any:
    """Fields that have their default are left out."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, Enum):
        return value.value
    if dataclasses.is_dataclass(value):
        given = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        plain = {field.name: to_plain(own) for field, own in given if own != field.default}
        return {"kind": value.kind, **plain} if isinstance(value, Tagged) else plain
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return to_plain(value._asdict())
    return list(map(to_plain, value)) if isinstance(value, tuple | list) else value


def from_plain(kind: Any, plain: Any) -> Any:
    """Raise TypeError or ValueError if `plain` is not the form of a `kind`. Unknown keys are passed over."""
    origin, arguments = _parts(kind)
    if origin in (Union, UnionType):
        return None if plain is None and NoneType in arguments else from_plain(arguments[0], plain)
    if origin is tuple and ... not in arguments:
        return tuple(from_plain(*entry) for entry in zip(arguments, _checked(list, plain), strict=True))
    if origin in (tuple, frozenset):
        return origin(from_plain(arguments[0], item) for item in _checked(list, plain))
    if origin is dict:
        return {key: from_plain(arguments[1], item) for key, item in _checked(dict, plain).items()}
    if kind is float:
        return float(plain if type(plain) is int else _checked(float, plain))
    if kind in (str, int, bool):
        return _checked(kind, plain)
    if issubclass(kind, Enum):
        return kind(plain)
    fields = _checked(dict, plain)
    if issubclass(kind, Tagged):
        kind = _member(kind, fields.get("kind"))
    return kind(**{name: from_plain(own, fields[name]) for name, own in _fields(kind).items() if name in fields})


def _checked(kind: type, plain: Any) -> Any:
    if type(plain) is not kind:
        raise TypeError(f"expected {kind.__name__}, not {type(plain).__name__}")
    return plain


def _member(family: type[Tagged], tag: object) -> type[Tagged]:
    for member in _family(family):
        if member.kind and member.kind == tag:
            return member
    raise ValueError(f"there is no kind {tag!r}")


def _family(base: type[Tagged]) -> Iterator[type[Tagged]]:
    yield base
    for member in base.__subclasses__():
        yield from _family(member)


@cache
def _parts(kind: Any) -> tuple[Any, tuple[Any, ...]]:
    return get_origin(kind), get_args(kind)


@cache
def _fields(kind: Any) -> dict[str, Any]:
    return {name: own for name, own in get_type_hints(kind).items() if get_origin(own) is not ClassVar}

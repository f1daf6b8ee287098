"""Checks of the numbers that users pass in."""

import math
from numbers import Integral, Real

from mblr_ros.model.errors import BadInput, quoted

# Costs and coordinates are multiplied and squared, which must not overflow.
LARGEST = 1e50


def whole_number(name: str, value: object, lowest: int, highest: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= lowest and (highest is None or number <= highest):
            return number
    span = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest}"
    raise BadInput(f"{name} must be a whole number {span}, not {quoted(value)}")


def non_negative(name: str, value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= _as_float(value) < math.inf:
        return float(value)
    raise BadInput(f"{name} must be a finite number of at least 0, not {quoted(value)}")


def positive(name: str, value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < _as_float(value) < math.inf:
        return float(value)
    raise BadInput(f"{name} must be a finite number above 0, not {quoted(value)}")


def _as_float(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf

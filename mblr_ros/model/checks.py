"""Checks of the numbers that users pass in."""

import math
from numbers import Integral, Real

from mblr_ros.model.errors import BadInput, quoted

# Costs and coordinates are multiplied and squared, which must not overflow.
LARGEST = 1e50
LARGEST_SEED = 2**63 - 1


def whole_number(name: str, value: object, lowest: int, highest: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= lowest and (highest is None or number <= highest):
            return number
    span = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest}"
    raise BadInput(f"{name} must be a whole number {span}, not {quoted(value)}")


def between(name: str, value: object, lowest: float, highest: float, unit: str = "") -> float:
    """A number in a range. Naming the `unit` helps whoever typed millimetres, grams or degrees."""
    if isinstance(value, Real) and not isinstance(value, bool) and lowest <= _as_float(value) <= highest:
        return float(value)
    subject = f"{name} is in {unit} and" if unit else name
    raise BadInput(f"{subject} must be from {lowest:g} to {highest:g}, not {quoted(value)}")


def _as_float(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf
